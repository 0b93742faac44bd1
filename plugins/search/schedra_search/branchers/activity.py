"""Decisions on the literals that recent conflicts were about."""

from math import comb

import numpy as np

from schedra.plugin import (
    TRUE,
    Brancher,
    Ints,
    Problem,
    Searcher,
    Stack,
    Worker,
    at_most,
    ints,
    native,
    negation,
    value_of,
    view_of,
)
from schedra.toolkit import Heap
from schedra_search.branchers.atoms import NONE, Atoms
from schedra_search.branchers.earliest import EarliestStart

MOST_BOUNDS, MOST_BOUNDS_IN_A_TRY = 1 << 16, 1 << 12


@native
class Activity(Brancher):
    """Each conflict raises the activity of its literals, and older raises fade. The most active open one is decided.

    It goes the way of the incumbent if `guided`, and otherwise the way it last went in a conflict. When no atom is
    open, each cost is made as low as it can be, and the tasks are started chronologically. A conflict among those last
    decisions switches `on_bounds` on.
    """

    atoms: Atoms
    heap: Heap
    phase: Ints  # per atom: whether its literal held in its last conflict
    parked: Stack  # per level: a list of the atoms that were found to be fixed at it
    next_parked: Ints
    costs: Ints  # the terms of the objective, the heaviest first
    settled_costs: int
    rest: EarliestStart
    bump: float
    decay: float
    on_bounds: bool  # whether to branch on bounds too, not only on two-valued variables
    guided: bool

    _entries = ("forget_bounds",)

    def __init__(self, worker: Searcher, decay: float, on_bounds: bool, guided: bool) -> None:
        self.atoms = Atoms(worker.store, MOST_BOUNDS if isinstance(worker, Worker) else MOST_BOUNDS_IN_A_TRY)
        self.rest = EarliestStart(worker)
        room, count = len(self.atoms.literal), self.atoms.booleans
        self.heap, self.phase, self.next_parked, self.parked = Heap(room), ints(room), ints(room), Stack()
        self.heap.fill(np.random.default_rng(worker.seed).random(count) * 1e-9)
        costs = worker.problem.costs
        self.costs = np.array(sorted(costs, key=costs.__getitem__, reverse=True) if len(costs) > 1 else [])
        for cost in costs:
            if (atom := self.atoms.of_boolean(cost)) != NONE:
                self.phase[atom] = cost & 1
        self.bump, self.decay, self.on_bounds, self.guided = 1.0, decay, on_bounds, guided

    def decide(self) -> int:
        store, heap = self.store, self.heap
        if store.level == 0 and self.atoms.is_full():
            self.forget_bounds()
        while heap.size > 0:
            atom = heap.top()
            literal = self.atoms.literal[atom]
            presence = store.presence[view_of(literal)]
            if store.holds(literal):
                self.park(literal)
            elif store.refuted(literal):
                self.park(negation(literal))
            elif presence == TRUE or store.holds(presence):
                return store.advised(literal if self.prefers(atom) else negation(literal))
            elif store.refuted(presence):
                self.park(negation(presence))
            else:
                return negation(presence) if self.was_absent(presence) else presence
        while self.settled_costs < len(self.costs):
            cost = self.costs[self.settled_costs]
            self.settled_costs += 1
            if store.is_open(cost):
                return store.advised(at_most(cost, store.lower(cost)))
        return self.rest.decide()

    def prefers(self, atom: int) -> bool:
        literal = self.atoms.literal[atom]
        if self.guided and self.incumbent.size > 0 and not self.was_absent(self.store.presence[view_of(literal)]):
            return self.incumbent.items[view_of(literal)] >= value_of(literal)
        return self.phase[atom] != 0

    def was_absent(self, presence: int) -> bool:
        return self.incumbent.size > 0 and self.incumbent.items[view_of(presence)] < value_of(presence)

    def park(self, holding: int) -> None:
        """Take the top atom off the heap for as long as the literal `holding` holds."""
        atom, event = self.heap.pop(), self.store.first_event(holding)
        if event >= 0:
            level = self.store.level_of[event]
            while self.parked.size <= level:
                self.parked.push(NONE)
            self.next_parked[atom], self.parked.items[level] = self.parked.items[level], atom

    def undo(self, level: int) -> None:
        self.reopen(level)

    def reopen(self, level: int) -> None:
        self.rest.undo(level)
        self.settled_costs = 0
        while self.parked.size > level + 1:
            atom = self.parked.pop()
            while atom != NONE:
                self.heap.insert(atom)
                atom = self.next_parked[atom]

    def learn(self) -> None:
        atoms, heap = self.atoms, self.heap
        self.on_bounds |= self.rest.is_current or self.settled_costs > 0
        for literal in self.involved.contents():
            atom, known = atoms.of_boolean(literal), atoms.count
            if atom == NONE and self.on_bounds:
                atom = atoms.of_bound(literal)
            if atom == known:
                heap.key[atom] = 0.0
                heap.insert(atom)
            if atom != NONE:
                self.phase[atom] = literal == atoms.literal[atom]
                heap.set_key(atom, heap.key[atom] + self.bump)
        self.bump /= self.decay
        if self.bump > 1e100:
            for atom in range(atoms.count):
                heap.key[atom] /= self.bump
            self.bump = 1.0

    def forget_bounds(self) -> None:
        """At the root."""
        if self.atoms.count == self.atoms.booleans:
            return
        self.atoms.forget_bounds()
        self.heap.clear()
        for atom in range(self.atoms.count):
            self.heap.insert(atom)


def orders_settle(problem: Problem) -> bool:
    """Whether presences and order literals leave nothing to decide but to start everything early.

    The view's rest does not count: where it binds, a conflict switches `on_bounds` on.
    """
    if not problem.view.parts <= {"lags", "machines", "alternatives", "setups", "order rules", "integers", "rest"}:
        return False
    pairs = sum(comb(len(machine.tasks), 2) for machine in problem.view.machines)
    return sum(1 for _ in problem.orders()) >= 0.9 * pairs  # machines may share a pair, and some pairs need no order
