"""The parts of the schedule view. A task is an interval, by its position in the model. No array can be written to."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, Generic, TypeVar

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from schedra.analysis.transitions import Transitions
from schedra.kernel.literals import INFINITY
from schedra.kernel.native import Ints
from schedra.language import (
    FOREVER,
    LIMIT,
    Constraint,
    Expression,
    FixedPart,
    Forbid,
    IntervalVar,
    LevelBound,
    NoOverlap,
    Precedence,
    Pulse,
    Sequencing,
    StateFunction,
    StateUse,
    Step,
    StepFunction,
)
from schedra.language.constraints.groups import Group
from schedra.language.functions import range_of

NONE = -1
START, END, EXTENT = 0, 1, 2
"""What of a task a lag, a step, a pulse or a calendar is about."""
Mask = NDArray[np.bool_]
Numbers = Mapping[IntervalVar, int]
SomeGroup = TypeVar("SomeGroup", bound=Group)


def columns(rows: Iterable[Iterable[Any]], width: int) -> Any:
    table = np.fromiter(chain.from_iterable(rows), np.int64).reshape(-1, width).T.copy()
    table.flags.writeable = False
    return table


def column(values: Iterable[Any], kind: Any = np.int64) -> Any:
    array = np.fromiter(values, kind)
    array.flags.writeable = False
    return array


@frozen(eq=False)
class TaskTable:
    """By task. The bounds hold if it is present. They are its own, and what conditions on it alone say."""

    start_min: Ints
    start_max: Ints
    end_min: Ints
    end_max: Ints
    length_min: Ints
    length_max: Ints
    size_min: Ints
    size_max: Ints
    intensity: Ints
    """Its place in the view's `functions`, or -1."""
    is_optional: Mask
    is_preemptive: Mask


@frozen(eq=False)
class LagTable:
    """If both tasks are present, a point of `second` is at least `delay` after one of `first`, or exactly that."""

    constraints: tuple[Precedence, ...]
    first: Ints
    first_point: Ints
    """0 for the start and 1 for the end."""
    second: Ints
    second_point: Ints
    delay: Ints
    is_exact: Ints

    @classmethod
    def of(cls, lags: list[Precedence], number: Numbers) -> "LagTable":
        rows = (
            (
                number[lag.first],
                lag.first_point == "end",
                number[lag.second],
                lag.second_point == "end",
                lag.delay,
                lag.exact,
            )
            for lag in lags
        )
        return cls(tuple(lags), *columns(rows, 6))

    @property
    def is_forward(self) -> Mask:
        """By lag: whether it only makes the second task start after the end of the first."""
        return (self.first_point == END) & (self.second_point == START) & (self.delay >= 0) & (self.is_exact == 0)


@frozen(eq=False)
class GroupTable(Generic[SomeGroup]):
    """The members of the group `k` are `member[first[k] : first[k + 1]]`. To iterate gives the constraints."""

    constraints: tuple[SomeGroup, ...]
    head: Ints
    first: Ints
    member: Ints

    @classmethod
    def of(cls, groups: list[SomeGroup], number: Numbers) -> "GroupTable[SomeGroup]":
        first = column(np.cumsum([0, *(len(group.members) for group in groups)]))
        members = column(number[member] for group in groups for member in group.members)
        return cls(tuple(groups), column(number[group.head] for group in groups), first, members)

    def __iter__(self) -> Iterator[SomeGroup]:
        return iter(self.constraints)

    def __len__(self) -> int:
        return len(self.constraints)

    def pairs(self) -> Ints:
        """Rows of a member and its head."""
        return np.column_stack([self.member, np.repeat(self.head, np.diff(self.first))])

    def by_head(self) -> dict[int, list[int]]:
        members = self.member.tolist()
        return {
            head: members[a:b] for head, (a, b) in zip(self.head.tolist(), pairwise(self.first.tolist()), strict=True)
        }


@frozen(eq=False)
class CalendarTable:
    """The start (0), the end (1) or the whole extent (2) of a task keeps away from where a function is 0."""

    constraints: tuple[Forbid, ...]
    task: Ints
    function: Ints
    point: Ints


@frozen(eq=False, slots=False)
class Machine:
    constraint: NoOverlap
    tasks: Ints
    sequencing: Sequencing | None
    """If its order matters beyond time: for setups, for rules on the order, or for the objective."""

    @property
    def intervals(self) -> tuple[IntervalVar, ...]:
        return self.constraint.intervals

    @cached_property
    def setups(self) -> Transitions | None:
        if self.sequencing is None or not any(machine.has_setups for machine in self.sequencing.machines):
            return None
        return Transitions.of(self.sequencing)


@frozen(eq=False)
class LevelTable:
    """A level and its `bounds`. Each task adds an `amount` from its start (0) or its end (1), or while it runs (2)."""

    bounds: tuple[LevelBound, ...]
    tasks: Ints
    point: Ints
    amount: Ints
    """Negative if it is taken away. Of a variable height, the least."""
    fixed: Ints
    """Rows of start, end and amount."""
    is_variable: bool
    """Whether the solver chooses a height or a bound."""

    @classmethod
    def of(cls, bounds: list[LevelBound], number: Numbers) -> "LevelTable":
        parts, limits = bounds[0].level.parts(), [limit for bound in bounds for limit in (bound.low, bound.high)]
        own = (
            (number[part.interval], part.point == "end" if isinstance(part, Step) else EXTENT, sign * part.least_height)
            for sign, part in parts
            if isinstance(part, Pulse | Step)
        )
        fixed = (
            (part.start, part.end, sign * part.least_height) for sign, part in parts if isinstance(part, FixedPart)
        )
        is_variable = any(isinstance(amount, Expression) for amount in (*limits, *(part.height for _, part in parts)))
        tasks, point, amount = columns(own, 3)
        return cls(tuple(bounds), tasks, point, amount, columns(fixed, 3).T, is_variable)

    @property
    def only_holds(self) -> bool:
        """Whether each task just adds its amount while it runs."""
        return all(
            isinstance(part, FixedPart) or (sign > 0 and isinstance(part, Pulse))
            for sign, part in self.bounds[0].level.parts()
        )

    def room(self, side: int) -> tuple[Ints, Ints]:
        """Some times, and from each on how far the level is from its minimum (1) or its maximum (-1) if no task runs.

        It is `INFINITY` where nothing bounds it. Bounds that hold during a task, or that are expressions, are left out.
        """
        fixed = Counter[int]()
        for start, end, amount in self.fixed.tolist():
            fixed[start] += amount
            fixed[end] -= amount
        timed = [bound for bound in self.bounds if bound.during is None or isinstance(bound.during, tuple)]
        limits = [limit for bound in timed for limit in (bound.low, bound.high)]
        steps = [time for limit in limits if isinstance(limit, StepFunction) for time in limit.times]
        times = sorted({-LIMIT, *fixed, *steps, *(time for bound in timed for time in bound.window())} - {FOREVER})
        base = np.cumsum([fixed[time] for time in times])
        room = base.copy() if side > 0 else np.full(len(times), INFINITY)
        for bound in timed:
            limit, within = bound.low if side > 0 else bound.high, slice(*np.searchsorted(times, bound.window()))
            if isinstance(limit, int | StepFunction):
                values = limit if isinstance(limit, int) else np.array(list(map(limit, times[within])), np.int64)
                room[within] = np.minimum(room[within], side * (base[within] - values))
        return np.array(times), room

    @property
    def highest(self) -> int:
        """The most that its first bound ever allows."""
        limit = self.bounds[0].high
        if isinstance(limit, Expression):
            return range_of(limit)[1]
        return limit.extremes[1] if isinstance(limit, StepFunction) else LIMIT if limit is None else limit


@frozen(eq=False)
class StateTable:
    """The uses of one state function. Each is during a task, or if that is -1, from `start` to `end`."""

    function: StateFunction
    tasks: Ints
    start: Ints
    end: Ints
    low: Ints
    high: Ints
    holds: Ints
    align_start: Ints
    align_end: Ints

    @classmethod
    def of(cls, uses: list[StateUse], number: Numbers) -> "StateTable":
        def row(use: StateUse) -> tuple[int, ...]:
            during = (NONE, *use.during) if isinstance(use.during, tuple) else (number[use.during], 0, 0)
            return *during, *use.values, use.holds, use.align_start, use.align_end

        return cls(uses[0].function, *columns(map(row, uses), 8))


@frozen(eq=False)
class Rest:
    """A constraint that the view does not describe, or not all of."""

    constraint: Constraint
    tasks: Ints
