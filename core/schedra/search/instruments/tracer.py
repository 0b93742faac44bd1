"""Prints what some rules deduce, in the model's names."""

import sys
import weakref
from collections.abc import Collection

import numpy as np

from schedra.building.built import Built
from schedra.building.literal_names import LiteralNames
from schedra.errors import printable
from schedra.kernel.engine import ENTRIES, EXPLAIN, PROPAGATE, REACT
from schedra.kernel.literals import FALSE, VIEW_MASK
from schedra.kernel.native import Native, ints
from schedra.search.kernel import Kernel


class Tracer:
    """After each propagator it prints what is new on the trail, so the deductions of clauses come a little late."""

    def __init__(self, built: Built, kernel: Kernel, rules: Collection[str], prefix: str) -> None:
        self.kernel, self.store, self.calls = weakref.proxy(kernel), kernel.store, kernel.engine.calls
        self.names, self.credits, self.prefix = LiteralNames(built), built.network.credits, prefix
        self.is_traced, self.seen = np.array([credit in rules for credit in self.credits]), ints(0)

    def run(self, propagator: int, entry: int, tag: int) -> int:
        store, level = self.store, self.store.level
        if not self.calls.call(ENTRIES * propagator + entry, tag) and not store.failed:
            store.tighten(FALSE, int(self.kernel.engine.own_cause[propagator]), 0)
        trail, common = store.literal[: store.events].copy(), min(len(self.seen), store.events)
        first, self.seen = int(np.append(trail[:common] != self.seen[:common], True).argmax()), trail
        for event in (first + np.flatnonzero(self.is_traced[store.cause[first : store.events] & VIEW_MASK])).tolist():
            self.show(int(trail[event]), int(store.cause[event]), event, int(store.level_of[event]))
        if store.failed and self.is_traced[store.failed_cause & VIEW_MASK]:
            self.show(FALSE, store.failed_cause, store.events, level)
        return not store.failed

    def show(self, literal: int, cause: int, event: int, level: int) -> None:
        """The root keeps no reasons."""
        line = f"{self.prefix}level {level}: {self.credits[cause & VIEW_MASK]}: {self.names.literal(literal)}"
        if level > 0:
            self.kernel.explain(literal, event)
            line += f", because {self.names.literals(self.store.reason.contents().tolist())}"
        sys.stderr.write(f"{printable(line)}\n")


class _Traced(Native):
    def __init__(self, tracer: Tracer, propagator: int) -> None:
        self.tracer, self.propagator = tracer, propagator

    def propagate(self) -> int:
        return self.tracer.run(self.propagator, PROPAGATE, 0)

    def react(self, tag: int) -> int:
        return self.tracer.run(self.propagator, REACT, tag)

    def explain(self, literal: int, note: int, event: int) -> None:
        self.tracer.calls.call(ENTRIES * self.propagator + EXPLAIN, literal, note, event)


def trace(built: Built, kernel: Kernel, rules: Collection[str], prefix: str) -> None:
    tracer = Tracer(built, kernel, rules, prefix)
    kernel.intercept([_Traced(tracer, index) for index in range(len(kernel.engine.runs))])
