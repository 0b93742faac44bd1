"""The expressions that have a function of their own: `start_of`, `max_of` and the like."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, SupportsIndex

from attrs import frozen

from schedra.errors import ModelError
from schedra.model.expressions import Condition, Expression, IntegerVar, Operand, bottom_up, condition, expression
from schedra.model.intervals import IntervalVar, one_interval
from schedra.model.values import LIMIT, Range, is_sequence, whole

if TYPE_CHECKING:
    from schedra.model.solution import Solution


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
        horizon = horizon if self.interval.open_ended else LIMIT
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


@frozen(eq=False, repr=False)
class Extremum(Expression):
    """The largest of some expressions if `sign` is 1, the smallest if it is -1."""

    sign: int
    candidates: tuple[Expression, ...]

    @property
    def operands(self) -> Sequence[Expression]:
        return self.candidates

    def compute(self, operands: Sequence[int], solution: Solution) -> int:
        return max(operands) if self.sign > 0 else min(operands)

    def bounds(self, operands: Sequence[Range], horizon: int) -> Range:
        pick = max if self.sign > 0 else min
        return pick(low for low, _ in operands), pick(high for _, high in operands)

    def show(self, operands: Sequence[str]) -> str:
        return f"{'max' if self.sign > 0 else 'min'}_of([{', '.join(operands)}])"


def _measure(interval: IntervalVar, part: str, absent_value: SupportsIndex) -> Expression:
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
    candidates = tuple(expression(one) for some in given for one in (some if is_sequence(some) else [some]))
    if not candidates:
        raise ModelError(f"{what} needs at least one expression")
    return Extremum(sign, candidates)


def max_of(*expressions: Operand | Iterable[Operand]) -> Expression:
    """The largest of some expressions, given one by one or as an iterable."""
    return _extremum(1, expressions, "max_of")


def min_of(*expressions: Operand | Iterable[Operand]) -> Expression:
    """The smallest of some expressions, given one by one or as an iterable."""
    return _extremum(-1, expressions, "min_of")


def if_then(p: Condition | bool, q: Condition | bool) -> Condition:
    """The condition that `q` holds wherever `p` does."""
    return ~condition(p, "if_then") | condition(q, "if_then")


def variables_in(scope: Iterable[IntervalVar | Expression]) -> Iterator[IntervalVar | IntegerVar]:
    """The variables that some intervals and expressions depend on, possibly more than once."""
    return (one for one in contents(scope) if isinstance(one, IntervalVar | IntegerVar))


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
        if isinstance(node, Measure | Presence):
            yield node.interval
