"""Dispatching rules: lists of the operations, by how pressing they or their jobs are."""

from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import END, Floats, Ints, Native, entry, floats, ints, native
from schedra_search.plant.reading.modes import NONE
from schedra_search.plant.reading.plant import Plant
from schedra_search.plant.reading.resources import CREW, NEVER
from schedra_search.plant.reading.tariff import NO_FLOOR


class Rule(NamedTuple):
    foresight: float
    """A job's urgency falls by e with each so many typical jobs' work of slack. At 0, jobs have no rank."""
    haste: float = 0.001
    """The weight of an operation's latest start: beside its job's rank, or if that has none, against its earliest."""
    patience: float = inf
    """How long a resource may wait for an operation, for each unit of time by which that is more pressing."""
    lead: float = 1
    """How many times its own work a job is taken to need."""
    loyalty: float = 0
    """What it adds to the logarithm of the urgency, to have the setup type of the job before."""
    thrift: float = 0.5
    greed: float = 0
    pace: float = 1
    """How fast the plant works, against its bottleneck."""


class Rules:
    def __init__(self, plant: Plant, heads: Ints, modes: Ints) -> None:
        """`heads` are the earliest times of the points, in these `modes`."""
        self._plant, self._modes, self._size = plant, modes, plant.size[modes]
        self._rank, self._head = np.argsort(plant.order), np.where(heads[::2] == NEVER, 0, heads[::2])
        self._is_free = ~plant.modes.is_pinned[modes] | (np.diff(plant.forward.first_into) > 0)
        self._due, self._weight = self._dues()
        self._latest, self._earliest = self._passed_on(self._due - self._size, -1), self._passed_on(self._head, 1)

    def job_keys(self, rule: Rule) -> Floats:
        """When each job's turn would come."""
        jobs = self._jobs
        if not rule.foresight:
            return jobs.latest
        jobs.foresight, jobs.lead, jobs.loyalty, jobs.pace = rule.foresight, rule.lead, rule.loyalty, rule.pace
        entry(jobs, "rank")()
        return jobs.turn.copy()

    def priorities(self, rule: Rule, keys: Floats, keeps_jobs_whole: bool) -> Floats:
        """They rise along the arcs."""
        job = self._plant.job
        if keeps_jobs_whole:
            return np.argsort(np.lexsort((self._rank, self._latest, job, keys[job]))).astype(float)
        own = self._latest - self._jobs.latest[job]
        if rule.foresight:
            return keys[job] + rule.haste * own
        return min(rule.haste, 1) * (keys[job] + own) + (1 - min(rule.haste, 1)) * self._earliest

    def listed(self, priorities: Floats) -> Ints:
        """What has a fixed time and waits for nothing comes first."""
        return np.lexsort((self._rank, priorities, self._is_free))

    def _dues(self) -> tuple[Floats, Floats]:
        """By operation: when its end begins to cost, and how much. Where nothing says, that is the last such time."""
        plant, tariff, ends = self._plant, self._plant.tariff, self._head + self._size
        charge = np.repeat(np.arange(len(tariff.account)), np.diff(tariff.first_line))
        rises = (tariff.slope * tariff.weight[charge] > 0) & (tariff.point <= END)
        charge, operation, slope, offset = (
            charge[rises],
            tariff.operation[rises],
            tariff.slope[rises],
            tariff.offset[rises],
        )
        is_fee, is_peak = tariff.is_fee[charge] > 0, tariff.peak[charge] != NONE
        floor = np.where(is_fee, 0, tariff.floor[charge])
        level = (slope * ends[operation] + offset)[is_peak].max(initial=NO_FLOOR)
        floor = np.where(is_peak, level, np.where(floor > NO_FLOOR, floor, slope * ends[operation] + offset))
        due, weight = (
            np.minimum(plant.deadline[self._modes], plant.last_start[self._modes] + self._size).astype(float),
            floats(plant.count),
        )
        np.minimum.at(due, operation, (floor - offset) / slope)
        np.add.at(weight, operation, tariff.weight[charge] * np.where(is_fee, 1 / plant.typical_length, slope))
        return np.minimum(due, max(due[due < LIMIT // 2].max(initial=0), ends.max())), np.abs(weight)

    def _passed_on(self, starts: Floats | Ints, sign: int) -> Floats:
        """Made to rise along the arcs, from the first operations on (1) or from the last back."""
        arcs, size = self._plant.forward, self._size
        source, target = arcs.source >> 1, arcs.target >> 1
        lead = np.maximum(arcs.lag + size[source] * (arcs.source & 1) - size[target] * (arcs.target & 1), 0)
        given, taken = (source, target) if sign > 0 else (target, source)
        by_rank, times = np.argsort(sign * self._rank[given]), (sign * starts).tolist()
        for a, b, gap in zip(given[by_rank].tolist(), taken[by_rank].tolist(), lead[by_rank].tolist(), strict=True):
            times[b] = max(times[b], times[a] + gap)
        return sign * np.array(times, float)

    @cached_property
    def _jobs(self) -> "Jobs":
        plant, job, count = self._plant, self._plant.job, self._plant.job.max() + 1
        release, latest, end = np.full(count, np.inf), np.full(count, np.inf), np.full(count, -np.inf)
        np.minimum.at(release, job, self._earliest)
        np.minimum.at(latest, job, self._latest)
        np.maximum.at(end, job, self._earliest + self._size)
        uses = np.flatnonzero(np.isin(np.repeat(np.arange(len(plant.size)), np.diff(plant.first_use)), self._modes))
        user, resource, family = plant.user[uses], plant.resource[uses], ints(count, NONE)
        has_type = (resource < plant.machines) & (plant.width[resource] > 0)
        family[job[user[has_type]]] = plant.column[uses[has_type]]
        is_crew = plant.kind[resource] == CREW
        tops = (
            np.maximum.reduceat(np.append(plant.step_amount, 1), plant.first_step[:-1]) if len(plant.kind) else ints(0)
        )
        on_crews = self._size[user] * plant.take[uses] * is_crew / np.maximum(tops[resource], 1)
        on_machines = self._size[user] * (resource < plant.machines) / max(plant.machines, 1)
        load = np.bincount(job[user], on_machines + on_crews / max((plant.kind == CREW).sum(), 1), count)
        return Jobs(
            release,
            latest,
            end - release,
            load + 1e-3 * load.mean() + 1e-9,
            np.bincount(job, self._weight).astype(float),
            family,
        )


@native
class Jobs(Native):
    """Ranks the jobs by apparent tardiness cost (Vepsalainen and Morton 1987), as if the plant were one machine."""

    release: Floats
    latest: Floats
    length: Floats
    load: Floats
    """The time for which it would keep all of the plant busy."""
    merit: Floats
    family: Ints
    turn: Floats
    waiting: Ints
    typical_load: float
    foresight: float
    lead: float
    loyalty: float
    pace: float

    _entries = ("rank",)

    def __init__(
        self, release: Floats, latest: Floats, length: Floats, load: Floats, weight: Floats, family: Ints
    ) -> None:
        self.release, self.latest, self.length, self.load, self.family = release, latest, length, load, family
        self.merit, self.typical_load = np.log(np.where(weight > 0, weight, weight.max() or 1) / load), load.mean()
        self.turn, self.waiting = floats(len(load)), ints(len(load))

    def rank(self) -> None:
        waiting, now, family, fading = self.waiting, 1e300, NONE, 1 / (self.foresight * self.typical_load)
        for job in range(len(waiting)):
            waiting[job], now = job, min(now, self.release[job])
        for place in range(len(waiting)):
            best, highest = place, -1e300
            for other in range(place, len(waiting)):
                job = waiting[other]
                slack = max(self.latest[job] - (self.lead - 1) * self.length[job] - now, self.release[job] - now, 0.0)
                urgency = self.merit[job] - slack * fading + self.loyalty * (self.family[job] == family)
                if urgency > highest:
                    best, highest = other, urgency
            job, waiting[best] = waiting[best], waiting[place]
            self.turn[job], family, now = now, self.family[job], now + self.load[job] / self.pace
