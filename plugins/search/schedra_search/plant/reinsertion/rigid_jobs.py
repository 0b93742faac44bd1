"""Annealing on the order of the jobs, where none of them may wait or linger."""

from math import inf, log

import numpy as np

from schedra.plugin import Floats, Ints, Native, floats, grouped, ints, native
from schedra.toolkit import Random, spread
from schedra_search.plant.ledger import Ledger, Weights
from schedra_search.plant.reading.modes import NONE
from schedra_search.plant.reading.plant import Plant
from schedra_search.plant.reading.resources import NEVER
from schedra_search.plant.reinsertion.flow_line import copy

MOST_CLASHES, VISITS = 2_000_000, 6  # the second make a unit of work


@native
class RigidJobs(Native):
    """Such a job is one block, and two clash just if the difference of their starts lies in some known ranges.

    Each job of the order takes the first start that clashes with none before it. If `is_mirrored`, time runs backward.
    """

    ledger: Ledger
    random: Random
    jobs: int
    release: Ints
    """By job, as are the next two."""
    last_start: Ints
    tail: Ints
    peak_weight: float
    first_range: Ints
    """By job times `jobs`, plus the job that is placed: the ranges of the first's start less the second's."""
    low: Ints
    high: Ints
    members: Ints
    first_member: Ints
    """By job: its operations that cost something beside the peak."""
    offset: Ints

    order: Ints
    start: Ints
    """By place, as are the next two, which are as of the places before."""
    peak: Ints
    total: Floats
    kept_order: Ints
    kept_start: Ints
    reach: int
    """Jobs whose starts differ by so much never clash."""
    known: int
    """How many places are as they are kept."""
    cost: float
    best: Ints
    """By job, its start."""
    value: float
    heat: float
    tries: int
    uphill: int
    visits: int
    work: int

    _entries = ("advance",)

    def __init__(self, plant: Plant, heads: Ints, seed: int, is_mirrored: bool) -> None:
        tariff, job, size, self.jobs = plant.tariff, plant.job, plant.size, plant.job.max() + 1
        self.ledger, self.random, self._plant = Ledger(plant, Weights(plant)), Random(seed), plant
        self.release, self.last_start, self.tail = (
            ints(self.jobs, -NEVER),
            ints(self.jobs, -NEVER),
            ints(self.jobs, NEVER),
        )
        np.minimum.at(self.release, job, heads[::2])
        self.offset = heads[::2] - self.release[job]
        np.minimum.at(self.last_start, job, np.minimum(plant.last_start, plant.deadline - size) - self.offset)
        charge = np.repeat(np.arange(len(tariff.account)), np.diff(tariff.first_line))
        is_peak, is_own = (tariff.peak[charge] != NONE), tariff.account[charge] == 0
        ends = tariff.operation[is_peak & is_own]
        np.maximum.at(
            self.tail, job[ends], (self.offset + size)[ends] + tariff.offset[is_peak & is_own].astype(np.int64)
        )
        self.peak_weight = float(tariff.peak_weight[tariff.peak_account == 0].sum())
        charged = np.unique(tariff.operation[~is_peak & is_own])
        by_job, self.first_member = grouped(job[charged], self.jobs)
        self.members = charged[by_job]
        self._is_mirrored = is_mirrored and not len(charged) and not np.ptp(self.release) and (self.tail > 0).all()
        self._read_clashes(self.tail[job] - self.offset - size if self._is_mirrored else self.offset)
        self.order, self.start, self.peak = (
            np.argsort(self.last_start, kind="stable"),
            ints(self.jobs),
            ints(self.jobs + 1, NEVER),
        )
        self.total, self.kept_order, self.kept_start = floats(self.jobs + 1), self.order.copy(), ints(self.jobs)
        self.cost, self.value, self.best = inf, inf, ints(self.jobs)

    @staticmethod
    def suits(plant: Plant) -> bool:
        """Whether exact lags tie all the operations of each job."""
        if len(plant.size) > plant.count or (plant.shortest < plant.longest).any() or plant.has_ties:
            return False
        forward, backward, jobs = plant.forward, plant.backward, plant.job.max() + 1
        back = set(zip(backward.target.tolist(), backward.source.tolist(), (-backward.lag).tolist(), strict=True))
        tied = {
            arc[1] >> 1
            for arc in zip(forward.source.tolist(), forward.target.tolist(), forward.lag.tolist(), strict=True)
            if arc in back
        }
        clashes = max((np.bincount(plant.resource[: plant.edge], minlength=1) ** 2).sum(), jobs**2)
        return bool(1 < jobs < plant.count == len(tied) + jobs and clashes <= MOST_CLASHES)

    def _read_clashes(self, offset: Ints) -> None:
        plant = self._plant
        uses = np.flatnonzero(plant.resource[: plant.edge] < plant.machines)
        by_machine, first = grouped(plant.resource[uses], plant.machines)
        rows, places = spread(first, plant.resource[uses])
        own, other = uses[rows], uses[by_machine[places]]
        a, b = plant.user[own], plant.user[other]
        ahead, behind = (
            plant.setups[plant.row[own] + plant.column[other]],
            plant.setups[plant.row[other] + plant.column[own]],
        )
        ahead, behind = (behind, ahead) if self._is_mirrored else (ahead, behind)
        low, high = offset[b] - offset[a] - plant.size[a] - ahead, offset[b] - offset[a] + plant.size[b] + behind
        pair = plant.job[a] * self.jobs + plant.job[b]
        order, width = (
            np.lexsort((low, pair)),
            2 * int(max(np.abs(low).max(initial=0), np.abs(high).max(initial=0))) + 1,
        )
        pair, low = pair[order], low[order]
        high = np.maximum.accumulate(high[order] + width * pair) - width * pair
        begins = np.flatnonzero(np.append(True, (pair[1:] != pair[:-1]) | (low[1:] >= high[:-1]))[: len(pair)])
        self.low, self.high = low[begins], high[np.append(begins[1:], len(pair))[: len(begins)] - 1]
        self.reach = self.high.max(initial=0)
        self.first_range = grouped(pair[begins], self.jobs**2)[1]

    def proposal(self) -> tuple[Ints, Ints]:
        """A list of the operations, and the time before which none starts."""
        ends, plant = self.best + self.tail, self._plant
        starts = (ends.max() - ends + self.release if self._is_mirrored else self.best)[plant.job]
        return np.lexsort((np.argsort(plant.order), plant.job, starts)), starts + self.offset

    def advance(self, work: int) -> None:
        order, stop = self.order, self.visits + VISITS * work
        while self.visits < stop:
            self.work = self.visits // VISITS
            first, last = self.random.below(self.jobs), self.random.below(self.jobs - 1)
            first, last, way = min(first, last), max(first, last + (last >= first)), self.random.below(3)
            if way == 0:
                order[first], order[last] = order[last], order[first]
            for place in range(first, last if way == 1 else first):
                order[place], order[place + 1] = order[place + 1], order[place]
            for place in range(last, first if way == 2 else last, -1):
                order[place], order[place - 1] = order[place - 1], order[place]
            limit, self.tries = self.cost - self.heat * log(self.random.fraction()), self.tries + 1
            cost = self.place_all(first, limit)
            if cost <= limit:
                self.uphill, self.cost, self.known = self.uphill + (cost > self.cost), cost, self.jobs
                copy(order, self.kept_order)
                copy(self.start, self.kept_start)
            else:
                self.known = first
                copy(self.kept_order, order)
            if cost < self.value and cost <= limit:
                self.value = cost
                for place in range(self.jobs):
                    self.best[order[place]] = self.start[place]

    def place_all(self, first: int, limit: float) -> float:
        """It stops at a cost past `limit`."""
        cost = 0.0
        for place in range(min(first, self.known), self.jobs):
            job = self.order[place]
            start = self.start[place] = (
                self.kept_start[place] if place < first and self.cost < inf else self.first_start(place)
            )
            self.peak[place + 1] = max(self.peak[place], start + self.tail[job])
            self.total[place + 1] = self.total[place] + self.charges(job, start)
            cost, self.visits = self.total[place + 1] + self.peak_weight * max(self.peak[place + 1], 0), self.visits + 1
            if cost > limit and self.total[place + 1] >= 0:
                break
        return cost

    def first_start(self, place: int) -> int:
        job, other, agreed = self.order[place], 0, 0
        start, ranges = self.release[job], self.first_range[job * self.jobs :]
        while agreed < place:
            lead, agreed = start - self.start[other], agreed + 1
            if -self.reach < lead < self.reach:
                self.visits += 1
                for clash in range(ranges[self.order[other]], ranges[self.order[other] + 1]):
                    lead = self.high[clash] if (self.low[clash] < lead) & (lead < self.high[clash]) else lead
                if lead > start - self.start[other]:
                    start, agreed = self.start[other] + lead, 1
            other = other + 1 if other + 1 < place else 0
        return start

    def charges(self, job: int, start: int) -> float:
        ledger, tariff = self.ledger, self.ledger.tariff
        total = 100 * ledger.weights.penalty * max(start - self.last_start[job], 0)
        for operation in self.members[self.first_member[job] : self.first_member[job + 1]]:
            ledger.time[2 * operation] = start + self.offset[operation]
            ledger.time[2 * operation + 1] = start + self.offset[operation] + ledger.plant.size[operation]
            for charge in tariff.charges[tariff.first_charge[operation] : tariff.first_charge[operation + 1]]:
                total += ledger.value_of(charge) if tariff.account[charge] == 0 and tariff.peak[charge] == NONE else 0.0
        return total
