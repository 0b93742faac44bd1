"""Holds every step of a search against one schedule that is known to be good (as Aries does)."""

import numpy as np

from schedra.building.built import Built
from schedra.building.literal_names import LiteralNames
from schedra.errors import PluginError
from schedra.kernel.engine import ENTRIES, EXPLAIN, PROPAGATE, REACT
from schedra.kernel.literals import FALSE, INFINITY, TRUE, VIEW_BITS, VIEW_MASK, at_most, value_of, view_of
from schedra.kernel.native import Calls, Ints, Native, in_python, native
from schedra.kernel.native.layout import entries_of
from schedra.kernel.propagator import Propagator
from schedra.kernel.search import SOLVED
from schedra.kernel.store import DECISION, Store
from schedra.language import Solution
from schedra.search.claims import Known, views_of
from schedra.search.kernel import Kernel, fresh_kernel

WHAT = "the known schedule"
CONFLICTS = 10_000
"""For finding values of the auxiliary variables."""


def known_in(built: Built, solution: Solution) -> Known:
    """With a value for every auxiliary variable. Call it before the problem's kernels are made."""
    network, goal, literals, value = built.network, built.problem.model.objective, built.literals(solution), 0
    if goal and built.problem.objective is not None:
        value = (-1 if goal.maximize else 1) * solution[goal.expression]
        literals.append(at_most(built.problem.objective, value))
    kernel = fresh_kernel(built, network.store, network.propagators)
    store, search = kernel.store, kernel.search
    search.assumptions.assign(literals)
    if kernel.run(CONFLICTS) != SOLVED:
        raise _rejection(built, literals, views_of(built, solution), search.failures)
    is_present = store.bound[store.presence & VIEW_MASK] >= store.presence >> VIEW_BITS
    return Known(WHAT, value, np.where(is_present, store.bound, INFINITY))


def _rejection(built: Built, literals: list[int], values: Ints, failures: Ints) -> PluginError:
    """Once more, where the trail keeps all. If propagation alone does not fail, the most conflicts tell."""
    kernel = fresh_kernel(built, built.network.store, built.network.propagators)
    store = kernel.store
    if not store.failed:
        kernel.decide(TRUE)
        for literal in (literal for literal in literals if not store.refuted(literal)):
            store.tighten(literal, DECISION, 0)
        kernel.propagate()
    made = store.literal[: store.events]
    event = int(np.append(values[made & VIEW_MASK] < made >> VIEW_BITS, True).argmax())
    if event < store.events or store.failed:
        return _cut(built, store, event, 0)
    return _fault(built, int(failures.argmax()), f"cut off {WHAT}")


def _cut(built: Built, store: Store, event: int, propagator: int) -> PluginError:
    """`event` is past the last one for a conflict."""
    if event < store.events:
        literal, cause = int(store.literal[event]), int(store.cause[event]) & VIEW_MASK
    elif store.failed:
        literal, cause = store.failed_literal, store.failed_cause & VIEW_MASK
    else:
        literal, cause = FALSE, built.network.propagators[propagator].cause
    return _fault(built, cause, f"cut off {WHAT}", f"deduction: {LiteralNames(built).literal(literal)}")


def _fault(built: Built, cause: int, what: str, *details: str) -> PluginError:
    network, explainer = built.network, built.network.explainers[cause]
    kind = [f"propagator: {type(network.propagators[explainer]).__name__}"] if explainer >= 0 else []
    return PluginError("\n  ".join([f"the plugin {network.credits[cause] or 'of some bound'} {what}", *kind, *details]))


@native
class Witness(Native):
    """A deduction must hold in the schedule while all before it do, and so must what a reason that holds implies."""

    store: Store
    calls: Calls
    values: Ints
    is_sought: bool
    """False once one that is as good has been found."""
    stray: int
    """The first event that excluded the schedule when that was last looked for. The next is its literal."""
    stray_literal: int

    def __init__(self, built: Built, kernel: Kernel, values: Ints) -> None:
        self.store, self.calls, self.values, self.is_sought = kernel.store, kernel.engine.calls, values, True
        self._built, self.stray = built, INFINITY

    def holds(self, literal: int) -> bool:
        return self.values[view_of(literal)] >= value_of(literal)

    def first_false(self, event: int, stop: int) -> int:
        while event < stop and self.holds(self.store.literal[event]):
            event += 1
        return event

    def run(self, propagator: int, entry: int, tag: int) -> int:
        store, first = self.store, self.store.events
        is_consistent = self.calls.call(ENTRIES * propagator + entry, tag)
        if self.is_sought and not (self.stray < first and store.literal[self.stray] == self.stray_literal):
            event = self.first_false(first, store.events)
            if event < store.events or store.failed or not is_consistent:
                stray = self.first_false(0, first)
                if stray == first:
                    self.refuse_deduction(event, propagator)
                self.stray, self.stray_literal = stray, store.literal[stray]
        return is_consistent

    def check_reason(self, propagator: int, literal: int, first: int) -> None:
        if self.is_sought and not self.holds(literal):
            for premise in self.store.reason.contents()[first:]:
                if not self.holds(premise):
                    return
            self.refuse_reason(propagator, literal, first)

    @in_python
    def refuse_deduction(self, event: int, propagator: int) -> None:
        raise _cut(self._built, self.store, event, propagator)

    @in_python
    def refuse_reason(self, propagator: int, literal: int, first: int) -> None:
        names, reason = LiteralNames(self._built), self.store.reason.contents()[first:].tolist()
        details = f"deduction: {names.literal(literal)}", f"reason: {names.literals(reason)}"
        what = f"gave a reason that does not imply its deduction, as {WHAT} shows"
        raise _fault(self._built, self._built.network.propagators[propagator].cause, what, *details)


@native
class Witnessed(Native):
    witness: Witness
    propagator: int

    _entries = entries_of(Propagator)

    def __init__(self, witness: Witness, propagator: int) -> None:
        self.witness, self.propagator = witness, propagator

    def propagate(self) -> int:
        return self.witness.run(self.propagator, PROPAGATE, 0)

    def react(self, tag: int) -> int:
        return self.witness.run(self.propagator, REACT, tag)

    def explain(self, literal: int, note: int, event: int) -> None:
        witness, first = self.witness, self.witness.store.reason.size
        witness.calls.call(ENTRIES * self.propagator + EXPLAIN, literal, note, event)
        witness.check_reason(self.propagator, literal, first)


def watch(built: Built, kernel: Kernel, values: Ints) -> None:
    kernel.witness = Witness(built, kernel, values)
    kernel.intercept([Witnessed(kernel.witness, index) for index in range(len(kernel.engine.runs))])
