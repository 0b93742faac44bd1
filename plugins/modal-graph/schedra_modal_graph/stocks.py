"""Brings every bound on a stock to one form: changes at points in time, whose running sum is never below 0."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from schedra import StepFunction
from schedra.model import FOREVER, LIMIT, Expression, FixedPart, IntervalVar, Level, LevelBound, Pulse, Step
from schedra.plugin import TRUE, Problem, constant, minus
from schedra_modal_graph.lags import Point

When = Point | int
ALWAYS = -LIMIT


class Change(NamedTuple):
    """If `presence` holds, `amount + height` is added from `time` on. `time` and `height` are terms."""

    when: When
    time: int
    presence: int
    amount: int
    height: int

    def extremes(self, problem: Problem) -> tuple[int, int]:
        low, high = problem.store.declared(self.height)
        return self.amount + low, self.amount + high


def is_stock(bound: LevelBound) -> bool:
    return any(isinstance(part, Step) for _, part in bound.level.parts())


def stocks_of(problem: Problem, bounds: Sequence[LevelBound]) -> Iterator[list[Change]]:
    """One list for each side of each bound that could be broken, and one for the floor of 0 under each level."""
    for level in dict.fromkeys(bound.level for bound in bounds):
        yield from _Sum(problem, level, 1).if_breakable()
    for bound in bounds:
        for sign, limit in ((1, bound.low), (-1, bound.high)):
            if limit is None or (sign > 0 and isinstance(limit, int) and limit <= 0):
                continue
            margin = _Sum(problem, bound.level, sign)
            if isinstance(limit, Expression):
                margin.heights.append((ALWAYS, problem.term(limit if sign < 0 else -limit)))
            elif isinstance(limit, StepFunction):
                for start, end, value in limit.pieces(ALWAYS, FOREVER):
                    margin.add(start, end, -sign * value)
            else:
                outside = 0 if sign > 0 else max(limit, -margin.lowest())  # a limit that says nothing
                margin.add(ALWAYS, FOREVER, outside)
                margin.add(*_extent(bound), -sign * limit - outside)
            yield from margin.if_breakable()


def _extent(bound: LevelBound) -> tuple[When, When]:
    return ((bound.during, "start"), (bound.during, "end")) if isinstance(bound.during, IntervalVar) else bound.window()


class _Sum:
    """A level or minus a level. Constant changes at the same point are netted."""

    def __init__(self, problem: Problem, level: Level, sign: int) -> None:
        self._problem, self._amounts = problem, Counter[When]()
        self.heights: list[tuple[When, int]] = []
        for part_sign, part in level.parts():
            start: When
            end: When
            if isinstance(part, FixedPart):
                start, end = part.start, part.end
            elif isinstance(part, Step):
                start, end = (part.interval, part.point), FOREVER
            else:
                assert isinstance(part, Pulse)
                start, end = (part.interval, "start"), (part.interval, "end")
            if isinstance(part.height, int):
                self.add(start, end, sign * part_sign * part.height)
            else:
                height = problem.integer(part.height)
                height = height if sign == part_sign else minus(height)
                self.heights += (start, height), (end, minus(height))

    def add(self, start: When, end: When, amount: int) -> None:
        self._amounts[start] += amount
        self._amounts[end] -= amount

    def changes(self) -> list[Change]:
        parts = [(when, amount, constant(0)) for when, amount in self._amounts.items() if amount]
        parts += [(when, 0, height) for when, height in self.heights]
        return [Change(when, *self._place(when), amount, height) for when, amount, height in parts if when != FOREVER]

    def lowest(self) -> int:
        """The sum is never below this."""
        least = [(change.when, change.extremes(self._problem)[0]) for change in self.changes()]
        return sum(amount for when, amount in least if amount < 0 or when == ALWAYS)

    def if_breakable(self) -> list[list[Change]]:
        return [self.changes()] if self.lowest() < 0 else []

    def _place(self, when: When) -> tuple[int, int]:
        if isinstance(when, int):
            return constant(when), TRUE
        task = self._problem.task(when[0])
        return getattr(task, when[1]), task.presence
