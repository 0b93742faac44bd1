"""A Schedra model as a CP-SAT user would write it: its variables and expressions."""

from collections.abc import Callable, Mapping
from typing import Any

from attrs import frozen
from ortools.sat.python import cp_model

from schedra.analysis.view import ScheduleView
from schedra.cli.bench.cp_sat.errors import Untranslatable
from schedra.cli.bench.cp_sat.horizon import horizon
from schedra.model import Expression, IntervalValue, IntervalVar, Model, Solution, Sum, bottom_up, linear_form


@frozen
class Interval:
    """An interval in CP-SAT's terms. `guard` holds its presence literal if it is optional."""

    start: Any
    end: Any
    length: Any
    guard: list[Any]
    variable: Any


class Translation:
    """`target` is the CP-SAT model of `model`."""

    def __init__(self, model: Model, expressions: Mapping[type, Callable[..., Any]]) -> None:
        if any(interval.preemptive for interval in model.intervals):
            raise Untranslatable("the model has preemptive intervals, for which there is no translation")
        if any(goal.real is not None for goal in model.objectives):
            raise Untranslatable("the objective has fractions, for which there is no translation")
        self.model, self._expressions, view = model, expressions, ScheduleView(model)
        self.target = cp_model.CpModel()
        self.horizon = horizon(view)
        self.origin = min((interval.start[0] for interval in model.intervals), default=0)
        self.alternative_of = {
            option: alternative for alternative in view.alternatives for option in alternative.members
        }
        self.intervals: dict[IntervalVar, Interval] = {}
        for interval in sorted(model.intervals, key=self.alternative_of.__contains__):  # heads before their options
            self.intervals[interval] = self._interval(interval)
        self._integers = [*model.integers, *model.hidden_variables()]
        self._values: dict[Expression, Any] = {}
        self._bounds: dict[Expression, tuple[int, int]] = {}
        for integer in self._integers:
            self.value(integer)
        self.orders: dict[object, Any] = {}

    def value(self, expression: Expression) -> Any:
        """A linear expression that equals `expression`. That of a condition is a literal."""
        for node in bottom_up([expression], self._bounds):
            self._bounds[node] = node.bounds([self._bounds[operand] for operand in node.operands], self.horizon)
            if not isinstance(node, Sum):  # only outermost sums are built, or a long one would take quadratic time
                self._values[node] = self._expressions.get(type(node), untranslatable)(self, node)
        if expression not in self._values:
            factors, constant = linear_form([(1, expression)])
            terms = [self._values[term] for term in factors]
            self._values[expression] = cp_model.LinearExpr.weighted_sum(terms, list(factors.values())) + constant
        return self._values[expression]

    def presence(self, interval: IntervalVar) -> Any:
        guard = self.intervals[interval].guard
        return guard[0] if guard else self.target.new_constant(1)

    def variable_for(self, expression: Expression) -> Any:
        return self.target.new_int_var(*self._bounds[expression], "")

    def solution(self, solver: Any) -> Solution:
        intervals = {
            interval: IntervalValue(solver.value(own.start), solver.value(own.end))
            if all(map(solver.boolean_value, own.guard))
            else IntervalValue()
            for interval, own in self.intervals.items()
        }
        return Solution(intervals, {integer: solver.value(self._values[integer]) for integer in self._integers})

    def _interval(self, interval: IntervalVar) -> Interval:
        target = self.target
        guard = [target.new_bool_var("")] if interval.optional else []
        starts, ends, lengths = windows = interval.windows(self.horizon)
        if any(low > high for low, high in windows):  # it fits nowhere
            target.add_bool_or([~literal for literal in guard])
            starts = ends = lengths = (0, 0)
        start = self._start(interval, starts, guard)
        if lengths[0] == lengths[1]:
            make = target.new_optional_fixed_size_interval_var if guard else target.new_fixed_size_interval_var
            return Interval(start, start + lengths[0], lengths[0], guard, make(start, lengths[0], *guard, ""))
        end, length = target.new_int_var(*ends, ""), target.new_int_var(*lengths, "")
        make = target.new_optional_interval_var if guard else target.new_interval_var
        return Interval(start, end, length, guard, make(start, length, end, *guard, ""))

    def _start(self, interval: IntervalVar, window: tuple[int, int], guard: list[Any]) -> Any:
        """An option shares the start of its head, as in OR-Tools' own job shop solver."""
        alternative = self.alternative_of.get(interval)
        if alternative is None or alternative.head not in self.intervals:
            return self.target.new_int_var(*window, "")
        start = self.intervals[alternative.head].start
        if not interval.open_ended or window[0] > alternative.head.windows()[0][0]:
            self.target.add_linear_constraint(start, *window).only_enforce_if(guard)
        return start


def untranslatable(into: Translation, construct: object) -> None:
    raise Untranslatable(f"the model has a {type(construct).__name__}, for which there is no translation")
