"""Keeps propagators that push each other's bounds tick by tick from holding up the search."""

from schedra.kernel.literals import INFINITY, value_of, view_of
from schedra.kernel.native import Ints, Native, ints, native
from schedra.kernel.queue import Queue
from schedra.kernel.stack import Stack
from schedra.kernel.store import Store

SMALL_STEP = 64
"""A step is small if what is left of the domain has room for so many."""
REPEATS, MEMORY = 3, 24
"""A bound creeps if so many of its last so many changes are one propagator's, in small steps that do not grow."""


@native
class Creep(Native):
    """A propagator whose deductions only creep rests until the next fixpoint, when a decision may have ended the cycle.

    It runs in every fixpoint for as long as its level stands, so no solution escapes it.
    """

    store: Store
    queue: Queue
    is_curbed: bool
    is_behind: bool  # whether this fixpoint has skipped a run
    fixpoints: int
    rests_in: Ints  # per propagator: a fixpoint,
    owed_at: Ints  # and the lowest level at which it skipped a run, or INFINITY
    owed: Stack  # the propagators that have such a level

    def __init__(self, store: Store, queue: Queue) -> None:
        self.store, self.queue, self.owed = store, queue, Stack(0)
        self.rests_in, self.owed_at = ints(len(queue.cost)), ints(len(queue.cost), INFINITY)

    def resume(self) -> None:
        self.fixpoints, self.is_behind = self.fixpoints + 1, False
        for propagator in self.owed.contents():
            self.queue.push(propagator)

    def rests(self, propagator: int) -> bool:
        if self.rests_in[propagator] != self.fixpoints:
            return False
        if self.owed_at[propagator] == INFINITY:
            self.owed.push(propagator)
            self.owed_at[propagator] = self.store.level
        self.is_behind = True
        return True

    def undo_to(self, level: int) -> None:
        while self.owed.size > 0 and self.owed_at[self.owed.items[self.owed.size - 1]] > level:
            self.owed_at[self.owed.pop()] = INFINITY

    def look_at(self, propagator: int, first_event: int) -> None:
        """`propagator` has just made the events from `first_event` on."""
        for event in range(first_event, self.store.events):
            if not self.is_curbed or not self.creeps(event):
                return
        self.rests_in[propagator] = self.fixpoints

    def creeps(self, event: int) -> bool:
        store, earlier, repeats, step = self.store, self.store.previous[event], 0, 0
        reached = value_of(store.literal[event])
        room = store.upper(view_of(store.literal[event])) - reached
        for _ in range(MEMORY):
            if earlier < 0 or store.level_of[earlier] != store.level:
                return False
            if store.cause[earlier] == store.cause[event]:
                before = value_of(store.literal[earlier])
                if reached - before < step or SMALL_STEP * (reached - before) > room:
                    return False
                step, reached, repeats = reached - before, before, repeats + 1
                if repeats == REPEATS:
                    return True
            earlier = store.previous[earlier]
        return False
