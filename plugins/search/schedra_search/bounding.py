"""The share of a tactic that raises the bound."""

from collections.abc import Callable

from schedra.plugin import Worker
from schedra_search.portfolio import Account

MOST_SHARE, LEAST_SHARE = 1.0, 0.02
"""Against all else that its worker does."""
CREDIT = 4_000_000
"""It begins as if it had closed a tenth of the gap with so much work."""
FULL_PACE = 0.08
"""It has its whole share if, at its recent pace, as much work again as the worker has done would close so much."""
IN_REACH = 0.06
"""With a smaller gap it has its whole share at any pace, since it may end in a proof."""
FORGETTING = 4
"""Its pace fades as this power of its work so far."""


def bounding_account(worker: Worker, step: Callable[[], int | None]) -> Account:
    closed, recent, total = 0.1, float(CREDIT), CREDIT

    def measured() -> int | None:
        nonlocal closed, recent, total
        gain, before = worker.bound_gain, worker.work
        uncounted = step()
        if (work := worker.work - before + (uncounted or 0)) and worker.best is not None:
            kept, gain, total = (total / (total + work)) ** FORGETTING, worker.bound_gain - gain, total + work
            closed, recent = closed * kept + gain / max(gain + worker.best - worker.bound, 1), recent * kept + work
        return uncounted

    def share() -> float:
        if worker.best is not None and worker.best - worker.bound < IN_REACH * abs(worker.best):
            return MOST_SHARE
        return min(max(closed / recent * max(worker.work, CREDIT) / FULL_PACE, LEAST_SHARE), MOST_SHARE)

    return Account(measured, share, fades=False, is_whole=True)
