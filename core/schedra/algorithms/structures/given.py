"""Facts about optional variables, which clauses cannot state."""

from collections.abc import Iterable

import numpy as np

from schedra.kernel.native import Ints, native
from schedra.kernel.propagator import Propagator


@native
class Given(Propagator):
    """Literals that hold from the root on, and so need no reason."""

    literals: Ints

    def __init__(self, literals: Iterable[int]) -> None:
        self.literals = np.array(list(literals), np.int64)

    def propagate(self) -> bool:
        for literal in self.literals:
            if not self.deduce(literal):
                return False
        return True
