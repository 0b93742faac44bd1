"""Setups as part of the tasks that they precede."""

from schedra.model import LIMIT, NoOverlap
from schedra.plugin import Arc, Problem, Task, constant, minus, plus
from schedra_setups.line import Line
from schedra_setups.options import post_options


def extended_tasks(line: Line) -> list[Task] | None:
    """Each task with its setup, on a machine of their own. None where there is no setup, or no need or room for it.

    The setup of the first task is its least one, since nothing is in its way.
    """
    problem, setups = line.problem, line.between(line.transitions.direct)
    if line.size < 3 or line.ranks or not setups.any() or not _fits(line, int(setups.max())):
        return None
    extended = []
    for vertex, task in enumerate(line.tasks):
        column = setups[:, vertex].tolist()
        others = column[:vertex] + column[vertex + 1 :]
        setup = constant(others[0])
        if min(others) < max(others):
            setup = problem.new_variable(min(others), max(others), task.presence)
            post_options(problem, setup, [*column, min(others)], line.adjacent[:, vertex].tolist())
        extended.append(_extended(problem, task, setup))
    problem.suggest(NoOverlap(tuple(map(problem.stand_in, extended, line.intervals))))
    return extended


def _fits(line: Line, longest: int) -> bool:
    declared = line.problem.store.declared
    return all(max(-declared(task.start)[0], declared(task.length)[1]) + longest <= LIMIT for task in line.tasks)


def _extended(problem: Problem, task: Task, setup: int) -> Task:
    (least, most), (first, last), (shortest, longest) = map(problem.store.declared, (setup, task.start, task.length))
    if least == most:
        return Task(plus(task.start, -least), task.end, plus(task.length, least), task.presence)
    start, length = problem.new_variable(first - most, last - least, task.presence), plus(setup, shortest)
    _require_gap(problem, start, task.start, setup)
    if shortest < longest:
        length = problem.new_variable(shortest + least, longest + most, task.presence)
        _require_gap(problem, start, task.end, length)
        _require_gap(problem, setup, length, task.length)
    return Task(start, task.end, length, task.presence)


def _require_gap(problem: Problem, low: int, high: int, gap: int) -> None:
    problem.require(Arc(low, high, stretch=gap))
    problem.require(Arc(high, low, stretch=minus(gap)))
