"""Conflict-driven search. Restarts, and everything else that is rare, are left to Python."""

from schedra.kernel.analysis import Analysis
from schedra.kernel.clauses import Clauses
from schedra.kernel.engine import CONFLICT, INTERRUPTED, STABLE, Engine
from schedra.kernel.literals import INFINITY, TRUE, at_most, negation
from schedra.kernel.native import Calls, Ints, Native, ints, native
from schedra.kernel.stack import Stack
from schedra.kernel.store import DECISION, LEARNED, Store

PAUSED, SOLVED, REFUTED, EXHAUSTED = 0, 1, 2, 3
"""How `run` ends. REFUTED: no solution under the assumptions. EXHAUSTED: none at all."""
DECIDE, LEARN, UNDO = 0, 1, 2  # a brancher's entries in the table of calls
NO_BRANCHER = -1
SIZE, GLUE, CAUSE, FIRST = 0, 1, 2, 3  # the layout of a clause in the inbox and the outbox


@native
class Search(Native):
    store: Store
    engine: Engine
    clauses: Clauses
    analysis: Analysis
    calls: Calls
    brancher: int  # where the current brancher's entries begin
    assumptions: Stack  # the literals of the first level
    cursor: int  # every variable before this view is fixed or absent
    inbox: Stack  # clauses to add at the root
    outbox: Stack  # learned clauses that are worth sharing
    shared_glue: int
    shared_size: int
    work_limit: int  # no decision is taken once the engine's work has passed this
    decisions: int
    failures: Ints  # per cause

    _entries = ("run", "back_to", "take_inbox", "reduce", "fixpoint", "decide", "assume", "explain")

    def __init__(self, engine: Engine) -> None:
        self.store, self.engine, self.clauses, self.analysis = engine.store, engine, engine.clauses, Analysis(engine)
        self.calls, self.brancher, self.failures = Calls(), NO_BRANCHER, ints(len(engine.explainer))
        self.assumptions, self.inbox, self.outbox = Stack(), Stack(), Stack()
        self.work_limit = INFINITY

    def run(self, conflicts: int) -> int:
        """Search on, for at most this many conflicts."""
        store, stop = self.store, self.engine.conflicts + conflicts
        while True:
            state = self.fixpoint()
            if state == INTERRUPTED:
                self.engine.conflicts += store.level > 0 and not self.engine.must_pause()  # a branch given up
                return PAUSED
            if state == CONFLICT:
                if self.engine.conflicts >= stop and store.level > 0:
                    return PAUSED
                if not self.learn():
                    return REFUTED if store.level > 0 else EXHAUSTED
            elif store.level == 0 and self.assumptions.size > 0:
                self.assume()
            else:
                literal = self.choose()
                if literal == TRUE and self.engine.creep.is_behind:
                    continue
                if literal == TRUE:
                    return SOLVED
                if self.engine.work > self.work_limit:
                    return PAUSED
                self.decide(literal)

    def fixpoint(self) -> int:
        return self.engine.fixpoint()

    def choose(self) -> int:
        """The brancher's decision, or else the lowest value for the first variable that is open."""
        store = self.store
        if self.brancher != NO_BRANCHER:
            literal = self.calls.call(self.brancher + DECIDE)
            if store.is_open(literal) and not store.holds(literal) and not store.refuted(literal):
                return literal
        while self.cursor < len(store.bound):
            if store.is_open(self.cursor):
                presence = store.presence[self.cursor]
                lowest = at_most(self.cursor, store.bound[self.cursor])
                return store.advised(lowest) if store.holds(presence) else negation(presence)
            self.cursor += 2
        return TRUE

    def decide(self, literal: int) -> None:
        self.decisions += 1
        self.store.open_level()
        self.store.tighten(literal, DECISION, 0)

    def assume(self) -> None:
        """All assumptions share the first level, and so one propagation."""
        self.store.open_level()
        for literal in self.assumptions.contents():
            self.store.tighten(literal, DECISION, 0)

    def learn(self) -> bool:
        """Analyse the conflict, jump back and assert the new clause.

        Returns False if there is nothing to jump back to: at level 1 if the assumptions are at fault, and otherwise at
        the root, which stays failed.
        """
        store, analysis = self.store, self.analysis
        assumed = min(self.assumptions.size, 1)
        self.engine.conflicts += 1
        self.failures[store.failed_cause] += 1
        level = store.level if store.level <= assumed else analysis.analyse(assumed)
        if level <= assumed:
            self.back_to(level)
            store.failed = True
            return False
        self.engine.work += analysis.involved.size
        if self.brancher != NO_BRANCHER:
            self.calls.call(self.brancher + LEARN)
        self.back_to(analysis.jump_level)
        literals, clause = analysis.clause.contents(), 0
        if len(literals) > 1:
            clause = self.clauses.add(literals, analysis.glue, self.engine.conflicts, LEARNED)
        if analysis.glue <= self.shared_glue and len(literals) <= self.shared_size:
            self.outbox.push(len(literals))
            self.outbox.push(analysis.glue)
            self.outbox.push(LEARNED)
            for literal in literals:
                self.outbox.push(literal)
        store.tighten(literals[0], LEARNED, clause)
        return True

    def back_to(self, level: int) -> None:
        if level < self.store.level:
            if self.brancher != NO_BRANCHER:
                self.calls.call(self.brancher + UNDO, level)
            self.engine.undo_to(level)
            self.cursor = 0

    def take_inbox(self) -> None:
        """At the root: add the clauses of the inbox. One that cannot hold leaves the store failed."""
        items, clause = self.inbox.items, 0
        while clause < self.inbox.size:
            following = clause + FIRST + items[clause + SIZE]
            literals = items[clause + FIRST : following]
            self.clauses.add_at_root(literals, items[clause + GLUE], self.engine.conflicts, items[clause + CAUSE])
            clause = following
        self.inbox.size = 0

    def reduce(self, max_clauses: int, max_words: int) -> None:
        """At the root: forget learned clauses until both limits hold."""
        if self.fixpoint() == STABLE:
            self.clauses.reduce(self.engine.conflicts, max_clauses, max_words)

    def explain(self, literal: int, event: int) -> None:
        """For tests: why `event` made `literal` true or, one past the last event, why the store failed."""
        if event == self.store.events:
            self.engine.explain_failure()
        else:
            self.engine.explain_event(literal, event)
