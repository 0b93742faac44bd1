"""Rechecks what propagators deduce during a search, and the reasons that they give."""

import copy
import weakref
from collections.abc import Callable
from functools import cache
from types import FunctionType

import numpy as np

from schedra.building.built import Built
from schedra.building.literal_names import LiteralNames
from schedra.errors import PluginError
from schedra.kernel.engine import BY_CLAUSE, ENTRIES, EXPLAIN, PROPAGATE, REACT
from schedra.kernel.literals import FALSE, VIEW_BITS, VIEW_MASK, at_least, view_of
from schedra.kernel.native import Native
from schedra.kernel.native.layout import fields_of
from schedra.kernel.propagator import Propagator
from schedra.kernel.store import Store
from schedra.language import Solution
from schedra.search.instruments.judge import Claim, Judge
from schedra.search.kernel import Kernel

MAX_REMEMBERED = 1 << 18
MAX_SHOWN = 12
ROOT_TESTS = {"first_event", "level", "level_of", "end_of_level"}


class Verifier:
    """Make it before the problem's kernels, while the propagators have not run."""

    def __init__(self, built: Built, is_over: Callable[[], bool]) -> None:
        self.built, self.is_over = built, is_over
        self.pristine = copy.deepcopy((built.network.store, built.network.propagators))

    def watch(self, kernel: Kernel) -> None:
        watch = _Watch(self.built, kernel, Judge(self.built, *self.pristine), self.is_over)
        kernel.intercept([_Watched(watch, index) for index in range(len(kernel.engine.runs))])


class _Watch:
    def __init__(self, built: Built, kernel: Kernel, judge: Judge, is_over: Callable[[], bool]) -> None:
        self.built, self.kernel, self.judge, self.is_over = built, weakref.proxy(kernel), judge, is_over
        self.store, self.calls = kernel.store, kernel.engine.calls
        self.passed: set[int] = set()

    def run(self, propagator: int, entry: int, tag: int) -> int:
        """Each deduction is explained at once, so that it is checked even if no conflict asks about it."""
        store, first = self.store, self.store.events
        if not self.calls.call(ENTRIES * propagator + entry, tag) and not store.failed:
            store.tighten(FALSE, int(self.kernel.engine.own_cause[propagator]), 0)
        for event in range(first, store.events + store.failed):
            if self.is_over():
                break
            if self.built.network.explainers[self.cause_of(event)] != BY_CLAUSE:
                literal = int(store.literal[event]) if event < store.events else FALSE
                if store.level > 0:
                    self.kernel.explain(literal, event)
                else:
                    self.check_at_root(propagator, literal, event)
        return not store.failed

    def explain(self, propagator: int, literal: int, note: int, event: int) -> None:
        store, first = self.store, self.store.reason.size
        self.calls.call(ENTRIES * propagator + EXPLAIN, literal, note, event)
        reason = tuple(store.reason.contents()[first:].tolist())
        claim = Claim(self.built.network.credits[self.cause_of(event)], propagator, int(literal), reason)
        for premise in reason:
            if view_of(premise) >= len(store.bound):
                raise PluginError(f"the plugin {claim.rule} gave a reason with {premise}, which is no literal")
            if not store.held_at(premise, event):
                untrue = LiteralNames(self.built).literal(premise)
                raise self.fault(claim, "gave a reason that did not hold at the time", f"untrue: {untrue}")
        if hash(claim) in self.passed or self.is_over():
            return
        if len(self.passed) == MAX_REMEMBERED:
            self.passed.clear()
        self.passed.add(hash(claim))
        kind: type = type(self.built.network.propagators[propagator])
        if _tells_the_root(kind):
            claim = claim._replace(reason=(*reason, *self.known_before(int(store.end_of_level(0)))))
        reproduced = self.judge.reproduces(claim)
        if self.judge.can_afford(claim.rule, reproduced) and (found := self.judge.counterexample(claim, reproduced)):
            what = "cut off a valid schedule" if reproduced else "gave a reason that does not imply its deduction"
            raise self.fault(claim, what, self.shown(found))

    def check_at_root(self, propagator: int, literal: int, event: int) -> None:
        """The root keeps no history to explain from, so the reason is all that was known."""
        store, rule = self.store, self.built.network.credits[self.cause_of(event)]
        if not self.judge.can_afford(rule, True):
            return
        claim = Claim(rule, propagator, literal, self.known_before(event))
        if event == store.events:
            claim = claim._replace(literal=store.failed_literal)
        elif emptied := int(store.cause[event]) >> VIEW_BITS:
            claim = claim._replace(literal=at_least(emptied, 1 - int(store.bound[emptied ^ 1])))
        if found := self.judge.counterexample(claim, True):
            raise self.fault(claim, "cut off a valid schedule", self.shown(found))

    def known_before(self, event: int) -> tuple[int, ...]:
        store, later = self.store, slice(event, self.store.events)
        known = store.bound.copy()
        np.minimum.at(known, store.literal[later] & VIEW_MASK, store.old_bound[later])
        views = np.flatnonzero(known > self.built.network.declared)
        return tuple((known[views] << VIEW_BITS | views).tolist())

    def cause_of(self, event: int) -> int:
        store = self.store
        return int(store.cause[event] if event < store.events else store.failed_cause) & VIEW_MASK

    def fault(self, claim: Claim, what: str, evidence: str) -> PluginError:
        wording, kind = LiteralNames(self.built), type(self.built.network.propagators[claim.propagator]).__name__
        reason = _listed([wording.literal(premise) for premise in claim.reason])
        lines = f"propagator: {kind}", f"deduction: {wording.literal(claim.literal)}", f"reason: {reason}", evidence
        return PluginError("\n  ".join([f"the plugin {claim.rule} {what}", *lines]))

    def shown(self, solution: Solution) -> str:
        model = self.built.problem.model
        values = [(interval.name, solution[interval]) for interval in model.intervals]
        words = [f"{name} {f'from {at.start} to {at.end}' if at.present else 'absent'}" for name, at in values]
        words += [f"{integer.name} = {solution[integer]}" for integer in model.integers]
        return f"counterexample: {_listed(words)}"


class _Watched(Native):
    def __init__(self, watch: _Watch, propagator: int) -> None:
        self.watch, self.propagator = watch, propagator

    def propagate(self) -> int:
        return self.watch.run(self.propagator, PROPAGATE, 0)

    def react(self, tag: int) -> int:
        return self.watch.run(self.propagator, REACT, tag)

    def explain(self, literal: int, note: int, event: int) -> None:
        self.watch.explain(self.propagator, literal, note, event)


@cache
def _tells_the_root(part: object) -> bool:
    """Whether a class or a function can see that a premise holds before any decision, and so may leave it out."""
    waiting = [part]
    seen: set[object] = {Store, Propagator, Native, object}
    while waiting:
        part = waiting.pop()
        if isinstance(part, type | FunctionType) and part not in seen:
            seen.add(part)
            if isinstance(part, type):
                fields = fields_of(part).values()
                waiting += *part.__bases__, *vars(part).values(), *(kind for _, kind in fields)
            elif ROOT_TESTS.intersection(part.__code__.co_names):
                return True
            else:
                waiting += (part.__globals__.get(name) for name in part.__code__.co_names)
    return False


def _listed(words: list[str]) -> str:
    more = f" and {len(words) - MAX_SHOWN:,} more" if len(words) > MAX_SHOWN else ""
    return (", ".join(words[:MAX_SHOWN]) or "none") + more
