"""Parts of the best schedule to solve again, while the rest keeps its presences and its order."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from schedra.model import Alternative, NoOverlap, Precedence
from schedra.plugin import TRUE, Ints, Outcome, Problem, Worker, negation, value_of, view_of

Mask = NDArray[np.bool_]
GROWTH = 1.06


class Neighbourhoods:
    """Frees a stretch of time, random intervals, or whole jobs. Each kind's size adapts until half its tries finish."""

    def __init__(self, worker: Worker) -> None:
        problem, self._worker, self._random = worker.problem, worker, np.random.default_rng(worker.seed)
        number = {interval: k for k, interval in enumerate(problem.model.intervals)}
        tasks: Any = np.array([problem.task(interval) for interval in number], np.int64).reshape(-1, 4)
        own = [(number[a], number[b], one) for a, b, one in problem.orders() if a in number and b in number]
        orders: Any = np.array(own, np.int64).reshape(-1, 3)  # without those on the pieces of preemptive work
        self._start, self._presence = tasks[:, 0], tasks[:, 3]
        self._first, self._second, self._order = orders.T
        self._head, self._job = _heads_and_jobs(problem)
        self._kinds = [self._stretch, self._scattered] + [self._jobs] * (len(set(self._job.tolist())) > 2)
        self._shares = [0.15] * len(self._kinds)
        self._kind = 0
        self._has_ordered_machines = len(orders) > 0 and NoOverlap in map(type, problem.model.constraints)

    @property
    def useful(self) -> bool:
        """Whether there is enough to keep. The few orders on a cumulative resource are not."""
        return self._has_ordered_machines or bool((self._presence != TRUE).any())

    def next(self, best: Ints) -> Ints:
        """The literals to assume."""
        self._kind = int(self._random.integers(len(self._kinds)))
        present = _hold(self._presence, best)
        kept = ~self._kinds[self._kind](self._shares[self._kind], best, present)[self._head]
        ordered = kept & present
        literals: Any = np.concatenate(
            [self._presence[kept & (self._presence != TRUE)], self._order[ordered[self._first] & ordered[self._second]]]
        )
        return np.where(_hold(literals, best), literals, negation(literals))

    def adapt(self, outcome: Outcome) -> None:
        if outcome is not Outcome.SOLVED:
            share = self._shares[self._kind] * (GROWTH if outcome is Outcome.REFUTED else 1 / GROWTH)
            self._shares[self._kind] = min(max(share, 2 / len(self._start)), 1.0)

    def _stretch(self, share: float, best: Ints, present: Mask) -> Mask:
        starts = best[view_of(self._start)] + value_of(self._start)
        times = np.sort(starts[present])
        count = round(share * len(times))
        first = int(np.clip(self._random.integers(-count // 2, len(times) - count // 2 + 1), 0, len(times) - count))
        if count == 0:
            return ~present
        return ~present | ((times[first] <= starts) & (starts <= times[first + count - 1]))

    def _scattered(self, share: float, best: Ints, present: Mask) -> Mask:
        return self._random.random(len(present)) < share

    def _jobs(self, share: float, best: Ints, present: Mask) -> Mask:
        return self._scattered(share, best, present)[self._job]


def _hold(literals: Any, best: Ints) -> Mask:
    return best[view_of(literals)] >= value_of(literals)


def _heads_and_jobs(problem: Problem) -> tuple[Ints, Ints]:
    """Per interval: the head of its alternative, or itself; and one interval of those that precedences tie it to."""
    number = {interval: k for k, interval in enumerate(problem.model.intervals)}
    head, parent = list(range(len(number))), list(range(len(number)))

    def root(k: int) -> int:
        while parent[k] != k:
            parent[k] = parent[parent[k]]
            k = parent[k]
        return k

    for constraint in problem.model.constraints:
        if isinstance(constraint, Precedence):
            parent[root(number[constraint.first])] = root(number[constraint.second])
        elif isinstance(constraint, Alternative):
            for option in constraint.members:
                head[number[option]] = number[constraint.head]
                parent[root(number[option])] = root(number[constraint.head])
    return np.array(head, np.int64), np.array([root(k) for k in range(len(number))], np.int64)
