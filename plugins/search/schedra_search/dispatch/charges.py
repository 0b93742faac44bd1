"""An objective as charges on the tasks' ends, which give the dispatcher due dates and judge its schedules."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from schedra.model import LIMIT, Absolute, Comparison, Expression, Extremum, Measure, Model, Not, Presence, linear_form
from schedra.plugin import Floats, Ints, ints
from schedra_search.dispatch.workload import NONE, Workload

MOST_PARTS = 8  # for each task: shared expressions could else unfold to any size


class Line(NamedTuple):
    """`slope` times the end of `task`, plus `offset`."""

    task: int
    slope: int
    offset: int


class Charges:
    """Each charge is the highest of some lines, or else a flat fee that is due if that is positive.

    So it covers the makespan, sums of ends, tardiness, earliness and late jobs. Leaving a task out may cost a fee too.
    """

    is_whole: bool
    """Whether they add up to the objective."""
    task: Ints
    """Per line, as are the next five."""
    slope: Floats
    offset: Floats
    due: Floats
    """The end at which the line begins to cost, or else at which it is 0."""
    has_due: Ints
    """Whether it is the former, in an objective that is a sum."""
    weight: Floats
    """What one more unit of time costs there, roughly."""

    def __init__(self, model: Model, workload: Workload) -> None:
        self._workload, self._parts_left = workload, MOST_PARTS * len(model.intervals) + 100
        self._absence, self.is_whole = np.zeros(len(workload.length)), model.objective is not None
        goal = [(-1 if model.objective.maximize else 1, model.objective.expression)] if model.objective else []
        factors, self._constant = linear_form(goal)
        charges = [charge for term, factor in factors.items() for charge in self._read(term, factor)]
        self._fee = np.array([fee for fee, _ in charges], float)
        self._first = np.cumsum([0, *(len(lines) for _, lines in charges)])[:-1]
        rows = [(*line, *_due(line, lines, fee)) for fee, lines in charges for line in lines]
        task, self.slope, self.offset, self.due, has_due, self.weight = np.array(rows, float).reshape(-1, 6).T
        self.task, self.has_due = task.astype(np.int64), has_due.astype(np.int64) * (len(factors) > 1)

    def total(self, ends: Ints, is_left_out: Ints) -> float:
        """A task that is left out is taken to end at 0."""
        highest = np.maximum.reduceat(self.slope * ends[self.task] + self.offset, self._first)
        charged = np.where(self._fee > 0, self._fee * (highest > 0), highest)
        return float(self._constant + charged.sum() + self._absence @ is_left_out)

    def _read(self, term: Expression, factor: int) -> Iterator[tuple[int, list[Line]]]:
        """The fee, or 0, and the lines."""
        if isinstance(term, Not):
            term, factor, self._constant = term.condition, -factor, self._constant + factor
        if isinstance(term, Presence):
            if (task := self._workload.roster.number.get(term.interval)) is not None:
                self._absence[task], self._constant = self._absence[task] - factor, self._constant + factor
        elif isinstance(term, Comparison) and term.relation not in ("==", "!="):
            sign = 1 if (factor > 0) == (">" in term.relation) else -1
            is_strict = (factor > 0) == ("=" not in term.relation)
            self._constant += min(factor, 0)
            if lines := self._lines([(sign, term.left), (-sign, term.right)], int(not is_strict)):
                yield abs(factor), lines
        elif lines := self._lines([(factor, term)], 0):
            yield 0, lines

    def _lines(self, terms: list[tuple[int, Expression]], offset: int) -> list[Line]:
        """Empty if the sum is not the highest of some."""
        lines, waiting = [], [(terms, offset)]
        while waiting:
            terms, offset = waiting.pop()
            is_plain = len(terms) == 1 and type(terms[0][1]) is Measure
            factors, constant = ({terms[0][1]: terms[0][0]}, 0) if is_plain else linear_form(terms)
            term, slope = next(iter(factors.items()), (None, 0))
            offset, self._parts_left = offset + constant, self._parts_left - 1
            if len(factors) > 1 or self._parts_left < 0 or max(abs(slope), abs(offset)) > LIMIT**2:
                break
            if isinstance(term, Extremum) and term.sign * slope > 0:
                waiting += [([(slope, one)], offset) for one in term.candidates]
            elif isinstance(term, Absolute) and slope > 0:
                waiting += [([(side, term.operand)], offset) for side in (slope, -slope)]
            elif term is None or (isinstance(term, Measure) and term.part in ("start", "end")):
                lines.append(self._line(term, slope, offset))
            else:
                break
        else:
            return lines
        self.is_whole = False
        return []

    def _line(self, point: Measure | None, slope: int, offset: int) -> Line:
        roster = self._workload.roster
        if point is None or point.interval not in roster.number:
            return Line(0, 0, offset + slope * (0 if point is None else point.absent_value))
        task = roster.task_at(point.interval, point.part)
        return Line(task, slope, offset - slope * self._workload.length[task] * (point.part == "start"))


def _due(line: Line, lines: list[Line], fee: int) -> tuple[float, bool, float]:
    if fee and line.slope:
        return -line.offset / line.slope, True, fee
    others = (one for one in (lines[0], lines[-1]) if one.slope * line.slope <= 0 and line.slope)
    if other := next(others, None):
        return (other.offset - line.offset) / (line.slope - other.slope), True, abs(line.slope)
    return -line.offset / (line.slope or 1), False, abs(line.slope)


def due_starts(workload: Workload, tasks: Ints, dues: Floats) -> tuple[Ints, Ints]:
    """Per task: when it must start if those of `tasks` that follow are to end by their `dues`, or `LIMIT`.

    Also the position in `tasks` of the one that is most pressing for it, or `NONE`.
    """
    length = workload.length
    starts, causes = [LIMIT] * len(length), [NONE] * len(length)
    if not len(tasks):
        return ints(len(length), LIMIT), ints(len(length), NONE)
    for cause, (task, due) in enumerate(zip(tasks.tolist(), dues.clip(-LIMIT, LIMIT).tolist(), strict=True)):
        if due - length[task] < starts[task]:
            starts[task], causes[task] = int(due) - length[task], cause
    into, successors = [list[tuple[int, int]]() for _ in starts], [0] * len(starts)
    for source, target, lag, from_end in workload.arcs.tolist():
        into[target].append((source, lag + length[source] * from_end))
        successors[source] += 1
    done = [task for task, count in enumerate(successors) if count == 0]
    for task in done:
        for source, lag in into[task]:
            if causes[task] != NONE and starts[task] - lag < starts[source]:
                starts[source], causes[source] = starts[task] - lag, causes[task]
            successors[source] -= 1
            done += [source] * (successors[source] == 0)
    return np.array(starts), np.array(causes)
