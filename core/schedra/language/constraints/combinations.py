"""Conditions and expressions on lists of integers or intervals, made of comparisons."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Any, SupportsIndex

from schedra.errors import ModelError
from schedra.language.expressions import Condition, Connective, Expression, Hidden, Operand, expression
from schedra.language.functions import end_of, if_then, presence_of, start_of
from schedra.language.intervals import IntervalVar, distinct_intervals
from schedra.language.numbers.operations import power, square, weighted_sum
from schedra.language.values import at_most, brief, is_sequence, whole


def _all(conditions: Iterable[Condition]) -> Condition:
    return Connective("&", tuple(conditions))


def _any(conditions: Iterable[Condition]) -> Condition:
    return Connective("|", tuple(conditions))


def _total(terms: Iterable[Operand]) -> Expression:
    return weighted_sum((1, term) for term in terms)


def _listed(given: Any, what: str, count: int | None = None) -> list[Expression]:
    if not is_sequence(given):
        raise ModelError(f"{what} needs a list of integer expressions, not {brief(given)}")
    terms = list(map(expression, at_most(given, f"the operands of {what}")))
    if count not in (None, len(terms)):
        raise ModelError(f"{what} needs a list of {count} here, not of {len(terms)}")
    return terms


def _below(term: Expression, count: int) -> Condition:
    return (term >= 0) & (term < count)


def count(expressions: Iterable[Operand], value: Operand) -> Expression:
    """How many of the `expressions` equal `value`."""
    return _total(term == value for term in _listed(expressions, "count"))


def count_different(expressions: Iterable[Operand]) -> Expression:
    """How many different values the `expressions` have."""
    terms = _listed(expressions, "count_different")
    return _total(_all(term != other for other in terms[:k]) for k, term in enumerate(terms))


def all_diff(expressions: Iterable[Operand]) -> Condition:
    """The condition that no two of the `expressions` are equal."""
    return _all(a != b for a, b in combinations(_listed(expressions, "all_diff"), 2))


def allowed_assignments(subject: Operand | Iterable[Operand], values: Iterable[Any]) -> Condition:
    """The condition that an expression has one of the `values`, or that a list of them is one of these tuples."""
    what = "allowed_assignments"
    if not is_sequence(subject):
        return _any(expression(subject) == value for value in _listed(values, what))
    terms = _listed(subject, what)
    rows = [_listed(row, what, len(terms)) for row in (values if is_sequence(values) else [values])]
    return _any(_all(term == value for term, value in zip(terms, row, strict=True)) for row in rows)


def forbidden_assignments(subject: Operand | Iterable[Operand], values: Iterable[Any]) -> Condition:
    """The opposite of `allowed_assignments`."""
    return ~allowed_assignments(subject, values)


def lexicographic(first: Iterable[Operand], second: Iterable[Operand]) -> Condition:
    """The condition that the `first` list does not come after the `second` in a dictionary's order."""
    left, rest = _listed(first, "lexicographic"), _all(())
    for a, b in reversed(list(zip(left, _listed(second, "lexicographic", len(left)), strict=True))):
        rest = (a <= b) & ((a < b) | rest)
    return rest


def inverse(f: Iterable[Operand], g: Iterable[Operand]) -> Condition:
    """The condition that `f[i] == j` just if `g[j] == i`, where all are positions in these equally long lists."""
    left = _listed(f, "inverse")
    right = _listed(g, "inverse", len(left))
    links = ((a == j) == (b == i) for i, a in enumerate(left) for j, b in enumerate(right))
    return _all([*(_below(term, len(left)) for term in (*left, *right)), *links])


def pack(
    load: Iterable[Operand], where: Iterable[Operand], size: Iterable[SupportsIndex], used: Operand | None = None
) -> Condition:
    """Item `i` goes into the container `where[i]`. The sizes in each add up to its `load`, and `used` have any."""
    loads, places = _listed(load, "pack"), _listed(where, "pack")
    sizes = [whole(amount, "a size in pack", 0) for amount in (size if is_sequence(size) else [size])]
    if len(sizes) != len(places):
        raise ModelError(f"pack has {len(places)} places for {len(sizes)} sizes")
    contents = [[place == container for place in places] for container in range(len(loads))]
    found = [_below(place, len(loads)) for place in places]
    found += [own == weighted_sum(zip(sizes, inside, strict=True)) for own, inside in zip(loads, contents, strict=True)]
    found.append(_total(loads) == sum(sizes))
    return _all(found if used is None else [*found, _total(map(_any, contents)) == used])


def standard_deviation(expressions: Iterable[Operand]) -> Expression:
    """That of the `expressions` as a whole population."""
    if not (terms := _listed(expressions, "standard_deviation")):
        raise ModelError("standard_deviation needs at least one expression")
    total = _total(terms)
    return power(weighted_sum((1, square(term - total / len(terms))) for term in terms) / len(terms), 0.5)


def isomorphism(
    first: Iterable[IntervalVar],
    second: Iterable[IntervalVar],
    map: Iterable[Operand] | None = None,
    absent_value: SupportsIndex = 0,
) -> Condition:
    """The present intervals of the two lists pair up, each with the start and the end of its partner.

    `map[j]` is the position in `first` of the partner of `second[j]`, or `absent_value` if that is absent.
    """
    left, right = distinct_intervals(first, "isomorphism"), distinct_intervals(second, "isomorphism")
    absent, highest = (
        0 if map is None else whole(absent_value, "the absent value of isomorphism"),
        max(len(left) - 1, 0),
    )
    places: Sequence[Expression] = (
        [Hidden(f"the partner of {b.name}", 0, highest, owner=b.owner) for b in right]
        if map is None
        else _listed(map, "the map of isomorphism", len(right))
    )
    matches = [
        [presence_of(b) & (place == k) for k in range(len(left))] for b, place in zip(right, places, strict=True)
    ]
    found = [_total(row[k] for row in matches) == presence_of(a) for k, a in enumerate(left)]
    for b, place, row in zip(right, places, matches, strict=True):
        found += if_then(presence_of(b), _below(place, len(left))), presence_of(b) | (place == absent)
        for a, match in zip(left, row, strict=True):
            found.append(if_then(match, (start_of(a) == start_of(b)) & (end_of(a) == end_of(b))))
    return _all(found)
