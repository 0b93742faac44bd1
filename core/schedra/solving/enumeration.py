"""`Model.solutions`: every assignment of the user's variables, once."""

from collections.abc import Iterator

from schedra.kernel.literals import negation, view_of
from schedra.kernel.search import EXHAUSTED, PAUSED, SOLVED
from schedra.kernel.store import DECISION
from schedra.model import Model, Solution
from schedra.solving.extraction import checked_solution
from schedra.solving.kernels import Kernel, exhaustive, within_horizon
from schedra.solving.options import Options
from schedra.solving.problem import Problem

SLICE = 5000  # conflicts between two looks at Ctrl-C


def solutions(model: Model, options: Options) -> Iterator[Solution]:
    return _enumerated(*exhaustive(model, options))  # mistakes are reported now, not at the first `next`


def _enumerated(problem: Problem, kernel: Kernel) -> Iterator[Solution]:
    """Without a brancher the kernel fixes the user's variables first, so the decisions on them name one solution.

    Every other one under the same assumptions agrees with some of those decisions, and then departs from the next.
    """
    store, unexplored = kernel.store, [list[int]()]
    if (deadlines := within_horizon(problem)) and _search(kernel, deadlines) != SOLVED:
        return  # which a search of all time might never show
    while unexplored:
        assumptions = unexplored.pop()
        outcome = _search(kernel, assumptions)
        if outcome == EXHAUSTED:
            return
        if outcome == SOLVED:
            events = slice(store.end_of_level(min(len(assumptions), 1)), store.events)
            for decision in store.literal[events][store.cause[events] == DECISION].tolist():
                if view_of(decision) < problem._user_views:
                    unexplored.append(_with(assumptions, negation(decision)))
                    assumptions = _with(assumptions, decision)
            yield checked_solution(problem, store.bound)


def _search(kernel: Kernel, assumptions: list[int]) -> int:
    kernel.search.assumptions.assign(assumptions)
    while (outcome := kernel.run(SLICE)) == PAUSED:
        pass
    return outcome


def _with(assumptions: list[int], literal: int) -> list[int]:
    """A new bound replaces the weaker one on its view, so that the list stays short."""
    return [*(other for other in assumptions if view_of(other) != view_of(literal)), literal]
