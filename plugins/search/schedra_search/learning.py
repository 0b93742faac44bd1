"""The default search: a greedy schedule, then learning with restarts, in turn with the tactics that suit the model."""

from collections.abc import Callable

from attrs import frozen

from schedra.plugin import INFINITY, Outcome, Worker, bound_in, negation
from schedra_search.assignment import affordable_assignment
from schedra_search.bounding import bounding_account
from schedra_search.branchers.activity import Activity, orders_settle
from schedra_search.branchers.earliest import EarliestStart
from schedra_search.branchers.learning_rate import LearningRate
from schedra_search.dispatch.first_schedule import FirstSchedule
from schedra_search.objective import Climb, dive_at_bound, objective_step, refute_low_objectives
from schedra_search.phases import NAME as PHASES
from schedra_search.plant import NAME as PLANT
from schedra_search.plant import is_textbook
from schedra_search.portfolio import Account, Effort, Portfolio

GREEDY_CONFLICTS = 30
MOST_FOR_GREEDY = 3000  # it chooses options, and meets maximal lags, better than the dispatcher, but in quadratic time
FEWEST_FOR_RATES = 150  # intervals; below that, activity proves as fast
SLICE = 300_000
"""The work after which a search is broken off, once there is a schedule. It grows each time that this happens."""
HOPE, PROVABLE_SIZE, PROVABLE_GAP, WIDEST_GAP, LEAST_HOPE = 2_000_000, 250, 0.04, 0.2, 0.03
"""At this size and gap, the search on the whole problem has half of its weight after so much work in vain."""
PLANT_SIZE, FADING = 300, 0.55
"""Past this size the general search gets more. With each epoch in vain, its share falls by that factor."""
SHOP_SHARE = 0.04
"""It gets only this where `search.tabu` sees all that binds."""
SUM_EAGERNESS = 6
"""Learning says little about an objective that is a sum, so tactics get this much more of the work."""


@frozen
class WorkerSettings:
    """How one worker differs from the others."""

    decay: float
    guided: bool
    first_restart: float
    restart_growth: float
    tactics: float
    """The weight of each tactic at the start, against 1 for the search on the whole problem."""
    plant: float
    """The most that the general search gets, against 1 for all else."""
    climb: float = 0
    """The same for raising the bound."""
    by_rate: bool = False
    least_favour: float = 1
    """What is left of the share of the general search while another gains faster. Annealing gains late in a round."""


ALONE = WorkerSettings(
    0.95,
    guided=True,
    first_restart=100,
    restart_growth=1.05,
    tactics=0.5,
    plant=4,
    climb=0.2,
    by_rate=True,
    least_favour=0.3,
)
SETTINGS = (
    WorkerSettings(
        0.95,
        guided=True,
        first_restart=100,
        restart_growth=1.05,
        tactics=0.2,
        plant=2.5,
        by_rate=True,
        least_favour=0.15,
    ),
    WorkerSettings(0.95, guided=False, first_restart=100, restart_growth=1.1, tactics=1, plant=10, climb=1),
    WorkerSettings(0.99, guided=True, first_restart=1000, restart_growth=1.2, tactics=0.05, plant=0.3),
    WorkerSettings(0.9, guided=True, first_restart=30, restart_growth=1.01, tactics=10, plant=20),
)


def prepare_learning(worker: Worker) -> Callable[[], None]:
    is_alone = worker.count == 1 and worker.ordinal == 0
    return _Learning(worker, ALONE if is_alone else SETTINGS[worker.ordinal % len(SETTINGS)]).run


class _Learning:
    def __init__(self, worker: Worker, settings: WorkerSettings) -> None:
        self.worker, self.settings, intervals = worker, settings, worker.problem.model.intervals
        self.options = sum(interval.optional for interval in intervals)
        self.size, self.is_sum = len(intervals) - 0.75 * self.options, len(worker.problem.costs) > 1
        on_bounds = self.is_sum or not orders_settle(worker.problem)
        self.first_schedule = FirstSchedule(worker) if worker.index == 0 else None
        self.greedy = worker.adopt(EarliestStart(worker))
        if settings.by_rate and not on_bounds and self.size >= FEWEST_FOR_RATES:
            self.brancher: Activity = worker.adopt(LearningRate(worker, settings.guided))
        else:
            self.brancher = worker.adopt(Activity(worker, settings.decay, on_bounds, settings.guided))
        self.effort = Effort()  # of the search on the whole problem
        self.gap, self.stride, self.slice = settings.first_restart, 0, SLICE

    def run(self) -> None:
        worker, settings = self.worker, self.settings
        early = worker.named_tactics() if worker.problem.model.advice.phases else {}
        if PHASES in early:
            early[PHASES]()
        if worker.best is None and (scouted := worker.scout.best):
            worker.propose(worker.literals_of(scouted), repair=True)
        is_scouted = worker.scout.best is not None and not is_textbook(worker.problem.view)
        if self.first_schedule and not (is_scouted and worker.best is not None):
            self.first_schedule.propose()
        eagerness = settings.tactics * (SUM_EAGERNESS if self.is_sum else 1)
        steps, bounding = early or worker.named_tactics(), worker.bounding_tactics()
        self.has_tabu = "search.tabu" in steps
        tactics = [
            Account(step, self.plant_share, fades=False, is_relative=True, least_favour=settings.least_favour)
            if name == PLANT
            else Account(step, lambda: eagerness)
            for name, step in steps.items()
            if name not in bounding
        ]
        tactics += [bounding_account(worker, step) for name, step in steps.items() if name in bounding]
        main = Account(self.search_everywhere, self.proof_outlook, fades=False, effort=self.effort)
        climb = Account(Climb(worker, self.brancher).step, lambda: settings.climb * self.proof_outlook(), fades=False)
        climbs = bool(settings.climb) and not (is_scouted and self.is_sum and self.size > PROVABLE_SIZE)
        portfolio = Portfolio(worker, [main, *tactics, *[climb] * climbs], self.proof_outlook)
        for tactic in tactics:
            if worker.active:
                portfolio.run(tactic)
        if not is_scouted or (worker.index == 0 and worker.best is None):
            self.search_greedily()
        if worker.index == worker.count - 1:
            refute_low_objectives(worker)
            dive_at_bound(worker, self.greedy)
        while worker.active:
            portfolio.take_turn()

    def proof_outlook(self) -> float:
        """The weight of search on the whole problem. It fades with work in vain, if a proof seems out of reach."""
        worker, main, best = self.worker, self.effort, self.worker.best
        if best is None:
            return 1
        gap = min((best - worker.bound) / max(abs(best), 1), WIDEST_GAP)
        doubt = (gap / PROVABLE_GAP * self.size / PROVABLE_SIZE) ** 2 * (main.work - main.fruitful_work / 2) / HOPE
        return max(1 / (1 + doubt), LEAST_HOPE)

    def plant_share(self) -> float:
        """Of the general search, against all else. It fades with its epochs in vain, and where a proof is in reach."""
        planner = self.worker.scout.kept.get(PLANT)
        if planner is None:
            return 1
        is_shop = planner.is_plain_shop and self.has_tabu
        most = SHOP_SHARE if is_shop else self.settings.plant * (1 + (self.size / PLANT_SIZE) ** 2) ** 0.5
        return float(
            most * (1.1 - self.proof_outlook()) * max(FADING ** max(planner.epochs_in_vain - 1, 0), LEAST_HOPE)
        )

    def search_greedily(self) -> None:
        worker, was_inserted = self.worker, self.first_schedule and self.first_schedule.was_inserted
        if worker.best is None or 0 < (self.size if was_inserted else self.options) <= MOST_FOR_GREEDY:
            worker.search(self.greedy, GREEDY_CONFLICTS)
        if worker.best is None and worker.active and (chosen := affordable_assignment(worker.problem.view)):
            worker.search(
                self.greedy, GREEDY_CONFLICTS, [worker.problem.task(interval).presence for interval in chosen.values()]
            )

    def search_everywhere(self) -> int:
        worker, assumed = self.worker, objective_step(self.worker, self.stride)
        conflicts, work = worker.conflicts, worker.work
        outcome = worker.search(self.brancher, int(self.gap), assumed, INFINITY if worker.best is None else self.slice)
        if outcome is Outcome.REFUTED and worker.problem.objective is not None:
            worker.raise_bound(bound_in(negation(assumed[0]), worker.problem.objective))
        if outcome is Outcome.SOLVED:
            self.stride = max(2, 2 * self.stride)
        else:
            self.stride //= 2 if outcome is Outcome.REFUTED else 8
        if worker.conflicts - conflicts >= int(self.gap):
            self.gap *= self.settings.restart_growth
        elif worker.work - work >= self.slice:
            self.slice += self.slice // 2
        return 0
