"""The one reading of a model."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property
from operator import is_
from typing import Any

import numpy as np

from schedra.analysis.conditions import Clause, Conditions
from schedra.analysis.costs import CostFunction
from schedra.analysis.operations import Operations
from schedra.analysis.sketch import Sketch
from schedra.analysis.tables import (
    END,
    EXTENT,
    NONE,
    START,
    CalendarTable,
    GroupTable,
    LagTable,
    LevelTable,
    Machine,
    Rest,
    StateTable,
    TaskTable,
    column,
    columns,
)
from schedra.analysis.trends import HIGH, LOW, Trends, trends_of
from schedra.kernel.native import Ints
from schedra.language import (
    Alternative,
    CommonOrder,
    Condition,
    Constraint,
    Expression,
    ForbidEnd,
    ForbidStart,
    IntervalVar,
    Model,
    SequencedNoOverlap,
    Sequencing,
    Span,
    StepFunction,
    Synchronize,
    variables_in,
)


class ScheduleView:
    """A snapshot of a model, in arrays: its tasks, their times, resources and costs, and the `rest`.

    All that it describes is true of every schedule. It is the whole model just if the `rest` of the view and of its
    costs is empty: a dominance rule needs that, and a heuristic or a bound does not. A table is made on first use.
    """

    model: Model
    intervals: tuple[IntervalVar, ...]
    """A task is a position in this."""
    number: dict[IntervalVar, int]

    def __init__(
        self, model: Model, base: "ScheduleView | None" = None, heartbeat: Callable[[], None] = lambda: None
    ) -> None:
        """If `model` only adds constraints to that of `base`, or has other objectives, the rest is not read again."""
        self.model, self.intervals, self._constraints = model, tuple(model.intervals), tuple(model.constraints)
        self._objectives, self._requirements = tuple(model.objectives), model.requirements()
        if base and base.intervals == self.intervals and _begins_with(self._constraints, base._constraints):
            self.number, known, count = base.number, base._sketch, len(base._constraints)
        else:
            self.number, known, count = {interval: k for k, interval in enumerate(self.intervals)}, Sketch(), 0
        self._sketch: Sketch = known.extended(self._constraints[count:], heartbeat)

    @cached_property
    def parts(self) -> frozenset[str]:
        """Which of `lags`, `alternatives`, `spans`, `synchronizations`, `calendars`, `intensities`, `preemption`,
        `machines`, `setups`, `order rules`, `common orders`, `capacities`, `stocks`, `states`, `conditions`, `integers`
        and `rest` it has.
        """
        found = {
            "intensities": any(interval.intensity is not None for interval in self.intervals),
            "preemption": any(interval.preemptive for interval in self.intervals),
            "setups": any(
                isinstance(machine, SequencedNoOverlap) and machine.has_setups for machine in self._sketch["machines"]
            ),
            "conditions": self.conditions,
            "integers": self.model.integers,
            "rest": self.rest,
        }
        return frozenset((*self._sketch.parts, *(name for name, is_there in found.items() if is_there)))

    # Tasks.

    @cached_property
    def tasks(self) -> TaskTable:
        place = {function: k for k, function in enumerate(self.functions)}

        def row(interval: IntervalVar) -> tuple[int, ...]:
            start, end, length = interval.windows()
            if interval.intensity is None and not interval.preemptive:
                return *start, *end, *length, *length, NONE
            return (
                *start,
                *end,
                *length,
                *interval.sizes(),
                NONE if interval.intensity is None else place[interval.intensity],
            )

        table = columns(map(row, self.intervals), 9).copy()
        for task, is_end, sign, limit in self._sorted.windows:
            side = table[2 * is_end + (sign > 0)]
            side[task] = sign * min(sign * side[task], limit)
        table.flags.writeable = False
        is_optional = column((interval.optional for interval in self.intervals), np.bool_)
        is_preemptive = column((interval.preemptive for interval in self.intervals), np.bool_)
        return TaskTable(*table, is_optional, is_preemptive)  # type: ignore[call-arg]

    @cached_property
    def alternatives(self) -> GroupTable[Alternative]:
        return GroupTable.of(self._sketch["alternatives"], self.number)

    @cached_property
    def operations(self) -> Operations:
        return Operations.of(self.tasks, self.lags, self.alternatives, self.spans.head)

    @cached_property
    def clauses(self) -> tuple[Clause, ...]:
        """The logic between presences. In each, one of the tasks is present (True) or absent (False) as it says."""
        return tuple(self._sorted.clauses)

    # Time.

    @cached_property
    def lags(self) -> LagTable:
        return LagTable.of([*self._sketch["lags"], *self._sorted.lags], self.number)

    @cached_property
    def spans(self) -> GroupTable[Span]:
        return GroupTable.of(self._sketch["spans"], self.number)

    @cached_property
    def synchronizations(self) -> GroupTable[Synchronize]:
        return GroupTable.of(self._sketch["synchronizations"], self.number)

    @cached_property
    def functions(self) -> tuple[StepFunction, ...]:
        """The distinct intensities and calendars."""
        intensities = [interval.intensity for interval in self.intervals if interval.intensity is not None]
        distinct = {id(f): f for f in (*intensities, *(forbid.function for forbid in self._sketch["calendars"]))}
        return tuple(dict.fromkeys(distinct.values()))

    @cached_property
    def calendars(self) -> CalendarTable:
        place, forbids = {function: k for k, function in enumerate(self.functions)}, self._sketch["calendars"]
        points = (START if isinstance(f, ForbidStart) else END if isinstance(f, ForbidEnd) else EXTENT for f in forbids)
        rows = ((self.number[f.interval], place[f.function], point) for f, point in zip(forbids, points, strict=True))
        return CalendarTable(tuple(forbids), *columns(rows, 3))

    # Resources.

    @cached_property
    def machines(self) -> tuple[Machine, ...]:
        """One for each `no_overlap`, or for all those on one sequence."""
        found: dict[object, Machine] = {}
        for machine in self._sketch["machines"]:
            sequence = machine.sequence if isinstance(machine, SequencedNoOverlap) else None
            if (key := sequence or len(found)) not in found:
                found[key] = Machine(
                    machine, column(map(self.number.__getitem__, machine.intervals)), self._sequencings.get(sequence)
                )
        return tuple(found.values())

    @property
    def sequencings(self) -> tuple[Sequencing, ...]:
        """One for each sequence whose order matters, on a machine or not."""
        return tuple(self._sequencings.values())

    @property
    def common_orders(self) -> tuple[CommonOrder, ...]:
        return tuple(self._sketch["common orders"])

    @cached_property
    def capacities(self) -> tuple[LevelTable, ...]:
        """Each has one bound, and pulses alone, of which none is subtracted."""
        return tuple(LevelTable.of([capacity], self.number) for capacity in self._sketch["capacities"])

    @cached_property
    def stocks(self) -> tuple[LevelTable, ...]:
        """Every other level, with all its bounds."""
        return tuple(LevelTable.of(bounds, self.number) for bounds in _grouped(self._sketch["stocks"], "level"))

    @cached_property
    def states(self) -> tuple[StateTable, ...]:
        return tuple(StateTable.of(uses, self.number) for uses in _grouped(self._sketch["states"], "function"))

    # Costs, and the rest.

    @cached_property
    def costs(self) -> tuple[CostFunction, ...]:
        """What is minimised, by rank: minus an objective that is maximised."""
        return tuple(
            CostFunction([(-1 if goal.maximize else 1, goal.expression)], self.number) for goal in self._objectives
        )

    @cached_property
    def caps(self) -> tuple[CostFunction, ...]:
        """What conditions and earlier ranks keep at 0 or below."""
        return tuple(self._sorted.caps)

    @cached_property
    def conditions(self) -> tuple[Condition, ...]:
        """As they are written or implied. They give the `clauses`, the `caps`, and some lags and windows."""
        implied = [requirement for requirement in self._requirements if isinstance(requirement, Condition)]
        return tuple({id(condition): condition for condition in (*self._sketch["conditions"], *implied)}.values())

    @cached_property
    def trends(self) -> Trends:
        """Which way the conditions, and the expressions in the bounds of levels, would have the tasks move."""
        bounds = (*self._sketch["capacities"], *self._sketch["stocks"])
        limits = [limit for bound in bounds for limit in (bound.low, bound.high) if isinstance(limit, Expression)]
        return trends_of([*((item, HIGH) for item in (*self.conditions, *limits)), *((limit, LOW) for limit in limits)])

    @cached_property
    def rest(self) -> tuple[Rest, ...]:
        """Also the rules on an order that is not one in time, and setups that only a description knows."""
        unplaced = [
            rule
            for rule in self._sketch["order rules"]
            if not getattr(self._sequencings.get(rule.sequence), "machines", ())
        ]
        unplaced += [
            m
            for m in self._sketch["machines"]
            if getattr(m, "has_setups", False) and m.sequence not in self._sequencings
        ]
        distinct = {id(constraint): constraint for constraint in (*self._sketch["rest"], *self._sorted.rest, *unplaced)}
        return tuple(Rest(constraint, self.tasks_in(constraint.scope())) for constraint in distinct.values())

    def tasks_in(self, scope: Iterable[IntervalVar | Expression]) -> Ints:
        """Those on which some intervals and expressions depend."""
        return column({self.number[item]: None for item in variables_in(scope) if isinstance(item, IntervalVar)})

    @cached_property
    def _sorted(self) -> Conditions:
        return Conditions(self.conditions, self.number)

    @cached_property
    def _sequencings(self) -> dict[object, Sequencing]:
        return {order.sequence: order for order in self._requirements if type(order) is Sequencing}


def _begins_with(constraints: tuple[Constraint, ...], first: tuple[Constraint, ...]) -> bool:
    return len(first) <= len(constraints) and all(map(is_, first, constraints))


def _grouped(constraints: list[Any], field: str) -> Iterable[list[Any]]:
    groups = defaultdict[object, list[Any]](list)
    for constraint in constraints:
        groups[getattr(constraint, field)].append(constraint)
    return groups.values()
