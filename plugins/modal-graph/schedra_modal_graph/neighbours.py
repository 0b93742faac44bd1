"""What a sequence asks of neighbours, for a graph that enforces it alone (Laborie 1999, 3.2.5 and 3.3.3)."""

import numpy as np

from schedra.model import LIMIT, Sequencing
from schedra.plugin import FALSE, Arc, Problem, at_least, at_most, constant, negation
from schedra.toolkit import Transitions


def has_neighbours(problem: Problem, sequencing: Sequencing) -> bool:
    """Whether it matters who comes right after whom, beyond `previous`."""
    tables = Transitions.of(sequencing)
    is_direct = (tables.direct > tables.least).any() or (tables.startup > -LIMIT).any()
    return bool(is_direct or problem.lookups(sequencing.sequence))


def post_neighbours(problem: Problem, sequencing: Sequencing, credit: str) -> None:
    """The graph decides the adjacency of two intervals. One that has no neighbour on a side is at the edge."""
    if not has_neighbours(problem, sequencing):
        return
    sequence, tables = sequencing.sequence, Transitions.of(sequencing)
    vertices, tasks = [*sequence.intervals, None], [problem.task(interval) for interval in sequence.intervals]
    adjacent = np.array([[problem.adjacent(sequence, a, b) for b in vertices] for a in vertices])
    for v, task in enumerate(tasks):
        for *others, at_edge in (adjacent[v].tolist(), adjacent[:, v].tolist()):
            problem.add_clause([negation(task.presence), at_edge, *(other for other in others if other != FALSE)])
            for other in (negation(task.presence), *others):
                problem.add_clause([negation(at_edge), negation(other)])
        if (startup := int(tables.startup[tables.types[v]])) > -LIMIT:
            problem.require(Arc(constant(startup), task.start, 0, int(adjacent[-1, v]), credit=credit))
    gaps = np.where(tables.direct > tables.least, tables.direct, 0)[np.ix_(tables.types, tables.types)]
    for v, w in np.argwhere(gaps).tolist():
        if v != w:
            problem.require(Arc(tasks[v].end, tasks[w].start, int(gaps[v, w]), int(adjacent[v, w]), credit=credit))
    for lookup in problem.lookups(sequence):
        v = vertices.index(lookup.interval)
        cases = [*(adjacent[v] if lookup.forward else adjacent[:, v]).tolist(), negation(tasks[v].presence)]
        values = [*lookup.by_interval(sequence.types), lookup.at_edge, lookup.if_absent]
        for case, value in zip(cases, values, strict=True):
            for bound in (at_least, at_most):
                problem.add_clause([negation(case), bound(lookup.result, value)])
