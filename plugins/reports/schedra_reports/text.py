"""Words that the reports share, and users' text made safe for them."""

import html
import re
from collections.abc import Sequence

from schedra import Model, Result
from schedra.model import Clock
from schedra.reporting import Overview, Wait, orders_of

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_UNITS = {"d": 86400, "h": 3600, "min": 60, "s": 1}
_LIMITS = {
    "time_limit": "time limit of {:g} s",
    "conflict_limit": "limit of {:,} conflicts",
    "work_limit": "limit of {:,} units of work",
}
EXPLAINING_SECONDS = 10


def legible(text: str) -> str:
    """`text` with escapes such as `\\x1b` for the characters that XML forbids."""
    return _FORBIDDEN.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def escaped(text: str) -> str:
    return html.escape(legible(text))


def title(overview: Overview) -> str:
    return overview.legend.title or "Schedule"


def why_empty(result: Result) -> str:
    if result.status != "unknown":
        return "No schedule exists." if result.status == "infeasible" else "No task is scheduled."
    for name, limit in result.stats.get("limit", {}).items():
        reached = _LIMITS[name].format(limit)
        return f"The search stopped at its {reached} before it found a schedule. A higher limit may find one."
    return (
        f"The search {'was interrupted' if result.stats.get('interrupted') else 'stopped'} before it found a schedule."
    )


def conflict(result: Result) -> list[str]:
    """Why no schedule exists: what the command line has printed, or else what a short search finds."""
    if result.status != "infeasible":
        return []
    if "explanation" in result.stats:
        return list(result.stats["explanation"])
    found = result.model.explain(time_limit=EXPLAINING_SECONDS) if isinstance(result.model, Model) else None
    return found.lines() if found else []


def length(clock: Clock, ticks: int) -> str:
    """With its units, as in `2 d 3 h 5 min`."""
    if not clock.is_real:
        return clock.show_span(ticks)
    parts, left = [], int(ticks * clock.unit)
    for name, seconds in _UNITS.items():
        count, left = divmod(left, seconds)
        parts += [f"{count} {name}"] * bool(count)
    return " ".join(parts) or "0 min"


def waited_for(clock: Clock, waits: Sequence[Wait]) -> str:
    return "; ".join(f"{_cause(wait)} ({length(clock, wait.ticks)})" for wait in waits)


def _cause(wait: Wait) -> str:
    names = ", ".join(order.name for order in wait.behind)
    return f"{wait.resource.name}{f' behind {names}' * bool(names)}" if wait.resource else names or wait.cause


def has_orders(overview: Overview) -> bool:
    return bool(overview.tasks) and (bool(overview.legend.rows) or any(task.job for task in overview.tasks))


def natural(text: str) -> list[tuple[str, int]]:
    """A key by which `J2` comes before `J10`."""
    return [(word, int(number or -1)) for word, number in re.findall("([^0-9]*)([0-9]{0,18})", text.casefold())]


def facts(result: Result, overview: Overview) -> list[tuple[str, str]]:
    """The headline figures, each with its label."""
    legend, tasks, found = overview.legend, overview.tasks, [("status", str(result.status))]
    if result.objective is not None:
        found.append((legend.objective, legend.show_objective(result.objective)))
    if result.bound is not None and result.bound != result.objective:
        found += ("bound", legend.show_objective(result.bound)), ("bound from", str(result.bound_source))
    if meaning := legend.unavoidable(result.objective, result.bound):
        found.append(meaning)
    if tasks:
        present = sum(task.present for task in tasks)
        found.append(("tasks", f"{present:,}" + f" of {len(tasks):,}" * (present < len(tasks))))
    if any(task.due is not None for task in tasks):
        orders = orders_of(overview)
        found.append(("late orders", f"{sum(order.is_late for order in orders):,} of {len(orders):,}"))
    if legend.clock.origin:
        found.append(("time zone", str(legend.clock.origin.tzinfo)))
    return found
