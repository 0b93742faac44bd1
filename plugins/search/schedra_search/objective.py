"""Ways to cross a wide range of the objective without walking it unit by unit."""

from schedra.plugin import Worker, at_most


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
