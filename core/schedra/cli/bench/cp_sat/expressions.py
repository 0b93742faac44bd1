"""Expressions and conditions in CP-SAT's terms."""

from collections.abc import Callable
from typing import Any

from schedra.cli.bench.cp_sat.translation import Translation
from schedra.language.cases import Element
from schedra.language.constraints.heights import HeightAt
from schedra.language.expressions import RELATIONS
from schedra.model import (
    Absolute,
    Cases,
    Comparison,
    Connective,
    Constant,
    Extremum,
    Hidden,
    IntegerVar,
    Measure,
    Neighbour,
    Not,
    Presence,
    Rank,
)

OPPOSITES = {"<=": ">", "<": ">=", ">=": "<", ">": "<=", "==": "!=", "!=": "=="}


def compared(into: Translation, comparison: Comparison, relation: str) -> Any:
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
    return into.presence(presence.interval)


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
    into.target.add(compared(into, comparison, comparison.relation)).only_enforce_if(holds)
    into.target.add(compared(into, comparison, OPPOSITES[comparison.relation])).only_enforce_if(~holds)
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


def _cases(into: Translation, cases: Cases) -> Any:
    value, literals = into.variable_for(cases), [into.value(condition) for condition in cases.conditions]
    into.target.add_exactly_one(literals)
    for literal, case in zip(literals, cases.values, strict=True):
        into.target.add(value == into.value(case)).only_enforce_if(literal)
    return value


def _neighbour(into: Translation, neighbour: Neighbour) -> Any:
    value = into.variable_for(neighbour)
    into.target.add(value == into.orders[neighbour.sequence].type_beside(neighbour))
    return value


EXPRESSIONS: dict[type, Callable[[Translation, Any], Any]] = {
    Constant: _constant,
    IntegerVar: _integer,
    Hidden: _integer,
    Rank: _integer,
    Measure: _measure,
    Presence: _presence,
    Extremum: _extremum,
    Absolute: _absolute,
    Comparison: _comparison,
    Connective: _connective,
    Not: _not,
    Neighbour: _neighbour,
    Element: _cases,
    HeightAt: _cases,
}
