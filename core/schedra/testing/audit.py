"""Random dives in one kernel, with every event on the trail held against the model's solutions."""

import copy
from collections import Counter
from random import Random
from typing import Any

import numpy as np

from schedra.building.built import Built
from schedra.building.literal_names import LiteralNames
from schedra.kernel.literals import FALSE, TRUE, VIEW_MASK, at_least, negation, value_of, view_of
from schedra.kernel.native import Ints
from schedra.kernel.native.layout import plugin_of
from schedra.kernel.propagator import Propagator
from schedra.kernel.store import DECISION
from schedra.model import Solution
from schedra.search.claims import views_of
from schedra.search.kernel import fresh_kernel, kernels
from schedra.testing.brute import brute_force
from schedra.testing.failures import CheckError, Fault
from schedra.testing.scripts import show_solution
from schedra.testing.table import Table

BASE = 1
"""The level of an empty first decision. Its deductions stay on the trail, unlike those of the root."""
FRESH_STARTS, FRESH_SHARE = 4, 0.1  # in each model, and of its fixpoints
MAX_WEAKER = 8  # bounds below a deduced one for which a reason is asked


class Audit:
    def __init__(self, built: Built, rule: str, enforced: bool, rng: Random, wakeups: bool = True) -> None:
        """`enforced` says whether the rules that are on claim to reject every violation."""
        self.built = built
        self.model: Any = built.problem.model
        self.rule, self.enforced, self.rng = rule, enforced, rng
        self.own = [
            k for k, propagator in enumerate(built.network.propagators) if wakeups and plugin_of(propagator) == rule
        ]
        reacts = any(type(built.network.propagators[k]).react is not Propagator.react for k in self.own)
        self.pristine = copy.deepcopy((built.network.store, built.network.propagators)) if reacts else None
        self.fresh_starts, self.sampler = FRESH_STARTS, Random(0)
        self.kernel = kernels(built, 1)[0]
        self.store = self.kernel.store
        self.deductions, self.reasons = Counter[str](), Counter[str]()  # by rule
        self.checked = 0  # how many events of the trail have been explained

    def run(self, dives: int) -> None:
        """Raises `CheckError` at the first fault."""
        kernel, store = self.kernel, self.store
        refuted_as_posted = store.failed
        kernel.decide(TRUE)
        feasible = kernel.propagate()
        solutions = brute_force(self.model)
        if refuted_as_posted:
            if solutions:
                raise self.failure(Fault.CUTS_SOLUTION, self.rule, 0, solution=show_solution(solutions[0]))
            return
        if solutions and not feasible:
            raise self.rejection(solutions[0])
        table = Table(solutions, [self.completed(solution) for solution in solutions], store.presence)
        if feasible:
            self.check_rest(is_fresh=False)
        stable = [BASE]  # the levels that are at a fixpoint
        for _ in range(dives if feasible else 1):
            if feasible:
                self.dive(table, stable)
            self.check_trail(table)
            if self.enforced and not store.failed:
                self.check_leaf()
            del stable[self.rng.choice((1, self.rng.randint(1, len(stable)))) :]
            kernel.back_to(stable[-1])
            self.checked = store.events

    # Decisions.

    def open_views(self) -> list[int]:
        bound = self.store.bound
        return [
            view for view in (2 * np.flatnonzero(bound[::2] + bound[1::2] < 0)).tolist() if self.store.is_open(view)
        ]

    def random_literal(self, views: list[int]) -> int:
        view = self.rng.choice(views) ^ self.rng.getrandbits(1)
        return at_least(view, self.rng.randint(int(self.store.lower(view)) + 1, int(self.store.upper(view))))

    def dive(self, table: Table, stable: list[int]) -> None:
        """Decide until a conflict or a leaf. Some dives head for a solution, and some decide in bursts."""
        rng = self.rng
        target = 1 << rng.randrange(len(table.solutions)) if table.solutions and rng.random() < 0.4 else 0
        patience = rng.choice((0, 0, 0.6, 0.9))  # the chance of deciding again before the propagators run
        while views := self.open_views():
            literal = self.random_literal(views)
            self.kernel.decide(negation(literal) if target & ~table.where(literal) else literal)
            if rng.random() >= patience:
                if not self.kernel.propagate():
                    return
                self.check_rest(is_fresh=self.sampler.random() < FRESH_SHARE)
                if self.store.failed:
                    return
                stable.append(self.store.level)
        self.kernel.propagate()

    def completed(self, solution: Solution) -> Ints:
        """The value of every view in `solution`, with a random choice where auxiliary variables have one."""
        for literal in self.built.literals(solution):
            if not self.store.failed:
                self.kernel.decide(literal)
        row = self.leaf()
        self.kernel.back_to(BASE)
        if row is None:
            raise self.rejection(solution)
        return row

    def leaf(self) -> Ints | None:
        if not self.kernel.propagate():
            return None
        views = self.open_views()
        if not views:
            return self.store.bound.copy()
        level, literal = self.store.level, self.random_literal(views)
        for branch in (literal, negation(literal)):
            self.kernel.decide(branch)
            if (row := self.leaf()) is not None:
                return row
            self.kernel.back_to(level)
        return None

    def rejection(self, solution: Solution) -> CheckError:
        """Walk to a solution that the kernel rejects, one decision at a time, to find the step that loses it."""
        store, literals = self.store, self.built.literals(solution)
        row = views_of(self.built, solution)
        for literal in literals:
            if not store.failed and not store.refuted(literal) and not store.holds(literal):
                self.kernel.decide(literal)
                self.kernel.propagate()
        try:
            self.check_trail(Table([solution], [row], store.presence), explaining=False)
        except CheckError as error:
            return error
        return self.failure(Fault.CUTS_SOLUTION, self.rule, store.events, solution=show_solution(solution))

    # Checks.

    def check_rest(self, is_fresh: bool) -> None:
        """At a fixpoint the rule has nothing to say if it runs again.

        One that reacts to single changes may have missed some, so a new copy of it also starts from there.
        """
        store, events = self.store, self.store.events
        for index in self.own:
            self.kernel.engine.queue.push(index)
        kernel, first = self.kernel, events
        is_at_rest = kernel.propagate() and store.events == events
        if is_at_rest and is_fresh and self.fresh_starts and self.pristine:
            self.fresh_starts, kernel = self.fresh_starts - 1, fresh_kernel(self.built, *self.pristine)
            kernel.decide(TRUE)
            for literal in store.literal[:events].tolist():
                kernel.store.tighten(literal, DECISION, 0)
            first = kernel.store.events
            kernel.propagate()
        after = kernel.store
        if after.failed or after.events > first:
            literal, cause = (
                (after.literal[first], after.cause[first]) if after.events > first else (FALSE, after.failed_cause)
            )
            if self.built.network.credits[cause & VIEW_MASK] == self.rule:
                fault = (
                    Fault.NO_FIXPOINT if kernel is self.kernel and self.was_last(int(cause), events) else Fault.ASLEEP
                )
                raise self.failure(fault, self.rule, events, int(literal))

    def was_last(self, cause: int, events: int) -> bool:
        """Whether the propagator of `cause` made a deduction after the last decision."""
        causes = self.store.cause[self.store.end_of_level(self.store.level - 1) : events] & VIEW_MASK
        return bool((causes == cause & VIEW_MASK).any())

    def check_trail(self, table: Table, explaining: bool = True) -> None:
        """Reasons are asked for late, as in a search, when the bounds have moved on."""
        store, alive, first = self.store, table.everything, self.store.end_of_level(0)
        events = list(zip(store.literal[: store.events].tolist(), store.cause[: store.events].tolist(), strict=True))
        for event, (literal, cause) in enumerate(events + [(FALSE, store.failed_cause)] * store.failed):
            if cause == DECISION:
                alive &= table.where(literal)
            elif event >= self.checked or not explaining:
                culprit = self.built.network.credits[cause & VIEW_MASK] or self.rule
                self.deductions[culprit] += 1
                if lost := alive & ~table.where(literal):
                    solution = show_solution(table.one_of(lost))
                    raise self.failure(Fault.CUTS_SOLUTION, culprit, event, literal, solution=solution)
                if explaining and event >= first:
                    for weaker in self.weakenings(literal, event):
                        self.check_reason(table, weaker, event, culprit)

    def weakenings(self, literal: int, event: int) -> list[int]:
        if event == self.store.events:
            return [literal]
        values = range(int(self.store.old_bound[event]) + 1, value_of(literal))
        chosen = values if len(values) <= MAX_WEAKER else self.rng.sample(values, MAX_WEAKER)
        return [literal, *(at_least(view_of(literal), value) for value in chosen)]

    def check_reason(self, table: Table, literal: int, event: int, culprit: str) -> None:
        self.reasons[culprit] += 1
        self.kernel.explain(literal, event)
        reason: list[int] = self.store.reason.contents().tolist()
        against = table.everything & ~table.where(literal)
        for premise in reason:
            if not self.store.held_at(premise, event):
                untrue = LiteralNames(self.built).literal(premise)
                raise self.failure(Fault.FALSE_REASON, culprit, event, literal, reason, untrue=untrue)
            against &= table.where(premise)
        if against:
            solution = show_solution(table.one_of(against))
            raise self.failure(Fault.WEAK_REASON, culprit, event, literal, reason, counterexample=solution)

    def check_leaf(self) -> None:
        solution = self.built.solution(self.store.bound)
        if violations := self.model.violations(solution):
            details = {"accepted": show_solution(solution), "violation": violations[0]}
            raise self.failure(Fault.ACCEPTS_VIOLATION, self.rule, self.store.events, None, None, **details)

    def failure(
        self,
        fault: Fault,
        culprit: str,
        event: int,
        deduction: int | None = None,
        reason: list[int] | None = None,
        **more: str,
    ) -> CheckError:
        store, wording = self.store, LiteralNames(self.built)
        details = {"decisions": wording.literals(store.literal[:event][store.cause[:event] == DECISION].tolist())}
        if deduction is not None:
            details["deduction"] = wording.literal(deduction)
        if reason is not None:
            details["reason"] = wording.literals(reason)
        return CheckError(culprit, fault, self.model, details | more)
