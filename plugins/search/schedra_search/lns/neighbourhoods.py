"""Which intervals to set free. Both the choice of a kind and each kind's size adapt (Laborie and Godard 2007)."""

from collections.abc import Callable

import numpy as np
from attrs import define

from schedra.plugin import Ints, Outcome
from schedra_search.lns.intervals import Layout
from schedra_search.lns.pools import Pools
from schedra_search.values import Mask

GROWTH = 1.06
MEMORY = 0.98
"""How much of a kind's record outlasts one of its tries."""
MOST_EVENTS, BEHIND = 24, 3
"""Around how many starts of a late job it looks, and how much farther what comes after them counts."""
FAIR_SHARE = 0.4
"""The part of the tries that is spread evenly, whatever the records."""


@define
class Kind:
    free: Callable[["Neighbourhoods", float], Mask]
    loosely: bool
    share: float = 0.15
    reward: float = 0.0
    work: float = 1.0


class Neighbourhoods:
    """A stretch of time, the same on some resources, two stretches, random intervals, whole jobs, or late ones."""

    def __init__(self, layout: Layout, pools: Pools, movable: Mask, random: np.random.Generator) -> None:
        self._layout, self._pools, self._movable, self._random = layout, pools, movable, random
        ways = [Neighbourhoods._stretch, Neighbourhoods._scattered, Neighbourhoods._two_stretches]
        ways += [Neighbourhoods._jobs] * (len(np.unique(layout.job[movable])) > 2)
        ways += [Neighbourhoods._resources] * (len(pools.initial) > 4)
        ways += [Neighbourhoods._late_jobs] * (len(layout.charged) > 1 and len(pools.initial) > 0)
        has_room = bool(((pools.initial > 1) & ~pools.is_ordered).any())
        self._kinds = [Kind(way, loosely) for way in ways for loosely in (False, True)[: 1 + has_room]]
        self._least_share = 2 / max(len(np.unique(layout.unit[movable])), 2)

    def look_at(self, starts: Ints, ends: Ints, present: Mask) -> None:
        """Take a new schedule."""
        unit = self._layout.unit
        self._starts, self._ends, self._absent = starts[unit], ends[unit], ~present[unit]
        leaders = self._movable & present & (unit == np.arange(len(unit)))
        self._cost = (self._layout.slope * ends[self._layout.charged] + self._layout.offset).clip(0)
        self._cost *= present[self._layout.charged] & self._movable[self._layout.charged]
        self._times = np.sort(starts[leaders & ~self._layout.is_span])

    def choose(self) -> tuple[Kind, Mask]:
        """A kind, and the intervals that it keeps."""
        rates = np.array([kind.reward / kind.work for kind in self._kinds]) + 1e-30
        odds = np.cumsum(FAIR_SHARE / len(rates) + (1 - FAIR_SHARE) * rates / rates.sum())
        kind = self._kinds[min(int(np.searchsorted(odds, self._random.random())), len(odds) - 1)]
        return kind, ~(kind.free(self, kind.share) & self._movable)

    def adapt(self, kind: Kind, outcome: Outcome, gained: bool, work: int) -> None:
        """The size settles where half of the tries finish."""
        kind.reward, kind.work = MEMORY * kind.reward + gained, MEMORY * kind.work + work
        if outcome is not Outcome.SOLVED:
            share = kind.share * (GROWTH if outcome is Outcome.REFUTED else 1 / GROWTH)
            kind.share = min(max(share, self._least_share), 1.0)

    def _stretch(self, share: float) -> Mask:
        times = self._times
        count = min(round(share * len(times)), len(times))
        if count == 0:
            return self._absent
        first = min(max(int(self._random.integers(-count // 2, len(times) - count // 2 + 1)), 0), len(times) - count)
        within = (times[first] <= self._starts) & (self._starts <= times[first + count - 1])
        return np.where(self._absent, self._scattered(4 * share), within)

    def _two_stretches(self, share: float) -> Mask:
        return self._stretch(share / 2) | self._stretch(share / 2)

    def _scattered(self, share: float) -> Mask:
        return (self._random.random(self._layout.count) < share)[self._layout.unit]

    def _jobs(self, share: float) -> Mask:
        return (self._random.random(self._layout.count) < share)[self._layout.job]

    def _late_jobs(self, share: float) -> Mask:
        """One or two, by what they cost, with the nearest in time on any resource that they use or could use."""
        layout, pools, random = self._layout, self._pools, self._random
        if not self._cost.any():
            return self._jobs(share)
        late = layout.charged[random.choice(len(self._cost), random.integers(1, 3), p=self._cost / self._cost.sum())]
        is_own, owner = np.isin(layout.job, layout.job[late]), pools.point >> 1
        events, distance = np.flatnonzero(is_own[owner] & (pools.point & 1 == 0)), np.where(is_own, -1, np.inf)
        for event in random.permutation(events)[:MOST_EVENTS].tolist():
            users, start = owner[pools.pool == pools.pool[event]], self._starts[owner[event]]
            apart = np.maximum(start - self._ends[users], BEHIND * (self._starts[users] - start)).clip(0)
            np.minimum.at(distance, layout.unit[users], apart * random.uniform(0.5, 1, len(users)))
        units = np.unique(layout.unit[self._movable])
        nearest = units[
            np.argsort(distance[units] + random.random(len(units)) / 2)[: max(round(share * len(units)), 2)]
        ]
        return np.isin(layout.unit, nearest)

    def _resources(self, share: float) -> Mask:
        pools, users, part = self._pools, np.zeros(self._layout.count, bool), share ** self._random.uniform(0.4, 1)
        chosen = self._random.permutation(len(pools.initial)) < max(2, part * len(pools.initial))
        users[self._layout.unit[pools.point[chosen[pools.pool]] >> 1]] = True
        return users[self._layout.unit] & self._stretch(share / part)
