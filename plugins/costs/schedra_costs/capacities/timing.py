"""What a mode costs in each cell of time, at given prices."""

import numpy as np

from schedra.plugin import END, Floats, Ints, Native, grouped, ints, native
from schedra_costs.capacities.buckets import Buckets
from schedra_costs.capacities.forest import Forest
from schedra_costs.reading.clocks import ALWAYS, Clocks
from schedra_costs.reading.ramps import Ramps
from schedra_costs.reading.resources import Resource
from schedra_costs.reading.workload import Workload

BARRED = 1 << 62


@native
class Timing(Native):
    """An operation's starts are cut into cells, the last of which takes all that is past the buckets.

    A cell costs the least of its starts. A link only asks for the cell of the time that it leads to, so a wide cell
    blurs the prices, but shortens no task.
    """

    shift: int
    """A cell and a bucket are 2 to this power long."""
    scale: int
    """What a unit of the objective counts."""
    origin: Ints
    """By operation, as is the next."""
    cells: Ints
    owner: Ints
    """By mode, as are the next eleven."""
    stand_in: Ints
    """Modes that differ only in their times are one, which has the loosest of each."""
    is_absence: Ints
    earliest: Ints
    latest: Ints
    first_end: Ints
    last_end: Ints
    shortest: Ints
    longest: Ints
    size: Ints
    calendar: Ints
    first_use: Ints
    resource: Ints
    """By use, as is the next."""
    amount: Ints
    first_bucket: Ints
    """By resource, as are the next three."""
    clock: Ints
    zero: Ints
    span: Ints
    rate: Ints
    """By bucket: its price for a unit of time, and the sum of the prices before it."""
    paid: Ints
    ramps: Ramps
    clocks: Clocks
    start: Ints
    """By cell of the mode in hand: its first start, its first end and its cost."""
    end: Ints
    cost: Ints
    work: int

    def __init__(self, workload: Workload, forest: Forest, buckets: Buckets, until: int, scale: int) -> None:
        width, modes, resources = buckets.width, workload.modes, buckets.resources
        self.shift, self.scale, self.origin = width.bit_length() - 1, scale, forest.origins(width)
        self.cells = (np.minimum(forest.latest - self.origin, (until - self.origin).clip(0) + width - 1) // width) + 1
        self.owner, self.is_absence = modes.owner, modes.is_absence.astype(np.int64)
        self.calendar, self.stand_in = workload.calendar, _stand_ins(workload, resources)
        self.size, self.earliest, self.first_end, self.shortest = (
            _merged(np.minimum, values, self.stand_in)
            for values in (workload.work, workload.earliest, workload.first_end, workload.shortest)
        )
        self.latest, self.last_end, self.longest = (
            _merged(np.maximum, values, self.stand_in)
            for values in (workload.latest, workload.last_end, workload.longest)
        )
        order, self.first_use = grouped(np.concatenate([ints(0), *(r.modes for r in resources)]), len(modes.owner))
        self.resource = np.repeat(
            np.arange(len(resources)), ints(0) if not resources else [len(r.modes) for r in resources]
        )[order]
        self.amount = np.concatenate([ints(0), *(resource.amounts for resource in resources)])[order]
        self.first_bucket, self.clock, self.zero = buckets.first, buckets.clock, buckets.zero
        self.span, self.rate, self.paid = (
            buckets.last - buckets.zero,
            ints(len(buckets.supply)),
            ints(len(buckets.supply)),
        )
        self.ramps, self.clocks = workload.ramps, Clocks(buckets.calendars)
        self.start, self.end, self.cost = (ints(int(self.cells.max()) + 1) for _ in range(3))

    def set_prices(self, prices: Ints) -> None:
        for resource in range(len(self.zero)):
            paid, left = 0, self.span[resource]
            for bucket in range(self.first_bucket[resource], self.first_bucket[resource + 1]):
                self.rate[bucket], self.paid[bucket], length = prices[bucket], paid, min(left, 1 << self.shift)
                paid, left = paid + prices[bucket] * length, left - length

    def cell_of(self, operation: int, time: int) -> int:
        return min(max(time - self.origin[operation], 0) >> self.shift, self.cells[operation] - 1)

    def time_of(self, point: int, cell: int) -> int:
        return self.end[cell] if point == END else self.start[cell]

    def fill(self, mode: int, low: int, stop: int) -> tuple[int, int]:
        """Set `start`, `end` and `cost` in those cells from `low` to before `stop` that it can take. Returns them."""
        operation, start, end, cost, scale = self.owner[mode], self.start, self.end, self.cost, self.scale
        if self.is_absence[mode]:
            start[0], end[0], cost[0] = 0, 0, scale * self.ramps.price[mode]
            return 0, 1
        low, last = max(low, self.cell_of(operation, self.earliest[mode])), self.cell_of(operation, self.latest[mode])
        stop, origin, shift, calendar = min(stop, last + 1), self.origin[operation], self.shift, self.calendar[mode]
        earliest, first_end, shortest = self.earliest[mode], self.first_end[mode], self.shortest[mode]
        for cell in range(low, stop + 1):
            start[cell] = max(origin + (cell << shift), earliest)
            end[cell], cost[cell] = max(start[cell] + shortest, first_end), scale * self.ramps.price[mode]
        start[stop] = min(start[stop], self.latest[mode])
        if calendar != ALWAYS:
            for cell in range(low, stop):
                end[cell] = max(end[cell], self.clocks.finish(calendar, start[cell], self.size[mode]))
        while stop > low and end[stop - 1] > self.last_end[mode]:
            stop -= 1
        if self.ramps.first[mode] < self.ramps.first[mode + 1]:
            for cell in range(low, stop):
                latest = self.latest[mode] if cell == last else start[cell + 1] - 1
                last_end = min(latest + self.longest[mode], self.last_end[mode])
                cost[cell] = scale * self.ramps.least(mode, start[cell], latest, end[cell], last_end)
        for use in range(self.first_use[mode], self.first_use[mode + 1]):
            self.charge(use, self.size[mode], low, stop)
        self.work += (stop - low + 8) * (2 + 2 * (calendar != ALWAYS))
        return low, stop

    def charge(self, use: int, size: int, low: int, stop: int) -> None:
        resource, amount, start, cost = self.resource[use], self.amount[use], self.start, self.cost
        clock, zero, first, span = (
            self.clock[resource],
            self.zero[resource],
            self.first_bucket[resource],
            self.span[resource],
        )
        if self.shift == 0:
            paid = self.paid[first:]
            for cell in range(low, stop):
                moment = min(max(self.clocks.read(clock, start[cell]) - zero, 0), span)
                cost[cell] += amount * (paid[min(moment + size, span)] - paid[moment])
            self.work += stop - low
            return
        moment = max(self.clocks.read(clock, start[low]) - zero, 0)
        here = self.price_of(first, span, moment, size)
        for cell in range(low, stop):
            following = max(self.clocks.read(clock, start[cell + 1]) - zero, 0)
            there = self.price_of(first, span, following, size)
            least = min(here, there)
            bend = following >> self.shift << self.shift
            if bend > moment:
                least = min(least, self.price_of(first, span, bend, size))
            bend = ((following + size) >> self.shift << self.shift) - size
            if bend > moment:
                least = min(least, self.price_of(first, span, bend, size))
            cost[cell] += amount * least
            moment, here = following, there
        self.work += 5 * (stop - low)

    def price_of(self, first: int, span: int, moment: int, size: int) -> int:
        """Between two bends, where its start or its end meets the edge of a bucket, it is concave."""
        return self.paid_by(first, min(moment + size, span)) - self.paid_by(first, min(moment, span))

    def paid_by(self, first: int, moment: int) -> int:
        bucket = moment >> self.shift
        return self.paid[first + bucket] + self.rate[first + bucket] * (moment - (bucket << self.shift))

    def book(self, mode: int, cell: int, usage: Floats) -> None:
        """Add what it uses of each bucket, at the cheapest start of the cell that was filled last."""
        size, shift = self.size[mode], self.shift
        for use in range(self.first_use[mode], self.first_use[mode + 1]):
            resource = self.resource[use]
            clock, zero, first, span = (
                self.clock[resource],
                self.zero[resource],
                self.first_bucket[resource],
                self.span[resource],
            )
            moment = best = max(self.clocks.read(clock, self.start[cell]) - zero, 0)
            following = max(self.clocks.read(clock, self.start[cell + 1]) - zero, 0)
            for other in (following, following >> shift << shift, ((following + size) >> shift << shift) - size):
                if (
                    shift
                    and other > moment
                    and self.price_of(first, span, other, size) < self.price_of(first, span, best, size)
                ):
                    best = other
            stop = min(best + size, span)
            while best < stop:
                edge = min(((best >> shift) + 1) << shift, stop)
                usage[first + (best >> shift)] += self.amount[use] * (edge - best)
                best = edge
            self.work += 10 + (size >> shift)


def _stand_ins(workload: Workload, resources: list[Resource]) -> Ints:
    modes, ramps = workload.modes, workload.ramps
    is_option = modes.pair_task != modes.head[modes.owner[modes.pair_mode]]
    has_curve = np.isin(modes.pair_task, [task for task, _ in workload.charges.curves])
    is_apart = modes.is_absence.copy()
    is_apart[modes.pair_mode[is_option & has_curve]] = True
    kind = np.column_stack(
        [modes.owner, workload.calendar, ramps.price, np.where(is_apart, np.arange(len(modes.owner)), -1)]
    )
    _, number = np.unique(kind, axis=0, return_inverse=True)
    fresh = len(number)
    for resource in resources:
        _, own = np.unique(
            number[resource.modes] * (int(resource.amounts.max()) + 1) + resource.amounts, return_inverse=True
        )
        number[resource.modes], fresh = fresh + own, fresh + len(own)
    _, first, place = np.unique(number, return_index=True, return_inverse=True)
    return first[place]


def _merged(extreme: np.ufunc, values: Ints, stand_in: Ints) -> Ints:
    merged = values.copy()
    extreme.at(merged, stand_in, values)
    return merged
