"""Steers an annealer through one round: its heat, its penalty, and the level of each peak."""

import numpy as np

from schedra.plugin import Floats, entry
from schedra_search.plant.annealing.annealer import Annealer
from schedra_search.plant.heat import Thermostat
from schedra_search.plant.ledger import Weights
from schedra_search.plant.reading.plant import Plant
from schedra_search.plant.record import Record

HOTTEST, COLDEST = 0.05, 0.003
"""The share of the tries that go uphill, at the start of a long round and at the end of any."""
CROWDED = 0.2
"""Of those, under a peak on machines that are always busy, where hardly any move keeps its level."""
FEASIBLE, SURGE = 0.1, 1.07
"""The share of its tries that should begin from a schedule that misses nothing, and a step of the penalty."""
STRAY = 0.12
"""After this share of a round without such a schedule, it goes back to the best one."""
STEEPNESS = 8
"""Beside a peak, each unit of work or setup counts as much as the machines' share of busy time, to this power."""


class Cooling:
    def __init__(self, plant: Plant, seed: int, least_timed: float) -> None:
        self._plant, self._weights, self._thermostat = plant, Weights(plant), Thermostat(plant, 0.05)
        self._annealer, tariff = Annealer(plant, self._weights, seed), plant.tariff
        self._begin, self._advance, self._reweigh = (
            entry(self._annealer, name) for name in ("begin", "advance", "reweigh")
        )
        self.best, self._unit = self._annealer.best, 1 / tariff.scale[0]
        self._peak_weight = float(tariff.peak_weight[tariff.peak_account == 0].sum())
        self._annealer.least_timed = least_timed

    def begin(self, start: Record, warmth: float) -> None:
        self._load(start)
        self._feasible_at = 0.0
        self.best.copy_of(start)
        self._weights.level[:] = self._levels()
        self._weigh_effort()
        share = max(1 - 2 * self._weights.effort / (self._peak_weight or 1), CROWDED)
        self._thermostat.begin(share * HOTTEST * warmth, share * COLDEST * warmth**0.3)
        self._begin()

    def advance(self, work: int, progress: float) -> int:
        annealer, weights, before = self._annealer, self._weights, self._annealer.graph.work
        annealer.heat, annealer.tries, annealer.uphill, annealer.feasible = self._thermostat.heat, 0, 0, 0
        self._advance(work)
        self._thermostat.steer(annealer.tries, annealer.uphill, progress)
        annealer.adapt()
        if not np.array_equal(levels := self._levels(), weights.level):
            weights.level[:] = levels
            self._weigh_effort()
            self._begin()
        if annealer.feasible or self.best.violation:
            self._feasible_at = progress
        elif progress > self._feasible_at + STRAY:
            self._feasible_at = progress
            self._load(self.best)
            self._begin()
        if annealer.feasible < annealer.tries or weights.penalty > self._unit:
            factor = SURGE if annealer.feasible < (FEASIBLE + progress**4 / 2) * annealer.tries else 1 / SURGE
            weights.penalty = min(max(weights.penalty * factor, 1e-3 * self._unit), 1e6 * self._unit)
            self._reweigh()
        return annealer.graph.work - before

    def _load(self, record: Record) -> None:
        self._annealer.graph.order[:], self._annealer.graph.mode[:] = record.order(self._plant), record.mode

    def _weigh_effort(self) -> None:
        plant, best = self._plant, self.best
        if self._peak_weight and plant.machines:
            lasts = best.time[1::2].max() - best.time[::2][best.mode != plant.absence].min(initial=best.time.max())
            work = max(self._annealer.effort(), plant.size[best.mode].sum())
            busy = min(work / max(plant.machines * lasts, 1), 1)
            self._weights.effort = self._peak_weight * max(busy**STEEPNESS, 1 / plant.machines)

    def _levels(self) -> Floats:
        """Just below the best for the objective; for a limit, where that is, or else where the best is."""
        tariff, top = self._plant.tariff, self.best.top
        below = np.maximum(top - 1, tariff.peak_floor)
        return np.where(tariff.peak_account == 0, below, np.where(tariff.peak_is_alone > 0, self._weights.level, top))
