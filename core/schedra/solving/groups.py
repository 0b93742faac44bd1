"""Turns `alternative`, `span` and `synchronize` into primitives."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import TYPE_CHECKING

from schedra.kernel.literals import minus, negation
from schedra.model.structure import Group, Span, Synchronize
from schedra.solving.primitives import Arc, Choice, Clause, Maximum

if TYPE_CHECKING:
    from schedra.solving.problem import Problem

MOST_EXCLUSIONS = 8
"""Up to so many options, the logical network hears that each excludes each other one."""


def primitives_of(problem: Problem, group: Group) -> Iterator[object]:
    head, members = problem.task(group.head), tuple(map(problem.task, group.members))
    for member in members:
        yield from (Arc(head.start, member.start), Arc(member.end, head.end))
        if not isinstance(group, Span):
            yield from (Arc(member.start, head.start), Arc(head.end, member.end))
    if isinstance(group, Synchronize):
        return
    presences = tuple(member.presence for member in members)
    yield from (Clause((negation(presence), head.presence)) for presence in presences)
    yield Clause((negation(head.presence), *presences))
    if not members:
        return
    if isinstance(group, Span):
        for own, terms in ((head.start, [one.start for one in members]), (head.end, [one.end for one in members])):
            yield Maximum(own, presences, tuple(terms))
            yield Maximum(minus(own), presences, tuple(map(minus, terms)))
    else:
        yield Choice(head, members)
        if len(members) <= MOST_EXCLUSIONS:
            for p, q in combinations(presences, 2):
                problem._logic.add(p, negation(q))
