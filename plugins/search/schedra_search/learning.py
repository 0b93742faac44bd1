"""The default search: a greedy schedule, then learning with restarts."""

from collections.abc import Callable

from attrs import frozen

from schedra.model import NoOverlap, Precedence
from schedra.plugin import Outcome, Worker, at_most
from schedra_search.activity import Activity
from schedra_search.dispatch import FirstSchedule
from schedra_search.earliest import EarliestStart

GREEDY_CONFLICTS = 30


@frozen
class Temperament:
    """How one worker differs from the others."""

    decay: float
    guided: bool
    first_restart: float
    restart_growth: float


TEMPERAMENTS = (
    Temperament(decay=0.95, guided=True, first_restart=100, restart_growth=1.05),
    Temperament(decay=0.95, guided=False, first_restart=100, restart_growth=1.1),
    Temperament(decay=0.99, guided=True, first_restart=1000, restart_growth=1.2),
    Temperament(decay=0.9, guided=True, first_restart=30, restart_growth=1.01),
)


def prepare_learning(worker: Worker) -> Callable[[], None]:
    temperament = TEMPERAMENTS[worker.index % len(TEMPERAMENTS)]
    only_machines = all(isinstance(one, Precedence | NoOverlap) for one in worker.problem.model.constraints)
    first_schedule = FirstSchedule(worker) if worker.index == 0 else None
    greedy = worker.adopt(EarliestStart(worker))
    activity = worker.adopt(Activity(worker, temperament.decay, not only_machines, temperament.guided))

    def run() -> None:
        if first_schedule:
            first_schedule.propose()
        if worker.best is None:
            worker.search(greedy, GREEDY_CONFLICTS)
        if worker.index == worker.count - 1:
            _refute_low_objectives(worker)
        gap, stride = temperament.first_restart, 0
        while worker.active:
            before = worker.conflicts
            outcome = worker.search(activity, int(gap), _leap(worker, stride))
            if outcome is Outcome.SOLVED:
                stride = max(2, 2 * stride)
            else:
                stride //= 2 if outcome is Outcome.REFUTED else 8
            if worker.conflicts - before >= int(gap):
                gap *= temperament.restart_growth

    return run


def _refute_low_objectives(worker: Worker) -> None:
    """Bisect for the highest bound that propagation alone proves."""
    objective, possible = worker.problem.objective, worker.best
    while objective is not None and possible is not None and worker.bound < possible and worker.active:
        middle = (worker.bound + possible) // 2
        if worker.is_possible([at_most(objective, middle)]):
            possible = middle
        else:
            worker.raise_bound(middle + 1)


def _leap(worker: Worker, stride: int) -> list[int]:
    """Ask for a solution better by `stride`, so that a wide range of the objective is not walked one unit at a time."""
    objective, best = worker.problem.objective, worker.best
    if objective is None or best is None or stride < 2:
        return []
    return [at_most(objective, best - min(stride, (best - worker.bound + 1) // 2))]
