"""A precedence whose delay is a variable, as arcs of the temporal network."""

from schedra.model import VariablePrecedence
from schedra.plugin import FALSE, Arc, Problem, minus


def post_variable_delay(problem: Problem, precedence: VariablePrecedence) -> None:
    """An arc with a variable lag needs terms that are present together, so each gets a copy, present with both."""
    first, second = problem.task(precedence.first), problem.task(precedence.second)
    both = problem.both(first.presence, second.presence)
    if both == FALSE:
        return

    def copied(term: int) -> int:
        copy = problem.new_variable(*problem.store.declared(term), both)
        problem.require(Arc(term, copy))
        problem.require(Arc(copy, term))
        return copy

    source, target = getattr(first, precedence.first_point), getattr(second, precedence.second_point)
    source, target, delay = map(copied, (source, target, problem.term(precedence.delay)))
    problem.require(Arc(source, target, stretch=delay))
    if precedence.exact:
        problem.require(Arc(target, source, stretch=minus(delay)))
