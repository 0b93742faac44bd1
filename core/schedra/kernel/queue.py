"""The propagators that are waiting to run."""

import numpy as np

from schedra.kernel.native import Ints, Native, ints, native
from schedra.kernel.propagator import Cost

IDLE, LAST = -2, -1


@native
class Queue(Native):
    """One first-in, first-out list for each cost."""

    cost: Ints  # per propagator
    following: Ints  # per propagator: the next in its list, LAST or IDLE
    head: Ints  # per cost
    tail: Ints

    def __init__(self, costs: list[int]) -> None:
        self.cost, self.following = np.array(costs), ints(len(costs), IDLE)
        self.head, self.tail = ints(len(Cost), LAST), ints(len(Cost), LAST)

    def push(self, propagator: int) -> None:
        if self.following[propagator] == IDLE:
            cost = self.cost[propagator]
            if self.head[cost] == LAST:
                self.head[cost] = propagator
            else:
                self.following[self.tail[cost]] = propagator
            self.tail[cost], self.following[propagator] = propagator, LAST

    def has_more_than(self, some: Ints) -> bool:
        """Whether any but these is waiting."""
        for propagator in self.head:
            while propagator != LAST:
                is_known = False
                for known in some:
                    is_known |= known == propagator
                if not is_known:
                    return True
                propagator = self.following[propagator]
        return False

    def pop(self) -> int:
        """The cheapest propagator that has waited longest, or -1."""
        for cost in range(len(self.head)):
            propagator = self.head[cost]
            if propagator != LAST:
                self.head[cost], self.following[propagator] = self.following[propagator], IDLE
                return propagator
        return -1
