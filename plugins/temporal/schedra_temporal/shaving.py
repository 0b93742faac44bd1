"""Shaving (Carlier and Pinson 1994; Martin and Shmoys 1996; Baptiste, C.1)."""

from collections.abc import Iterable, Sequence

import numpy as np

from schedra.model import Model
from schedra.plugin import Ints, Prober, Problem, Task, at_most, minus, native


@native
class Shaving(Prober):
    """A task does not start by a time at which all the other rules together refute that, and likewise for its end.

    A round tries each bound once. Where that fails, bisection finds the latest such time.
    """

    terms: Ints  # each start, and minus each end
    presence: Ints
    cursor: int

    def __init__(self, tasks: Sequence[Task]) -> None:
        self.terms = np.array([term for task in tasks for term in (task.start, minus(task.end))])
        self.presence = np.repeat([task.presence for task in tasks], 2)

    def watched(self) -> Iterable[int]:
        return list(self.terms.tolist())

    def probe(self) -> bool:
        store = self.store
        for _ in range(len(self.terms)):
            self.cursor = (self.cursor + 1) % len(self.terms)
            term, presence = self.terms[self.cursor], self.presence[self.cursor]
            is_open = store.is_open(term) or store.is_open(presence)
            if is_open and self.refutes(presence, at_most(term, store.lower(term))):
                return self.shave(term, presence)
        return True

    def shave(self, term: int, presence: int) -> bool:
        refuted, possible = self.store.lower(term), self.store.upper(term) + 1
        while refuted + 1 < possible:
            middle = (refuted + possible) >> 1
            if self.refutes(presence, at_most(term, middle)):
                refuted = middle
            else:
                possible = middle
        return self.raise_lower(term, refuted + 1, self.last_trial())


def post_shaving(problem: Problem, model: Model) -> None:
    problem.add(Shaving([problem.task(interval) for interval in model.intervals]))
