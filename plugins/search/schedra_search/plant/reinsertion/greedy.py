"""Iterated greedy (Ruiz and Stützle 2007), on any shop."""

from math import log

import numpy as np

from schedra.plugin import END, Ints, Native, Stack, grouped, ints, native
from schedra.toolkit import Random
from schedra_search.plant.ledger import Ledger, Weights
from schedra_search.plant.reading.modes import NONE
from schedra_search.plant.reading.plant import Plant
from schedra_search.plant.reading.resources import NEVER
from schedra_search.plant.record import Record
from schedra_search.plant.reinsertion.inserter import Inserter
from schedra_search.plant.reinsertion.sweep import Lines

MOST_TAKEN, NEAR_SHARE, SWITCH_SHARE = 3, 0.7, 0.2
"""Jobs; how often those run at about the same time; how often one of their operations gets a random mode."""


@native
class Greedy(Native):
    """A few jobs are taken out, and each is put back where it costs least. That is kept if the heat allows."""

    plant: Plant
    ledger: Ledger
    lines: Lines
    inserter: Inserter
    random: Random
    best: Record
    members: Ints
    first_member: Ints
    """By job."""
    taken: Stack
    kept_after: Ints
    kept_mode: Ints
    kept_time: Ints
    turn: Ints
    cost: float
    heat: float
    tries: int
    uphill: int

    _entries = ("begin", "advance")

    def __init__(self, plant: Plant, weights: Weights, seed: int) -> None:
        self.plant, self.ledger, self.random, self.best = plant, Ledger(plant, weights), Random(seed), Record(plant)
        self.inserter, self.taken = Inserter(plant, self.ledger, self.random), Stack()
        self.lines, self.turn = self.inserter.lines, ints(plant.count)
        by_job, self.first_member = grouped(plant.job[plant.order], plant.job.max() + 1)
        self.members = plant.order[by_job]
        self.kept_after, self.kept_mode, self.kept_time = (
            self.lines.after.copy(),
            ints(plant.count),
            self.ledger.time.copy(),
        )

    @staticmethod
    def suits(plant: Plant) -> bool:
        """It knows machines and calendars, costs that never fall with time, and one peak of ends."""
        tariff, arcs = plant.tariff, (plant.forward, plant.backward)
        is_peak = np.repeat(tariff.peak != NONE, np.diff(tariff.first_line))
        is_plain = ((tariff.slope == 1) & (tariff.point == END) & (tariff.mode == NONE))[is_peak].all()
        has_one_peak = len(tariff.peak_account) <= 1 and not tariff.peak_account.any() and is_plain
        is_beyond = plant.has_reach or (plant.follower != NONE).any() or any(some.is_conditional for some in arcs)
        return bool(
            plant.machines == len(plant.kind) > 0 < plant.job.max()
            and tariff.is_regular
            and has_one_peak
            and not (is_beyond or plant.changeovers.exist)
        )

    def work(self) -> int:
        return (self.inserter.heads.work + self.inserter.tails.work) * 2 // 3

    def take(self, start: Record) -> None:
        """From Python, before `begin`."""
        self.best.copy_of(start)
        self.kept_mode[:], self.kept_time[:-2], self.inserter.heads.order[:] = (
            start.mode,
            start.time,
            start.order(self.plant),
        )

    def begin(self) -> bool:
        """False if the orders of that schedule have no times."""
        plant, lines = self.plant, self.lines
        for node in range(len(lines.after)):
            lines.before[node] = lines.after[node] = node if node >= lines.edge else lines.nowhere
        for operation in self.inserter.heads.order:
            mode = self.kept_mode[operation]
            for use in range(plant.first_use[mode], plant.first_use[mode + 1]):
                lines.attach(
                    plant.first_node[operation] + use - plant.first_use[mode],
                    lines.before[lines.edge + plant.resource[use]],
                )
        for node in range(len(lines.after)):
            self.kept_after[node] = lines.after[node]
        self.restore()
        self.taken.size = 0
        is_timed = self.time_the_rest()
        self.cost = self.inserter.cost(self.inserter.highest_peak())
        return is_timed

    def restore(self) -> None:
        plant, lines = self.plant, self.lines
        for node in range(len(lines.after)):
            lines.after[node], lines.before[node] = self.kept_after[node], lines.nowhere
        for node in range(lines.nowhere):
            lines.before[lines.after[node]] = node
        lines.before[lines.nowhere] = lines.nowhere
        for operation in range(plant.count):
            mode = lines.mode[operation] = self.kept_mode[operation]
            lines.is_out[operation] = mode == plant.absence[operation]
            self.ledger.time[2 * operation] = self.kept_time[2 * operation]
            for use in range(plant.first_use[mode], plant.first_use[mode + 1]):
                lines.use[plant.first_node[operation] + use - plant.first_use[mode]] = use
        self.inserter.heads.work += plant.count // 8

    def keep(self) -> None:
        for node in range(len(self.kept_after)):
            self.kept_after[node] = self.lines.after[node]
        for operation in range(self.plant.count):
            self.kept_mode[operation], self.kept_time[2 * operation] = (
                self.lines.mode[operation],
                self.ledger.time[2 * operation],
            )

    def time_the_rest(self) -> bool:
        """And open the ledger with them. The peak is not in it."""
        ledger, lines = self.ledger, self.lines
        self.inserter.rank(self.members[:0])
        if not self.inserter.heads.anew():
            return False
        ledger.reset()
        for operation in range(self.plant.count):
            if self.inserter.is_charged[operation]:
                ledger.charge(operation)
        for node in range(lines.nowhere if len(ledger.tariff.toll_row) else 0):
            if lines.after[node] != lines.nowhere and lines.after[node] != node:
                ledger.link(lines.use[node], lines.use[lines.after[node]], 1)
        return True

    def advance(self, work: int) -> None:
        stop = self.work() + work
        while self.work() < stop:
            limit, self.tries = self.cost - self.heat * log(self.random.fraction()), self.tries + 1
            self.take_out()
            if self.time_the_rest() and self.put_back(limit):
                self.uphill, self.cost = self.uphill + (self.inserter.limit > self.cost), self.inserter.limit
                self.keep()
                self.record()
            else:
                self.restore()

    def take_out(self) -> None:
        plant, lines, random, jobs = self.plant, self.lines, self.random, len(self.first_member) - 1
        self.taken.size, is_near, centre = 0, random.fraction() < NEAR_SHARE, random.below(plant.count)
        for _ in range(1 + random.below(MOST_TAKEN)):
            place = centre + random.below(2 * plant.count // jobs + 1) - plant.count // jobs
            job = (
                plant.job[self.inserter.heads.order[min(max(place, 0), plant.count - 1)]]
                if is_near
                else random.below(jobs)
            )
            is_new = True
            for other in self.taken.contents():
                is_new = is_new and other != job
            if not is_new:
                continue
            self.taken.push(job)
            for operation in self.members[self.first_member[job] : self.first_member[job + 1]]:
                for node in range(plant.first_node[operation], plant.first_node[operation + 1]):
                    if lines.before[node] != lines.nowhere:
                        lines.detach(node)
                count = (
                    plant.first_mode[operation + 1] - plant.first_mode[operation] - (plant.absence[operation] != NONE)
                )
                mode = (
                    plant.first_mode[operation] + random.below(count)
                    if count > 1 and random.fraction() < SWITCH_SHARE
                    else NONE
                )
                if mode != NONE and plant.is_possible[mode] and not lines.is_out[operation]:
                    lines.mode[operation] = mode
                lines.is_out[operation], self.ledger.time[2 * operation] = 1, NEVER

    def put_back(self, limit: float) -> bool:
        for job in self.taken.contents():
            self.inserter.limit = limit
            if not self.inserter.insert(self.members[self.first_member[job] : self.first_member[job + 1]]):
                return False
        return True

    def record(self) -> None:
        """The ledger has no charge of the peak, so it finds that from the times."""
        lines = self.lines
        if self.cost >= self.best.value:
            return
        for edge in range(lines.edge, lines.nowhere):
            node, place = lines.after[edge], 0
            while node != edge:
                self.turn[lines.owner[node]], node, place = place, lines.after[node], place + 1
        self.best.offer(self.ledger, self.turn)
