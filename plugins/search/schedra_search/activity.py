"""Decisions on the literals that recent conflicts were about."""

import os
from schedra.plugin import *
from schedra.toolkit import Heap, Random
from schedra_search.earliest import EarliestStart

MAX_BOUNDS = 1 << 16


@native
class Activity(Brancher):
    literal: Ints
    count: int
    booleans: int
    table: Ints
    heap: Heap
    parked: Stack
    next_parked: Ints
    bump: float
    decay: float
    bound_weight: float
    rest: EarliestStart
    atom_of: Ints
    phase: Ints
    mode: int
    polarity: int
    born: Ints
    hits: Floats
    now: int
    scanned: int
    alpha: float
    random: Random

    def __init__(self, problem, seed, decay, bound_weight, mode, polarity, alpha) -> None:
        store = problem.store
        booleans = [
            at_least(v, store.declared(v)[1])
            for v in problem.variables()
            if store.declared(v)[1] - store.declared(v)[0] == 1
        ]
        room = len(booleans) + MAX_BOUNDS
        self.literal, self.heap, self.next_parked, self.phase = ints(room), Heap(room), ints(room), ints(room)
        self.born, self.hits = ints(room), floats(room)
        self.literal[: len(booleans)] = booleans
        self.atom_of = ints(store.view_count() // 2, -1)
        for k, b in enumerate(booleans):
            self.atom_of[view_of(b) >> 1] = k
        self.booleans = len(booleans)
        self.table = ints(4 * MAX_BOUNDS)
        self.parked, self.bump, self.decay, self.bound_weight = Stack(), 1.0, decay, bound_weight
        self.rest = EarliestStart(problem)
        self.mode, self.polarity, self.alpha = mode, polarity, alpha
        self.random = Random(seed)

    def reset(self) -> None:
        self.heap.clear()
        for k in range(len(self.table)):
            self.table[k] = -1
        self.parked.size = 0
        self.count = self.booleans
        for atom in range(self.booleans):
            self.heap.key[atom] += 1e-12 * self.random.fraction()
            self.heap.insert(atom)

    def atom(self, literal: int) -> int:
        if view_of(literal) & 1:
            literal = negation(literal)
        slot = (value_of(literal) * 7919 + view_of(literal) * 104729) & (len(self.table) - 1)
        while self.table[slot] >= 0:
            if self.literal[self.table[slot]] == literal:
                return self.table[slot]
            slot = (slot + 1) & (len(self.table) - 1)
        if self.count == len(self.literal):
            return -1
        atom = self.count
        self.count += 1
        self.table[slot], self.literal[atom], self.heap.key[atom] = atom, literal, 0.0
        self.heap.insert(atom)
        return atom

    def decide(self) -> int:
        store, heap = self.store, self.heap
        if self.now == 0 or self.count == len(self.literal):
            self.now += 1
            self.reset()
        while heap.size > 0:
            atom = heap.top()
            literal = self.literal[atom]
            if store.holds(literal):
                self.park(literal)
            elif store.refuted(literal):
                self.park(negation(literal))
            else:
                if self.incumbent.size > 0 and (self.polarity == 0 or (self.polarity < 3 and atom < self.booleans)):
                    return literal if self.incumbent.items[view_of(literal)] >= value_of(literal) else negation(literal)
                if self.polarity & 1:
                    return literal if self.phase[atom] else negation(literal)
                return negation(literal)
        return self.rest.decide()

    def park(self, literal: int) -> None:
        atom, event = self.heap.pop(), self.store.first_event(literal)
        if event >= 0:
            level = self.store.level_of[event]
            while self.parked.size <= level:
                self.parked.push(-1)
            self.next_parked[atom], self.parked.items[level] = self.parked.items[level], atom

    def learn(self) -> None:
        heap, store = self.heap, self.store
        if self.mode == 1:
            self.stamp()
        self.now += 1
        for literal in self.involved.contents():
            atom, weight = self.atom_of[view_of(literal) >> 1], 1.0
            if atom < 0 and self.bound_weight > 0:
                atom, weight = self.atom(literal), self.bound_weight
            if atom >= 0:
                self.phase[atom] = literal == self.literal[atom]
                if self.mode == 1:
                    self.hits[atom] += 1.0
                else:
                    heap.set_key(atom, heap.key[atom] + weight * self.bump)
        self.bump /= self.decay
        if self.bump > 1e100:
            for atom in range(self.count):
                heap.key[atom] /= self.bump
            self.bump = 1.0

    def stamp(self) -> None:
        store = self.store
        for event in range(self.scanned, store.events):
            atom = self.atom_of[view_of(store.literal[event]) >> 1]
            if atom >= 0:
                self.born[atom], self.hits[atom] = self.now, 0.0
        self.scanned = store.events

    def undo(self, level: int) -> None:
        store, heap = self.store, self.heap
        self.rest.undo(level)
        if self.mode == 1:
            first = store.end_of_level(level)
            for event in range(first, self.scanned):
                atom = self.atom_of[view_of(store.literal[event]) >> 1]
                if atom >= 0:
                    rate = self.hits[atom] / (self.now - self.born[atom])
                    heap.set_key(atom, heap.key[atom] + self.alpha * (rate * self.bump - heap.key[atom]))
            self.scanned = min(self.scanned, first) if level > 0 else 0
        while self.parked.size > level + 1:
            atom = self.parked.pop()
            while atom >= 0:
                self.heap.insert(atom)
                atom = self.next_parked[atom]
