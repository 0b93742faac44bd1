"""Learning-rate branching (Liang et al. 2016), for models that two-valued variables settle."""

from schedra.plugin import Floats, Ints, Searcher, floats, ints, native
from schedra_search.branchers.activity import Activity
from schedra_search.branchers.atoms import NONE

STEP = 0.05


@native
class LearningRate(Activity):
    """Decides the variable that took part in the largest share of the conflicts during which it had a value.

    That share is known when the value is taken back, and goes into a moving average.
    """

    since: Ints  # per atom: the conflicts before it got its value,
    parts: Floats  # and those that it has taken part in
    seen: int  # the events that a conflict has followed
    conflicts: int

    def __init__(self, searcher: Searcher, guided: bool) -> None:
        Activity.__init__(self, searcher, decay=1.0, on_bounds=False, guided=guided)
        self.since, self.parts = ints(self.atoms.booleans), floats(self.atoms.booleans)

    def learn(self) -> None:
        store, atoms = self.store, self.atoms
        for event in range(self.seen, store.events):
            atom = atoms.of_boolean(store.literal[event])
            if atom != NONE:
                self.since[atom], self.parts[atom] = self.conflicts, 0.0
        self.seen, self.conflicts = store.events, self.conflicts + 1
        for literal in self.involved.contents():
            atom = atoms.of_boolean(literal)
            if atom != NONE:
                self.parts[atom] += 1.0
                self.phase[atom] = literal == atoms.literal[atom]

    def undo(self, level: int) -> None:
        store, heap, first = self.store, self.heap, self.store.end_of_level(level)
        for event in range(first, self.seen):
            atom = self.atoms.of_boolean(store.literal[event])
            if atom != NONE:
                rate = self.parts[atom] / max(self.conflicts - self.since[atom], 1)
                heap.set_key(atom, (1 - STEP) * heap.key[atom] + STEP * rate)
        self.seen = min(self.seen, first)
        self.reopen(level)
