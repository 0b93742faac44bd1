"""The parts that together are `setups.double-graph`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from schedra.model import LIMIT, NoOverlap, Sequencing
from schedra.plugin import FALSE, TRUE, Arc, Problem, Task, at_least, at_most, constant, negation
from schedra.toolkit import EnergyPrecedence, Given, Tasks, mirrored
from schedra_setups.double_graph import DoubleGraph
from schedra_setups.entry import Entry
from schedra_setups.extension import extended_tasks
from schedra_setups.frontier import Frontier
from schedra_setups.line import Line
from schedra_setups.options import post_options

RULE = "setups.double-graph"


def post_double_graph(problem: Problem, constraint: Sequencing | NoOverlap) -> None:
    line = Line(problem, constraint)
    if not line.size:
        return
    _post_relations(line)
    if not line.has_literals:
        _post_frontier(line)
        _post_related_gaps(line)
        return
    presences = [task.presence for task in line.tasks]
    problem.add(DoubleGraph(problem.store, line.order.ravel(), line.adjacent.ravel(), presences))
    _post_degrees(line)
    _post_lookups(line)
    if line.is_timed:
        _post_gaps(line)
        _post_time_windows(line)


def _post_relations(line: Line) -> None:
    problem, given = line.problem, []
    for relation in line.relations:
        a, b = relation.intervals[0], relation.intervals[-1]
        absences = [negation(problem.task(interval).presence) for interval in (a, b)]
        if relation.kind == "first":
            given += [line.precedes(a, other) for other in line.intervals if other is not a]
        elif relation.kind == "last":
            given += [line.precedes(other, a) for other in line.intervals if other is not a]
        else:
            given.append(absences[0] if a is b else line.precedes(a, b))
        if relation.kind == "previous" and line.has_literals:
            problem.add_clause([*absences, int(line.adjacent[line.number[a], line.number[b]])])
    if given:
        problem.add(Given(given))


def _post_frontier(line: Line) -> None:
    line.problem.add(Frontier(line))
    for lookup in line.lookups:
        for bound in (at_least, at_most):
            line.problem.add_clause(
                [line.problem.task(lookup.interval).presence, bound(lookup.result, lookup.if_absent)]
            )


def _post_related_gaps(line: Line) -> None:
    tables = line.transitions
    for relation in line.relations:
        a, b = line.number[relation.intervals[0]], line.number[relation.intervals[-1]]
        if a != b:
            gap = (tables.direct if relation.kind == "previous" else tables.least)[tables.types[a], tables.types[b]]
            line.problem.require(Arc(line.tasks[a].end, line.tasks[b].start, int(gap), credit=RULE))


def _post_degrees(line: Line) -> None:
    """A vertex is present if and only if it has a direct arc on each side."""
    for vertex, task in enumerate(line.tasks):
        for side in (line.adjacent[vertex], line.adjacent[:, vertex]):
            arcs = [literal for literal in side.tolist() if literal != FALSE]
            line.problem.add_clause([negation(task.presence), *arcs])
            for arc in arcs if task.presence != TRUE else ():
                line.problem.add_clause([negation(arc), task.presence])


def _post_lookups(line: Line) -> None:
    for lookup in line.lookups:
        vertex = line.number[lookup.interval]
        arcs = (line.adjacent[vertex] if lookup.forward else line.adjacent[:, vertex]).tolist()
        values = [*line.by_vertex(lookup), lookup.if_absent]
        post_options(line.problem, lookup.result, values, [*arcs, negation(line.tasks[vertex].presence)])


def _post_gaps(line: Line) -> None:
    tables = line.transitions
    least, direct = line.between(tables.least), line.between(tables.direct)
    for gaps, guards in ((least, line.order), (np.where(direct > least, direct, 0), line.adjacent)):
        for a, b in np.argwhere(gaps).tolist():
            if a != b:
                arc = Arc(line.tasks[a].end, line.tasks[b].start, int(gaps[a, b]), int(guards[a, b]), credit=RULE)
                line.problem.require(arc)


def _post_time_windows(line: Line) -> None:
    problem, tasks, tables = line.problem, line.tasks, line.transitions
    direct, startup = line.between(tables.direct), tables.startup[tables.types]
    for task, first, time in zip(tasks, line.adjacent[-1].tolist(), startup.tolist(), strict=False):
        if time > problem.store.declared(task.start)[0]:
            problem.require(Arc(constant(time), task.start, 0, first, credit=RULE))
    problem.add(Given([at_least(task.start, int(tables.startup.min())) for task in tasks]))
    never = np.full(line.size, -2 * LIMIT)
    _post_entry(problem, tasks, line.adjacent.T, direct.T, startup)
    _post_entry(problem, mirrored(tasks), line.adjacent, direct, never)
    if extended := extended_tasks(line):
        _post_entry(problem, extended, line.adjacent.T, np.zeros_like(direct), never)
    for view, order in ((extended or tasks, line.order), (mirrored(extended or tasks), line.order.T)):
        problem.add(EnergyPrecedence(Tasks(problem.store, view), order.ravel()))


def _post_entry(problem: Problem, tasks: Sequence[Task], arcs: Any, gaps: Any, at_edge: Any) -> None:
    starts, ends = [task.start for task in tasks], [*(task.end for task in tasks), constant(0)]
    problem.add(Entry(problem.store, starts, ends, arcs[:-1], np.column_stack([gaps, at_edge])))
