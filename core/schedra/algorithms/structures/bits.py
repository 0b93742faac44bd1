"""Sets of small numbers that backtracking restores."""

import numpy as np

from schedra.kernel.native import Ints, Native, ints, native
from schedra.kernel.store import Store

WORD = 32
DE_BRUIJN = 0x077CB531  # its windows of five bits all differ, so a product tells how far it was shifted


@native
class BitRows(Native):
    """A set of columns for each row, all empty at first."""

    store: Store
    first: int  # cell
    words: int  # per row
    bit_of: Ints

    def __init__(self, store: Store, rows: int, columns: int) -> None:
        self.store, self.words = store, -(-columns // WORD)
        self.first, self.bit_of = store.new_cells(rows * self.words), ints(WORD)
        self.bit_of[DE_BRUIJN << np.arange(WORD) >> 27 & 31] = range(WORD)

    def word(self, row: int, index: int) -> int:
        """The columns from `WORD * index` on, as bits."""
        return self.store.cell(self.first + row * self.words + index)

    def lowest(self, index: int, bits: int) -> int:
        """The first column in `bits`, which came from the words of that `index`. `bits &= bits - 1` drops it."""
        return WORD * index + self.bit_of[(bits & -bits) * DE_BRUIJN >> 27 & 31]

    def has(self, row: int, column: int) -> bool:
        return self.word(row, column >> 5) >> (column & 31) & 1 != 0

    def add(self, row: int, column: int) -> None:
        cell = self.first + row * self.words + (column >> 5)
        self.store.set_cell(cell, self.store.cell(cell) | 1 << (column & 31))

    def clear(self, row: int) -> None:
        for index in range(self.words):
            self.store.set_cell(self.first + row * self.words + index, 0)

    def join(self, row: int, other: int) -> None:
        """Add the members of the `other` row."""
        for index in range(self.words):
            self.store.set_cell(self.first + row * self.words + index, self.word(row, index) | self.word(other, index))

    def next(self, row: int, column: int) -> int:
        """The first member from `column` on, or -1."""
        for index in range(column >> 5, self.words):
            bits = self.word(row, index) & -1 << max(column - WORD * index, 0)
            if bits:
                return self.lowest(index, bits)
        return -1

    def count(self, row: int) -> int:
        members = 0
        for index in range(self.words):
            bits = self.word(row, index)
            while bits:
                members, bits = members + 1, bits & bits - 1
        return members
