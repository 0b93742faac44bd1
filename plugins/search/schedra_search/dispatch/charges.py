"""An objective as charges on the tasks' ends, which give the dispatcher due dates and judge its schedules."""

from typing import NamedTuple

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import END, START, CostFunction, Floats, Ints, ScheduleView, ints
from schedra_search.dispatch.workload import NONE, Workload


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

    def __init__(self, view: ScheduleView, workload: Workload) -> None:
        self._workload, self._absence, charges = (
            workload,
            np.zeros(len(workload.length)),
            list[tuple[int, list[Line]]](),
        )
        self.is_whole, self._constant, is_sum = False, 0, False
        if cost := next(iter(view.costs), None):
            charges, is_sum = self._read(cost, view), len(cost.terms) > 1
        self._fee = np.array([fee for fee, _ in charges], float)
        self._first = np.cumsum([0, *(len(lines) for _, lines in charges)])[:-1]
        rows = [(*line, *_due(line, lines, fee)) for fee, lines in charges for line in lines]
        task, self.slope, self.offset, self.due, has_due, self.weight = np.array(rows, float).reshape(-1, 6).T
        self.task, self.has_due = task.astype(np.int64), has_due.astype(np.int64) * is_sum

    def total(self, ends: Ints, is_left_out: Ints) -> float:
        """A task that is left out is taken to end at 0."""
        highest = np.maximum.reduceat(self.slope * ends[self.task] + self.offset, self._first)
        charged = np.where(self._fee > 0, self._fee * (highest > 0), highest)
        return float(self._constant + charged.sum() + self._absence @ is_left_out)

    def _read(self, cost: CostFunction, view: ScheduleView) -> list[tuple[int, list[Line]]]:
        """The fee, or 0, and the lines of each charge that is convex in starts and ends."""
        roster, length = self._workload.roster, self._workload.length
        self._constant = cost.constant + int(cost.charges[:, 2].sum())
        for task, price in cost.absences.items():
            if (own := roster.of_task[task]) == NONE:
                self._constant += price
            else:
                self._absence[own] += price
        charges: list[tuple[int, list[Line]]] = [(weight * is_fee, []) for weight, is_fee, _ in cost.charges.tolist()]
        unusable = {*np.flatnonzero(cost.charges[:, 0] < 0).tolist(), *cost.lines[cost.lines[:, 2] > END, 0].tolist()}
        for charge, task, point, slope, offset, if_absent in cost.lines.tolist():
            if task == NONE or view.intervals[task] not in roster.number:
                charges[charge][1].append(Line(0, 0, offset + slope * if_absent))
            else:
                own = roster.task_at(view.intervals[task], "start" if point == START else "end")
                charges[charge][1].append(Line(own, slope, offset - slope * length[own] * (point == START)))
        self.is_whole = not (unusable or cost.rest or cost.transitions)
        return [charge for k, charge in enumerate(charges) if k not in unusable]


def _due(line: Line, lines: list[Line], fee: int) -> tuple[float, bool, float]:
    if fee and line.slope:
        return -line.offset / line.slope, True, fee
    others = (edge for edge in (lines[0], lines[-1]) if edge.slope * line.slope <= 0 and line.slope)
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
