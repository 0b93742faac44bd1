"""The fixpoint loop: hands each event to the clauses and to the propagators that wait for it."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from schedra.kernel.clauses import Clauses
from schedra.kernel.creep import Creep
from schedra.kernel.grouping import grouped
from schedra.kernel.literals import FALSE, INFINITY, VIEW_BITS, VIEW_MASK, at_least, negation, view_of
from schedra.kernel.native import Calls, Ints, Native, ints, native
from schedra.kernel.native.layout import entries_of
from schedra.kernel.propagator import Propagator, wakers_of
from schedra.kernel.queue import Queue
from schedra.kernel.store import Store

CONFLICT, STABLE, INTERRUPTED = 0, 1, 2
PROPAGATE, REACT, EXPLAIN, ENTRIES = 0, 1, 2, 3  # a propagator's entries in the table of calls
BY_CLAUSE = -1
MAX_EVENTS = 1 << 23
"""A branch whose trail grows past this is given up, which bounds memory when bounds creep."""
ROOT_EVENTS = 1 << 20
"""At the root the fixpoint pauses after so many, and can go on."""
TERMS_PER_WORK = 40
"""An event is one unit of work, and a propagator's run is one for so many terms that it reads."""


class Attached:
    """A propagator that is given the engine which runs it."""

    def attach(self, engine: Any, index: int) -> None:
        raise NotImplementedError


@native
class Engine(Native):
    store: Store
    clauses: Clauses
    queue: Queue
    calls: Calls
    creep: Creep
    explainer: Ints  # per cause: a propagator, or BY_CLAUSE
    own_cause: Ints  # per propagator
    runs: Ints  # per propagator
    weight: Ints  # per propagator: the work of one run
    first_watcher: Ints  # per view
    watcher: Ints
    first_follower: Ints  # per view
    follower: Ints
    tag: Ints
    handled: int  # the number of events that have been handed out
    interrupt: bool  # another thread sets this to get the search's attention
    probers: Ints  # the propagators that try literals out,
    is_trying: bool  # and whether one is doing so
    conflicts: int
    work: int  # a measure of time that is the same in every run
    work_limit: int  # past this, a fixpoint is broken off

    def __init__(
        self, store: Store, propagators: Sequence[Propagator], explainer: Sequence[int], twin: "Engine | None" = None
    ) -> None:
        """A `twin` has copies of the same propagators, and lends the tables that never change."""
        self.store, self.clauses, self.explainer = store, Clauses(store), np.array(explainer)
        self.propagators, self.probers = propagators, ints(0)
        for index, propagator in enumerate(propagators):
            if isinstance(propagator, Attached):
                propagator.attach(self, index)
        self.queue, self.calls = Queue([propagator.cost for propagator in propagators]), Calls()
        names = entries_of(Propagator)
        self.calls.extend([(propagator, name) for propagator in propagators for name in names])
        self.own_cause, self.runs = np.array([propagator.cause for propagator in propagators]), ints(len(propagators))
        self.weight = np.array([len(propagator.scope) // TERMS_PER_WORK for propagator in propagators])
        self.work_limit, self.creep = INFINITY, Creep(store, self.queue)
        for index in range(len(propagators)):
            self.queue.push(index)
        if twin is None:
            self._index_watchers(propagators)
            self._index_followers(propagators)
        else:
            for name in ("first_watcher", "watcher", "first_follower", "follower", "tag"):
                setattr(self, name, getattr(twin, name))

    def _index_watchers(self, propagators: Sequence[Propagator]) -> None:
        """A propagator without wakers waits for both bounds of what it watches, and for its presence."""
        wakers = list(map(wakers_of, propagators))
        chosen = [
            list(propagator.watched()) if own is None else own
            for propagator, own in zip(propagators, wakers, strict=True)
        ]
        views: Any = np.fromiter(chain.from_iterable(chosen), np.int64) & VIEW_MASK
        owners = np.repeat(np.arange(len(chosen)), np.array([len(terms) for terms in chosen], np.int64))
        wide = np.array([own is None for own in wakers], bool)[owners]
        more = np.concatenate([views[wide], self.store.presence[views[wide]] & VIEW_MASK])
        views, owners = np.concatenate([views, more, more ^ 1]), np.concatenate([owners, np.tile(owners[wide], 4)])
        pairs = np.sort(views * len(chosen) + owners)
        views, self.watcher = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], max(len(chosen), 1))
        _, self.first_watcher = grouped(views, len(self.store.bound))

    def _index_followers(self, propagators: Sequence[Propagator]) -> None:
        rows = (
            (view_of(term), k, tag) for k, propagator in enumerate(propagators) for term, tag in propagator.followed()
        )
        table = np.fromiter(chain.from_iterable(rows), np.int64).reshape(-1, 3)
        order, self.first_follower = grouped(table[:, 0], len(self.store.bound))
        self.follower, self.tag = table[order, 1], table[order, 2]

    def fixpoint(self) -> int:
        store, state = self.store, CONFLICT
        most_events = MAX_EVENTS if store.level > 0 else ROOT_EVENTS
        self.creep.resume()
        while not store.failed:
            if self.must_pause() or self.handled > most_events:
                state = INTERRUPTED
                break
            if self.handled < store.events:
                self.handled += 1
                self.work += 1
                self.hand_out(self.handled - 1)
                continue
            propagator = self.queue.pop()
            if propagator < 0:
                state = STABLE
                break
            if self.creep.rests(propagator):
                continue
            self.run(propagator, PROPAGATE, 0)
            if store.events > self.handled:
                self.creep.look_at(propagator, self.handled)
            self.work, store.spent = self.work + self.weight[propagator] + store.spent, 0
        if store.level == 0:
            store.forget_root_events(self.handled)
            self.handled = 0
        return state

    def must_pause(self) -> bool:
        return self.interrupt or self.work > self.work_limit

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
            self.creep.undo_to(level)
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
