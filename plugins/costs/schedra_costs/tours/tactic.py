"""Adds up a bound on the peak from the loads, and one on the prices of modes and setups."""

from bisect import bisect_left
from collections.abc import Callable, Iterator

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import END, Ints, Worker, floats, ints
from schedra_costs.ascent import Ascent
from schedra_costs.capacities.buckets import supplied
from schedra_costs.reading.clocks import ALWAYS, readings
from schedra_costs.reading.links import in_order, tails_by_mode
from schedra_costs.reading.workload import Workload
from schedra_costs.tours.relaxation import Route, Tours
from schedra_costs.turns import Slices, best_of, climb, reader_of, rounds, scale_for

ROUND, CONNECTED_ROUND = (100, 1.0), (30, 0.3)
"""The first steps and boldness."""
MOST_CLASSES, MOST_PAIRS = 1500, 3_000_000
"""For an arborescence in each step."""


class Loads:
    """Each resource does its work, and each line its setups, between the first start and the peak."""

    def __init__(self, workload: Workload, number: int) -> None:
        modes, grain, peaks = workload.modes, workload.grain, workload.charges.peaks
        self.workload, self.curve, self.mode = workload, peaks[number].curve, len(modes.owner) - len(peaks) + number
        tails = _tails(workload, number)
        is_counted, self.low = tails > -LIMIT, int(workload.earliest[self.mode])
        lines = {line.resource: line for line in workload.lines if is_counted[line.resource.modes].all()}
        self.resources = [r for r in workload.resources if is_counted[r.modes].any() and r.most]
        self.clocks = [workload.calendars[ALWAYS] if r in lines else workload.clock_of(r) for r in self.resources]
        self.head, self.tail, uses, self.routes = [], [], [np.zeros((0, 3), np.int64)], list[Route]()
        for load, resource in enumerate(self.resources):
            own, amounts = resource.modes[is_counted[resource.modes]], resource.amounts[is_counted[resource.modes]]
            self.head.append(head := int(workload.earliest[own].min()))
            self.tail.append(tail := int(tails[own].min()))
            work = (workload.shortest if resource in lines else workload.work)[own]
            uses.append(np.column_stack([own, ints(len(own), load), amounts * work]))
            if line := lines.get(resource):
                opening = np.maximum(workload.earliest[own], line.startup[line.types] // grain) - head
                self.routes.append(Route(own, line.types, line.setups // grain, opening, tails[own] - tail, load))
        self.uses = np.concatenate(uses)

    def supplies(self, peaks: Ints) -> Ints:
        """By resource and peak: the work that it can do."""
        workload, rows = self.workload, []
        for resource, edges, head, tail in zip(self.resources, self.clocks, self.head, self.tail, strict=True):
            rows.append(supplied(workload, resource, edges, head, readings(edges, np.maximum(peaks - tail, head))))
        return np.array(rows)

    def cost_at(self, peak: int) -> int:
        return self.workload.ramps.least(self.mode, peak, peak, peak, peak)

    def least_peak(self, weights: Ints, total: int, high: int) -> int:
        """The first at which the weighted supplies reach `total`, or one past `high`."""
        low, high = self.low, high + 1
        while low < high:
            tried = np.unique(np.linspace(low, high - 1, 200).astype(np.int64))
            is_enough = weights.astype(object) @ self.supplies(tried).astype(object) >= total
            low, high = int(tried[~is_enough].max(initial=low - 1)) + 1, int(tried[is_enough].min(initial=high))
        return low


def _tails(workload: Workload, number: int) -> Ints:
    """By mode: the least time from its end to the peak, or minus `LIMIT`."""
    modes, peaks = workload.modes, workload.charges.peaks
    shortest, longest = (workload.least_by_operation(x).tolist() for x in (workload.shortest, -workload.longest))
    after = [-LIMIT] * modes.count
    after[modes.count - len(peaks) + number] = 0
    links = workload.links[workload.links[:, 3] >= 0]
    for source, point, target, lag in in_order(modes.count, links)[::-1].tolist():
        if after[target] > -LIMIT:
            after[source] = max(
                after[source], after[target] + shortest[target] + lag + longest[source] * (point != END)
            )
    own = tails_by_mode(modes, peaks[number])
    return np.maximum(np.array(after)[modes.owner], np.where(own > -LIMIT, own // workload.grain, own))


def slices(worker: Worker) -> Slices:
    workload = reader_of(worker).workload()
    modes, peaks = workload.modes, workload.charges.peaks
    scale_for(workload.cost_range(0))
    prices = workload.least_prices()
    floors = workload.least_by_operation(prices)
    sure = workload.constant + sum(floors.tolist())
    if any(line.tolls.any() or line.first_toll.any() or line.last_toll.any() for line in workload.lines):
        least = sure
        for total, work in _tolls(worker, workload, prices - floors[modes.owner], least):
            worker.raise_bound(worker.capped(sure := least + max(total, 0)))
            yield work
    if peaks:
        loads = Loads(workload, max(range(len(peaks)), key=lambda number: len(peaks[number].tails)))
        if loads.resources:
            yield from _loads(worker, loads, sure - loads.cost_at(loads.low))


def _tolls(worker: Worker, workload: Workload, prices: Ints, sure: int) -> Iterator[tuple[int, int]]:
    """Each bound, with the work for it."""
    routes = [
        Route(line.resource.modes, line.types, line.tolls, line.first_toll[line.types], line.last_toll[line.types], 0)
        for line in workload.lines
    ]
    uses = np.column_stack([np.arange(len(prices)), ints(len(prices)), prices])
    tours = Tours(workload.modes, uses, routes, floats(0), _scale(uses, routes), 1)
    for ascent, work in _ascend(tours, lambda: (best_of(worker) - sure) * tours.scale):
        yield -(-ascent.best_total // tours.scale), work


def _loads(worker: Worker, loads: Loads, others: int) -> Slices:
    workload = loads.workload
    high = int(workload.latest[loads.mode])
    high = loads.low + bisect_left(range(loads.low, high + 1), best_of(worker) - others, key=loads.cost_at)
    span = max(high - min(loads.head) - min(loads.tail), 1)
    rates = loads.supplies(np.array([high]))[:, 0].clip(1) / span
    tours = Tours(workload.modes, loads.uses, loads.routes, rates, _scale(loads.uses, loads.routes), span)
    published = -np.inf
    for ascent, work in _ascend(tours, lambda: span * tours.scale * len(rates)):
        if ascent.best > published:
            published, peak = ascent.best, loads.least_peak(ascent.centre[-len(rates) :], ascent.best_total, high)
            worker.raise_bound(worker.capped(others + loads.cost_at(peak)))
            work += 300 * len(rates)
        yield work


def _scale(uses: Ints, routes: list[Route]) -> int:
    steps = (float(r.steps.max() + r.opening.max() + 2 * r.closing.max()) * len(r.modes) for r in routes)
    return scale_for(float(uses[:, 2].sum(dtype=float)) + sum(steps) + 1)


def _ascend(tours: Tours, target: Callable[[], float]) -> Iterator[tuple[Ascent, int]]:
    """As an assignment, and then without subtours. Yields the work of each slice."""
    pairs, prices = int((tours.types * np.diff(tours.first_visit)).sum()), tours.price.astype(float)
    for is_connected in (False, True)[: 1 + (1 < tours.classes <= MOST_CLASSES and pairs <= MOST_PAIRS)]:
        tours.connect(is_connected)
        ascent = Ascent(tours, prices)
        steps = rounds(ascent, ascent.glide, *(CONNECTED_ROUND if is_connected else ROUND))
        yield from ((ascent, work) for work in climb(ascent, steps, target))
        prices = ascent.centre.astype(float)
