"""`Model.solutions`: every assignment of the user's variables, once."""

from collections.abc import Callable, Iterator

from schedra.building.built import Built
from schedra.kernel.literals import negation, view_of
from schedra.kernel.search import EXHAUSTED, PAUSED, SOLVED
from schedra.kernel.store import DECISION
from schedra.language import Model, Solution
from schedra.search.kernel import Kernel
from schedra.solving.domains import exhaustive, within_horizon
from schedra.solving.options import Options

SLICE = 5000  # conflicts between two looks at Ctrl-C


def solutions(model: Model, options: Options, heartbeat: Callable[[int], None] = lambda _: None) -> Iterator[Solution]:
    """`heartbeat` is often given the conflicts so far, and may raise to abandon the search."""
    return _enumerated(*exhaustive(model, options), heartbeat)  # mistakes are reported now, not at the first `next`


def _enumerated(built: Built, kernel: Kernel, heartbeat: Callable[[int], None]) -> Iterator[Solution]:
    """Without a brancher the kernel fixes the user's variables first, so the decisions on them name one solution.

    Every other one under the same assumptions agrees with some of those decisions, and then departs from the next.
    """
    store, unexplored = kernel.store, [list[int]()]
    if (deadlines := within_horizon(built)) and _search(kernel, deadlines, heartbeat) != SOLVED:
        return  # which a search of all time might never show
    while unexplored:
        assumptions = unexplored.pop()
        outcome = _search(kernel, assumptions, heartbeat)
        if outcome == EXHAUSTED:
            return
        if outcome == SOLVED:
            events = slice(store.end_of_level(min(len(assumptions), 1)), store.events)
            for decision in store.literal[events][store.cause[events] == DECISION].tolist():
                if view_of(decision) < built.user_views:
                    unexplored.append(_with(assumptions, negation(decision)))
                    assumptions = _with(assumptions, decision)
            yield built.checked_solution(store.bound)


def _search(kernel: Kernel, assumptions: list[int], heartbeat: Callable[[int], None]) -> int:
    kernel.search.assumptions.assign(assumptions)
    while (outcome := kernel.run(SLICE)) == PAUSED:
        heartbeat(kernel.engine.conflicts)
    return outcome


def _with(assumptions: list[int], literal: int) -> list[int]:
    """A new bound replaces the weaker one on its view, so that the list stays short."""
    return [*(other for other in assumptions if view_of(other) != view_of(literal)), literal]
