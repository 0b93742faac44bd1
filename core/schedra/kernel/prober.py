"""A propagator that can try literals out on all the others."""

import numpy as np

from schedra.kernel.engine import CONFLICT, Attached, Engine
from schedra.kernel.literals import TRUE, VIEW_MASK
from schedra.kernel.native import Ints, grown, in_python, ints, native
from schedra.kernel.propagator import Cost, Propagator
from schedra.kernel.stack import Stack
from schedra.kernel.store import DECISION


@native
class Prober(Propagator, Attached):
    """Define `probe`, which runs once all other propagators are at their fixpoint. Stop it at its first deduction.

    A reason is all that the conflict of a trial needed from before the trial.
    """

    engine: Engine
    index: int
    needed: Ints  # per event, during a trial: the literal that its conflict needs, or TRUE
    premises: Stack

    cost = Cost.CUBIC

    def attach(self, engine: Engine, index: int) -> None:
        self.engine, self.index, self.needed, self.premises = engine, index, ints(0), Stack()
        engine.probers = np.append(engine.probers, index)

    @in_python
    def grow(self, size: int) -> None:
        self.needed = grown(self.needed, size)

    def probe(self) -> bool:
        """Like `propagate`."""
        return True

    def propagate(self) -> bool:
        engine = self.engine
        if engine.is_trying:
            return True
        if not engine.queue.has_more_than(engine.probers):
            return self.probe()
        engine.queue.push(self.index)
        return True

    def refutes(self, presence: int, literal: int) -> bool:
        """Whether propagation fails if both hold. If so, `last_trial` is the note for what follows from that."""
        store, engine = self.store, self.engine
        level, first, was_behind = store.level, store.events, engine.creep.is_behind
        engine.is_trying = True
        store.open_level()
        store.tighten(presence, DECISION, 0)
        store.tighten(literal, DECISION, 0)
        is_refuted = engine.fixpoint() == CONFLICT
        if is_refuted:
            self.resolve(first)
        engine.undo_to(level)
        for other in engine.probers:
            if other > self.index:  # it may have been waiting
                engine.queue.push(other)
        engine.is_trying, engine.creep.is_behind = False, was_behind
        return is_refuted

    def resolve(self, first: int) -> None:
        store = self.store
        if store.events > len(self.needed):
            self.grow(store.events)
        self.premises.size = 0
        self.engine.explain_failure()
        self.mark()
        for event in range(store.events - 1, -1, -1):
            literal, self.needed[event] = self.needed[event], TRUE
            if literal != TRUE and event < first:
                self.premises.push(literal)
            elif literal != TRUE and store.cause[event] & VIEW_MASK != DECISION:
                self.engine.explain_event(literal, event)
                self.mark()

    def mark(self) -> None:
        for literal in self.store.reason.contents():
            event = self.store.first_event(literal)
            if event >= 0:
                self.needed[event] = literal if self.needed[event] == TRUE else max(self.needed[event], literal)

    def last_trial(self) -> int:
        memo = self.store.memo
        note = memo.size
        memo.push(self.premises.size)
        for premise in self.premises.contents():
            memo.push(premise)
        return note

    def explain(self, literal: int, note: int, event: int) -> None:
        memo = self.store.memo.items
        for premise in memo[note + 1 : note + 1 + memo[note]]:
            self.store.because(premise)
