"""One thread's search, as a strategy drives it."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from schedra.analysis.view import ScheduleView
from schedra.building.builder import build
from schedra.building.built import Built
from schedra.building.problem import Problem
from schedra.kernel import search
from schedra.kernel.descent import Descent, Scheme
from schedra.kernel.engine import CONFLICT, STABLE
from schedra.kernel.literals import INFINITY, TRUE, at_least, at_most, bound_in, negation, view_of
from schedra.kernel.native import Ints, entry
from schedra.kernel.native.halting import Halted
from schedra.kernel.native.layout import blame
from schedra.kernel.propagator import Brancher
from schedra.kernel.store import LEARNED
from schedra.language import LIMIT, Constraint, Expression, IntervalVar, Objective
from schedra.language.model import submodel
from schedra.language.values import brief
from schedra.search.claims import Claims, Known
from schedra.search.meter import Meter
from schedra.search.repair import Follow, obstacles, wishes_in
from schedra.search.schedules import Schedule, Terms
from schedra.search.scout import Scout
from schedra.search.searcher import Literals, Outcome, Searcher
from schedra.search.solution_pool import PROPAGATION, SEARCH, Incumbent
from schedra.search.subsolver import Subsolver
from schedra.search.tactics import TacticRecord

SHARED_GLUE, SHARED_SIZE = 4, 24
WORK_PER_VIEW = 100
"""What building a subsolver costs."""
REPAIR_CONFLICTS, REPAIR_WORK = 30, 200  # the work is for each literal
MOST_DIAGNOSES = 20
Answer = TypeVar("Answer")


class Worker(Searcher):
    """A kernel of its own. Bounds, solutions and short clauses pass between the workers by themselves."""

    index: int
    count: int
    """How many workers there are."""
    ordinal: int
    """Its number among the workers of all machines, by which to vary the search. On one machine it is `index`."""
    scout: Scout
    finds: int
    """How often it has beaten the best solution of all."""
    bound_gain: int
    """By how much it has raised the bound in all, through `raise_bound`."""

    def __init__(
        self, built: Built, meter: Meter, seed: int, records: Iterable[TacticRecord], scout: Scout, claims: Claims
    ) -> None:
        super().__init__(built.problem, meter.kernel, (seed * 1_000_003 + meter.index) % (1 << 31))
        self.index, self.count, self.ordinal = meter.index, meter.count, meter.pool.first_ordinal + meter.index
        self._built, self._meter, self._pool, self._records = built, meter, meter.pool, list(records)
        self._known: Incumbent | None = None
        self._turn: TacticRecord | None = None
        self._follower: Follow | None = None
        self.finds, self.bound_gain, self._subsolvers = 0, 0, 0
        self._settled: list[Ints] = []
        self._descents: dict[int, Callable[[int], int]] = {}
        self.scout, self._claims = scout, claims
        self._refuted = -INFINITY  # the kernel itself has shown that no better solution has a lower value
        if self.count > 1:
            self._kernel.search.shared_glue, self._kernel.search.shared_size = SHARED_GLUE, SHARED_SIZE

    @property
    def active(self) -> bool:
        """A strategy runs for as long as this is true."""
        return self._meter.active

    @property
    def conflicts(self) -> int:
        return self._meter.conflicts

    @property
    def work(self) -> int:
        """A measure of time that is the same in every run. A unit is about one deduction."""
        return self._meter.work

    def spend(self, work: int) -> None:
        """Count work that was done outside the kernel."""
        self._meter.spend(work)

    @property
    def best_bounds(self) -> Ints | None:
        """The value of each view in the best solution of any worker."""
        best = self._pool.best
        return best.bounds if best else None

    @property
    def best_schedule(self) -> Schedule | None:
        """The same, by task of the view."""
        best = self._pool.best
        return self._terms.schedule(best.bounds, best.value) if best else None

    @property
    def used(self) -> float:
        """The share of the limit on time or on work that is gone, or 0."""
        return max(self.scout.used, self.work / max(self._meter.work_limit, 1) * (self._meter.work_limit < INFINITY))

    @cached_property
    def _terms(self) -> Terms:
        return Terms(self.problem)

    def literals_of(self, schedule: Schedule) -> Ints:
        """For `propose`."""
        return self._terms.literals(schedule)

    @property
    def best(self) -> int | None:
        """The value of `problem.objective` in the best solution of any worker."""
        best = self._pool.best
        return best.value if best else None

    @property
    def bound(self) -> int:
        """No better solution has a lower value of `problem.objective`."""
        return self._pool.bound

    def tactics(self) -> list[Callable[[], int | None]]:
        """Prepare the tactics of all plugins, and return the step of each that suits the problem."""
        return list(self.named_tactics().values())

    def named_tactics(self) -> dict[str, Callable[[], int | None]]:
        steps: dict[str, Callable[[], int | None]] = {}
        for record in self._records:
            if record.is_allowed and self.active:
                record.reason = "it does not suit the model"
                if (step := self._as_turn(record, partial(record.tactic.prepare, self))) is not None:
                    record.reason = "the search ended before it had anything to do"
                    steps[record.tactic.name] = partial(self._take_turn, record, step)
        return steps

    def bounding_tactics(self) -> set[str]:
        """The names of those that say that they `bound`."""
        return {record.tactic.name for record in self._records if record.tactic.bounds}

    def subsolver(
        self,
        post: Callable[[Problem], None],
        part: tuple[Iterable[IntervalVar], Iterable[Constraint], Expression] | None = None,
    ) -> Subsolver:
        """A kernel on the side for the model, or for a `part` of it: some intervals, constraints, and a cost.

        `post(problem)` may add variables and propagators, as a rule does. Where the model has no proved horizon, the
        subsolver gets a generous one, so that bounds cannot creep for long.
        """
        view, is_bare = self.problem.view, False
        if part is not None:
            view = ScheduleView(submodel(view.model, part[1], part[0], [Objective(part[2], False)]))
            is_bare = any(interval.optional for interval in view.intervals)  # their pairs are dear to build
        built = build(
            view, self._built.selection.lean(post, is_bare), True, self._heartbeat, self.problem.strategy, part is None
        )
        self._subsolvers += 1
        self.spend(WORK_PER_VIEW * built.problem.store.view_count())
        subsolver = Subsolver(self._meter, built, (self.seed + 7919 * self._subsolvers) % (1 << 31), self._driver)
        if part is None and built.horizon.proved == LIMIT:
            end = min(self._latest_end() + 2 * built.horizon.estimate, LIMIT)
            subsolver.settle([at_most(built.problem.task(task).end, end) for task in view.intervals if task.open_ended])
        return subsolver

    sandbox = subsolver

    def search(self, brancher: Brancher, conflicts: int, assume: Literals = (), work: int = INFINITY) -> Outcome:
        """Restart, and look for a better solution in which the literals `assume` hold.

        It pauses after so many conflicts, or so much work. Without assumptions, it also pauses for news.
        """
        if not self._begin(self._entries_of(brancher), wants_news=len(assume) == 0):
            return Outcome.PAUSED
        self._meter.restarts += 1
        outcome = self._run(assume, *self._meter.allowed(conflicts, work))
        self._meter.is_spent = outcome is not Outcome.SOLVED and self.conflicts >= self._meter.conflict_limit
        self._note_refutation(assume if outcome is Outcome.REFUTED else ())
        return self._end(outcome)

    def descend(self, scheme: Scheme, backtracks: int, assume: Literals = (), work: int = INFINITY) -> Outcome:
        """Like `search`, but depth first by a `scheme`, and without learning. Each call begins anew."""
        if id(scheme) not in self._descents:
            scheme.store = self.store
            blame(scheme, self._driver)
            self._descents[id(scheme)] = entry(Descent(self._kernel.search, scheme), "run")
        if not self._begin(search.NO_BRANCHER):
            return Outcome.PAUSED
        backtracks, work = self._meter.allowed(backtracks, work)
        self._meter.restarts += 1
        self._kernel.back_to(0)
        outcome = self._run(assume, backtracks, work, self._descents[id(scheme)])
        self._meter.is_spent = outcome is Outcome.PAUSED and self.conflicts >= self._meter.conflict_limit
        self._note_refutation(assume if outcome is Outcome.REFUTED else ())
        return self._end(Outcome.EXHAUSTED if outcome is Outcome.REFUTED and not len(assume) else outcome)

    def propose(self, literals: Literals, repair: bool = False) -> bool:
        """Try a solution that was found elsewhere, in one propagation. What `literals` leave open is fixed greedily.

        If that fails and `repair` is set, a short search keeps their choices where it can, and in the order of time
        gives each variable the nearest value to its lower bound there. Returns whether it came to a better solution.
        """
        best, record = self.best, self._turn
        if (is_accepted := self._complete(literals)) or not repair or self.best != best or not self.active:
            return is_accepted
        wished = np.asarray(literals, np.int64)
        is_accepted = self.follow(*wishes_in(self.problem, wished), REPAIR_CONFLICTS, REPAIR_WORK * len(wished))
        if record is not None:
            record.repairs, record.refusals = record.repairs + is_accepted, record.refusals + (not is_accepted)
            if self.problem.view.rest and record.repairs + record.refusals <= MOST_DIAGNOSES:
                missed = obstacles(
                    self.problem, self.store.bound if self.best_bounds is None else self.best_bounds, wished
                )
                record.obstacles.update(
                    brief(constraint) for constraint, _ in sorted(missed, key=lambda pair: -pair[1])[:1]
                )
        return is_accepted

    def follow(self, terms: Literals, wishes: Literals, conflicts: int, work: int) -> bool:
        """Search for a better solution, giving each term in turn its wished value, or the nearest that is left."""
        follower = self._follower = self._follower or self.adopt(Follow())
        follower.terms, follower.wishes, follower.cursor = np.asarray(terms), np.asarray(wishes), 0
        return self.search(follower, conflicts, [] if self.best is None else [TRUE], work) is Outcome.SOLVED

    def is_possible(self, literals: Sequence[int]) -> bool:
        """False if propagation alone shows that `literals` hold in no better solution. Leaves `store` at the root."""
        if not self._begin(search.NO_BRANCHER):
            return True
        state = self._kernel.suppose(literals)
        self._end(Outcome.EXHAUSTED if state == CONFLICT and self.store.level == 0 else Outcome.PAUSED)
        self._note_refutation(literals if state == CONFLICT else ())
        return state != CONFLICT

    def capped(self, bound: int) -> int:
        """For a bound that rests on the store, and so may hold only of better solutions: at most `best`."""
        best = self.best
        return bound if best is None else min(bound, best)

    def raise_bound(self, bound: int) -> None:
        """Publish a proof that no better solution has a value of `problem.objective` below `bound`.

        It is an error if that lies past `best`, unless the kernel has just refuted the values below it.
        """
        bound, best = int(bound), self.best
        if best is not None and bound > max(best, self._refuted) and not self._pool.proved:
            advice = ". If it holds only of better schedules, pass worker.capped(bound)"
            raise self._claims.false_bound(self._driver, bound, Known("a known schedule", best), advice)
        reached = bound if best is None else min(bound, best)
        if bound > self._refuted or self._descents:
            self._claims.bound(self._driver, reached)
        self.bound_gain += max(reached - self.bound, 0)
        self._pool.raise_bound(bound, self._turn.tactic.name if self._turn else SEARCH)

    def settle(self, literals: Literals) -> None:
        """Publish a proof that `literals` hold in every better solution. It counts from the next search or proposal."""
        self._claims.settle(self._driver, literals, self.best)
        clauses = np.array([(1, 0, LEARNED, literal) for literal in literals], np.int64).ravel()
        self._settled.append(clauses)
        self._pool.share(self.index, clauses)

    @property
    def _driver(self) -> str:
        return self._turn.tactic.name if self._turn else self.problem.strategy

    def _note_refutation(self, assumed: Literals) -> None:
        objective = self.problem.objective
        if len(assumed) == 1 and objective is not None and view_of(assumed[0]) == view_of(objective) ^ 1:
            self._refuted = max(self._refuted, int(bound_in(negation(assumed[0]), objective)))

    def _complete(self, literals: Literals) -> bool:
        while self._begin(search.NO_BRANCHER):
            stable = self._kernel.suppose(literals) == STABLE
            outcome = self._end(Outcome(self._kernel.complete()) if stable else Outcome.PAUSED)
            if outcome is not Outcome.PAUSED or not self._kernel.engine.interrupt:  # else another worker's news cut in
                return outcome is Outcome.SOLVED
        return False

    def _take_turn(self, record: TacticRecord, step: Callable[[], int | None]) -> int | None:
        work = self.work
        uncounted = self._as_turn(record, step)
        record.work += self.work - work + (uncounted or 0)
        return uncounted

    def _as_turn(self, record: TacticRecord, call: Callable[[], Answer]) -> Answer | None:
        self._turn = record
        try:
            return record.turn(call, lambda: self.finds)
        finally:
            self._turn = None

    def _latest_end(self) -> int:
        """In the best solution; at least 0."""
        places = self._built.solution(self._pool.best.bounds).intervals.values() if self._pool.best else ()
        return max([0, *(value.end or 0 for value in places)])

    def _heartbeat(self) -> None:
        if self._pool.over:
            raise Halted

    def _begin(self, brancher: int, wants_news: bool = False) -> bool:
        self._pool.keep_pace(self.work)
        self._kernel.wants_news = wants_news
        self._kernel.engine.interrupt = False
        if self._pool.over:
            return False
        self._catch_up()
        self._meter.limit(self._kernel)
        self._kernel.search.brancher = brancher
        return True

    def _end(self, outcome: Outcome) -> Outcome:
        kernel, pool, objective = self._kernel, self._pool, self.problem.objective
        if outcome is Outcome.SOLVED:
            value = 0 if objective is None else int(self.store.lower(objective))
            self._claims.confront(Known("a schedule that was found later", value))
            self.finds += pool.submit(Incumbent(value, self.store.bound.copy()))
        kernel.back_to(0)
        if outcome is Outcome.EXHAUSTED or (outcome is Outcome.SOLVED and objective is None):
            pool.prove()
        elif objective is not None:
            pool.raise_bound(int(self.store.lower(objective)), SEARCH if kernel.engine.conflicts else PROPAGATION)
        outbox = kernel.search.outbox
        if outbox.size:
            pool.share(self.index, outbox.contents().copy())
            outbox.size = 0
        return outcome

    def _catch_up(self) -> None:
        kernel, pool, objective = self._kernel, self._pool, self.problem.objective
        mailbox, witness = pool.mailboxes[self.index], self._claims.witness
        batches = [mailbox.popleft() for _ in range(len(mailbox))] + self._settled
        best, self._settled = pool.best, []
        if witness and best and best.value <= witness.value:
            kernel.witness.is_sought = False
        if objective is not None and best and best is not self._known:
            self._known = best
            self._incumbent.assign(best.bounds)
            batches.append(np.array([1, 0, LEARNED, at_most(objective, best.value - 1)]))
        if objective is not None and pool.bound > self.store.lower(objective):
            batches.append(np.array([1, 0, LEARNED, at_least(objective, pool.bound)]))
        if batches:
            kernel.search.inbox.assign(np.concatenate(batches))
            kernel.take_inbox()
