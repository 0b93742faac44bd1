"""Which preemptive intervals may be solved as windows.

If nothing in a model objects to a later start or an earlier end, the solver needs only a window that holds the work,
and the schedule shrinks the window to its first and last part. This is the dominance of Baptiste's C.2.1.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable

from schedra.model import (
    LIMIT,
    Alternative,
    Comparison,
    Condition,
    Connective,
    Constraint,
    Expression,
    Extremum,
    ForbidExtent,
    IntervalVar,
    Measure,
    Model,
    NoOverlap,
    Not,
    Precedence,
    Preemption,
    Presence,
    Sum,
    bottom_up,
)
from schedra.model.functions import contents

LOW, HIGH = -1, 1  # the way in which an expression may move without harm


def shrinkable(model: Model, requirements: Iterable[Constraint]) -> set[IntervalVar]:
    """The preemptive intervals of fixed size that can shrink, together with the heads of their alternatives."""
    if not any(interval.preemptive for interval in model.intervals):
        return set()
    rigid: set[IntervalVar] = set()
    wishes = [(model.objective.expression, HIGH if model.objective.maximize else LOW)] if model.objective else []
    head_of, roles = dict[IntervalVar, IntervalVar](), Counter[tuple[IntervalVar, str]]()
    for requirement in requirements:
        for one in requirement.constraints if isinstance(requirement, Preemption) else (requirement,):
            if isinstance(one, Condition):
                wishes.append((one, HIGH))
            elif isinstance(one, Precedence):
                rigid |= {one.first} if one.exact or one.first_point == "start" else set()
                rigid |= {one.second} if one.exact or one.second_point == "end" else set()
            elif isinstance(one, Alternative):
                if one is requirement:
                    head_of |= dict.fromkeys(one.members, one.head)
                    roles.update([(one.head, "head"), *((member, "option") for member in one.members)])
            else:
                sees_parts = isinstance(one, NoOverlap | ForbidExtent)
                rigid |= {each for each in _intervals_in(one) if not (sees_parts and each.preemptive)}
    rigid |= {interval for (interval, _), count in roles.items() if count > 1}
    rigid |= _measured_against(wishes)

    def can_shrink(leaf: IntervalVar) -> bool:
        interval, seen = leaf, set()
        while interval not in rigid and interval not in seen and _has_room(interval, leaf.size[0]):
            if interval not in head_of:
                return True
            seen.add(interval)
            interval = head_of[interval]
        return False

    leaves = (one for one in model.intervals if one.preemptive and not roles[one, "head"])
    return {leaf for leaf in leaves if 0 < leaf.size[0] == leaf.size[1] and can_shrink(leaf)}


def _intervals_in(constraint: Constraint) -> list[IntervalVar]:
    return [one for one in contents(constraint.scope()) if isinstance(one, IntervalVar)]


def _has_room(interval: IntervalVar, size: int) -> bool:
    """Whether its own bounds allow any stretch of at least this length within one that they allow."""
    return (
        interval.start[1] >= interval.end[1] - size
        and interval.end[0] <= interval.start[0] + size
        and max(interval.length[0], interval.size[0]) <= size
        and interval.length[1] == LIMIT
        and (interval.preemptive or interval.intensity is None)
    )


def _measured_against(wishes: list[tuple[Expression, int]]) -> set[IntervalVar]:
    """The intervals whose length is measured, or whose start is wanted early, or whose end late."""
    wanted, rigid = defaultdict[Expression, set[int]](set), set()
    for root, way in wishes:
        wanted[root].add(way)
    for node in reversed(list(bottom_up(list(wanted)))):
        if isinstance(node, Measure):
            harmless = {"start": {HIGH}, "end": {LOW}, "size": {LOW, HIGH} if node.interval.preemptive else set()}
            rigid |= set() if wanted[node] <= harmless.get(node.part, set()) else {node.interval}
        elif not isinstance(node, Presence):
            for operand, sign in zip(node.operands, _signs(node), strict=True):
                wanted[operand] |= {sign * way for way in wanted[node]} if sign else {LOW, HIGH}
    return rigid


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
