"""A Schedra model as a CP-SAT user would write it.

`CONSTRAINTS` and `EXPRESSIONS` have a function for each class of the model. A class without one is `Untranslatable`.
"""

import operator
from collections.abc import Callable
from typing import Any

from attrs import frozen
from ortools.sat.python import cp_model

from schedra.cli.bench.cp_sat.horizon import horizon
from schedra.model import (
    Absolute,
    Capacity,
    Comparison,
    Condition,
    Connective,
    Constant,
    Expression,
    Extremum,
    IntegerVar,
    IntervalValue,
    IntervalVar,
    Measure,
    Model,
    NoOverlap,
    Not,
    Precedence,
    Presence,
    Solution,
    Sum,
    bottom_up,
    linear_form,
)
from schedra.model.expressions import RELATIONS

OPPOSITES = {"<=": ">", "<": ">=", ">=": "<", ">": "<=", "==": "!=", "!=": "=="}


class Untranslatable(Exception):
    """The message says what CP-SAT cannot be given."""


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

    def __init__(self, model: Model) -> None:
        self.model = model
        self.target = cp_model.CpModel()
        self.horizon = horizon(model)
        self.intervals = {interval: self._interval(interval) for interval in model.intervals}
        self._values: dict[Expression, Any] = {}
        self._bounds: dict[Expression, tuple[int, int]] = {}
        for integer in model.integers:
            self.value(integer)
        for constraint in model.constraints:
            CONSTRAINTS.get(type(constraint), _unknown)(self, constraint)
        if model.objective:
            aim = self.target.maximize if model.objective.maximize else self.target.minimize
            aim(self.value(model.objective.expression))

    def value(self, expression: Expression) -> Any:
        """A linear expression that equals `expression`. That of a condition is a literal."""
        for node in bottom_up([expression], self._bounds):
            self._bounds[node] = node.bounds([self._bounds[operand] for operand in node.operands], self.horizon)
            if not isinstance(node, Sum):  # only outermost sums are built, or a long one would take quadratic time
                self._values[node] = EXPRESSIONS.get(type(node), _unknown)(self, node)
        if expression not in self._values:
            factors, constant = linear_form([(1, expression)])
            terms = [self._values[term] for term in factors]
            self._values[expression] = cp_model.LinearExpr.weighted_sum(terms, list(factors.values())) + constant
        return self._values[expression]

    def variable_for(self, expression: Expression) -> Any:
        return self.target.new_int_var(*self._bounds[expression], "")

    def solution(self, solver: Any) -> Solution:
        intervals = {
            interval: IntervalValue(solver.value(own.start), solver.value(own.end))
            if all(map(solver.boolean_value, own.guard))
            else IntervalValue()
            for interval, own in self.intervals.items()
        }
        return Solution(intervals, {integer: solver.value(self._values[integer]) for integer in self.model.integers})

    def _interval(self, interval: IntervalVar) -> Interval:
        target = self.target
        guard = [target.new_bool_var("")] if interval.optional else []
        starts, ends, lengths = windows = interval.windows(self.horizon)
        if any(low > high for low, high in windows):  # it fits nowhere
            target.add_bool_or([~literal for literal in guard])
            starts = ends = lengths = (0, 0)
        start = target.new_int_var(*starts, "")
        if lengths[0] == lengths[1]:
            make = target.new_optional_fixed_size_interval_var if guard else target.new_fixed_size_interval_var
            return Interval(start, start + lengths[0], lengths[0], guard, make(start, lengths[0], *guard, ""))
        end, length = target.new_int_var(*ends, ""), target.new_int_var(*lengths, "")
        make = target.new_optional_interval_var if guard else target.new_interval_var
        return Interval(start, end, length, guard, make(start, length, end, *guard, ""))


def _unknown(into: Translation, construct: object) -> None:
    raise Untranslatable(f"the model has a {type(construct).__name__}, for which there is no translation")


def _precedence(into: Translation, precedence: Precedence) -> None:
    first, second = into.intervals[precedence.first], into.intervals[precedence.second]
    relation = operator.eq if precedence.exact else operator.le
    earlier, later = getattr(first, precedence.first_point), getattr(second, precedence.second_point)
    into.target.add(relation(earlier + precedence.delay, later)).only_enforce_if(first.guard + second.guard)


def _no_overlap(into: Translation, machine: NoOverlap) -> None:
    into.target.add_no_overlap([into.intervals[interval].variable for interval in machine.intervals])


def _capacity(into: Translation, resource: Capacity) -> None:
    if resource.capacity < 0:
        into.target.add_bool_or([])
        return
    pulses = [pulse for pulse in resource.pulses if pulse.height and pulse.interval.windows()[2][1] > 0]
    intervals = [into.intervals[pulse.interval].variable for pulse in pulses]
    into.target.add_cumulative(intervals, [pulse.height for pulse in pulses], resource.capacity)


def _required_condition(into: Translation, condition: Condition) -> None:
    into.target.add_bool_or([into.value(condition)])


def _required_comparison(into: Translation, comparison: Comparison) -> None:
    into.target.add(_compared(into, comparison, comparison.relation))


def _compared(into: Translation, comparison: Comparison, relation: str) -> Any:
    return RELATIONS[relation](into.value(comparison.left), into.value(comparison.right))


def _constant(into: Translation, constant: Constant) -> Any:
    return constant.value


def _integer(into: Translation, integer: IntegerVar) -> Any:
    return into.variable_for(integer)


def _measure(into: Translation, measure: Measure) -> Any:
    interval = into.intervals[measure.interval]
    if_present = {"start": interval.start, "end": interval.end}.get(measure.part, interval.length)
    if not interval.guard:
        return if_present
    value = into.variable_for(measure)
    into.target.add(value == if_present).only_enforce_if(interval.guard)
    into.target.add(value == measure.absent_value).only_enforce_if(~interval.guard[0])
    return value


def _presence(into: Translation, presence: Presence) -> Any:
    guard = into.intervals[presence.interval].guard
    return guard[0] if guard else into.target.new_constant(1)


def _extremum(into: Translation, extremum: Extremum) -> Any:
    value = into.variable_for(extremum)
    equate = into.target.add_max_equality if extremum.sign > 0 else into.target.add_min_equality
    equate(value, [into.value(candidate) for candidate in extremum.candidates])
    return value


def _absolute(into: Translation, absolute: Absolute) -> Any:
    value = into.variable_for(absolute)
    into.target.add_abs_equality(value, into.value(absolute.operand))
    return value


def _comparison(into: Translation, comparison: Comparison) -> Any:
    holds = into.target.new_bool_var("")
    into.target.add(_compared(into, comparison, comparison.relation)).only_enforce_if(holds)
    into.target.add(_compared(into, comparison, OPPOSITES[comparison.relation])).only_enforce_if(~holds)
    return holds


def _connective(into: Translation, connective: Connective) -> Any:
    """`|` is `&` with everything negated."""
    holds = into.target.new_bool_var("")
    literals = [holds, *map(into.value, connective.conditions)]
    whole, *parts = literals if connective.symbol == "&" else [~literal for literal in literals]
    into.target.add_bool_and(parts).only_enforce_if(whole)
    into.target.add_bool_or([whole, *(~part for part in parts)])
    return holds


def _not(into: Translation, negation: Not) -> Any:
    return ~into.value(negation.condition)


CONSTRAINTS: dict[type, Callable[[Translation, Any], None]] = {
    Precedence: _precedence,
    NoOverlap: _no_overlap,
    Capacity: _capacity,
    Comparison: _required_comparison,
    Connective: _required_condition,
    Not: _required_condition,
    Presence: _required_condition,
}
EXPRESSIONS: dict[type, Callable[[Translation, Any], Any]] = {
    Constant: _constant,
    IntegerVar: _integer,
    Measure: _measure,
    Presence: _presence,
    Extremum: _extremum,
    Absolute: _absolute,
    Comparison: _comparison,
    Connective: _connective,
    Not: _not,
}
