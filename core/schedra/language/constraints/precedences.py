"""The eight precedences between the ends of two intervals. Each holds trivially unless both are present."""

from collections.abc import Iterable

from attrs import frozen

from schedra.language.constraint import Constraint, Description, Lowering, Room
from schedra.language.expressions import Expression, Operand
from schedra.language.forms import by_name, record, saved_form
from schedra.language.functions import range_of
from schedra.language.intervals import IntervalVar, one_interval
from schedra.language.solution import Solution
from schedra.language.values import LIMIT, whole

LONGEST_PROTECTED = LIMIT >> 8
"""A variable delay that may be longer says nothing of the horizon, which many such could push past the limit."""


@frozen(eq=False, repr=False)
class Precedence(Constraint):
    """The `first_point` ("start" or "end") of `first`, plus `delay`, is at or before the `second_point` of `second`."""

    first: IntervalVar
    first_point: str
    second: IntervalVar
    second_point: str
    delay: int
    exact: bool

    def scope(self) -> Iterable[IntervalVar]:
        return self.first, self.second

    def violation(self, solution: Solution) -> str | None:
        if not self.violation_amount(solution):
            return None
        first, second = (
            getattr(solution[self.first], self.first_point),
            getattr(solution[self.second], self.second_point),
        )
        return (
            f"{self!r} does not hold: {self.first.name} {self.first_point}s at {first} "
            f"and {self.second.name} {self.second_point}s at {second}"
        )

    def violation_amount(self, solution: Solution) -> int:
        first, second = (
            getattr(solution[self.first], self.first_point),
            getattr(solution[self.second], self.second_point),
        )
        if first is None or second is None:
            return 0
        return abs(first + self.delay - second) if self.exact or first + self.delay > second else 0

    def lower_into(self, lowering: Lowering) -> bool:
        lowering.lag(self.first, self.first_point, self.second, self.second_point, self.delay)
        if self.exact:
            lowering.lag(self.second, self.second_point, self.first, self.first_point, -self.delay)
        return True

    def describe_to(self, description: Description) -> None:
        description.lag(self)

    def room(self) -> Room:
        return Room(units=abs(self.delay) if self.exact else max(self.delay, 0))

    def __repr__(self) -> str:
        return f"{_word(self)}({self.first.name}, {self.second.name}{f', {self.delay}' if self.delay else ''})"


@frozen(eq=False, repr=False)
class VariablePrecedence(Constraint):
    """Like a `Precedence`, with an expression as its `delay`."""

    first: IntervalVar
    first_point: str
    second: IntervalVar
    second_point: str
    delay: Expression
    exact: bool

    def scope(self) -> Iterable[IntervalVar | Expression]:
        return self.first, self.second, self.delay

    def violation(self, solution: Solution) -> str | None:
        fault = self._with_delay(solution[self.delay], self.exact).violation(solution)
        return fault and f"{fault}, where {self.delay!r} is {solution[self.delay]}"

    def violation_amount(self, solution: Solution) -> int:
        return self._with_delay(solution[self.delay], self.exact).violation_amount(solution)

    def describe_to(self, description: Description) -> None:
        least, most = range_of(self.delay)
        if least > -LIMIT:
            description.lag(self._with_delay(min(least, LIMIT), False))
        if self.exact and abs(most) < LIMIT:
            description.lag(Precedence(self.second, self.second_point, self.first, self.first_point, -most, False))
        description.rest(self)

    def room(self) -> Room | None:
        least, most = range_of(self.delay)
        units = max(most, -least if self.exact else 0, 0)
        return Room(units=units) if units < LONGEST_PROTECTED else None

    def _with_delay(self, delay: int, exact: bool) -> Precedence:
        return Precedence(self.first, self.first_point, self.second, self.second_point, delay, exact)

    def __repr__(self) -> str:
        return f"{_word(self)}({self.first.name}, {self.second.name}, {self.delay!r})"


def _word(precedence: Precedence | VariablePrecedence) -> str:
    return f"{precedence.first_point}_{'at' if precedence.exact else 'before'}_{precedence.second_point}"


def _precedence(name: str, a: IntervalVar, b: IntervalVar, delay: Operand) -> Constraint:
    first_point, relation, second_point = name.split("_")
    a, b = one_interval(a, name), one_interval(b, name)
    if isinstance(delay, Expression):
        return VariablePrecedence(a, first_point, b, second_point, delay, exact=relation == "at")
    lag = 0 if type(delay) is int and not delay else whole(delay, f"the delay of {name}({a.name}, {b.name})")
    return Precedence(a, first_point, b, second_point, lag, exact=relation == "at")


def end_before_start(a: IntervalVar, b: IntervalVar, delay: Operand = 0) -> Constraint:
    """`b` starts at least `delay` after `a` ends. In all eight precedences, the delay may be an expression."""
    return _precedence("end_before_start", a, b, delay)


def end_before_end(a: IntervalVar, b: IntervalVar, delay: Operand = 0) -> Constraint:
    """`b` ends at least `delay` after `a` ends."""
    return _precedence("end_before_end", a, b, delay)


def start_before_start(a: IntervalVar, b: IntervalVar, delay: Operand = 0) -> Constraint:
    """`b` starts at least `delay` after `a` starts."""
    return _precedence("start_before_start", a, b, delay)


def start_before_end(a: IntervalVar, b: IntervalVar, delay: Operand = 0) -> Constraint:
    """`b` ends at least `delay` after `a` starts."""
    return _precedence("start_before_end", a, b, delay)


def end_at_start(a: IntervalVar, b: IntervalVar, delay: Operand = 0) -> Constraint:
    """`b` starts exactly `delay` after `a` ends."""
    return _precedence("end_at_start", a, b, delay)


def end_at_end(a: IntervalVar, b: IntervalVar, delay: Operand = 0) -> Constraint:
    """`b` ends exactly `delay` after `a` ends."""
    return _precedence("end_at_end", a, b, delay)


def start_at_start(a: IntervalVar, b: IntervalVar, delay: Operand = 0) -> Constraint:
    """`b` starts exactly `delay` after `a` starts."""
    return _precedence("start_at_start", a, b, delay)


def start_at_end(a: IntervalVar, b: IntervalVar, delay: Operand = 0) -> Constraint:
    """`b` ends exactly `delay` after `a` starts."""
    return _precedence("start_at_end", a, b, delay)


saved_form(
    *(Precedence, VariablePrecedence),
    save=lambda lag: record(_word(lag), {"first": lag.first, "second": lag.second}, delay=lag.delay),
    load=by_name(
        lambda make, node: make(
            node.interval("first"), node.interval("second"), node.number_or("delay", Expression, default=0)
        ),
        *(end_before_start, end_before_end, start_before_start, start_before_end),
        *(end_at_start, end_at_end, start_at_start, start_at_end),
    ),
)
