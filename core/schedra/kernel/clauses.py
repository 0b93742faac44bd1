"""Clauses over bound literals, given or learned, with two watches each.

A clause says that the negations of its literals cannot all hold. That reading keeps it true of optional variables.
"""

from schedra.kernel.literals import FALSE, TRUE, negation, value_of, view_of
from schedra.kernel.native import Ints, Native, ints, native
from schedra.kernel.stack import Stack
from schedra.kernel.store import LEARNED, Store
from schedra.kernel.watches import BLOCKER, CLAUSE, VALUE, WATCH, Watches

SIZE, GLUE, LAST_USED, CAUSE, FIRST = 0, 1, 2, 3, 4  # a clause's layout in the arena
RANKS = 256


@native
class Clauses(Native):
    store: Store
    arena: Stack
    watches: Watches
    has_optional: bool
    learned: int  # how many learned clauses there are
    tally: Ints  # per rank, while reducing

    def __init__(self, store: Store) -> None:
        self.store, self.arena, self.watches = store, Stack(4096), Watches(len(store.bound))
        self.has_optional, self.tally = bool(store.presence.any()), ints(2 * RANKS)

    def add(self, literals: Ints, glue: int, now: int, cause: int) -> int:
        """Store a clause, watch its first two literals, and return its position."""
        clause = self.arena.extend_by(FIRST + len(literals))
        arena = self.arena.items
        arena[clause + SIZE], arena[clause + GLUE] = len(literals), glue
        arena[clause + LAST_USED], arena[clause + CAUSE] = now, cause
        for k in range(len(literals)):
            arena[clause + FIRST + k] = literals[k]
        self.learned += cause == LEARNED
        self.attach(clause)
        return clause

    def add_at_root(self, literals: Ints, glue: int, now: int, cause: int) -> bool:
        """Add a clause before any decision, and return False if it cannot hold. No two literals share a view."""
        size = self.simplify(literals)
        if size > 1:
            self.add(literals[:size], glue, now, cause)
        return size < 0 or size > 1 or self.store.tighten(literals[0] if size == 1 else FALSE, cause, 0)

    def simplify(self, literals: Ints) -> int:
        """Move the literals that are not false to the front and count them, or return -1 if one is true."""
        size = 0
        for literal in literals:
            if self.store.holds(literal):
                return -1
            if not self.store.refuted(literal):
                literals[size] = literal
                size += 1
        return size

    def attach(self, clause: int) -> None:
        first, second = self.arena.items[clause + FIRST], self.arena.items[clause + FIRST + 1]
        self.watches.add(negation(first), second, clause)
        self.watches.add(negation(second), first, clause)

    def propagate(self, event: int) -> bool:
        store, watches = self.store, self.watches
        view, old, new = view_of(store.literal[event]), store.old_bound[event], value_of(store.literal[event])
        for bucket in range(watches.bucket(view, old + 1), watches.bucket(view, new) + 1):
            watch, items = watches.start[bucket], watches.arena.items
            end = watches.end[bucket]
            while watch < end:
                if not old < items[watch + VALUE] <= new or store.holds(items[watch + BLOCKER]):
                    watch += WATCH
                elif self.rewatch(items[watch + CLAUSE], view ^ 1):
                    watches.remove(bucket, watch)
                    items, end = watches.arena.items, end - WATCH
                elif store.failed:
                    return False
                else:
                    items[watch + BLOCKER] = self.arena.items[items[watch + CLAUSE] + FIRST]
                    watch += WATCH
        return True

    def rewatch(self, clause: int, view: int) -> bool:
        """The watched literal on `view` became false. Watch another one if there is one, or else deduce the last."""
        store, arena, first = self.store, self.arena.items, clause + FIRST
        if view_of(arena[first]) == view:
            arena[first], arena[first + 1] = arena[first + 1], arena[first]
        other, stop = arena[first], first + arena[clause + SIZE]
        if store.holds(other):
            return False
        for k in range(first + 2, stop):
            literal = arena[k]
            if not store.refuted(literal):
                arena[first + 1], arena[k] = literal, arena[first + 1]
                self.watches.add(negation(literal), other, clause)
                if self.has_optional:
                    self.deduce_if_present(clause, k + 1)
                return True
        store.tighten(other, arena[clause + CAUSE], clause)
        return False

    def deduce_if_present(self, clause: int, unseen: int) -> None:
        """If all that is left of a clause is "x is absent, or x >= v", that is a bound of the optional x."""
        store, arena = self.store, self.arena.items
        bound, absent = arena[clause + FIRST], arena[clause + FIRST + 1]
        if store.presence[view_of(bound)] == TRUE:
            bound, absent = absent, bound
        if store.presence[view_of(bound)] != negation(absent):
            return
        for literal in arena[unseen : clause + FIRST + arena[clause + SIZE]]:
            if not store.refuted(literal):
                return
        if not store.refuted(absent):
            store.tighten(bound, arena[clause + CAUSE], clause)

    def explain(self, literal: int, clause: int, now: int) -> None:
        store, arena = self.store, self.arena.items
        arena[clause + LAST_USED] = now
        presence = store.presence[view_of(literal)]
        for other in arena[clause + FIRST : clause + FIRST + arena[clause + SIZE]]:
            if view_of(other) != view_of(literal) and negation(other) != presence:
                store.reason.push(negation(other))

    def rank(self, clause: int, now: int) -> int:
        """From 0, for the learned clauses most worth keeping: those of few levels that a recent conflict used."""
        glue = self.arena.items[clause + GLUE]
        score = (now - self.arena.items[clause + LAST_USED] + 100) * min(glue, 30) ** 2
        rank = 0
        while score > 7:
            score >>= 1
            rank += 4
        return min(rank + score, RANKS - 1)

    def worst_rank_kept(self, now: int, max_clauses: int, max_words: int) -> int:
        arena, tally, clause = self.arena.items, self.tally, 0
        for k in range(len(tally)):
            tally[k] = 0
        while clause < self.arena.size:
            if arena[clause + CAUSE] == LEARNED:
                rank = self.rank(clause, now)
                tally[rank] += 1
                tally[RANKS + rank] += FIRST + arena[clause + SIZE]
            clause += FIRST + arena[clause + SIZE]
        for rank in range(RANKS):
            max_clauses, max_words = max_clauses - tally[rank], max_words - tally[RANKS + rank]
            if max_clauses < 0 or max_words < 0:
                return rank - 1
        return RANKS

    def reduce(self, now: int, max_clauses: int, max_words: int) -> None:
        """At a fixpoint of the root: keep the best learned clauses, drop what is settled, and watch afresh."""
        arena, worst = self.arena.items, self.worst_rank_kept(now, max_clauses, max_words)
        self.watches.clear()
        clause = kept = self.learned = 0
        while clause < self.arena.size:
            following, cause = clause + FIRST + arena[clause + SIZE], arena[clause + CAUSE]
            if cause != LEARNED or self.rank(clause, now) <= worst:
                size = self.simplify(arena[clause + FIRST : following])
                if size > 1:  # at a fixpoint, a shorter one is satisfied by an absence
                    arena[clause + SIZE] = size
                    for k in range(FIRST + size):
                        arena[kept + k] = arena[clause + k]
                    for literal in arena[kept + FIRST : kept + FIRST + size]:
                        self.watches.expect(negation(literal))
                    kept += FIRST + size
                    self.learned += cause == LEARNED
            clause = following
        self.arena.size, clause = kept, 0
        self.watches.arrange()
        while clause < kept:
            self.attach(clause)
            clause += FIRST + arena[clause + SIZE]
