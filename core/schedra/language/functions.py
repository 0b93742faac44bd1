"""The expressions that have a function of their own: `start_of`, `max_of` and the like."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from typing import Any, SupportsIndex

from attrs import frozen

from schedra.errors import ModelError
from schedra.language.expressions import (
    ARITHMETIC,
    Condition,
    Constant,
    Expression,
    Extremum,
    IntegerVar,
    Numeric,
    Sum,
    bottom_up,
    condition,
    expression,
    is_real,
    saved_operand,
)
from schedra.language.forms import by_name, record, saved_form
from schedra.language.intervals import IntervalVar, one_interval
from schedra.language.solution import Solution
from schedra.language.values import LIMIT, Range, is_sequence, whole


@frozen(eq=False, repr=False)
class Measure(Expression):
    """The `start`, `end`, `length` or `size` of an interval."""

    interval: IntervalVar
    part: str
    absent_value: int

    def compute(self, operands: Sequence[int], solution: Solution) -> int:
        value = solution[self.interval]
        if value.start is None or value.end is None:
            return self.absent_value
        if self.part == "size":
            return self.interval.size_in(value)
        return {"start": value.start, "end": value.end}.get(self.part, value.end - value.start)

    def bounds(self, operands: Sequence[Range], horizon: int) -> Range:
        horizon = horizon if self.interval.is_far_ended else LIMIT
        start, end, length = self.interval.windows(horizon)
        windows = {"start": start, "end": end, "length": length}
        low, high = windows.get(self.part) or self.interval.sizes(horizon)
        if low > high:
            return self.absent_value, self.absent_value
        return (min(low, self.absent_value), max(high, self.absent_value)) if self.interval.optional else (low, high)

    def show(self, operands: Sequence[str]) -> str:
        return f"{self.part}_of({self.interval.name}{f', {self.absent_value}' if self.absent_value else ''})"


@frozen(eq=False, repr=False)
class Presence(Condition):
    interval: IntervalVar

    def compute(self, operands: Sequence[int], solution: Solution) -> int:
        return int(solution[self.interval].present)

    def show(self, operands: Sequence[str]) -> str:
        return f"presence_of({self.interval.name})"


def _measure(interval: IntervalVar, part: str, absent_value: SupportsIndex) -> Expression:
    if type(interval) is IntervalVar and type(absent_value) is int and absent_value == 0:
        return Measure(interval, part, 0)
    return Measure(one_interval(interval, f"{part}_of"), part, whole(absent_value, f"the absent value of {part}_of"))


def start_of(a: IntervalVar, absent_value: SupportsIndex = 0) -> Expression:
    """When `a` starts, or `absent_value` if it is absent."""
    return _measure(a, "start", absent_value)


def end_of(a: IntervalVar, absent_value: SupportsIndex = 0) -> Expression:
    """When `a` ends, or `absent_value` if it is absent."""
    return _measure(a, "end", absent_value)


def length_of(a: IntervalVar, absent_value: SupportsIndex = 0) -> Expression:
    """The time from the start of `a` to its end, or `absent_value` if it is absent."""
    return _measure(a, "length", absent_value)


def size_of(a: IntervalVar, absent_value: SupportsIndex = 0) -> Expression:
    """The work that `a` does, or `absent_value` if it is absent."""
    return _measure(a, "size", absent_value)


def presence_of(a: IntervalVar) -> Condition:
    """The condition that `a` is in the schedule."""
    return Presence(one_interval(a, "presence_of"))


def _extremum(sign: int, given: Sequence[Any], what: str) -> Expression:
    candidates = [operand for some in given for operand in (some if is_sequence(some) else [some])]
    if not candidates:
        raise ModelError(f"{what} needs at least one expression")
    if any(map(is_real, candidates)):
        return ARITHMETIC["max" if sign > 0 else "min"](candidates)
    return Extremum(sign, tuple(map(expression, candidates)))


def max_of(*expressions: Numeric | Iterable[Numeric]) -> Expression:
    """The largest of some expressions, given one by one or as an iterable."""
    return _extremum(1, expressions, "max_of")


def min_of(*expressions: Numeric | Iterable[Numeric]) -> Expression:
    """The smallest of some expressions, given one by one or as an iterable."""
    return _extremum(-1, expressions, "min_of")


def if_then(p: Condition | bool, q: Condition | bool) -> Condition:
    """The condition that `q` holds wherever `p` does."""
    return ~condition(p, "if_then") | condition(q, "if_then")


def variables_in(scope: Iterable[IntervalVar | Expression]) -> Iterator[IntervalVar | IntegerVar]:
    """The variables that some intervals and expressions depend on, possibly more than once."""
    return (variable for variable in contents(scope) if isinstance(variable, IntervalVar | IntegerVar))


def contents(
    scope: Iterable[IntervalVar | Expression], known: Container[Expression] = ()
) -> Iterator[IntervalVar | Expression]:
    """The intervals and expressions in a scope, at any depth, without entering those that are `known`."""
    expressions = []
    for item in scope:
        if isinstance(item, Expression):
            expressions.append(item)
        else:
            yield item
    for node in bottom_up(expressions, known) if expressions else ():
        yield node
        if isinstance(node, (Measure, Presence)):
            yield node.interval


def range_of(expression: Expression, horizon: int = LIMIT, known: dict[Expression, Range] | None = None) -> Range:
    """If no open-ended interval ends after `horizon`. The ranges of its parts are kept in `known`."""
    ranges = {} if known is None else known
    for node in bottom_up([expression], ranges):
        ranges[node] = node.bounds([ranges[operand] for operand in node.operands], horizon)
    return ranges[expression]


def linear_form(
    terms: Iterable[tuple[int, Expression]], keep: Callable[[Sum], bool] = lambda node: False
) -> tuple[dict[Expression, int], int]:
    """A weighted sum with its inner sums, but those to `keep`, multiplied out: each part's factor, and a constant."""
    factors: dict[Expression, int] = {}
    for factor, term in terms:
        factors[term] = factors.get(term, 0) + factor
    for node in reversed(list(bottom_up(factors, _Parts(keep)))):
        assert isinstance(node, Sum)
        outer = factors.pop(node)
        for factor, term in node.terms:
            factors[term] = factors.get(term, 0) + outer * factor
    constant = sum(factor * term.value for term, factor in factors.items() if isinstance(term, Constant))
    return {term: factor for term, factor in factors.items() if factor and not isinstance(term, Constant)}, constant


@frozen
class _Parts:
    keep: Callable[[Sum], bool]

    def __contains__(self, node: object) -> bool:
        return not isinstance(node, Sum) or self.keep(node)


saved_form(
    Measure,
    save=lambda measure: record(
        f"{measure.part}_of", {"interval": measure.interval}, absent_value=measure.absent_value
    ),
    load=by_name(lambda make, node: make(node.interval(), node.absent_value()), start_of, end_of, length_of, size_of),
)
saved_form(
    Presence,
    save=lambda presence: {"type": "presence_of", "interval": presence.interval},
    load={"presence_of": lambda node: presence_of(node.interval())},
)
saved_form(
    Extremum,
    save=lambda e: {"type": "max_of" if e.sign > 0 else "min_of", "operands": list(map(saved_operand, e.candidates))},
    load=by_name(lambda make, node: make(node.operands("operands")), max_of, min_of),
)
