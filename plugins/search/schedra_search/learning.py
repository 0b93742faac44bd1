"""The default search: a greedy schedule, then learning with restarts, in turn with neighbourhoods of the best one."""

from collections.abc import Callable
from math import comb

from attrs import frozen

from schedra.model import Alternative, NoOverlap, Precedence, Sequencing
from schedra.plugin import Outcome, Problem, Worker, bound_in, negation
from schedra_search.activity import Activity
from schedra_search.assignment import affordable_assignment
from schedra_search.dispatch import FirstSchedule
from schedra_search.earliest import EarliestStart
from schedra_search.nearby import NearbySearch
from schedra_search.objective import Climb, leap, refute_low_objectives
from schedra_search.tactics import Tactics

GREEDY_CONFLICTS = 30
MOST_OPTIONS_FOR_GREEDY = 3000  # it chooses options better than the dispatcher, but in quadratic time
HEAD_START = 1_500_000  # the work before the first neighbourhood: most small makespans are proved by then
CLIMB_HEAD_START = 6_000_000
LEAST_WORK = 300  # what a try counts for, however little it deduces


@frozen
class Temperament:
    """How one worker differs from the others."""

    decay: float
    guided: bool
    first_restart: float
    restart_growth: float
    nearby: float
    """Work on neighbourhoods for each unit of work on the whole problem, while they bring better schedules."""
    tactics: float
    """The same for each tactic."""
    climb: float = 0
    """The same for raising the bound."""


TEMPERAMENTS = (
    Temperament(decay=0.95, guided=True, first_restart=100, restart_growth=1.05, nearby=0.5, tactics=0.3),
    Temperament(decay=0.95, guided=False, first_restart=100, restart_growth=1.1, nearby=4, tactics=10, climb=1),
    Temperament(decay=0.99, guided=True, first_restart=1000, restart_growth=1.2, nearby=0, tactics=0),
    Temperament(decay=0.9, guided=True, first_restart=30, restart_growth=1.01, nearby=20, tactics=30),
)
SUM_EAGERNESS = 6
"""Learning says little about an objective that is a sum, so neighbourhoods get this much more of the work."""


def prepare_learning(worker: Worker) -> Callable[[], None]:
    return _Learning(worker, TEMPERAMENTS[worker.index % len(TEMPERAMENTS)]).run


class _Learning:
    def __init__(self, worker: Worker, temperament: Temperament) -> None:
        self.worker, self.temperament = worker, temperament
        is_sum = len(worker.problem.costs) > 1
        on_bounds = is_sum or not _orders_settle(worker.problem)
        self.first_schedule = FirstSchedule(worker) if worker.index == 0 else None
        self.greedy = worker.adopt(EarliestStart(worker))
        self.activity = worker.adopt(Activity(worker, temperament.decay, on_bounds, temperament.guided))
        self.nearby = NearbySearch(worker, worker.adopt(Activity(worker, temperament.decay, on_bounds, guided=True)))
        self.climb = Climb(worker, self.activity)
        self.tactics = Tactics(worker, temperament.tactics)
        self.eagerness = temperament.nearby * (SUM_EAGERNESS if is_sum else 1)
        self.head_start = 0 if is_sum else HEAD_START
        self.options = sum(interval.optional for interval in worker.problem.model.intervals)
        self.gap, self.stride = temperament.first_restart, 0

    def run(self) -> None:
        worker, credit = self.worker, -self.head_start * self.eagerness  # the work that neighbourhoods may still do
        climb_credit = -CLIMB_HEAD_START * self.temperament.climb
        self.find_first_schedule()
        if worker.index == worker.count - 1:
            refute_low_objectives(worker)
        while worker.active:
            before = worker.work
            if self.tactics.take_turn():
                continue
            if credit > 0:
                self.nearby.try_one()
                credit -= worker.work - before + LEAST_WORK
            elif climb_credit > 0 and self.climb.promise():
                self.climb.try_one()
                climb_credit -= worker.work - before + LEAST_WORK
            else:
                self.search_everywhere()
                climb_credit += (worker.work - before) * self.temperament.climb
                credit += (worker.work - before) * self.eagerness * self.nearby.promise()
                self.tactics.earn(worker.work - before + LEAST_WORK)

    def find_first_schedule(self) -> None:
        worker = self.worker
        if self.first_schedule:
            self.first_schedule.propose()
        self.tactics.open()
        if worker.best is None or 0 < self.options <= MOST_OPTIONS_FOR_GREEDY:
            worker.search(self.greedy, GREEDY_CONFLICTS)
        if worker.best is None and worker.active and (chosen := affordable_assignment(worker.problem.model)):
            worker.search(self.greedy, GREEDY_CONFLICTS, [worker.problem.task(one).presence for one in chosen.values()])

    def search_everywhere(self) -> None:
        worker, before, assumed = self.worker, self.worker.conflicts, leap(self.worker, self.stride)
        outcome = worker.search(self.activity, int(self.gap), assumed)
        if outcome is Outcome.REFUTED and worker.problem.objective is not None:
            worker.raise_bound(bound_in(negation(assumed[0]), worker.problem.objective))
        if outcome is Outcome.SOLVED:
            self.stride = max(2, 2 * self.stride)
        else:
            self.stride //= 2 if outcome is Outcome.REFUTED else 8
        if worker.conflicts - before >= int(self.gap):
            self.gap *= self.temperament.restart_growth


def _orders_settle(problem: Problem) -> bool:
    """Whether presences and order literals leave nothing to decide but to start everything early."""
    constraints = problem.model.requirements()
    if not all(isinstance(one, Precedence | NoOverlap | Alternative | Sequencing) for one in constraints):
        return False
    pairs = sum(comb(len(one.intervals), 2) for one in constraints if isinstance(one, NoOverlap))
    pairs += sum(comb(len(one.sequence.intervals), 2) for one in constraints if isinstance(one, Sequencing))
    return sum(1 for _ in problem.orders()) >= 0.9 * pairs  # machines may share a pair, and some pairs need no order
