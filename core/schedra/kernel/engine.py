"""The fixpoint loop: hands each event to the clauses and to the propagators that wait for it."""

from collections.abc import Sequence

import numpy as np

from schedra.kernel.clauses import Clauses
from schedra.kernel.grouping import grouped
from schedra.kernel.literals import FALSE, VIEW_BITS, VIEW_MASK, at_least, negation, view_of
from schedra.kernel.native import Calls, Ints, Native, ints, native
from schedra.kernel.propagator import Propagator
from schedra.kernel.queue import Queue
from schedra.kernel.store import Store

CONFLICT, STABLE, INTERRUPTED = 0, 1, 2
PROPAGATE, REACT, EXPLAIN, ENTRIES = 0, 1, 2, 3  # a propagator's entries in the table of calls
BY_CLAUSE = -1
MAX_EVENTS = 1 << 23
"""A branch whose trail grows past this is given up, which bounds memory when bounds creep."""
ROOT_EVENTS = 1 << 20
"""At the root the fixpoint pauses after so many, and can go on."""


@native
class Engine(Native):
    store: Store
    clauses: Clauses
    queue: Queue
    calls: Calls
    explainer: Ints  # per cause: a propagator, or BY_CLAUSE
    own_cause: Ints  # per propagator
    runs: Ints  # per propagator
    first_watcher: Ints  # per view
    watcher: Ints
    first_follower: Ints  # per view
    follower: Ints
    tag: Ints
    handled: int  # the number of events that have been handed out
    interrupt: bool  # another thread sets this to get the search's attention
    conflicts: int

    def __init__(self, store: Store, propagators: Sequence[Propagator], explainer: Sequence[int]) -> None:
        self.store, self.clauses, self.explainer = store, Clauses(store), np.array(explainer)
        self.queue, self.calls = Queue([propagator.cost for propagator in propagators]), Calls()
        self.calls.extend([(propagator, name) for propagator in propagators for name in Propagator._entries])
        self.own_cause, self.runs = np.array([one.cause for one in propagators]), ints(len(propagators))
        watches, follows = [], []
        for index, propagator in enumerate(propagators):
            watches += [(view, index) for view in self._waking_views(propagator)]
            follows += [(view_of(term), index, tag) for term, tag in propagator.followed()]
            self.queue.push(index)
        watch_table, follow_table = np.array(watches, int).reshape(-1, 2), np.array(follows, int).reshape(-1, 3)
        order, self.first_watcher = grouped(watch_table[:, 0], len(store.bound))
        self.watcher = watch_table[order, 1]
        order, self.first_follower = grouped(follow_table[:, 0], len(store.bound))
        self.follower, self.tag = follow_table[order, 1], follow_table[order, 2]

    def _waking_views(self, propagator: Propagator) -> set[int]:
        wakers = propagator._wakers
        if wakers is not None:
            return {view_of(term) for term in wakers}
        views = {view_of(term) for term in propagator.watched()}
        views |= {view_of(self.store.declared_presence(view)) for view in views}
        return views | {view ^ 1 for view in views}

    def fixpoint(self) -> int:
        store, state = self.store, CONFLICT
        most_events = MAX_EVENTS if store.level > 0 else ROOT_EVENTS
        while not store.failed:
            if self.interrupt or self.handled > most_events:
                state = INTERRUPTED
                break
            if self.handled < store.events:
                self.handled += 1
                self.hand_out(self.handled - 1)
                continue
            propagator = self.queue.pop()
            if propagator < 0:
                state = STABLE
                break
            self.run(propagator, PROPAGATE, 0)
        if store.level == 0:
            store.forget_root_events(self.handled)
            self.handled = 0
        return state

    def hand_out(self, event: int) -> None:
        store = self.store
        view = view_of(store.literal[event])
        if not self.clauses.propagate(event) or store.latest[view] != event:
            return
        for k in range(self.first_follower[view], self.first_follower[view + 1]):
            if not self.run(self.follower[k], REACT, self.tag[k]):
                return
        for k in range(self.first_watcher[view], self.first_watcher[view + 1]):
            self.queue.push(self.watcher[k])

    def run(self, propagator: int, entry: int, tag: int) -> bool:
        self.runs[propagator] += 1
        if not self.calls.call(ENTRIES * propagator + entry, tag) and not self.store.failed:
            self.store.tighten(FALSE, self.own_cause[propagator], 0)
        return not self.store.failed

    def undo_to(self, level: int) -> None:
        if level < self.store.level:
            self.store.undo_to(level)
            self.handled = min(self.handled, self.store.events)
            while self.queue.pop() >= 0:
                pass

    def explain_event(self, literal: int, event: int) -> None:
        """Put into `store.reason` why `literal` holds, which `event` made true and no decision did."""
        store = self.store
        cause = store.cause[event]
        store.reason.size = 0
        if cause >> VIEW_BITS:
            self.explain_crossing(cause >> VIEW_BITS, cause & VIEW_MASK, store.note[event], event)
        else:
            self.ask(literal, cause, store.note[event], event)

    def explain_failure(self) -> None:
        """Put into `store.reason` some literals that hold, yet cannot all hold."""
        store = self.store
        view = view_of(store.failed_literal)
        store.reason.size = 0
        self.explain_crossing(view, store.failed_cause, store.failed_note, store.events)
        store.because(store.presence[view])

    def explain_crossing(self, view: int, cause: int, note: int, event: int) -> None:
        """The bounds of `view` crossed. They have not moved since, for it is absent or the search has failed."""
        weakest = at_least(view, 1 - self.store.bound[view ^ 1])
        self.ask(weakest, cause, note, event)
        self.store.because(negation(weakest))

    def ask(self, literal: int, cause: int, note: int, event: int) -> None:
        if self.explainer[cause] == BY_CLAUSE:
            self.clauses.explain(literal, note, self.conflicts)
        else:
            self.calls.call(ENTRIES * self.explainer[cause] + EXPLAIN, literal, note, event)
