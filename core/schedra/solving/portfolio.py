"""One search: builds the problem, runs the workers, and watches the clock."""

import copy
import queue
from collections.abc import Callable
from functools import partial

from attrs import evolve

from schedra.kernel.literals import INFINITY
from schedra.kernel.native import compile_listener
from schedra.kernel.native.halting import Halted
from schedra.kernel.native.loader import CompileListener
from schedra.model import LIMIT, Model
from schedra.registry import Registry, blaming
from schedra.solving import smoothing
from schedra.solving.following import following, wishes_of
from schedra.solving.hints import Hint
from schedra.solving.instruments import instrumented
from schedra.solving.lockstep import Lockstep
from schedra.solving.lowering import past_the_limit
from schedra.solving.monitor import Monitor
from schedra.solving.options import Options
from schedra.solving.problem import Problem
from schedra.solving.race import Incumbent, Race
from schedra.solving.rephrasing import rephrased
from schedra.solving.result import Result, Status
from schedra.solving.selection import Selection
from schedra.solving.standing import Standing
from schedra.solving.threads import Threads
from schedra.solving.worker import Worker

TICK = 0.1
CHECK_SHARE = 0.4
"""Time is kept back from the limit to check the result. That takes about this share of the time for building."""
REPORT_SHARE, MOST_REPORT_SHARE = 0.025, 0.07
"""What is slow to build is slow to read and print too: it gives up this share of the limit for each second."""


def solve(model: Model, options: Options, monitor: Monitor | None = None, hint: Hint | None = None) -> Result:
    """For a model of one objective at most, in this process."""
    monitor, registry = monitor or Monitor(), Registry.load(options.plugins)
    with compile_listener(monitor.compiling) as compiler:
        attempt = _Solve(model, options, monitor, compiler)
        attempt.hint = hint or attempt.hint
        result = attempt.run(registry)
        if result.status is Status.INFEASIBLE:
            return attempt.confirmed(result, registry)
        return attempt.smoothed(result, registry)


class _Solve(Standing):
    def __init__(self, model: Model, options: Options, monitor: Monitor, compiler: CompileListener) -> None:
        super().__init__(model, options, compiler)
        self.monitor, self.hint = monitor, Hint({}, {})
        self.announced: int | None = None
        self.threads, self.callback_seconds = Threads(), 0.0

    def run(self, registry: Registry) -> Result:
        try:
            registry.strategy(self.options.strategy)
            Selection.of(registry, self.options)  # a hint that ends the solve must not hide a misspelt name
            with blaming("that defines a constraint"):
                self.hinted = self.hint.solution(self.model)
            if self.hinted:
                self.announce(None)
            if not self.hinted or (self.model.objective and self.options.solution_limit != 1):
                self.supervise(self.prepared(registry))
        except Halted:
            self.interrupted = self.deadline.is_stopped()
        except KeyboardInterrupt:
            self.interrupted = True
        except BaseException:
            self.monitor.improved(partial(self.result, self.race.best, False))  # the checkpoint gets it all the same
            raise
        finally:
            self.deadline.is_over = True
            self.race.stop()
            self.threads.end(is_urgent=self.interrupted)
        return self.result(self.race.best, final=True)

    def confirmed(self, infeasible: Result, registry: Registry) -> Result:
        """A model is not infeasible just because some expression was held within the limit of values."""
        problem = self.problem
        assert problem is not None
        if problem._clipped_in_constraints and problem._horizon.proved < LIMIT:
            raise past_the_limit(problem._clipped_in_constraints[0])
        if not self.model.objective or len(problem._lowering.clipped) == len(problem._clipped_in_constraints):
            return infeasible
        aimless = copy.copy(self.model)
        aimless._objective = None
        again = _Solve(aimless, evolve(self.options, on_solution=None), self.monitor, self.compiler)
        again.deadline.began = self.deadline.began
        result = again.run(registry)
        if result.status is Status.FEASIBLE:
            raise past_the_limit(self.model.objective.expression)
        return evolve(result, model=self.model)

    def smoothed(self, result: Result, registry: Registry) -> Result:
        preemptions = self.problem._preemptions if self.problem else None
        seconds = min(self.deadline.left(), max(self.seconds(), smoothing.LEAST_SECONDS))
        if self.options.deterministic and self.options.time_limit is None:
            seconds = INFINITY  # the limit on conflicts ends it
        if preemptions is None or self.interrupted or seconds < TICK:
            return result
        options = evolve(self.options, workers=1, on_solution=None, solution_limit=None)
        options = evolve(options, time_limit=seconds, conflict_limit=smoothing.CONFLICTS, work_limit=None)

        def search(twin: Model) -> Result:
            again = _Solve(twin, options, Monitor(), self.compiler)
            found = again.run(registry)
            self.interrupted = again.interrupted
            return found

        try:
            result = smoothing.smoothed(result, preemptions.fixed(), search)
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
            else:
                if failure:
                    raise failure
                if not jobs:
                    raise Halted
                return jobs

    def prepare(self, registry: Registry) -> list[Callable[[], None]]:
        options, count, deadline = self.options, self.options.worker_count(), self.deadline
        strategy = registry.strategy(options.strategy)
        selection = Selection.of(registry, options)
        began = self.seconds()
        times = [at.end or at.start for at in self.hint.places.values() if at and not self.hinted]
        self.problem = Problem(
            rephrased(self.model),
            selection,
            True,
            deadline.heartbeat,
            strategy.name,
            hinted_until=max(times, default=0),
        )
        building = self.seconds() - began
        reporting = min(REPORT_SHARE * building, MOST_REPORT_SHARE) * deadline.allowed
        deadline.allowed -= CHECK_SHARE * building + min(reporting, 2 * building)
        self.kernels = instrumented(self.problem, count, options, lambda: deadline.is_over)
        self.race = Race(self.kernels, count, options.solution_limit, options.on_solution is not None, deadline.seconds)
        self.race.gap_limits = options.gap_limit or 0, options.absolute_gap_limit or 0
        if self.problem.objective is not None:
            self.race.raise_bound(self.problem.store.declared(self.problem.objective)[0])
        self.monitor.prepared(self.problem, self.race)
        self.lockstep = Lockstep(self.race, self.kernels) if options.deterministic and count > 1 else None
        lanes = self.lockstep.lanes if self.lockstep else [self.race] * count
        jobs, tactics = (
            list[Callable[[], None]](),
            [one for one in registry.tactics.values() if selection.allows(one.name)],
        )
        wishes = wishes_of(self.problem, self.hint)
        for index, (kernel, lane) in enumerate(zip(self.kernels, lanes, strict=True)):
            deadline.heartbeat()
            self.workers.append(Worker(self.problem, kernel, lane, index, options, tactics))
            with blaming(strategy.name):
                job = strategy.prepare(self.workers[-1])
            job = following(self.workers[-1], wishes, job) if wishes else job
            jobs.append(partial(_work, job, strategy.name, lane))
        return jobs

    def supervise(self, jobs: list[Callable[[], None]]) -> None:
        """This thread stays in Python, where Ctrl-C and the user's callbacks can reach it."""
        race, running, shown = self.race, len(jobs), 0.0
        seen: Incumbent | None = None
        for index, job in enumerate(jobs):
            self.threads.start(str(index), job, race.news.put)
        while running and not (race.over and race.news.empty()):
            left, self.interrupted = self.deadline.left(), self.deadline.is_stopped()
            if left <= 0 or self.interrupted:
                break
            if self.seconds() >= shown + TICK:
                self.monitor.exchange(race)
                shown, best = self.seconds(), race.best
                if best is not seen:
                    self.monitor.improved(partial(self.result, seen := best, False))
                value = self.sign * best.value if best and self.model.objective else None
                self.monitor.progress(shown, value, self.bound(value))
            try:
                news = race.news.get(timeout=min(TICK / 2, left))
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
        race, self.deadline.is_over = self.race, True
        race.stop()
        self.threads.end(is_urgent=self.interrupted)
        while not race.news.empty():
            if isinstance(news := race.news.get(), BaseException):
                raise news
            is_in_time = not self.deadline.is_stopped() and self.deadline.left() > 0
            if news and (is_in_time or (news is race.best and self.callback_seconds < TICK)):
                self.announce(news)

    def announce(self, found: Incumbent | None) -> None:
        if self.options.on_solution:
            result = self.result(found, final=False)
            value = self.sign * (result.objective or 0)
            if self.announced is None or value < self.announced:
                self.announced, began = value, self.seconds()
                self.options.on_solution(result)
                self.callback_seconds = self.seconds() - began


def _work(job: Callable[[], None], strategy: str, lane: Race) -> None:
    try:
        with blaming(strategy):
            job()
    finally:
        lane.leave()
