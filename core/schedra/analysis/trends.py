"""Which way some expressions would have each start, end, length and size move."""

from collections import defaultdict
from collections.abc import Iterable

from schedra.language import Comparison, Connective, Expression, Extremum, IntervalVar, Measure, Not, Sum, bottom_up

LOW, HIGH = -1, 1
Trends = dict[tuple[IntervalVar, str], set[int]]
"""For an interval and a part of it that is measured: -1 if it may be wanted lower, and 1 if higher."""


def trends_of(wishes: Iterable[tuple[Expression, int]]) -> Trends:
    """Each expression is wanted `LOW` or `HIGH`."""
    wanted, trends = defaultdict[Expression, set[int]](set), Trends()
    for root, way in wishes:
        wanted[root].add(way)
    for node in reversed(list(bottom_up(list(wanted)))):
        if isinstance(node, Measure):
            trends.setdefault((node.interval, node.part), set()).update(wanted[node])
        for operand, sign in zip(node.operands, _signs(node), strict=True):
            wanted[operand] |= {sign * way for way in wanted[node]} if sign else {LOW, HIGH}
    return trends


def _signs(node: Expression) -> list[int]:
    """For each operand: 1 if the node rises with it, -1 if it falls, and 0 if either may happen."""
    match node:
        case Sum():
            return [1 if factor > 0 else -1 for factor, _ in node.terms]
        case Extremum() | Connective():
            return [1] * len(node.operands)
        case Not():
            return [-1]
        case Comparison(relation="<=" | "<"):
            return [-1, 1]
        case Comparison(relation=">=" | ">"):
            return [1, -1]
    return [0] * len(node.operands)
