"""The strategy `least-commitment`: presences, then orders by least commitment, then times."""

from collections.abc import Callable
from threading import Event
from weakref import WeakKeyDictionary

from schedra.plugin import TRUE, Brancher, Outcome, Problem, Worker, at_most, native
from schedra_modal_graph.commitment import MOST_COMPARED, Commitment
from schedra_modal_graph.placement import Placement

NAME = "least-commitment"
HORIZONS, WIDENING = 10, 50
"""The first dives assume so many horizons, each wider than the last by this fraction of the lower bound: 1 in 50."""
FIRST_RESTART, RESTART_GROWTH = 100, 1.1
NOISE = 0.5  # on all workers but the first

_first_schedules = WeakKeyDictionary[Problem, Event]()


@native
class LeastCommitment(Brancher):
    commitment: Commitment
    placement: Placement
    is_current: bool  # whether it has decided since the last backtrack

    def __init__(self, worker: Worker) -> None:
        self.commitment, self.placement = Commitment(worker), Placement(worker)
        self.commitment.noise = NOISE if worker.index else 0.0

    def decide(self) -> int:
        if not self.is_current:
            self.is_current = True
            self.commitment.reopen()
            self.placement.reopen()
        literal = self.placement.choose_presence()
        if literal == TRUE:
            literal = self.commitment.choose()
        return self.placement.choose_time() if literal == TRUE else literal

    def undo(self, level: int) -> None:
        self.is_current = False


def prepare_least_commitment(worker: Worker) -> Callable[[], None]:
    """The other workers wait for the first one's first schedule, so that it is the same in every run."""
    brancher = worker.adopt(LeastCommitment(worker))
    first_schedule = _first_schedules.setdefault(worker.problem, Event())

    def run() -> None:
        if worker.index == 0:
            try:
                _find_first_schedule(worker, brancher)
            finally:
                first_schedule.set()
        first_schedule.wait()
        _improve(worker, brancher)

    return run


def _find_first_schedule(worker: Worker, brancher: LeastCommitment) -> None:
    """Under a tight horizon, propagation sees more of what an order commits to. A dive ends at its first conflict."""
    objective = worker.problem.objective
    if objective is not None and 0 < len(brancher.commitment.literal) <= MOST_COMPARED:
        bound = _least_possible(worker, objective)
        for step in range(1, HORIZONS + 1):
            if worker.active and worker.best is None:
                worker.search(brancher, 0, [at_most(objective, bound + step * (abs(bound) // WIDENING + 1))])
    conflicts: float = FIRST_RESTART
    while worker.active and worker.best is None:
        worker.search(brancher, int(conflicts))
        conflicts *= RESTART_GROWTH


def _least_possible(worker: Worker, objective: int) -> int:
    """Bisect for the lowest value that propagation does not refute."""
    low, high = worker.bound, int(worker.store.upper(objective))
    while low < high and worker.active:
        middle = (low + high) // 2
        if worker.is_possible([at_most(objective, middle)]):
            high = middle
        else:
            low = middle + 1
            worker.raise_bound(low)
    return low


def _improve(worker: Worker, brancher: LeastCommitment) -> None:
    """Each success asks for twice the last improvement, so that a wide range is not walked unit by unit."""
    objective, conflicts, stride = worker.problem.objective, float(FIRST_RESTART), 1
    while worker.active:
        best, before, target, assumed = worker.best, worker.conflicts, 0, []
        if objective is not None and best is not None and stride > 1:
            target = max(best - stride, (best + worker.bound) // 2)
            assumed = [at_most(objective, target)]
        outcome = worker.search(brancher, int(conflicts), assumed)
        if outcome is Outcome.REFUTED:
            worker.raise_bound(target + 1)
        stride = 2 * stride if outcome is Outcome.SOLVED else max(stride // 2, 1)
        if worker.conflicts - before >= int(conflicts):
            conflicts *= RESTART_GROWTH
