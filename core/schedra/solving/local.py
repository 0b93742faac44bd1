"""One search: builds the problem, runs the workers, and watches the clock."""

import queue
from collections.abc import Callable
from functools import partial

from attrs import evolve

from schedra.analysis.conditions import presolved
from schedra.analysis.view import ScheduleView
from schedra.building.builder import build
from schedra.building.lowering import past_the_limit
from schedra.kernel.literals import INFINITY, at_least, at_most
from schedra.kernel.native import compile_listener
from schedra.kernel.native.halting import Halted
from schedra.kernel.native.loader import CompileListener
from schedra.language import LIMIT, Constraint, Model, Solution
from schedra.language.model import variant
from schedra.registry.plugins import Registry, blaming
from schedra.registry.selection import Selection
from schedra.search.instruments.setup import instrumented
from schedra.search.lockstep import Lockstep
from schedra.search.meter import Meter
from schedra.search.solution_pool import PROPAGATION, Incumbent, SolutionPool
from schedra.search.tactics import TacticRecord
from schedra.search.threads import Threads
from schedra.search.worker import Worker
from schedra.solving.hints import Hint
from schedra.solving.monitor import Monitor
from schedra.solving.options import Options
from schedra.solving.result import Result, Status
from schedra.solving.results import Results
from schedra.solving.scouting import Scouting
from schedra.solving.stages import tie_break

TICK = 0.1
HINT_CONFLICTS, HINT_WORK = 1000, 30_000_000
"""What the repair of a hint may take. After that the search begins as if there were none."""
SECOND_OPINION, LEAST_SECOND_OPINION = 10, 3_000_000
"""The work of `cross_check`, as a multiple of the verified search's, which is far slower."""
CHECK_SHARE = 0.4
"""Time is kept back from the limit to check the result. That takes about this share of the time for building."""
REPORT_SHARE, MOST_REPORT_SHARE = 0.025, 0.07
"""What is slow to build is slow to read and print too: it gives up this share of the limit for each second."""


class LocalSearch:
    """Runs the searches of one solve in this process. The model is read once, and each variant's view derived."""

    def __init__(self) -> None:
        self._first: ScheduleView | None = None
        self._presolved: dict[object, Constraint | None] = {}

    def read(self, model: Model, heartbeat: Callable[[], None] = lambda: None) -> ScheduleView:
        with blaming("that defines a constraint"):
            view = ScheduleView(presolved(model, self._presolved), self._first, heartbeat)
        self._first = self._first or view
        return view

    def solve(self, model: Model, options: Options, monitor: Monitor | None = None, hint: Hint | None = None) -> Result:
        """For a model of one objective at most."""
        monitor, registry = monitor or Monitor(), Registry.load(options.plugins)
        with compile_listener(monitor.compiling) as compiler:
            attempt = _Attempt(self, model, options, monitor, compiler)
            attempt.hint = hint or attempt.hint
            result = attempt.run(registry)
            attempt.cross_check(result, registry)
            if result.status is Status.INFEASIBLE:
                return attempt.confirmed(result, registry)
            return attempt.tie_broken(result, registry)


class _Attempt(Results):
    def __init__(
        self, owner: LocalSearch, model: Model, options: Options, monitor: Monitor, compiler: CompileListener
    ) -> None:
        super().__init__(model, options, compiler)
        self.owner, self.monitor, self.hint = owner, monitor, Hint({}, {})
        self.announced: int | None = None
        self.followed: int | None = None
        self.threads, self.callback_seconds = Threads(), 0.0

    def run(self, registry: Registry) -> Result:
        try:
            registry.strategy(self.options.strategy)
            # A hint that ends the solve must not hide a misspelt name.
            Selection(registry, self.options.enable, self.options.disable).rules_in(self.options.trace)
            with blaming("that defines a constraint"):
                self.hinted = self.hint.solution(self.model, self.owner.read)
            if self.hinted:
                self.announce(None)
            if not self.hinted or (self.model.objective and self.options.solution_limit != 1):
                self.supervise(self.prepared(registry))
        except Halted:
            self.interrupted = self.deadline.is_stopped()
        except KeyboardInterrupt:
            self.interrupted = True
        except BaseException:
            self.monitor.improved(partial(self.result, self.pool.best, False))  # the checkpoint gets it all the same
            raise
        finally:
            self.deadline.is_over = True
            self.pool.stop()
            self.threads.end(is_urgent=self.interrupted)
            if self.scouting:
                self.scouting.close()
        self.follow_scouts(is_last=True)
        return self.result(self.pool.best, final=True)

    def cross_check(self, result: Result, registry: Registry) -> None:
        """A verified solve searches on without the tactics whose claims it has taken on trust."""
        if self.options.verify is not True or not (self.built and self.claims and self.claims.sources):
            return
        options, trusted = self.options, self.claims.sources & registry.tactics.keys()
        kept = Selection(registry).without(options.enable, trusted)
        options = evolve(options, enable=kept, disable=(*options.disable, *trusted), verify=False, trace=(), workers=1)
        options = evolve(options, strategy=None, on_solution=None, solution_limit=None, conflict_limit=None)
        work = max(SECOND_OPINION * result.stats["work"], LEAST_SECOND_OPINION)
        again = _Attempt(self.owner, self.model, evolve(options, work_limit=work), Monitor(), self.compiler)
        again.deadline.began, again.hint = self.deadline.began, Hint.of(self.model, result)
        found = None if self.interrupted or self.deadline.left() <= 0 else again.run(registry).solution
        if found is not None:
            self.require_possible(
                found, "a schedule that a search without it has found", result.solution, self.pool.proved
            )

    def confirmed(self, infeasible: Result, registry: Registry) -> Result:
        """A model is not infeasible just because some expression was held within the limit of values."""
        built = self.built
        assert built is not None
        if built.clipped_in_constraints and built.horizon.proved < LIMIT:
            raise past_the_limit(built.clipped_in_constraints[0])
        if not self.model.objective or len(built.lowering.clipped) == len(built.clipped_in_constraints):
            return infeasible
        aimless, options = variant(self.model, objectives=()), evolve(self.options, on_solution=None)
        again = _Attempt(self.owner, aimless, options, self.monitor, self.compiler)
        again.deadline.began = self.deadline.began
        result = again.run(registry)
        if result.status is Status.FEASIBLE:
            raise past_the_limit(self.model.objective.expression)
        return evolve(result, model=self.model)

    def tie_broken(self, result: Result, registry: Registry) -> Result:
        reformulators = self.built.reformulators if self.built else []
        seconds = min(self.deadline.left(), max(self.seconds(), tie_break.LEAST_SECONDS))
        if self.options.deterministic and self.options.time_limit is None:
            seconds = INFINITY  # the limit on conflicts ends it
        if not reformulators or self.interrupted or seconds < TICK:
            return result
        options = evolve(self.options, workers=1, on_solution=None, solution_limit=None)
        options = evolve(options, time_limit=seconds, conflict_limit=tie_break.CONFLICTS, work_limit=None)

        def search(twin: Model) -> Result:
            again = _Attempt(self.owner, twin, options, Monitor(), self.compiler)
            found = again.run(registry)
            self.interrupted = again.interrupted
            return found

        try:
            for reformulator in reformulators:
                result = tie_break.tie_broken(result, reformulator, search)
        except KeyboardInterrupt:
            self.interrupted = True
        return evolve(result, stats=self.statistics())

    def prepared(self, registry: Registry) -> list[Callable[[], None]]:
        """The workers' jobs. A rule may take any time to post, so that is left to a thread which can be halted."""
        jobs, exits = list[Callable[[], None]](), queue.SimpleQueue[BaseException | None]()
        self.threads.start("builder", lambda: jobs.extend(self.prepare(registry)), exits.put)
        while True:
            try:
                failure = exits.get(timeout=TICK / 2)
            except queue.Empty:
                self.deadline.heartbeat()
                self.follow_scouts()
                if self.followed is not None and self.model.objective:
                    self.monitor.progress(self.seconds(), self.sign * self.followed, None)
            else:
                if failure:
                    raise failure
                if not jobs:
                    raise Halted
                return jobs

    def prepare(self, registry: Registry) -> list[Callable[[], None]]:
        options, count, deadline = self.options, self.options.worker_count(), self.deadline
        strategy = registry.strategy(options.strategy)
        selection = Selection(registry, options.enable, options.disable, options.inference)
        records = [[TacticRecord.of(tactic, selection) for tactic in registry.tactics.values()] for _ in range(count)]
        self.records += [record for own in records for record in own]
        times = [at.end or at.start for at in self.hint.places.values() if at and not self.hinted]
        view = self.owner.read(self.model, deadline.heartbeat)
        verify = options.verify
        if isinstance(verify, Solution):  # a later stage may ask for more than it gives
            verify = Hint.of(self.model, verify).solution(self.model, self.owner.read) or False
            times += [at.end or 0 for at in verify.intervals.values()] if isinstance(verify, Solution) else []
        scouting = self.scouting = Scouting(self.model, view, selection, options, deadline)
        if strategy.scouts and options.solution_limit in (None, 1) and (self.hinted or not self.hint.values):
            wish = self.hint.outline(view) if self.hint.places and not self.hinted else None
            scouting.open(records, self.hinted, wish, self.threads)
        if scouting.is_enough:
            raise Halted
        began = self.seconds()
        built = self.built = build(
            view,
            selection,
            True,
            deadline.heartbeat,
            strategy.name,
            True,
            max(times, default=0),
            isinstance(verify, Solution),
        )
        problem = built.problem
        building = self.seconds() - began
        reporting = min(REPORT_SHARE * building, MOST_REPORT_SHARE) * deadline.allowed
        deadline.allowed -= CHECK_SHARE * building * (not scouting.check_seconds) + min(reporting, 2 * building)
        traced = selection.rules_in(options.trace)
        self.kernels, self.claims = instrumented(
            built, count, verify, options.profile, traced, lambda: deadline.is_over
        )
        self.pool = SolutionPool(
            self.kernels, count, options.solution_limit, options.on_solution is not None, deadline.seconds
        )
        self.pool.gap_limits = options.gap_limit or 0, options.absolute_gap_limit or 0
        if problem.objective is not None:
            self.pool.raise_bound(problem.store.declared(problem.objective)[0], PROPAGATION)
        self.monitor.prepared(built, self.pool)
        self.lockstep = Lockstep(self.pool, self.kernels) if options.deterministic and count > 1 else None
        lanes = self.lockstep.lanes if self.lockstep else [self.pool] * count
        jobs, wishes = list[Callable[[], None]](), self.hint.wishes(problem)
        for index, (kernel, lane) in enumerate(zip(self.kernels, lanes, strict=True)):
            deadline.heartbeat()
            self.meters.append(Meter(kernel, lane, index, options.conflict_limit, options.work_limit))
            self.meters[-1].side_work = 0 if index else scouting.work
            worker = Worker(built, self.meters[-1], options.seed, records[index], scouting.scouts[index], self.claims)
            with blaming(strategy.name):
                jobs.append(partial(_work, worker, wishes, strategy.prepare(worker), strategy.name, lane))
        scouting.join()
        return jobs

    def follow_scouts(self, is_last: bool = False) -> None:
        """Pass on a schedule of theirs that is better than the workers'."""
        scouting, best = self.scouting, self.pool.best
        if scouting is None or self.pool.proved:
            return
        if scouting.failure:
            raise scouting.failure
        scouting.look(best.value if best else None, is_last)
        value, self.followed, known = scouting.value, scouting.value, self.followed
        if value is not None and value != known and (best is None or value < best.value):
            self.monitor.improved(partial(self.result, None, False))
            if not is_last or self.callback_seconds < TICK:
                self.announce(None)
        if value is not None and value <= self.pool.bound:
            self.pool.stop()

    def supervise(self, jobs: list[Callable[[], None]]) -> None:
        """This thread stays in Python, where Ctrl-C and the user's callbacks can reach it."""
        pool, running, shown = self.pool, len(jobs), 0.0
        seen: Incumbent | None = None
        for index, job in enumerate(jobs):
            self.threads.start(str(index), job, pool.news.put)
        while running and not (pool.over and pool.news.empty()):
            left, self.interrupted = self.deadline.left(), self.deadline.is_stopped()
            if left <= 0 or self.interrupted:
                break
            if self.seconds() >= shown + TICK:
                self.monitor.exchange(pool)
                self.follow_scouts()
                shown, best = self.seconds(), pool.best
                if best is not seen:
                    self.monitor.improved(partial(self.result, seen := best, False))
                known = [value for value in (best.value if best else None, self.followed) if value is not None]
                value = self.sign * min(known) if known and self.model.objective else None
                self.monitor.progress(shown, value, self.bound(value))
            try:
                news = pool.news.get(timeout=min(TICK / 2, left))
            except queue.Empty:
                continue
            if isinstance(news, BaseException):
                raise news
            if news is None:
                running -= 1
            else:
                self.announce(news)
        self.wind_up()

    def wind_up(self) -> None:
        """Past a limit, schedules that wait for `on_solution` are dropped, but for the best if it is quick."""
        pool, self.deadline.is_over = self.pool, True
        pool.stop()
        self.threads.end(is_urgent=self.interrupted)
        while not pool.news.empty():
            if isinstance(news := pool.news.get(), BaseException):
                raise news
            is_in_time = not self.deadline.is_stopped() and self.deadline.left() > 0
            if news and (is_in_time or (news is pool.best and self.callback_seconds < TICK)):
                self.announce(news)

    def announce(self, found: Incumbent | None) -> None:
        if self.options.on_solution:
            result = self.result(found, final=False)
            value = self.sign * (result.objective or 0)
            if self.announced is None or value < self.announced:
                self.announced, began = value, self.seconds()
                self.options.on_solution(result)
                self.callback_seconds = self.seconds() - began


def _work(
    worker: Worker, wishes: list[tuple[int, int]], job: Callable[[], None], strategy: str, lane: SolutionPool
) -> None:
    """Every worker begins with the hint, so none gets ahead of it."""
    try:
        with blaming(strategy):
            exact = [bound(term, value) for term, value in wishes for bound in (at_least, at_most)]
            if wishes and worker.best is None and not worker.propose(exact) and worker.best is None and worker.active:
                worker.follow([term for term, _ in wishes], [value for _, value in wishes], HINT_CONFLICTS, HINT_WORK)
            job()
    finally:
        lane.leave()
