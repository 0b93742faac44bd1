"""Gives one scout's work to the searches that suit a plant, epoch by epoch."""

from collections.abc import Callable
from functools import cache
from math import inf

import numpy as np
from attrs import define

from schedra.model import FULL
from schedra.plugin import Schedule, Scout
from schedra_search.plant.chains import Chains
from schedra_search.plant.dispatching.builder import ANY
from schedra_search.plant.dispatching.tuner import Tuner
from schedra_search.plant.parts import Dispatching, JobOrders, Part, Reinserting
from schedra_search.plant.reading.plant import Plant
from schedra_search.plant.reading.resources import NEVER
from schedra_search.plant.record import Record
from schedra_search.plant.translation import schedule_of, wishes_of

AMPLE = 30_000
"""For each operation: a round of annealing with less work could not recover from the full heat."""
FIRST_EPOCH, GROWTH, LONGEST_EPOCH = 1500, 4, 6 * AMPLE
"""Work for each operation. After the longest, epochs grow slowly."""
STEPS, LEAST_SLICE, MOST_SLICE = 300, 10_000, 300_000
POLISH = 0.12
"""The warmth of a short round that stays near the best schedule."""
WARMTHS = 1, 0.6, 1.5
"""Epochs and scouts take these in turn."""
DISPATCH, LEAST_DISPATCH = 1, 0.25
"""The weight of dispatching against all else, in an epoch that is too short for annealing, and in any."""
MOST_CELLS = 30_000_000
RESERVE = 0.96
"""The last epoch ends at this share of the limit."""


@define
class Entry:
    part: Callable[[], Part]
    """It is made, and compiled, when it is first needed."""
    prior: float
    warmth: float = 1
    start: Record | None = None
    """Where its rounds begin, if not at the best of all."""
    merit: float = 1
    """From its gains in the last epochs, against the others'."""
    gain: float = 0
    share: float = 0


class Planner:
    """In an epoch each search has one round, from the best schedule of all. The last epoch ends with the limit."""

    best: Record
    epochs: int
    epochs_in_vain: int
    """Since it last beat every schedule that it knew."""

    def __init__(self, scout: Scout) -> None:
        self._scout, self.plant = scout, scout.shared(Plant, lambda: Plant(scout.view))
        self._tuner = Tuner(self.plant, scout.seed)
        self.best, self._taken, self._entries = Record(self.plant), Record(self.plant), self._suited()
        self._known: Schedule | None = None
        self._rounds: list[Entry] = []
        self._length = FIRST_EPOCH * self.plant.count / GROWTH
        self._done = self._round_began = self._work = self.epochs = self.epochs_in_vain = 0
        self._pace: list[tuple[float, int]] = []
        self.schedule: Schedule | None = None
        """Its own best."""

    @property
    def is_plain_shop(self) -> bool:
        """Whether all that binds is a makespan over jobs with routes, and nearly always one machine at a time."""
        plant, calendars = self.plant, self.plant.calendars
        is_shut = (
            (calendars.time[1:] > 0)
            & (calendars.time[:-1] < self.best.time.max())
            & ((calendars.rate < FULL) | (calendars.bans > 0))[:-1]
        )
        is_simple = (
            plant.machines == len(plant.kind)
            and plant.edge < 1.05 * len(plant.size)
            and len(plant.forward.lag) > plant.count / 2
        )
        cost = self._scout.view.costs[0] if self._scout.view.costs else None
        return bool(is_simple and cost and cost.tails is not None and not self._tuner.is_rigid and not is_shut.any())

    def _suited(self) -> list[Entry]:
        from schedra_search.plant.annealing.cooling import Cooling
        from schedra_search.plant.reinsertion.flow_line import FlowLine
        from schedra_search.plant.reinsertion.greedy import Greedy
        from schedra_search.plant.reinsertion.rigid_jobs import RigidJobs

        plant, tuner, seed, entries = self.plant, self._tuner, self._scout.seed, list[Entry]()
        if self._scout.allows("search.priorities"):
            entries.append(Entry(lambda: Dispatching(tuner), 0))
        if FlowLine.suits(plant):
            entries.append(Entry(cache(lambda: JobOrders(plant, tuner, [FlowLine(plant, seed)])), 20))
        elif RigidJobs.suits(plant):
            ways = (False, True) if seed % 2 else (True, False)
            entries.append(
                Entry(
                    cache(lambda: JobOrders(plant, tuner, [RigidJobs(plant, tuner.heads, seed, way) for way in ways])),
                    5,
                )
            )
        if tuner.is_rigid and Greedy.suits(plant):
            entries.append(Entry(cache(lambda: Reinserting(plant, seed)), 1))
        if Chains.stride_for(plant, True) * plant.first_node[-1] <= MOST_CELLS:
            is_tight = any(entry.prior for entry in entries)
            cooling = cache(lambda: Cooling(plant, seed, tuner.least_timed))
            entries += (
                [Entry(cooling, 0.05)]
                if is_tight
                else [Entry(cooling, 0.15, POLISH, tuner.recent), Entry(cooling, 0.7), Entry(cooling, 0.1, POLISH)]
            )
        return entries

    def adopt(self, schedule: Schedule) -> None:
        """Another search's. It counts as what the builder makes of it."""
        if (
            schedule is not self._known
            and schedule is not self.schedule
            and (schedule.value < self.best.value or self.best.violation)
        ):
            self._known, floors = schedule, wishes_of(self.plant, schedule, self._taken)
            self._tuner.follow(self._taken.order(self.plant), self._taken.mode, floors, self.best)

    def advance(self, used: float, news: Callable[[], Schedule | None] = lambda: None) -> int | None:
        """One slice. `used` is the share of the limit that is gone. Returns its work."""
        before = self._tuner.work
        if (wish := self._scout.wish) is not None:
            self._scout.wish = None
            self._repair(wish)
            return self._tuner.work - before
        if self._tuner.is_opening:
            self._tuner.try_one()
            self._take(self._tuner.best)
            return self._tuner.work - before
        if not self._entries or not (self.plant.tariff.has_costs or self.best.violation):
            return None
        if self._scout.lead is not None:
            self._tuner.try_lead(self._scout.lead)
            self._scout.lead = None
            self._take(self._tuner.best)
            return self._tuner.work - before
        if not self._rounds:
            self._open_epoch()
        entry, length = self._rounds[0], self._fitted(used)
        part, goal = (
            entry.part(),
            max(length * (1 - sum(later.share for later in self._rounds[1:])) - self._round_began, 1),
        )
        if self._done == self._round_began:
            for schedule in filter(None, (self._scout.best, news())):
                self.adopt(schedule)
            warmth = min(
                goal / self.plant.count / AMPLE,
                entry.warmth * WARMTHS[(self.epochs + self._scout.index) % len(WARMTHS)],
            )
            part.begin(entry.start or self.best, warmth)
        rank = self.best.rank()
        work = part.advance(
            int(min(max(goal / STEPS, LEAST_SLICE), MOST_SLICE)),
            min((self._done - self._round_began) / goal, 1),
        )
        self._take(part.best)
        entry.gain += 0 if self.best.rank() == rank else rank[1] - self.best.value if not rank[0] else 1e-9
        self._done, self._work = self._done + work + 1, self._work + work
        if self._done - self._round_began >= goal or not work:
            self._rounds.pop(0)
            self._round_began = self._done
        return work + 1

    def _repair(self, wish: Schedule) -> None:
        """What it lacks comes last, in any mode, and takes the first gap."""
        modes, taken, repaired = self.plant.modes, self._taken, Record(self.plant)
        floors, is_new = wishes_of(self.plant, wish, taken), np.zeros(self.plant.count, bool)
        is_new[modes.opener[modes.is_head & ~wish.present]] = True
        is_new &= ~modes.is_optional
        taken.time[np.repeat(is_new, 2)], floors[np.repeat(is_new, 2)], floors[1::2] = wish.end.max() + 1, NEVER, NEVER
        self._tuner.follow(taken.order(self.plant), np.where(is_new, ANY, taken.mode), floors, repaired)
        self._take(repaired)

    def _take(self, record: Record) -> None:
        if record.rank() < self.best.rank():
            self.best.copy_of(record)
            if not record.violation:
                self.schedule, self.epochs_in_vain = schedule_of(self._scout.view, self.plant, record), -1
                self._scout.post(self.schedule)

    def _open_epoch(self) -> None:
        count, entries = self.plant.count, self._entries
        self._length = min(self._length * GROWTH, max(LONGEST_EPOCH * count, 1.1 * self._length))
        rates = [entry.gain / (entry.share or 1) for entry in entries]
        for entry, rate in zip(entries, rates, strict=True):
            entry.merit, entry.gain = (entry.merit + (0.3 + rate / max(rates) if max(rates) else 1)) / 2, 0
        dispatching = (
            max(DISPATCH / (1 + self._length / count / AMPLE), LEAST_DISPATCH) * sum(entry.prior for entry in entries)
            or 1
        )
        weights = [
            (entry.prior or dispatching * (0.1 if self._tuner.is_rigid else 1)) * entry.merit for entry in entries
        ]
        for entry, weight in zip(entries, weights, strict=True):
            entry.share = weight / sum(weights)
        self._rounds, self._done, self._round_began = entries.copy(), 0, 0
        self.epochs, self.epochs_in_vain = self.epochs + 1, self.epochs_in_vain + 1

    def _fitted(self, used: float) -> float:
        """The epoch's length. One that would leave too little for the next takes that too."""
        if not self._pace or used > self._pace[-1][0] + 0.02:
            self._pace = [*self._pace[-7:], (used, self._work)]
        then, work = self._pace[0]
        left = (RESERVE - used) * (self._work - work) / (used - then) if used - then > 0 and work < self._work else inf
        if used > RESERVE:
            left = (1 - used) / max(RESERVE - used, 1) * (self._work - work) / max(used - then, 1e-9)
        following = min(GROWTH * self._length, max(LONGEST_EPOCH * self.plant.count, self._length))
        return (
            max(self._done + left, LEAST_SLICE) if self._done + left < self._length + 0.8 * following else self._length
        )
