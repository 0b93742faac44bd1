"""A schedule as arrays by task of the view, and its ways to a solution and to a kernel."""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

import numpy as np
from attrs import Factory, frozen

from schedra.analysis.tables import Mask
from schedra.analysis.view import ScheduleView
from schedra.building.built import ABSENT
from schedra.building.problem import Problem
from schedra.kernel.literals import VIEW_BITS, VIEW_MASK, minus, negation
from schedra.kernel.native import Ints
from schedra.language import LIMIT, IntervalValue, Rank, Solution
from schedra.language.intervals import Window
from schedra.language.model import solution_for


@frozen(eq=False)
class Schedule:
    """What a search on the view has come to. Nothing in it is believed until it has been checked."""

    value: float
    """Of the view's first cost, as far as the search knows that."""
    present: Mask
    start: Ints
    end: Ints
    turn: Ints
    """Orders the tasks that have the same times."""
    parts: Mapping[int, tuple[Window, ...]] = Factory(dict)
    """By preemptive task, if it pauses."""

    @classmethod
    def of_solution(cls, view: ScheduleView, solution: Solution, value: float) -> "Schedule":
        places = [solution.placed(interval) for interval in view.intervals]
        start, end = np.array([place or (0, 0) for place in places], np.int64).reshape(-1, 2).T
        turn = np.zeros(len(start), np.int64)
        for rank in (rank for sequencing in view.sequencings for rank in sequencing.ranks.values()):
            turn[view.number[rank.interval]] = solution.integers.get(rank, 0)
        return cls(value, np.array([place is not None for place in places], bool), start, end, turn)

    def solution(self, view: ScheduleView) -> Solution:
        """Every integer variable has its least value."""
        model, rows = view.model, zip(self.present.tolist(), self.start.tolist(), self.end.tolist(), strict=True)
        intervals = {
            interval: IntervalValue(start, end, interval.intensity) if is_present else ABSENT
            for interval, (is_present, start, end) in zip(view.intervals, rows, strict=True)
        }
        for task, parts in self.parts.items():
            intervals[view.intervals[task]] = intervals[view.intervals[task]].with_parts(parts)
        integers = {integer: integer.min for integer in (*model.integers, *model.hidden_variables())}
        return solution_for(model, intervals, integers | dict(self.ranks(view)))

    def ranks(self, view: ScheduleView) -> Iterator[tuple[Rank, int]]:
        for sequencing in view.sequencings:
            ranks, tasks = list(sequencing.ranks.values()), [view.number[interval] for interval in sequencing.ranks]
            order = np.lexsort((self.turn[tasks], self.end[tasks], self.start[tasks])).tolist()
            yield from ((ranks[k], place) for place, k in enumerate(order) if self.present[tasks[k]])


class Terms:
    """Between schedules and the bounds of one problem."""

    def __init__(self, problem: Problem) -> None:
        terms = np.fromiter(chain.from_iterable(map(problem.task, problem.view.intervals)), np.int64).reshape(-1, 4)
        self._problem, (self._start, self._end, _, self._presence) = problem, terms.T

    def schedule(self, bounds: Ints, value: float) -> Schedule:
        view, turn = self._problem.view, np.zeros(len(self._start), np.int64)
        for rank in (rank for sequencing in view.sequencings for rank in sequencing.ranks.values()):
            turn[view.number[rank.interval]] = _value(self._problem.integer(rank), bounds)
        present = bounds[self._presence & VIEW_MASK] >= self._presence >> VIEW_BITS
        return Schedule(value, present, _value(self._start, bounds), _value(self._end, bounds), turn)

    def literals(self, schedule: Schedule) -> Ints:
        """The end of preemptive work may still come earlier."""
        view, present = self._problem.view, schedule.present
        ranks = np.array(
            [(self._problem.integer(rank), place) for rank, place in schedule.ranks(view)], np.int64
        ).reshape(-1, 2)
        terms = np.concatenate([self._start[present], ranks[:, 0], self._end[present]])
        values = np.concatenate([schedule.start[present], ranks[:, 1], schedule.end[present]]).clip(-LIMIT, LIMIT)
        is_exact = np.append(np.ones(len(terms) - present.sum(), bool), ~view.tasks.is_preemptive[present])
        presences = np.where(present, self._presence, negation(self._presence))  # type: ignore[arg-type]
        return np.concatenate([presences, _at_least(terms, values)[is_exact], _at_least(minus(terms), -values)])  # type: ignore[arg-type]


def _value(terms: Any, bounds: Ints) -> Any:
    return bounds[terms & VIEW_MASK] + (terms >> VIEW_BITS)


def _at_least(terms: Any, least: Ints) -> Any:
    return (least - (terms >> VIEW_BITS)) << VIEW_BITS | terms & VIEW_MASK
