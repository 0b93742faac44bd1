"""Preemptive work as unit pieces, which are ordinary intervals."""

from itertools import pairwise

from attrs import evolve

from schedra import ModelError
from schedra.model import (
    LIMIT,
    Alternative,
    Capacity,
    FixedPart,
    ForbidExtent,
    IntervalVar,
    Level,
    LevelBound,
    Pulse,
    StepFunction,
)
from schedra.plugin import Arc, Clause, Maximum, Problem, constant, negation

MOST_PIECES = 50_000


class Pieces:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.of: dict[IntervalVar, list[IntervalVar]] = {}
        self._levels: dict[Level, Level] = {}
        self._count = 0

    def cut(self, interval: IntervalVar, most: int, calendars: list[StepFunction]) -> None:
        """Into as many ordinary intervals as it can have units of work, which is at `most`."""
        problem = self._problem
        task, size = problem.task(interval), problem.size(interval)
        self._count += most
        if self._count > MOST_PIECES:
            raise ModelError(
                f"the preemptive {interval.name} is part of a level that is more than pulses under a capacity, or of "
                f"alternatives that share options. Such work is placed unit by unit, and a model may have only "
                f"{MOST_PIECES} such units: bound the sizes, or use a coarser unit"
            )
        first, last, least = (
            problem.store.declared(task.start)[0],
            problem.store.declared(task.end)[1],
            interval.size[0],
        )
        self.of[interval] = pieces = []
        for unit in range(min(most, last - first)):
            piece = IntervalVar(
                f"{interval.name}#{unit + 1}",
                (first + unit, LIMIT),
                (-LIMIT, last),
                (1, 1),
                (1, 1),
                interval.optional or unit >= least,
                owner=None,
            )
            presence = task.presence if unit < least else self._works(interval, unit + 1)
            problem.new_task(piece, presence)
            pieces.append(piece)
            for calendar in calendars:
                problem.require(ForbidExtent(piece, calendar))
        units = [problem.task(piece) for piece in pieces]
        if len(units) < problem.store.declared(size)[1]:
            problem.require(Arc(size, constant(len(units)), 0, task.presence))
        for earlier, later in pairwise(units):
            problem.require(Arc(earlier.end, later.start))
        for unit_task in units[:1]:
            problem.require(Arc(task.start, unit_task.start))
            problem.require(Arc(unit_task.start, task.start))
        tails = units[max(least - 1, 0) :]
        for tail in tails:
            problem.require(Arc(tail.end, task.end))
        if tails:
            guards, ends = [tail.presence for tail in tails], [tail.end for tail in tails]
            idle = [] if least else [problem.both(task.presence, negation(guards[0]))]
            problem.require(Maximum(task.end, (*guards, *idle), (*ends, *[task.start] * len(idle))))

    def _works(self, interval: IntervalVar, units: int) -> int:
        """The literal that `interval` is present, and works at least so many units."""
        problem = self._problem
        presence, size, works = problem.task(interval).presence, problem.size(interval), problem.new_literal()
        problem.require(Clause((negation(works), presence)))
        problem.require(Arc(constant(units), size, 0, works))
        problem.require(Arc(size, constant(units - 1), 0, problem.both(presence, negation(works))))
        return works

    def tie(self, alternative: Alternative) -> None:
        task = self._problem.task
        for option in alternative.members:
            for own, other in zip(self.of[alternative.head], self.of[option], strict=False):
                self._problem.require(Arc(task(own).start, task(other).start))
                self._problem.require(Arc(task(other).start, task(own).start))

    def bound(self, bound: LevelBound) -> LevelBound:
        """The same bound, with a pulse for each piece."""
        if bound.level not in self._levels:
            parts = [
                (sign, pulse)
                for sign, part in bound.level.parts()
                for pulse in (self._pulses(part) if isinstance(part, Pulse) else [part])
            ]
            self._levels[bound.level] = sum(part if sign > 0 else -part for sign, part in parts) or FixedPart(
                0, 0, height=0
            )
        bound = evolve(bound, level=self._levels[bound.level])
        if isinstance(bound, Capacity):
            return evolve(bound, pulses=tuple(part for _, part in bound.level.parts() if isinstance(part, Pulse)))
        return bound

    def _pulses(self, pulse: Pulse) -> list[Pulse]:
        return [evolve(pulse, interval=piece) for piece in self.of.get(pulse.interval, [pulse.interval])]
