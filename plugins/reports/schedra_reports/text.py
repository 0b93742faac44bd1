"""Words that the reports share, and users' text made safe for them."""

import html
import re

from schedra import Result
from schedra.reporting import Overview

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_NO_SCHEDULE = {"infeasible": "No schedule exists.", "unknown": "The search stopped before it found a schedule."}


def legible(text: str) -> str:
    """`text` with escapes such as `\\x1b` for the characters that XML forbids."""
    return _FORBIDDEN.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def escaped(text: str) -> str:
    return html.escape(legible(text))


def title(overview: Overview) -> str:
    return overview.legend.title or "Schedule"


def why_empty(result: Result) -> str:
    return _NO_SCHEDULE.get(result.status, "No task is scheduled.")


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
        found.append(("late", f"{sum(task.lateness > 0 for task in tasks):,}"))
    if legend.clock.origin:
        found.append(("time zone", str(legend.clock.origin.tzinfo)))
    return found
