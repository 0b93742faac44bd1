"""The literals that a search may branch on."""

import numpy as np

from schedra.plugin import Ints, Native, Store, ints, native, negation, value_of, view_of
from schedra_search.values import all_at_least

NONE = -1


@native
class Atoms(Native):
    """Numbers each two-valued variable, and each bound that is asked for, together with its negation.

    Only bounds that conflicts mention get a number, so nothing is made per time point.
    """

    literal: Ints  # per atom
    count: int
    booleans: int  # they come first
    of_variable: Ints  # the atom of a two-valued variable, or NONE
    slot: Ints  # per atom
    table: Ints  # open addressing: the atom of a bound plus 1, or 0

    def __init__(self, store: Store, bounds: int) -> None:
        """There is room for so many `bounds`, a power of 2."""
        lower, upper = store.bound[::2], -store.bound[1::2]
        (variables,) = np.nonzero(upper == lower + 1)
        self.count = self.booleans = len(variables)
        self.literal, self.table = ints(self.count + bounds), ints(4 * bounds)
        self.literal[: self.count], self.slot = all_at_least(2 * variables, upper[variables]), ints(len(self.literal))
        self.of_variable = ints(len(lower), NONE)
        self.of_variable[variables] = range(self.count)

    def is_full(self) -> bool:
        return self.count == len(self.literal)

    def of_boolean(self, literal: int) -> int:
        return self.of_variable[view_of(literal) >> 1]

    def of_bound(self, literal: int) -> int:
        """The atom of `literal`, which is made if it is new, or NONE if there is no room."""
        if view_of(literal) & 1:
            literal = negation(literal)
        mask = len(self.table) - 1
        slot = ((value_of(literal) * 1000003 >> 5) + view_of(literal) * 104729) & mask
        while self.table[slot]:
            if self.literal[self.table[slot] - 1] == literal:
                return self.table[slot] - 1
            slot = (slot + 1) & mask
        if self.is_full():
            return NONE
        self.literal[self.count], self.slot[self.count] = literal, slot
        self.count += 1
        self.table[slot] = self.count
        return self.count - 1

    def forget_bounds(self) -> None:
        for slot in self.slot[self.booleans : self.count]:
            self.table[slot] = 0
        self.count = self.booleans
