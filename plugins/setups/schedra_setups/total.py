"""Where the bounds on a sequence's total apply: to its time, and to any sum of costs on its neighbours."""

from typing import Any

import numpy as np

from schedra.model import Sequencing
from schedra.plugin import TRUE, Inequality, Problem, constant, minus, negation, view_of
from schedra_setups.line import Line
from schedra_setups.spread import post_spread
from schedra_setups.tour import DEAREST, TourBound

NOTHING_MORE = Inequality((), (), 0)


def total_pays(problem: Problem, constraint: Sequencing | Inequality) -> bool | None:
    if isinstance(constraint, Inequality):
        return bool(problem.model.sequences) or None
    return any(machine.transitions for machine in constraint.machines) or None


def post_total(problem: Problem, constraint: Sequencing | Inequality) -> None:
    if isinstance(constraint, Inequality):
        for sequencing in problem.sequencings() if constraint.guard == TRUE and len(constraint.terms) > 2 else ():
            if problem.lookups(sequencing.sequence):
                _post_costs(Line(problem, sequencing), constraint)
    elif constraint.machines:
        line = Line(problem, constraint)
        post_spread(line)
        if line.size > 2 and line.has_literals:
            _post_time(line)


def _arcs(line: Line) -> Any:
    """With a loop for each vertex that may be absent, and one on the edge if all may be."""
    arcs, presences = line.adjacent.copy(), [task.presence for task in line.tasks]
    np.fill_diagonal(arcs, [*map(negation, presences), negation(TRUE) if TRUE in presences else TRUE])
    return arcs


def _post_time(line: Line) -> None:
    """The first start, plus all lengths and setups, is at most the last end."""
    fixed, varying = np.zeros((line.size + 1, line.size + 1), np.int64), np.full((line.size + 1,) * 2, constant(0))
    fixed[:-1, :-1] = line.between(line.transitions.direct)
    fixed[:, :-1] += [line.problem.store.declared(task.length)[0] for task in line.tasks]
    np.fill_diagonal(fixed, 0)
    varying[-1, :-1], varying[:-1, -1] = [task.start for task in line.tasks], [minus(task.end) for task in line.tasks]
    line.problem.add(TourBound(_arcs(line), fixed, varying, NOTHING_MORE))


def _post_costs(line: Line, inequality: Inequality) -> None:
    if not line.has_literals:
        return
    rest, found = dict(zip(inequality.terms, inequality.factors, strict=True)), 0
    if any(term != view_of(term) for term in rest):
        return
    fixed = np.zeros((line.size + 1, line.size + 1), object)
    for lookup in line.lookups:
        if factor := rest.pop(lookup.result, 0) - rest.pop(minus(lookup.result), 0):
            vertex, found = line.number[lookup.interval], found + 1
            values = line.by_vertex(lookup)
            values[vertex] = lookup.if_absent
            (fixed if lookup.forward else fixed.T)[vertex] += [factor * value for value in values]
    if found > 1 and abs(fixed).max() <= DEAREST:
        others = Inequality(tuple(rest.values()), tuple(rest), inequality.limit)
        line.problem.add(TourBound(_arcs(line), fixed.astype(np.int64), np.full(fixed.shape, constant(0)), others))
