"""Due dates, read off an objective that sums lateness, for the dispatcher to go by."""

from collections.abc import Iterator

from schedra.model import LIMIT, Comparison, Expression, Extremum, IntervalVar, Measure, Model, linear_form
from schedra_search.dispatch.workload import Workload


def due_starts(model: Model, workload: Workload) -> list[int]:
    """Per task: when it must start if it and all that follows are to be on time, or `LIMIT`."""
    starts, length = [LIMIT] * len(workload.length), workload.length
    for interval, due in _dues(model):
        if interval in workload.roster.number:
            task = workload.roster.task_at(interval, "end")
            starts[task] = min(starts[task], due - length[task])
    if min(starts, default=LIMIT) == LIMIT:
        return starts
    into, successors = [list[tuple[int, int]]() for _ in starts], [0] * len(starts)
    for source, target, lag, from_end in workload.arcs.tolist():
        into[target].append((source, lag + length[source] * from_end))
        successors[source] += 1
    done = [task for task, count in enumerate(successors) if count == 0]
    for task in done:
        for source, lag in into[task]:
            starts[source], successors[source] = min(starts[source], starts[task] - lag), successors[source] - 1
            done += [source] * (successors[source] == 0)
    return starts


def _dues(model: Model) -> Iterator[tuple[IntervalVar, int]]:
    """From terms like `max_of(end_of(a) - due, 0)` and `end_of(a) > due`."""
    if model.objective is None:
        return
    factors, _ = linear_form([(-1 if model.objective.maximize else 1, model.objective.expression)])
    for term, factor in factors.items() if len(factors) > 1 else ():
        if factor > 0 and isinstance(term, Extremum) and term.sign > 0:
            for candidate in term.candidates:
                yield from _lateness([(1, candidate)])
        elif isinstance(term, Comparison) and term.relation not in ("==", "!="):
            sign = 1 if (factor > 0) == (">" in term.relation) else -1
            yield from _lateness([(sign, term.left), (-sign, term.right)])


def _lateness(terms: list[tuple[int, Expression]]) -> Iterator[tuple[IntervalVar, int]]:
    factors, constant = linear_form(terms)
    for term, factor in factors.items() if len(factors) == 1 else ():
        if factor > 0 and isinstance(term, Measure) and term.part == "end":
            yield term.interval, max(-constant // factor, -LIMIT)
