"""The operators and functions that go beyond sums of integers. They have CP Optimizer's meanings."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from schedra.errors import ModelError, quoted
from schedra.language.cases import conditional
from schedra.language.expressions import (
    ARITHMETIC,
    RELATIONS,
    Comparison,
    Condition,
    Constant,
    Expression,
    Numeric,
    Operand,
    Sum,
    condition,
    expression,
    is_real,
    saved_operand,
)
from schedra.language.forms import saved_form
from schedra.language.functions import range_of
from schedra.language.numbers.reals import Real, constant_in, fraction, real
from schedra.language.numbers.rounded import Rounded
from schedra.language.numbers.scaling import exact_form, linear_parts, real_range
from schedra.language.values import LIMIT, brief, whole

ARITIES = {"*": 2, "/": 2, "**": 2, "exponent": 1, "log": 1}
ROUNDINGS = "floor", "ceil", "trunc", "sgn"


def weighted_sum(terms: Iterable[tuple[Any, Numeric]]) -> Expression:
    """Each number times its expression, added up."""
    pairs = list(terms)
    if not any(is_real(factor) or is_real(term) for factor, term in pairs):
        return (
            Sum(tuple((whole(factor, "a factor"), expression(term)) for factor, term in pairs))
            if pairs
            else Constant(0)
        )
    return _applied("+", *(term if factor == 1 else times(term, factor) for factor, term in pairs))


def _applied(operator: str, *operands: Any) -> Expression:
    node = Real(operator, tuple(map(real, operands)))
    numbers = list(map(constant_in, node.terms))
    if any(number is None for number in numbers) or operator == "element":
        return node
    if not math.isfinite(value := node.compute(numbers, None)):  # type: ignore[arg-type]
        raise ModelError(f"{brief(node)} has no value")
    return real(value)


def _is_switch(node: Expression) -> bool:
    if isinstance(node, Condition | Real | Rounded):
        return isinstance(node, Condition)
    low, high = range_of(node)
    return low >= 0 and high <= 1


def times(a: Numeric, b: Numeric) -> Expression:
    x, y = real(a), real(b)
    for term, factor in ((x, y), (y, x)):
        if isinstance(factor, Constant) and not term.is_real:
            return term * factor.value
        if constant_in(factor) is not None:
            return _applied("*", term, factor)
    for switch, other in ((x, y), (y, x)):
        if _is_switch(switch):
            return conditional(switch if isinstance(switch, Condition) else switch == 1, other, 0)
    product = Real("**", (x, Constant(2))) if x is y else Real("*", (x, y))
    return product if x.is_real or y.is_real else Rounded("floor", product)


def _divisor(dividend: Numeric, divisor: Expression) -> Expression:
    if constant_in(divisor) == 0:
        raise ModelError(f"{brief(dividend)} is divided by 0")
    return divisor


def _over(a: Numeric, b: Numeric) -> Expression:
    return _applied("/", a, _divisor(a, real(b)))


def int_div(a: Operand, b: Operand) -> Expression:
    """`a // b`: the quotient, rounded towards 0. Wherever this stands in a model, it also keeps `b` from being 0."""
    x, y = expression(a), _divisor(a, expression(b))
    if isinstance(y, Constant) and y.value < 0:
        return -int_div(x, -y.value)
    return Rounded("trunc", Real("/", (x, y)))


def mod(a: Operand, b: Operand) -> Expression:
    """`a % b`: what `int_div` leaves over. It has the sign of `a`."""
    return expression(a) - times(int_div(a, b), b)


def power(x: Numeric, p: Numeric) -> Expression:
    """`x ** p`. Unless `p` is a whole constant, it also keeps `x` from being negative."""
    base, number = real(x), constant_in(real(p))
    if number is not None and number < 0 and number.denominator == 1:
        return _over(1, power(base, -number))
    node = _applied("**", base, p)
    return Rounded("floor", node) if isinstance(node, Real) and node.factors is not None and not base.is_real else node


def square(x: Numeric) -> Expression:
    """`x * x`."""
    return power(x, 2)


def exponent(x: Numeric) -> Expression:
    """e to the power of `x`."""
    return _applied("exponent", x)


def log(x: Numeric) -> Expression:
    """The natural logarithm. It also keeps `x` above 0."""
    return _applied("log", x)


def _rounded(rounding: str, x: Numeric) -> Expression:
    node = real(x)
    if (exact := exact_form(node)) is None:
        return Rounded(rounding, node)
    numerator, divisor = exact
    if rounding == "sgn":
        return (numerator > 0) - (numerator < 0)
    return numerator if divisor == 1 else Rounded(rounding, Real("/", (numerator, Constant(divisor))))


def floor(x: Numeric) -> Expression:
    """The highest integer that is at most `x`."""
    return _rounded("floor", x)


def ceil(x: Numeric) -> Expression:
    """The lowest integer that is at least `x`."""
    return _rounded("ceil", x)


def trunc(x: Numeric) -> Expression:
    """`x` without its fraction."""
    return _rounded("trunc", x)


def round_of(x: Numeric) -> Expression:
    """The integer nearest to `x`. A half is rounded up."""
    return floor(real(x) + 0.5)


def sgn(x: Numeric) -> Expression:
    """-1, 0 or 1, by the sign of `x`."""
    return _rounded("sgn", x)


def _compared(left: Expression, relation: str, right: Numeric) -> Condition:
    """Exactly where the difference has a modest common denominator, and else with a tolerance."""
    difference = Real("+", (left, times(right, -1)))
    factors, constant = linear_parts(difference)
    exact = exact_form(Real("+", tuple(Real("*", (term, real(factor))) for term, factor in factors.items())))
    if exact is not None:
        numerator, limit = exact[0], -constant * exact[1]
        if limit.denominator != 1 and relation in ("==", "!="):
            return Comparison(numerator, relation, numerator + 1)
        if abs(limit) < LIMIT:
            return Comparison(
                numerator, relation, Constant((math.floor if relation in ("<=", ">") else math.ceil)(limit))
            )
        if abs(limit) > max(map(abs, real_range(numerator))):
            return condition(RELATIONS[relation](0, limit), relation)  # type: ignore[arg-type]
    return Comparison(Rounded("sgn", difference), relation, Constant(0))


def _element(values: Sequence[Numeric], index: Expression) -> Expression:
    return _applied("element", *values, index)


def _extremum(operator: str, candidates: Sequence[Numeric]) -> Expression:
    return _applied(operator, *candidates)


ARITHMETIC.update({"+": weighted_sum, "*": times, "/": _over, "//": int_div, "%": mod, "**": power})
ARITHMETIC.update(compare=_compared, element=_element, max=partial(_extremum, "max"), min=partial(_extremum, "min"))


def _saved(node: Real) -> dict[str, Any]:
    if node.operator == "number":
        return {"type": "fraction", "value": str(node.number)}
    return {"type": "real", "operator": node.operator, "operands": list(map(saved_operand, node.terms))}


def _loaded_fraction(node: Any) -> Expression:
    numerator, _, divisor = (text := node.plain("value", str)).partition("/")
    try:
        return Real("number", (), number=fraction(Fraction(int(numerator), int(divisor or 1))))
    except (ValueError, ZeroDivisionError):
        raise ModelError(f'"value" must be an integer or a fraction such as 1/3, not {quoted(text)}') from None


def _loaded_real(node: Any) -> Expression:
    operator = node.word("operator", (*ARITIES, "+", "max", "min", "element"))
    terms = tuple(node.operands("operands", may_be_real=True))
    if len(terms) != ARITIES.get(operator, max(len(terms), 1 + (operator == "element"))):
        raise ModelError(f"{operator} does not take {len(terms)} operands")
    if operator == "/":
        _divisor(*terms)
    return Real(operator, (*terms[:-1], expression(terms[-1])) if operator == "element" else terms)


saved_form(Real, save=_saved, load={"fraction": _loaded_fraction, "real": _loaded_real})
saved_form(
    Rounded,
    save=lambda node: {"type": "rounded", "rounding": node.rounding, "operand": saved_operand(node.real)},
    load={"rounded": lambda node: Rounded(node.word("rounding", ROUNDINGS), node.operand("operand", may_be_real=True))},
)
