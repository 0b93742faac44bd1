"""Integer expressions, and the conditions that Python's operators make of them."""

from __future__ import annotations

import operator
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from fractions import Fraction
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, NoReturn, SupportsIndex

from attrs import field, frozen

from schedra.errors import ModelError
from schedra.language.constraint import Constraint, Description, Excerpt, Lowering
from schedra.language.forms import record, saved_form
from schedra.language.intervals import IntervalVar
from schedra.language.solution import Solution, derived
from schedra.language.values import Range, brief, whole

RELATIONS: dict[str, Callable[[int, int], bool]] = {
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
    "==": operator.eq,
    "!=": operator.ne,
}
ARITHMETIC: dict[str, Callable[..., Any]] = {}
"""What the operators and functions make where a sum of integers will not do. `numbers.operations` fills it."""


class Expression:
    """An integer that a schedule determines. Trees may be deep, so nothing walks them by recursion.

    A plugin subclasses this for an expression of its own: `operands`, `compute` and `bounds` are its meaning.
    """

    __slots__ = ()
    __array_ufunc__ = None  # NumPy's integers then leave mixed arithmetic to the operators below
    is_real = False
    """True only for a `Real`, whose value need not be an integer."""

    @property
    def operands(self) -> Sequence[Expression]:
        return ()

    def compute(self, operands: Sequence[int], solution: Solution) -> int:
        """Its value, given those of its operands."""
        raise NotImplementedError(f"{type(self).__name__} must define compute()")

    def bounds(self, operands: Sequence[Range], horizon: int) -> Range:
        """Its range, given those of its operands, if no open-ended interval ends after `horizon`."""
        raise NotImplementedError(f"{type(self).__name__} must define bounds()")

    def show(self, operands: Sequence[str]) -> str:
        """The Python that makes it, given that of its operands."""
        return f"{type(self).__name__}({', '.join(operands)})"

    def equivalent_form(self) -> Expression | None:
        """The same value in simpler expressions, which the solver then lowers and describes in its place.

        Without one, a rule for its class defines it. Without that, `bounds` and `compute` do.
        """
        return None

    def value_in(self, solution: Solution) -> int:
        values = derived(solution, Expression, dict[Expression, int])
        waiting: list[Expression] = [self]
        while waiting:
            if (node := waiting[-1]) in values:
                waiting.pop()
            elif needed := node.enter_value(values, solution):
                waiting += needed
        return values[self]

    def enter_value(self, values: dict[Expression, int], solution: Solution) -> Sequence[Expression]:
        """Enter its own value among the `values`, or return the operands that it still needs for that."""
        operands = self.operands
        if not (needed := [operand for operand in operands if operand not in values]):
            values[self] = self.compute([values[operand] for operand in operands], solution)
        return needed

    def implied(self) -> Iterable[Condition]:
        """What must hold in any model that mentions it."""
        return ()

    def __repr__(self) -> str:
        shown: dict[Expression, str] = {}
        for node in bottom_up([self]):
            text = node.show([shown[operand] for operand in node.operands])
            shown[node] = text if len(text) < 2000 else text[:2000] + "…"
        return shown[self]

    __hash__ = object.__hash__

    def __bool__(self) -> NoReturn:
        raise ModelError(
            f"{brief(self)} has no truth value before solving, so it cannot stand in `if`, `and`, `or`, `not`, "
            "`max`, `min` or a chained comparison: use if_then, &, |, ~, max_of or min_of"
        )

    def __add__(self, other: Numeric) -> Expression:
        if self.is_real or is_real(other):
            return ARITHMETIC["+"]([(1, self), (1, other)])
        return Sum(((1, self), (1, expression(other))))

    def __radd__(self, other: Numeric) -> Expression:
        if isinstance(other, int) and other == 0:  # where `sum` begins
            return self
        return ARITHMETIC["+"]([(1, other), (1, self)])

    def __sub__(self, other: Numeric) -> Expression:
        if self.is_real or is_real(other):
            return ARITHMETIC["+"]([(1, self), (-1, other)])
        return Sum(((1, self), (-1, expression(other))))

    def __rsub__(self, other: Numeric) -> Expression:
        return ARITHMETIC["+"]([(1, other), (-1, self)])

    def __neg__(self) -> Expression:
        return self * -1

    def __pos__(self) -> Expression:
        return self

    def __mul__(self, factor: Numeric) -> Expression:
        if self.is_real or isinstance(factor, Expression) or is_real(factor):
            return ARITHMETIC["*"](self, factor)
        return Sum(((whole(factor, "the factor of an expression"), self),))

    __rmul__ = __mul__

    def __truediv__(self, other: Numeric) -> Expression:
        return ARITHMETIC["/"](self, other)

    def __rtruediv__(self, other: Numeric) -> Expression:
        return ARITHMETIC["/"](other, self)

    def __floordiv__(self, other: Operand) -> Expression:
        return ARITHMETIC["//"](self, other)

    def __rfloordiv__(self, other: Operand) -> Expression:
        return ARITHMETIC["//"](other, self)

    def __mod__(self, other: Operand) -> Expression:
        return ARITHMETIC["%"](self, other)

    def __rmod__(self, other: Operand) -> Expression:
        return ARITHMETIC["%"](other, self)

    def __pow__(self, other: Numeric) -> Expression:
        return ARITHMETIC["**"](self, other)

    def __rpow__(self, other: Numeric) -> Expression:
        return ARITHMETIC["**"](other, self)

    def _not_a_condition(self, *_: object) -> NoReturn:
        raise ModelError(f"{brief(self)} is a number, but &, | and ~ need conditions: put comparisons in parentheses")

    if not TYPE_CHECKING:  # a type checker should go on rejecting these
        __and__ = __rand__ = __or__ = __ror__ = __invert__ = _not_a_condition

    def __abs__(self) -> Expression:
        return ARITHMETIC["max"]([self, -self]) if self.is_real else Absolute(self)

    def __le__(self, other: Numeric) -> Condition:
        return self._compare("<=", other)

    def __lt__(self, other: Numeric) -> Condition:
        return self._compare("<", other)

    def __ge__(self, other: Numeric) -> Condition:
        return self._compare(">=", other)

    def __gt__(self, other: Numeric) -> Condition:
        return self._compare(">", other)

    def __eq__(self, other: Numeric) -> Condition:  # type: ignore[override]
        return self._compare("==", other)

    def __ne__(self, other: Numeric) -> Condition:  # type: ignore[override]
        return self._compare("!=", other)

    def _compare(self, relation: str, other: Any) -> Condition:
        if other is None or getattr(other, "compares_with_expressions", False):
            return NotImplemented
        if self.is_real or is_real(other):
            return ARITHMETIC["compare"](self, relation, other)
        return Comparison(self, relation, expression(other))


Operand = Expression | SupportsIndex
Numeric = Operand | float | Fraction


@frozen(eq=False)
class Objective:
    expression: Expression
    """What the search improves. It is an integer."""
    maximize: bool
    real: Expression | None = field(default=None, kw_only=True)
    """The user's objective, if that is no integer. `expression` is it times `scale`, give or take `error`."""
    scale: Fraction = field(default=Fraction(1), kw_only=True)
    error: float = field(default=0.0, kw_only=True)
    stands_for: Objective | None = field(default=None, kw_only=True)
    """Another objective, which has the same value in every schedule of this one's model."""

    @property
    def written(self) -> Expression:
        return self.expression if self.real is None else self.real

    def as_good_as(self, solution: Solution) -> Condition:
        reached = solution[self.expression]
        return self.expression >= reached if self.maximize else self.expression <= reached


class Condition(Expression, Constraint):
    """An expression that is 1 where it holds and 0 elsewhere. Added to a model, it must hold."""

    __slots__ = ()

    def bounds(self, operands: Sequence[Range], horizon: int) -> Range:
        return 0, 1

    def scope(self) -> Iterable[Expression]:
        return (self,)

    def violation(self, solution: Solution) -> str | None:
        return None if solution[self] else f"{brief(self)} does not hold"

    def lower_into(self, lowering: Lowering) -> bool:
        return lowering.hold(self)

    def describe_to(self, description: Description) -> None:
        description.condition(self)

    def __and__(self, other: Condition | bool) -> Condition:
        return Connective("&", (self, condition(other, "&")))

    def __or__(self, other: Condition | bool) -> Condition:
        return Connective("|", (self, condition(other, "|")))

    __rand__, __ror__ = __and__, __or__

    def __invert__(self) -> Condition:
        return Not(self)


@frozen(eq=False, repr=False)
class Constant(Expression):
    value: int

    def compute(self, operands: Sequence[int], solution: Solution) -> int:
        return self.value

    def bounds(self, operands: Sequence[Range], horizon: int) -> Range:
        return self.value, self.value

    def show(self, operands: Sequence[str]) -> str:
        return str(self.value)


@frozen(eq=False, repr=False)
class IntegerVar(Expression):
    """An integer for the solver to choose. Made by `Model.integer_var`."""

    name: str
    min: int
    max: int
    owner: object = field(kw_only=True)

    def compute(self, operands: Sequence[int], solution: Solution) -> int:
        return solution.integers[self]

    def bounds(self, operands: Sequence[Range], horizon: int) -> Range:
        return self.min, self.max

    def show(self, operands: Sequence[str]) -> str:
        return self.name

    def declaration(self) -> str:
        """The call that makes this variable."""
        return f"integer_var({self.min}, {self.max}, name={self.name!r})"

    def violation(self, value: int) -> str | None:
        """What is wrong with `value` by this variable's own bounds, if anything."""
        if self.min <= value <= self.max:
            return None
        return f"{self.name} is {value}, but must be ({self.min}, {self.max})"


class Hidden(IntegerVar):
    """An integer that the solver chooses on a constraint's behalf, such as a variable height."""

    __slots__ = ()


@frozen(eq=False, repr=False)
class Sum(Expression):
    """`(factor, expression)` terms added up. Each `+` makes one more, so a long sum is built in linear time."""

    terms: tuple[tuple[int, Expression], ...]

    @property
    def operands(self) -> Sequence[Expression]:
        return [term for _, term in self.terms]

    def compute(self, operands: Sequence[int], solution: Solution) -> int:
        return sum(factor * value for (factor, _), value in zip(self.terms, operands, strict=True))

    def bounds(self, operands: Sequence[Range], horizon: int) -> Range:
        ends = [(factor * low, factor * high) for (factor, _), (low, high) in zip(self.terms, operands, strict=True)]
        return sum(map(min, ends)), sum(map(max, ends))

    def show(self, operands: Sequence[str]) -> str:
        text = ""
        for (factor, term), shown in zip(self.terms, operands, strict=True):
            grouped = isinstance(term, Comparison | Connective) or (isinstance(term, Sum) and factor != 1)
            product = ("" if abs(factor) == 1 else f"{abs(factor)} * ") + (f"({shown})" if grouped else shown)
            text += ((" - " if text else "-") if factor < 0 else (" + " if text else "")) + product
        return text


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


@frozen(eq=False, repr=False)
class Absolute(Expression):
    operand: Expression

    @property
    def operands(self) -> Sequence[Expression]:
        return (self.operand,)

    def compute(self, operands: Sequence[int], solution: Solution) -> int:
        return abs(operands[0])

    def bounds(self, operands: Sequence[Range], horizon: int) -> Range:
        low, high = operands[0]
        return max(0, low, -high), max(high, -low)

    def show(self, operands: Sequence[str]) -> str:
        return f"abs({operands[0]})"

    def equivalent_form(self) -> Expression:
        return Extremum(1, (self.operand, -self.operand))


@frozen(eq=False, repr=False)
class Comparison(Condition):
    left: Expression
    relation: str
    right: Expression

    @property
    def operands(self) -> Sequence[Expression]:
        return self.left, self.right

    def compute(self, operands: Sequence[int], solution: Solution) -> int:
        return int(RELATIONS[self.relation](*operands))

    def show(self, operands: Sequence[str]) -> str:
        return f" {self.relation} ".join(_grouped(self.operands, operands))

    def violation_amount(self, solution: Solution) -> int:
        is_strict = self.relation in ("<", ">", "!=")
        return 0 if solution[self] else abs(solution[self.left] - solution[self.right]) + is_strict

    def restricted_to(self, excerpt: Excerpt) -> Sequence[Constraint]:
        left, right = excerpt.settled(self.left), excerpt.settled(self.right)
        return (self if left is self.left and right is self.right else Comparison(left, self.relation, right),)


@frozen(eq=False, repr=False)
class Connective(Condition):
    """All (`&`) or any (`|`) of some conditions."""

    symbol: str
    conditions: tuple[Condition, ...]

    @property
    def operands(self) -> Sequence[Expression]:
        return self.conditions

    def compute(self, operands: Sequence[int], solution: Solution) -> int:
        return int(all(operands) if self.symbol == "&" else any(operands))

    def show(self, operands: Sequence[str]) -> str:
        return f" {self.symbol} ".join(_grouped(self.operands, operands)) or str(self.symbol == "&")


@frozen(eq=False, repr=False)
class Not(Condition):
    condition: Condition

    @property
    def operands(self) -> Sequence[Expression]:
        return (self.condition,)

    def compute(self, operands: Sequence[int], solution: Solution) -> int:
        return 1 - operands[0]

    def show(self, operands: Sequence[str]) -> str:
        return "~" + _grouped(self.operands, operands)[0]


def _grouped(nodes: Sequence[Expression], texts: Sequence[str]) -> list[str]:
    pairs = zip(nodes, texts, strict=True)
    return [f"({text})" if isinstance(node, Comparison | Connective) else text for node, text in pairs]


def expression(value: Any) -> Expression:
    """`value`, which may be a plain integer, as an expression."""
    if isinstance(value, Expression):
        if value.is_real:
            raise ModelError(
                f"{brief(value)} may have a fraction, but an integer is needed: use floor, ceil or round_of"
            )
        return value
    if isinstance(value, IntervalVar):
        raise ModelError(f"{value.name} is an interval, not a number: use start_of, end_of or length_of")
    if getattr(value, "compares_with_expressions", False):
        raise ModelError(f"{brief(value)} is a level, not a number: bound it by an integer variable, and use that")
    return Constant(whole(value, "a constant in an expression"))


def is_real(value: Any) -> bool:
    """Whether `value` is a number with a fraction, or an expression that may have one."""
    if isinstance(value, Expression):
        return value.is_real
    if type(value) is int or not isinstance(value, Real) or isinstance(value, Integral):
        return False
    return value.denominator != 1 if isinstance(value, Fraction) else not float(value).is_integer()


def is_truth(value: Any) -> bool:
    """Whether `value` is True or False, Python's or NumPy's."""
    return type(value).__name__ == "bool"


def condition(value: Any, what: str) -> Condition:
    """`value`, which may be True or False, as a condition."""
    if is_truth(value):
        return Connective("&" if value else "|", ())
    if not isinstance(value, Condition):
        raise ModelError(f"{what} needs a condition, such as a comparison or presence_of, not {brief(value)}")
    return value


def bottom_up(roots: Iterable[Expression], known: Container[Expression] = ()) -> Iterator[Expression]:
    """Every expression in `roots` once, operands first, without entering those that are `known`."""
    seen: set[Expression] = set()
    stack: list[Any] = list(roots)  # below None lies a node whose operands are above it
    while stack:
        if (node := stack.pop()) is None:
            yield stack.pop()
        elif node not in seen and node not in known:
            seen.add(node)
            if operands := node.operands:
                stack += node, None
                stack += reversed(operands)
            else:
                yield node


def saved_operand(value: Any) -> Any:
    return value.value if type(value) is Constant else value


saved_form(
    Constant,
    save=lambda constant: {"type": "constant", "value": constant.value},
    load={"constant": lambda node: Constant(whole(node.plain("value", int), "a constant"))},
)
saved_form(
    Absolute,
    save=lambda absolute: {"type": "abs", "operand": saved_operand(absolute.operand)},
    load={"abs": lambda node: abs(node.operand("operand"))},
)
saved_form(
    Comparison,
    save=lambda c: record(
        "compare", {"left": saved_operand(c.left), "relation": c.relation, "right": saved_operand(c.right)}
    ),
    load={
        "compare": lambda node: Comparison(
            node.operand("left"), node.word("relation", RELATIONS), node.operand("right")
        )
    },
)
saved_form(
    Connective,
    save=lambda connective: {"type": "and" if connective.symbol == "&" else "or", "operands": connective.conditions},
    load={
        "and": lambda node: Connective("&", tuple(node.nodes("operands", Condition))),
        "or": lambda node: Connective("|", tuple(node.nodes("operands", Condition))),
    },
)
saved_form(
    Not,
    save=lambda negation: {"type": "not", "operand": negation.condition},
    load={"not": lambda node: ~node.node("operand", Condition)},
)
