"""A model as the relaxations take it."""

from functools import cached_property
from math import gcd

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import END, EXTENT, START, CostFunction, Ints, ScheduleView, Unsuited, ints
from schedra_costs.reading.charges import Charges
from schedra_costs.reading.clocks import ALWAYS, FAR, combined, edges_of
from schedra_costs.reading.curves import Curve
from schedra_costs.reading.domains import LENGTH, Domains
from schedra_costs.reading.lines import Line, read_lines
from schedra_costs.reading.links import read_links
from schedra_costs.reading.modes import NONE, Modes
from schedra_costs.reading.ramps import Ramps
from schedra_costs.reading.resources import Resource, pooled, read_resources

MOST_COST = 1 << 48
"""Sums of costs and prices stay exact in 64 bits if the costs alone stay below this."""


class Workload:
    """Operations with modes, links between them, resources that the modes use, and costs.

    Each schedule within the domains gives a solution of this that costs no more. Times are in grains. The grain divides
    every length and lag, so some best solution lies on its grid: rounding all times at one threshold keeps their order
    and their distances, and for some threshold it does not raise the cost.
    """

    grain: int
    constant: int
    """The objective is at least this, plus the costs of the modes."""
    ramps: Ramps
    is_regular: bool
    """Whether no cost falls with time."""
    earliest: Ints
    """By mode, as are the next seven. This and the next are about its start."""
    latest: Ints
    first_end: Ints
    last_end: Ints
    shortest: Ints
    longest: Ints
    work: Ints
    """The open time of its calendar that passes between its start and its end."""
    calendar: Ints
    calendars: list[Ints]
    links: Ints
    resources: list[Resource]
    lines: list[Line]
    """Their times, and those of the resources, are the model's own."""

    def __init__(self, view: ScheduleView, cost: CostFunction, domains: Domains, is_coarse: bool = True) -> None:
        """Unless it `is_coarse`, the grain is 1."""
        if domains.is_absent.all():
            raise Unsuited("the model has no interval")
        self.view, self.domains, self.charges = view, domains, Charges(view, cost, domains)
        self.modes = modes = Modes(view, domains, len(self.charges.peaks))
        self.is_span = np.zeros(len(view.intervals), bool)
        self.is_span[view.spans.head] = True
        self._read_windows()
        self._read_calendars()
        self.resources = read_resources(view, modes, ~self.is_span & ~view.tasks.is_preemptive)
        self.lines = read_lines(view, cost, domains, modes, self.resources) if is_coarse else []
        longest = np.maximum.reduceat(self.longest, modes.first[:-1])
        self.links = read_links(view, domains, modes, self.charges.peaks, longest)
        curves = self._curves()
        self.is_regular = all(slope > 0 for *_, curve, a, b in curves for slope, _, _ in curve.ramps(a, b))
        kinks = [] if self.is_regular else [kink for _, _, curve, _, _ in curves for kink in curve.kinks]
        self.grain = self._grain(kinks) if is_coarse else 1
        self._read_costs(curves)
        self._rescale()

    @cached_property
    def pools(self) -> list[Resource]:
        return pooled(self.resources, self.modes)

    def least_by_operation(self, values: Ints) -> Ints:
        return np.minimum.reduceat(values, self.modes.first[:-1])

    def clock_of(self, resource: Resource) -> Ints:
        """It runs while the calendar of any of its users is open."""
        used = np.unique(self.calendar[resource.modes]).tolist()
        if ALWAYS in used or len(used) == 1:
            return self.calendars[used[0]]
        return combined((self.calendars[calendar] for calendar in used), 1)

    def steps_of(self, resource: Resource) -> tuple[Ints, Ints]:
        """Its times, in grains, and the capacity from each on."""
        return np.append(-FAR, resource.times[1:] // self.grain), resource.capacities

    def least_prices(self) -> Ints:
        """By mode, a bound on its cost at any time."""
        prices, windows = self.ramps.price.copy(), np.array([self.earliest, self.latest, self.first_end, self.last_end])
        for mode in np.unique(self.ramps.modes()).tolist():
            prices[mode] = self.ramps.least(mode, *windows[:, mode].tolist())
        return prices

    def cost_range(self, until: int) -> float:
        """How far the sum of the modes' costs can be from 0, if no rising cost counts past `until`."""
        ramps, modes = self.ramps, self.ramps.modes()
        reach = (np.maximum(until, self.first_end[modes]) + self.shortest[modes]) * float(self.grain)
        widths = np.where(ramps.slope > 0, np.minimum(ramps.high, reach), ramps.high) - ramps.low
        sizes = np.abs(ramps.price) + np.bincount(modes, np.abs(ramps.slope) * widths.clip(0), len(ramps.price))
        return float(np.maximum.reduceat(sizes, self.modes.first[:-1]).sum()) + 1

    def _read_windows(self) -> None:
        modes, count = self.modes, len(self.modes.owner)
        low, high = self.domains.low.copy(), self.domains.high.copy()
        for bounds in (low, high):
            bounds[START, self.is_span], bounds[LENGTH, self.is_span] = bounds[END, self.is_span], 0
        least, most = np.full((3, count), -FAR), np.full((3, count), FAR)
        for point in (START, END, LENGTH):
            np.maximum.at(least[point], modes.pair_mode, low[point, modes.pair_task])
            np.minimum.at(most[point], modes.pair_mode, high[point, modes.pair_task])
        least[:, modes.leaf == NONE] = most[:, modes.leaf == NONE] = 0
        moments = low[START, modes.head[modes.owner[modes.is_absence]]]
        least[:LENGTH, modes.is_absence] = most[:LENGTH, modes.is_absence] = moments
        for mode, peak in enumerate(self.charges.peaks, count - len(self.charges.peaks)):
            tasks, tails = np.array(list(peak.tails.items()), np.int64).reshape(-1, 2).clip(max=LIMIT).T
            ends = low[END, tasks] + tails
            flat_until = int(np.clip(min(peak.curve.kinks, default=0), -2 * LIMIT, 2 * LIMIT))
            sure = ends[self.domains.is_present[tasks]]
            least[:LENGTH, mode] = sure.max() if len(sure) else flat_until
            most[:LENGTH, mode] = (high[END, tasks] + tails).max(initial=-FAR)
        self.earliest, self.first_end, self.shortest = least
        self.latest, self.last_end, self.longest = np.maximum(least, most)

    def _read_calendars(self) -> None:
        """A mode takes the intensity under which it has most to do, and all the times that it may not cover."""
        view, modes, self.work = self.view, self.modes, self.shortest.copy()
        self.calendar, self.calendars = ints(len(modes.owner), ALWAYS), [np.array([-FAR, FAR])]
        is_paced = (view.tasks.intensity != NONE) & ~self.is_span
        functions: dict[int, set[int]] = {}
        pairs = np.column_stack([modes.pair_mode, modes.pair_task])[is_paced[modes.pair_task]]
        pairs = pairs[np.argsort(view.tasks.size_min[pairs[:, 1]], kind="stable")]
        self.work[pairs[:, 0]] = view.tasks.size_min[pairs[:, 1]]
        for mode, function in zip(pairs[:, 0].tolist(), view.tasks.intensity[pairs[:, 1]].tolist(), strict=True):
            functions[mode] = {function}
        bans = view.calendars
        is_ban = (bans.point == EXTENT) & ~self.is_span[bans.task] & ~view.tasks.is_preemptive[bans.task]
        rows, banned = modes.of(bans.task[is_ban])
        for mode, function in zip(banned.tolist(), bans.function[is_ban][rows].tolist(), strict=True):
            functions.setdefault(mode, set()).add(function)
        known: dict[frozenset[int], int] = {}
        for mode, own in functions.items():
            if (key := frozenset(own)) not in known:
                known[key] = len(self.calendars)
                self.calendars.append(combined((edges_of(view.functions[function]) for function in own), len(own)))
            self.calendar[mode] = known[key]

    def _curves(self) -> list[tuple[list[int], int, Curve, int, int]]:
        """Each with its modes, its point and its window. One that no operation's times can follow is at its least."""
        charges, modes, (low, high) = self.charges, self.modes, (self.domains.low, self.domains.high)
        self._prices, curves = charges.prices.copy(), []
        for (task, point), curve in charges.curves.items():
            window = int(low[point, task]), int(high[point, task])
            if point == LENGTH or (point == START and self.is_span[task]):
                self._prices[task] += curve.least(*window)
            else:
                curves.append((modes.of_task(task), point, curve, *window))
        for mode, peak in enumerate(charges.peaks, len(modes.owner) - len(charges.peaks)):
            curves.append(([mode], END, peak.curve, int(self.earliest[mode]), int(self.latest[mode])))
        return curves

    def _grain(self, kinks: list[int]) -> int:
        times = [self.work, self.links[:, 3].clip(0), self.view.tasks.start_min, *self.calendars]
        times += [*(resource.times for resource in self.resources), *(line.setups.ravel() for line in self.lines)]
        every = np.concatenate(times)
        return gcd(int(np.gcd.reduce(every[np.abs(every) < LIMIT], initial=0)), *kinks) or 1

    def _read_costs(self, curves: list[tuple[list[int], int, Curve, int, int]]) -> None:
        modes, grain, rows = self.modes, self.grain, list[tuple[int, ...]]()
        prices = [0] * len(modes.owner)
        for task, price in self._prices.items():
            for mode in modes.of_task(task) if price else ():
                prices[mode] += price
        for own, point, curve, low, high in curves:
            if not self.is_regular:
                low, high = low // grain * grain, -(-high // grain) * grain
            ramps, price = list(curve.ramps(low, high)), curve.at(low)
            for mode in own:
                prices[mode] += price
                rows += [(mode, point, *ramp) for ramp in ramps]
        steepest = max((abs(row[2]) for row in rows), default=0)
        if max(steepest, *map(abs, prices), abs(self.charges.constant)) > MOST_COST:
            raise Unsuited("its costs are too large to be added up exactly")
        floor = self.least_by_operation(np.array(prices, np.int64))
        self.constant = self.charges.constant + sum(floor.tolist())
        self.ramps = Ramps(np.array(prices) - floor[modes.owner], np.array(rows, np.int64).reshape(-1, 5), grain)

    def _rescale(self) -> None:
        grain, late = self.grain, 0 if self.is_regular else self.grain - 1
        self.earliest, self.first_end = self.earliest // grain, self.first_end // grain
        self.latest, self.last_end = (self.latest + late) // grain, (self.last_end + late) // grain
        self.shortest, self.longest, self.work = self.shortest // grain, -(-self.longest // grain), self.work // grain
        self.links[:, 3] //= grain
        self.calendars = [np.where(np.abs(edges) < FAR, edges // grain, edges) for edges in self.calendars]
