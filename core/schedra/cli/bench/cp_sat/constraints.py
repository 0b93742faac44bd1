"""Constraints in CP-SAT's terms."""

import operator
from collections.abc import Callable
from itertools import combinations
from typing import Any

from ortools.sat.python import cp_model

from schedra.cli.bench.cp_sat.expressions import EXPRESSIONS, compared
from schedra.cli.bench.cp_sat.levels import cumulative, stock
from schedra.cli.bench.cp_sat.sequences import Order
from schedra.cli.bench.cp_sat.translation import Translation, untranslatable
from schedra.language.functions import end_of, max_of, min_of, start_of
from schedra.model import (
    Alternative,
    Capacity,
    CommonOrder,
    Comparison,
    Condition,
    Connective,
    LevelBound,
    Model,
    NoOverlap,
    Not,
    Precedence,
    Presence,
    Sequencing,
    Span,
    Synchronize,
    VariablePrecedence,
)


def _precedence(into: Translation, precedence: Precedence | VariablePrecedence) -> None:
    first, second = into.intervals[precedence.first], into.intervals[precedence.second]
    relation = operator.eq if precedence.exact else operator.le
    earlier, later = getattr(first, precedence.first_point), getattr(second, precedence.second_point)
    delay = precedence.delay if isinstance(precedence.delay, int) else into.value(precedence.delay)
    into.target.add(relation(earlier + delay, later)).only_enforce_if(first.guard + second.guard)


def _no_overlap(into: Translation, machine: NoOverlap) -> None:
    into.target.add_no_overlap([into.intervals[interval].variable for interval in machine.intervals])


def _sequencing(into: Translation, sequencing: Sequencing) -> None:
    into.orders[sequencing.sequence].post()


def _common_order(into: Translation, order: CommonOrder) -> None:
    for condition in order.presences():
        _required_condition(into, condition)
    for pairs in combinations(zip(*order.sides, strict=True), 2):
        in_order = into.target.new_bool_var("")
        present = [literal for pair in pairs for interval in pair for literal in into.intervals[interval].guard]
        for sequence, *both in zip(order.sequences, *pairs, strict=True):
            for (a, b), literal in ((both, in_order), (both[::-1], ~in_order)):
                if sequence in into.orders:
                    into.orders[sequence].put_before(a, b, [literal, *present])
                else:
                    into.target.add(into.intervals[a].end <= into.intervals[b].start).only_enforce_if(
                        [literal, *present]
                    )


def _alternative(into: Translation, alternative: Alternative) -> None:
    head = into.intervals[alternative.head]
    options = [into.intervals[option] for option in alternative.members]
    into.target.add_exactly_one([~into.presence(alternative.head), *map(into.presence, alternative.members)])
    for option in options:
        if option.start is not head.start:
            into.target.add(option.start == head.start).only_enforce_if(option.guard)
        into.target.add(option.length == head.length).only_enforce_if(option.guard)
    lengths = [option.length for option in options]
    if not isinstance(head.length, int) and all(isinstance(length, int) for length in lengths):
        domain = cp_model.Domain.from_values(lengths)
        into.target.add_linear_expression_in_domain(head.length, domain).only_enforce_if(head.guard)


def _span(into: Translation, span: Span) -> None:
    target, head = into.target, into.intervals[span.head]
    target.add_bool_or([~into.presence(span.head), *map(into.presence, span.members)])
    for member in span.members:
        part = into.intervals[member]
        target.add_implication(into.presence(member), into.presence(span.head))
        target.add(head.start <= part.start).only_enforce_if(part.guard)
        target.add(head.end >= part.end).only_enforce_if(part.guard)
    if span.members:
        first = min_of(start_of(member, into.horizon) for member in span.members)
        last = max_of(end_of(member, into.origin) for member in span.members)
        target.add(head.start == into.value(first)).only_enforce_if(head.guard)
        target.add(head.end == into.value(last)).only_enforce_if(head.guard)


def _synchronize(into: Translation, group: Synchronize) -> None:
    head = into.intervals[group.head]
    for other in (into.intervals[member] for member in group.members):
        into.target.add(other.start == head.start).only_enforce_if(head.guard + other.guard)
        into.target.add(other.length == head.length).only_enforce_if(head.guard + other.guard)


def _required_condition(into: Translation, condition: Condition) -> None:
    into.target.add_bool_or([into.value(condition)])


def _required_comparison(into: Translation, comparison: Comparison) -> None:
    into.target.add(compared(into, comparison, comparison.relation))


CONSTRAINTS: dict[type, Callable[[Translation, Any], None]] = {
    Precedence: _precedence,
    VariablePrecedence: _precedence,
    NoOverlap: _no_overlap,
    Sequencing: _sequencing,
    CommonOrder: _common_order,
    Alternative: _alternative,
    Span: _span,
    Synchronize: _synchronize,
    Capacity: cumulative,
    LevelBound: stock,
    Comparison: _required_comparison,
    Connective: _required_condition,
    Not: _required_condition,
    Presence: _required_condition,
}


def translated(model: Model) -> Translation:
    """`CONSTRAINTS` and `EXPRESSIONS` have a function for each class. One that they lack is `Untranslatable`."""
    into = Translation(model, EXPRESSIONS)
    requirements = model.requirements()
    into.orders = {
        sequencing.sequence: Order(into, sequencing)
        for sequencing in requirements
        if isinstance(sequencing, Sequencing)
    }
    for constraint in requirements:
        CONSTRAINTS.get(type(constraint), untranslatable)(into, constraint)
    if model.objective:
        aim = into.target.maximize if model.objective.maximize else into.target.minimize
        aim(into.value(model.objective.expression))
    return into
