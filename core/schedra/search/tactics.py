"""What each tactic did on one worker, or why it did nothing."""

import time
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from attrs import Factory, define

from schedra.errors import SchedraError
from schedra.registry.hookspecs import Tactic
from schedra.registry.plugins import blaming
from schedra.registry.selection import Selection

MOST_OBSTACLES = 5
Answer = TypeVar("Answer")


class Unsuited(SchedraError):
    """Raised by the `prepare` or the step of a tactic that has nothing for the model. Statistics give the reason."""


@define
class TacticRecord:
    tactic: Tactic
    is_allowed: bool
    reason: str = "the search did not ask for it"
    """Why it did not run, if it has no work."""
    seconds: float = 0
    work: int = 0
    improvements: int = 0
    repairs: int = 0
    refusals: int = 0
    obstacles: Counter[str] = Factory(Counter)

    @classmethod
    def of(cls, tactic: Tactic, selection: Selection) -> "TacticRecord":
        if not selection.allows(tactic.name):
            return cls(tactic, False, "it is disabled")
        if tactic.by_name and not selection.is_enabled(tactic.name):
            return cls(tactic, False, "it runs only if it is enabled by name")
        return cls(tactic, True)

    def turn(self, call: Callable[[], Answer], finds: Callable[[], int]) -> Answer | None:
        """Call some of the tactic's code. `finds` counts the better schedules so far."""
        began, before = time.perf_counter(), finds()
        try:
            with blaming(self.tactic.name):
                return call()
        except Unsuited as reason:
            self.reason = str(reason)
            return None
        finally:
            self.seconds += time.perf_counter() - began
            self.improvements += finds() - before


def tactic_statistics(records: Iterable[TacticRecord]) -> dict[str, Any]:
    """By name, summed over the workers."""
    totals: dict[str, Any] = {}
    for record in records:
        counts: dict[str, Any] = {key: getattr(record, key) for key in ("work", "improvements", "repairs", "refusals")}
        counts |= {"seconds": round(record.seconds, 6), "obstacles": dict(record.obstacles.most_common(MOST_OBSTACLES))}
        counts["reason"] = None if record.work else record.reason
        totals = summed(totals, {record.tactic.name: counts})
    return totals


def summed(earlier: Any, later: Any) -> Any:
    """Two tables of statistics as one. A reason stands only if both have one."""
    if isinstance(earlier, dict):
        return earlier | {key: summed(earlier[key], value) if key in earlier else value for key, value in later.items()}
    return round(earlier + later, 9) if isinstance(earlier, int | float) else earlier and later
