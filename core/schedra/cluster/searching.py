"""The portfolio on one worker of the cluster."""

import hashlib
import time

from attrs import evolve, frozen

from schedra.cluster.desk import Desk
from schedra.cluster.messages import Find, Offer, Orders, Schedule, Standing, Verdict, Wishes
from schedra.kernel.literals import INFINITY
from schedra.kernel.native.loader import CompileListener, _listener
from schedra.model import Model
from schedra.registry import Registry
from schedra.solving import portfolio
from schedra.solving.extraction import checked_solution
from schedra.solving.monitor import Monitor
from schedra.solving.options import Options
from schedra.solving.problem import Problem
from schedra.solving.race import Incumbent, Race
from schedra.solving.result import Result


@frozen
class Search:
    model: Model
    options: Options
    wishes: Wishes
    tells_all: bool
    """Whether the caller wants each better schedule, and not just the best of each moment."""

    def __call__(self, desk: Desk, orders: Orders) -> Verdict:
        model, trader = self.model, Trader(desk, orders.first_ordinal)
        desk.state = trader.standing
        Registry.load(self.options.plugins)
        trader.loaded_at = time.perf_counter()

        def schedule(result: Result) -> Schedule | None:
            return Schedule.of(model, result.solution) if result.solution else None

        def tell(result: Result) -> None:
            if found := schedule(result):
                desk.outbox.append(Find(found))

        queued = desk.begun_at - desk.delivered_at
        options = evolve(
            self.options,
            workers=orders.threads,
            seed=orders.seed,
            time_limit=None if orders.time_limit is None else max(orders.time_limit - queued, 0),
            conflict_limit=orders.conflict_limit,
            work_limit=orders.work_limit,
            stop=desk,  # type: ignore[arg-type]
            on_solution=tell if self.tells_all else None,
        )
        result = portfolio.solve(model, options, trader, self.wishes.hint(model))
        sign = -1 if model.objective and model.objective.maximize else 1
        bound = -INFINITY if result.bound is None else sign * result.bound
        return Verdict(result.status, schedule(result), bound, result.stats)


def shape_of(problem: Problem) -> bytes:
    """A digest of the variables, and of who made what."""
    digest = hashlib.sha256(problem._declared.tobytes())
    digest.update(repr((problem.objective, problem._model_views, problem._credits)).encode())
    digest.update(repr([tuple(task) for task in problem._tasks.values()]).encode())
    return digest.digest()


def valid_bound(race: Race) -> int:
    """A race's bound speaks only of schedules that beat its best one, which is therefore read second."""
    bound, best = race.bound, race.best
    return bound if best is None else min(bound, best.value)


class Trader(Monitor):
    """It keeps to the first race: a later one, which confirms that there is no schedule, is for another model."""

    def __init__(self, desk: Desk, first_ordinal: int) -> None:
        self._desk, self._first_ordinal = desk, first_ordinal
        self.loaded_at: float | None = None
        self._problem: Problem | None = None
        self._race: Race | None = None
        self._known: Incumbent | None = None
        self._compiler: CompileListener | None = None
        self._shape, self._compiling = b"", ""

    def compiling(self, name: str) -> None:
        self._compiler, self._compiling = self._compiler or _listener.get(), name

    def prepared(self, problem: Problem, race: Race) -> None:
        if self._race is None:
            race.first_ordinal, self._compiler = self._first_ordinal, _listener.get()
            self._problem, self._shape, self._race = problem, shape_of(problem), race

    def exchange(self, race: Race) -> None:
        problem, offer, best = self._problem, self._desk.offer, race.best
        if race is not self._race or problem is None or problem.objective is None:
            return
        if best and best is not self._known:
            self._known, schedule = best, Schedule.of(problem.model, checked_solution(problem, best.bounds))
            self._desk.outbox.append(Find(schedule, self._shape, best))
        if isinstance(offer, Offer) and not race.over:
            if (other := offer.incumbents.get(self._shape)) and race.submit(other):
                self._known = other
            race.raise_bound(offer.bound)

    def standing(self) -> Standing:
        """Called on another thread."""
        race, problem = self._race, self._problem
        loading = (self.loaded_at or time.perf_counter()) - self._desk.begun_at
        engines = [kernel.engine for kernel in race._kernels] if race else []
        return Standing(
            valid_bound(race) if race and problem and problem.objective is not None else -INFINITY,
            sum(engine.conflicts for engine in engines),
            sum(engine.work for engine in engines),
            loading + (self._compiler.seconds if self._compiler else 0),
            self._compiling,
            race is None,
            self.loaded_at is None or (self._compiler is not None and self._compiler._clock[1] is not None),
        )
