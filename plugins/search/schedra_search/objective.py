"""Ways to cross a wide range of the objective without walking it unit by unit."""

from schedra.plugin import Brancher, Outcome, Worker, at_most

CLIMB_CONFLICTS = 500


def leap(worker: Worker, stride: float) -> list[int]:
    """The assumption that a solution is better by `stride`, or by half the gap if that is less."""
    objective, best = worker.problem.objective, worker.best
    if objective is None or best is None or stride < 2:
        return []
    return [at_most(objective, best - min(int(stride), (best - worker.bound + 1) // 2))]


def refute_low_objectives(worker: Worker) -> None:
    """Bisect for the highest bound that propagation alone proves."""
    objective, possible = worker.problem.objective, worker.best
    while objective is not None and possible is not None and worker.bound < possible and worker.active:
        middle = (worker.bound + possible) // 2
        if worker.is_possible([at_most(objective, middle)]):
            possible = middle
        else:
            worker.raise_bound(middle + 1)


class Climb:
    """Raises the bound by refuting, with search, values a stride above it. The stride grows while that is easy."""

    def __init__(self, worker: Worker, brancher: Brancher) -> None:
        self._worker, self._brancher, self._stride = worker, brancher, 1

    def promise(self) -> bool:
        """Not once the gap is so small that this would repeat the main search."""
        worker = self._worker
        return worker.problem.objective is not None and worker.best is not None and worker.best - worker.bound > 1

    def try_one(self) -> None:
        worker, objective, best = self._worker, self._worker.problem.objective, self._worker.best
        assert objective is not None and best is not None
        target = worker.bound + min(self._stride, (best - worker.bound + 1) // 2) - 1
        if worker.search(self._brancher, CLIMB_CONFLICTS, [at_most(objective, target)]) is Outcome.REFUTED:
            worker.raise_bound(target + 1)
            self._stride *= 2
        else:
            self._stride = max(self._stride // 2, 1)
