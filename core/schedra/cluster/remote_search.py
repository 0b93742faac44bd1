"""The portfolio on one worker of the cluster."""

import hashlib
import time

from attrs import evolve, frozen

from schedra.building.built import Built
from schedra.cluster.desk import Desk
from schedra.cluster.messages import Find, Offer, Orders, Schedule, Standing, Verdict, Wishes
from schedra.kernel.literals import INFINITY
from schedra.kernel.native.loader import CompileListener, current_listener
from schedra.language import Model
from schedra.registry.plugins import Registry
from schedra.search.solution_pool import Incumbent, SolutionPool
from schedra.solving.local import LocalSearch
from schedra.solving.monitor import Monitor
from schedra.solving.options import Options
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
        result = LocalSearch().solve(model, options, trader, self.wishes.hint(model))
        sign = -1 if model.objective and model.objective.maximize else 1
        bound = -INFINITY if result.bound is None else sign * result.bound
        return Verdict(result.status, schedule(result), bound, result.stats)


def shape_of(built: Built) -> bytes:
    """A digest of the variables, and of who made what."""
    digest = hashlib.sha256(built.network.declared.tobytes())
    digest.update(repr((built.problem.objective, built.model_views, built.network.credits)).encode())
    digest.update(repr([tuple(task) for task in built.network.tasks.values()]).encode())
    return digest.digest()


def valid_bound(pool: SolutionPool) -> int:
    """A pool's bound speaks only of schedules that beat its best one, which is therefore read second."""
    bound, best = pool.bound, pool.best
    return bound if best is None else min(bound, best.value)


class Trader(Monitor):
    """It keeps to the first pool: a later one, which confirms that there is no schedule, is for another model."""

    def __init__(self, desk: Desk, first_ordinal: int) -> None:
        self._desk, self._first_ordinal = desk, first_ordinal
        self.loaded_at: float | None = None
        self._built: Built | None = None
        self._pool: SolutionPool | None = None
        self._known: Incumbent | None = None
        self._compiler: CompileListener | None = None
        self._shape, self._compiling = b"", ""

    def compiling(self, name: str) -> None:
        self._compiler, self._compiling = self._compiler or current_listener(), name

    def prepared(self, built: Built, pool: SolutionPool) -> None:
        if self._pool is None:
            pool.first_ordinal, self._compiler = self._first_ordinal, current_listener()
            self._built, self._shape, self._pool = built, shape_of(built), pool

    def exchange(self, pool: SolutionPool) -> None:
        built, offer, best = self._built, self._desk.offer, pool.best
        if pool is not self._pool or built is None or built.problem.objective is None:
            return
        if best and best is not self._known:
            self._known, schedule = best, Schedule.of(built.problem.model, built.checked_solution(best.bounds))
            self._desk.outbox.append(Find(schedule, self._shape, best))
        if isinstance(offer, Offer) and not pool.over:
            if (other := offer.incumbents.get(self._shape)) and pool.submit(other):
                self._known = other
            pool.raise_bound(offer.bound)

    def standing(self) -> Standing:
        """Called on another thread."""
        pool, built = self._pool, self._built
        loading = (self.loaded_at or time.perf_counter()) - self._desk.begun_at
        engines = [kernel.engine for kernel in pool.kernels] if pool else []
        return Standing(
            valid_bound(pool) if pool and built and built.problem.objective is not None else -INFINITY,
            sum(engine.conflicts for engine in engines),
            sum(engine.work for engine in engines),
            loading + (self._compiler.seconds if self._compiler else 0),
            self._compiling,
            pool is None,
            self.loaded_at is None or (self._compiler is not None and self._compiler.is_compiling),
        )
