"""Makes a hint the first schedule, or one that is near it."""

from collections.abc import Callable

import numpy as np

from schedra.kernel.literals import TRUE, at_least, at_most, value_of, view_of
from schedra.kernel.native import Ints, native
from schedra.kernel.propagator import Brancher
from schedra.solving.hints import Hint
from schedra.solving.problem import Problem
from schedra.solving.worker import Worker

CONFLICTS, WORK = 1000, 30_000_000
"""What a repair may take. After that the search begins as if there were no hint."""


@native
class Follow(Brancher):
    """Gives each term in turn its wished value, or else the nearest that is left."""

    terms: Ints
    wishes: Ints
    cursor: int

    def __init__(self, wishes: list[tuple[int, int]]) -> None:
        self.terms, self.wishes = np.array(wishes, np.int64).reshape(-1, 2).T

    def decide(self) -> int:
        store = self.store
        while self.cursor < len(self.terms):
            term = self.terms[self.cursor]
            if store.is_open(term):
                wish = min(self.wishes[self.cursor], store.upper(term))
                return at_least(term, wish) if store.lower(term) < wish else at_most(term, store.lower(term))
            self.cursor += 1
        return TRUE

    def undo(self, level: int) -> None:
        self.cursor = 0


def wishes_of(problem: Problem, hint: Hint) -> list[tuple[int, int]]:
    """Terms with their values: presences, then absences, then times in their order, and then integers."""
    placed = sorted(((one, at) for one, at in hint.places.items() if at is not None), key=lambda pair: pair[1].start)
    presences = [(problem.task(one).presence, 0) for one, _ in placed]
    presences += [(problem.task(one).presence, -1) for one, at in hint.places.items() if at is None]
    wishes = [(view_of(literal), value_of(literal) + short) for literal, short in presences]
    for interval, at in placed:
        task = problem.task(interval)
        wishes += [(task.start, at.start), *([] if at.end is None else [(task.end, at.end)])]
    return wishes + [(problem.integer(one), value) for one, value in hint.values.items()]


def following(worker: Worker, wishes: list[tuple[int, int]], job: Callable[[], None]) -> Callable[[], None]:
    """The worker's `job`, with the hint before it. Every worker does this, so none gets ahead of the hint."""

    def run() -> None:
        exact = [bound(term, value) for term, value in wishes for bound in (at_least, at_most)]
        if worker.best is None and not worker.propose(exact) and worker.best is None and worker.active:
            worker.search(worker.adopt(Follow(wishes)), CONFLICTS, work=WORK)
        job()

    return run
