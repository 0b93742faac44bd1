"""The searches of a plant behind one face: each runs in rounds of a known length, from the best schedule."""

from math import inf
from typing import Any, Protocol

import numpy as np

from schedra.plugin import entry
from schedra_search.plant.dispatching.tuner import Tuner
from schedra_search.plant.heat import Thermostat
from schedra_search.plant.ledger import Weights
from schedra_search.plant.reading.plant import Plant
from schedra_search.plant.reading.resources import NEVER
from schedra_search.plant.record import Record


class Part(Protocol):
    best: Record

    def begin(self, start: Record, warmth: float) -> None:
        """`warmth` is from 0 to 1: how far from `start` the round can afford to stray."""

    def advance(self, work: int, progress: float) -> int:
        """Do about so much work, and return it. `progress` runs from 0 to 1 in a round."""


class Dispatching:
    def __init__(self, tuner: Tuner) -> None:
        self._tuner, self.best = tuner, tuner.best

    def begin(self, start: Record, warmth: float) -> None:
        self._tuner.recent.forget()

    def advance(self, work: int, progress: float) -> int:
        before = self._tuner.work
        while self._tuner.work < before + work:
            self._tuner.try_one()
        return self._tuner.work - before


class Reinserting:
    HOTTEST, COLDEST = 0.04, 0.003

    def __init__(self, plant: Plant, seed: int) -> None:
        from schedra_search.plant.reinsertion.greedy import Greedy

        self._greedy, self._thermostat = Greedy(plant, Weights(plant), seed), Thermostat(plant, 0.3)
        self._begin, self._advance, self.best = (
            entry(self._greedy, "begin"),
            entry(self._greedy, "advance"),
            self._greedy.best,
        )

    def begin(self, start: Record, warmth: float) -> None:
        self._greedy.take(start)
        self._is_ready = not start.violation and self._begin()
        self._thermostat.begin(self.HOTTEST * max(warmth, 0.3), self.COLDEST)

    def advance(self, work: int, progress: float) -> int:
        greedy, before = self._greedy, self._greedy.work()
        if not self._is_ready:
            return 0
        greedy.heat, greedy.tries, greedy.uphill = self._thermostat.heat, 0, 0
        self._advance(work)
        self._thermostat.steer(greedy.tries, greedy.uphill, progress)
        return greedy.work() - before


class JobOrders:
    """A search that sees only the order of whole jobs.

    The builder times its best order under all that the plant has.
    """

    HOTTEST, COLDEST = 0.08, 0.004

    def __init__(self, plant: Plant, tuner: Tuner, searches: list[Any]) -> None:
        """They take turns by the round."""
        self._tuner, self._searches, self._thermostat, self.best = tuner, searches, Thermostat(plant, 1), Record(plant)
        self._timed = dict.fromkeys(map(id, searches), inf)

    def begin(self, start: Record, warmth: float) -> None:
        self._searches.reverse()
        self._thermostat.begin(self.HOTTEST, self.COLDEST)

    def advance(self, work: int, progress: float) -> int:
        search = self._searches[0]
        before = search.work + self._tuner.work
        if is_annealed := hasattr(search, "uphill"):
            search.heat, search.tries, search.uphill = self._thermostat.heat, 0, 0
        entry(search, "advance")(work)
        if is_annealed:
            self._thermostat.steer(search.tries, search.uphill, progress)
        if search.value < self._timed[id(search)]:
            self._timed[id(search)], (order, starts) = search.value, search.proposal()
            self._tuner.follow(order, None, np.column_stack([starts, np.full(len(starts), NEVER)]).ravel(), self.best)
        return int(search.work + self._tuner.work - before)
