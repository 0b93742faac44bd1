"""The best schedule that a search has seen."""

from math import inf

import numpy as np

from schedra.plugin import Floats, Ints, Native, floats, ints, native
from schedra_search.plant.ledger import Ledger
from schedra_search.plant.reading.plant import Plant


@native
class Record(Native):
    """Of two, the one that misses the constraints by less is better, and then the one of the lower value."""

    violation: float
    value: float
    mode: Ints
    time: Ints
    turn: Ints
    """By operation. It orders those that have the same times."""
    top: Floats
    """By peak."""

    def __init__(self, plant: Plant) -> None:
        self.violation = self.value = inf
        self.mode, self.time, self.turn = ints(plant.count), ints(2 * plant.count), ints(plant.count)
        self.top = floats(len(plant.tariff.peak_account))

    def offer(self, ledger: Ledger, turn: Ints) -> None:
        violation = ledger.violation()
        if violation > self.violation:
            return
        value = ledger.objective()
        if violation < self.violation or value < self.value:
            self.violation, self.value = violation, value
            for operation in range(len(self.mode)):
                self.mode[operation], self.turn[operation] = ledger.mode[operation], turn[operation]
                self.time[2 * operation], self.time[2 * operation + 1] = (
                    ledger.time[2 * operation],
                    ledger.time[2 * operation + 1],
                )
            for peak in range(len(self.top)):
                self.top[peak] = ledger.top[peak]

    def rank(self) -> tuple[float, float]:
        return self.violation, self.value

    def forget(self) -> None:
        self.violation = self.value = inf

    def copy_of(self, other: "Record") -> None:
        self.violation, self.value = other.rank()
        self.mode[:], self.time[:], self.turn[:], self.top[:] = other.mode, other.time, other.turn, other.top

    def order(self, plant: Plant) -> Ints:
        """By time, as far as the forward arcs allow."""
        arcs, rank = plant.forward, np.argsort(plant.order)
        place = np.argsort(np.lexsort((self.turn, self.time[1::2], self.time[::2])))
        source, target = arcs.source >> 1, arcs.target >> 1
        if (place[source] > place[target]).any():
            places, by_rank = place.tolist(), np.argsort(rank[source])
            for a, b in zip(source[by_rank].tolist(), target[by_rank].tolist(), strict=True):
                places[b] = max(places[b], places[a])
            place = np.array(places)
        return np.lexsort((rank, place))
