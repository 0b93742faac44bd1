"""Terms and literals, each packed in one integer.

A variable has two *views*, `2v` and `2v + 1`, the second being minus the first, so only lower bounds are stored.
A *term* is a view plus a constant, and a *literal* says `view >= value`.
Variable 0 is always 0, so constants are terms too.
"""

VIEW_BITS = 24
VIEW_MASK = (1 << VIEW_BITS) - 1
MAX_VALUE = 1 << 38
"""Every variable lies within plus and minus this."""
INFINITY = 1 << 61
"""Larger than any sum of values, and safe to add to one."""

TRUE = 0
FALSE = 1 << VIEW_BITS | 1


def view_of(packed: int) -> int:
    return packed & VIEW_MASK


def value_of(packed: int) -> int:
    """The value of a literal, or the constant of a term."""
    return packed >> VIEW_BITS


def constant(value: int) -> int:
    """The term that is always `value`."""
    return value << VIEW_BITS


def plus(term: int, offset: int) -> int:
    return term + (offset << VIEW_BITS)


def minus(term: int) -> int:
    return -(term >> VIEW_BITS) << VIEW_BITS | (term & VIEW_MASK) ^ 1


def at_least(term: int, value: int) -> int:
    """The literal `term >= value`. A value past the limits gives one that is always true or always false."""
    return max(-MAX_VALUE, min(value - (term >> VIEW_BITS), MAX_VALUE + 1)) << VIEW_BITS | term & VIEW_MASK


def at_most(term: int, value: int) -> int:
    """The literal `term <= value`."""
    return at_least(minus(term), -value)


def negation(literal: int) -> int:
    return (1 - (literal >> VIEW_BITS)) << VIEW_BITS | (literal & VIEW_MASK) ^ 1


def bound_in(literal: int, term: int) -> int:
    """The `value` for which `literal` is `at_least(term, value)`."""
    return value_of(literal) + value_of(term)
