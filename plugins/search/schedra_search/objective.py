"""Ways to cross a wide range of the objective without walking it unit by unit."""

from math import gcd

import numpy as np

from schedra.plugin import INFINITY, Brancher, Outcome, Problem, Worker, at_most

CLIMB_CONFLICTS, DIVE_CONFLICTS = 500, 30
HEAD_START, FIRST_HEAD_START = 6_000_000, 300_000
"""The work before the bound is raised by search, and before a first schedule is sought near it."""
PRECISION = 8
DIVE_WORK = 300  # for each interval
MOST_FOR_DIVES = 20_000  # intervals


def objective_step(worker: Worker, stride: float) -> list[int]:
    """The assumption that a solution is better by `stride`, or by half the gap if that is less."""
    objective, best = worker.problem.objective, worker.best
    if objective is None or best is None or stride < 2:
        return []
    return [at_most(objective, best - min(int(stride), (best - worker.bound + 1) // 2))]


def refute_low_objectives(worker: Worker) -> None:
    """Bisect for the highest bound that propagation alone proves.

    That is mostly a multiple of the model's grain of time, so those are tried first. Between two of them it is sought
    only to a share of the gap. A plan in seconds then takes hardly more steps than the same in hours.
    """
    objective, best = worker.problem.objective, worker.best
    if objective is None or best is None:
        return
    grain = _grain(worker.problem)
    possible = _bisect(worker, objective, best, grain)
    if grain > 1 and worker.bound < possible and _try(worker, objective, worker.bound):
        return
    _bisect(worker, objective, possible, 1 if grain == 1 else max((best - worker.bound) // PRECISION, 1))


def _bisect(worker: Worker, objective: int, possible: int, step: int) -> int:
    """Raises the bound to multiples of `step`. Returns the least value that was found `possible`."""
    while worker.active and (low := worker.bound // step) < (high := possible // step):
        middle = ((low + high) // 2 + 1) * step - 1
        possible = middle if _try(worker, objective, middle) else possible
    return possible


def _try(worker: Worker, objective: int, value: int) -> bool:
    is_possible = worker.is_possible([at_most(objective, value)])
    if not is_possible:
        worker.raise_bound(value + 1)
    return is_possible


def _grain(problem: Problem) -> int:
    """What divides every least length."""
    grain = 0
    for interval in problem.model.intervals:
        if (grain := gcd(grain, interval.size[0], interval.length[0])) == 1:
            break
    return grain or 1


def dive_at_bound(worker: Worker, greedy: Brancher) -> None:
    """Where the bound is the optimum, it may leave so little slack that propagation makes every choice."""
    objective, size = worker.problem.objective, len(worker.problem.model.intervals)
    if objective is not None and worker.best is not None and size <= MOST_FOR_DIVES:
        worker.search(greedy, DIVE_CONFLICTS, [at_most(objective, worker.bound)], DIVE_WORK * size)


class Climb:
    """Raises the bound by refuting, with search, values a stride above it. The stride grows while that is easy.

    While there is no schedule it looks for one at random values, since narrow windows keep learning from repeating
    the same lesson at each later time.
    """

    def __init__(self, worker: Worker, brancher: Brancher) -> None:
        self._worker, self._brancher, self._stride, self._slice = worker, brancher, 1, HEAD_START // 6
        self._random, self._conflicts = np.random.default_rng(worker.seed), float(CLIMB_CONFLICTS)

    def step(self) -> int:
        """It waits while the gap is so small that it would repeat the main search."""
        worker, objective, best = self._worker, self._worker.problem.objective, self._worker.best
        if objective is not None and best is None and worker.work > FIRST_HEAD_START:
            bound = worker.bound
            self._try(objective, bound + int(max(abs(bound), 1) * self._random.uniform(0.1, 0.6)), int(self._conflicts))
            self._conflicts = min(1.05 * self._conflicts, INFINITY)
        elif objective is not None and best is not None and best - worker.bound > 1 and worker.work > HEAD_START:
            target = worker.bound + min(self._stride, (best - worker.bound + 1) // 2) - 1
            self._stride = (
                2 * self._stride if self._try(objective, target, CLIMB_CONFLICTS) else max(self._stride // 2, 1)
            )
        return 0

    def _try(self, objective: int, target: int, conflicts: int) -> bool:
        worker, before = self._worker, self._worker.work
        if worker.search(self._brancher, conflicts, [at_most(objective, target)], self._slice) is Outcome.REFUTED:
            worker.raise_bound(target + 1)
            return True
        self._slice += self._slice // 2 * (worker.work - before >= self._slice)
        return False
