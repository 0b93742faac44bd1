"""Iterated greedy where every job takes the same route, and all machines take the jobs in one order."""

from math import log

import numpy as np

from schedra.plugin import Ints, Native, ints, native
from schedra.toolkit import Random
from schedra_search.plant.reading.plant import Plant
from schedra_search.plant.reading.resources import NEVER

TAKEN, HEAT = 4, 0.04
"""As Ruiz and Stützle (2007) have them. The heat is in typical lengths."""


@native
class FlowLine(Native):
    """It knows lengths and the makespan alone, so that all places for a job are priced in one pass (Taillard 1990)."""

    jobs: int
    stages: int
    length: Ints
    """By job and stage. The next two are by place, with one more at each end, and stage."""
    head: Ints
    tail: Ints
    heads_known: int
    tails_known: int
    """How many places from each end have theirs."""
    order: Ints
    size: int
    kept: Ints
    kept_value: int
    best: Ints
    value: int
    taken: Ints
    random: Random
    heat: float
    work: int

    _entries = ("advance",)

    def __init__(self, plant: Plant, seed: int) -> None:
        self.jobs, self.random, self.heat = plant.job.max() + 1, Random(seed), HEAT * plant.typical_length
        self.stages = plant.count // self.jobs
        self.operations = plant.order[np.argsort(plant.job[plant.order], kind="stable")].reshape(self.jobs, -1)
        self.length, self.value = plant.size[plant.first_mode[self.operations]].ravel(), -NEVER
        self.head, self.tail = ints((self.jobs + 1) * self.stages), ints((self.jobs + 1) * self.stages)
        self.best = np.argsort(-self.length.reshape(self.jobs, -1).sum(axis=1), kind="stable")
        self.order, self.kept, self.taken = ints(self.jobs), ints(self.jobs), self.best.copy()

    @staticmethod
    def suits(plant: Plant) -> bool:
        is_whole = (plant.twin >= 0).all() and plant.count == (plant.job.max() + 1) * plant.is_tied.sum()
        return bool(
            is_whole and plant.is_chained.sum() == plant.count - plant.job.max() - 1 and len(plant.tariff.peak_account)
        )

    def proposal(self) -> tuple[Ints, Ints]:
        """A list of the operations, and the time before which none starts."""
        return self.operations[self.best].ravel(), ints(self.operations.size, NEVER)

    def advance(self, work: int) -> None:
        stop = self.work + work
        while self.work < stop:
            count = self.jobs if self.size == 0 else min(TAKEN, self.jobs - 1)
            for turn in range(count if self.size else 0):
                self.taken[turn] = self.remove(self.random.below(self.size))
            value = 0
            for job in self.taken[:count]:
                value = self.insert(job)
            value = self.descend(value, stop + 10 * work)
            if value < self.value:
                self.value = value
                copy(self.order, self.best)
            if count == self.jobs or value <= self.kept_value - self.heat * log(self.random.fraction()):
                self.kept_value = value
                copy(self.order, self.kept)
            else:
                copy(self.kept, self.order)
                self.heads_known = self.tails_known = 0

    def descend(self, value: int, stop: int) -> int:
        """Each job in turn goes to its best place, until none gains."""
        place, in_vain = self.random.below(self.jobs), 0
        while in_vain < self.jobs and self.work < stop:
            found = self.insert(self.remove(place))
            value, in_vain, place = found, (in_vain + 1) * (found == value), (place + 1) % self.jobs
        return value

    def remove(self, place: int) -> int:
        job, self.size = self.order[place], self.size - 1
        for later in range(place, self.size):
            self.order[later] = self.order[later + 1]
        self.heads_known, self.tails_known = min(self.heads_known, place), min(self.tails_known, self.size - place)
        return job

    def insert(self, job: int) -> int:
        """At one of the best places. Returns the makespan."""
        stages, size, head, tail, length = self.stages, self.size, self.head, self.tail, self.length
        for place in range(self.heads_known, size):
            end, own = 0, self.order[place] * stages
            for stage in range(stages):
                end = head[(place + 1) * stages + stage] = max(end, head[place * stages + stage]) + length[own + stage]
        for place in range(self.tails_known, size):
            rest, own = 0, self.order[size - 1 - place] * stages
            for stage in range(stages - 1, -1, -1):
                rest = tail[(place + 1) * stages + stage] = (
                    max(rest, tail[place * stages + stage]) + length[own + stage]
                )
        best, least, ties = 0, -NEVER, 0
        for place in range(size + 1):
            end, value = 0, 0
            for stage in range(stages):
                end = max(end, head[place * stages + stage]) + length[job * stages + stage]
                value = max(value, end + tail[(size - place) * stages + stage])
            if value <= least:
                ties = ties * (value == least) + 1
                best, least = place if ties == 1 or self.random.below(ties) == 0 else best, value
        for place in range(size, best, -1):
            self.order[place] = self.order[place - 1]
        self.order[best], self.size, self.heads_known, self.tails_known = job, size + 1, best, size - best
        self.work += 1 + size * stages // 32
        return least


def copy(source: Ints, target: Ints) -> None:
    for place in range(len(source)):
        target[place] = source[place]
