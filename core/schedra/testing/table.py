"""Solutions in the kernel's terms."""

from collections.abc import Sequence

import numpy as np

from schedra.kernel.literals import INFINITY, VIEW_BITS, VIEW_MASK, value_of, view_of
from schedra.kernel.native import Ints
from schedra.model import Solution


class Table:
    """Solutions, each with a row that holds the value of every view. A set of them is the bits of an integer.

    Both views of a variable that is absent are infinite, so that every literal about it holds.
    """

    def __init__(self, solutions: Sequence[Solution], rows: Sequence[Ints], presence: Ints) -> None:
        self.solutions, self.everything = solutions, (1 << len(rows)) - 1
        values = np.array(rows, np.int64).reshape(len(rows), len(presence))
        present = values[:, presence & VIEW_MASK] >= presence >> VIEW_BITS
        self.values = np.where(present, values, INFINITY)
        self._where: dict[int, int] = {}

    def where(self, literal: int) -> int:
        """The solutions in which `literal` holds."""
        if literal not in self._where:
            holds = self.values[:, view_of(literal)] >= value_of(literal)
            self._where[literal] = int.from_bytes(np.packbits(holds, bitorder="little").tobytes(), "little")
        return self._where[literal]

    def one_of(self, solutions: int) -> Solution:
        return self.solutions[solutions.bit_length() - 1]
