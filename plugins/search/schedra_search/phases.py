"""Follows the search phases of a model's advice."""

from collections.abc import Callable, Sequence

import numpy as np

from schedra.model import IntervalVar, Phase
from schedra.plugin import INFINITY, TRUE, Brancher, Ints, Problem, Unsuited, Worker, at_least, at_most, native

NAME = "search.phases"
POSITION, SIZE, MIN, MAX = range(4)
KEYS = {"position": POSITION, "size": SIZE, "min": MIN, "max": MAX}
CONFLICTS, WORK = 200, 500_000  # of one turn


@native
class Phased(Brancher):
    """Fixes the best variable of the first phase that has any left. An interval is made present, and then started."""

    term: Ints
    presence: Ints
    phase: Ints
    key: Ints
    sign: Ints
    tries_largest: Ints

    def __init__(self, problem: Problem, phases: Sequence[Phase]) -> None:
        own, rows = {*problem.model.intervals, *problem.model.integers}, []
        for number, phase in enumerate(phases):
            for variable in filter(own.__contains__, phase.variables or problem.model.integers):
                if isinstance(variable, IntervalVar):
                    rows.append((problem.task(variable).start, problem.task(variable).presence, number, MIN, 1, 0))
                else:
                    sign = -1 if phase.takes_largest else 1
                    rows.append((problem.integer(variable), TRUE, number, KEYS[phase.by], sign, phase.tries_largest))
        columns = np.array(rows, np.int64).reshape(-1, 6).T.copy()
        self.term, self.presence, self.phase, self.key, self.sign, self.tries_largest = columns

    def decide(self) -> int:
        store, best, least = self.store, -1, INFINITY
        for k in range(len(self.term)):
            if best >= 0 and self.phase[k] > self.phase[best]:
                break
            if store.is_open(self.presence[k]) or (store.holds(self.presence[k]) and store.is_open(self.term[k])):
                low, high, key = store.lower(self.term[k]), store.upper(self.term[k]), self.key[k]
                score = self.sign[k] * (k if key == POSITION else low if key == MIN else high - low * (key == SIZE))
                if score < least:
                    best, least = k, score
        if best < 0 or store.is_open(self.presence[best]):
            return TRUE if best < 0 else self.presence[best]
        term = self.term[best]
        return at_least(term, store.upper(term)) if self.tries_largest[best] else at_most(term, store.lower(term))


def prepare_phases(worker: Worker) -> Callable[[], int]:
    if not (phases := worker.problem.model.advice.phases):
        raise Unsuited("the model has no search phases")
    brancher = worker.adopt(Phased(worker.problem, phases))

    def step() -> int:
        worker.search(brancher, CONFLICTS, work=WORK)
        return 0

    return step
