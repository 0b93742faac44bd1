"""The best places for the operations of one job, by branch and bound."""

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import Floats, Ints, Native, Stack, floats, ints, native
from schedra.toolkit import Order, Random
from schedra_search.plant.ledger import ACCOUNTS, EXCESS, FAULT, Ledger
from schedra_search.plant.reading.modes import NONE
from schedra_search.plant.reading.plant import Plant
from schedra_search.plant.reading.resources import NEVER
from schedra_search.plant.reinsertion.sweep import Lines, Sweep

CHOICES, BRANCHES = 12, 50
"""The places that are kept for a node, and the tries for each node of the job before it takes the best so far."""
MOST_RAISES = 6
"""An operation of the job that is raised so often in one step lies on a cycle."""


@native
class Inserter(Native):
    """Each node of the job in turn gets a place on its machine, and pushes the others back. Every order stays.

    The tails of the others, which it cannot shorten, bound the peak at once. They also let a push rest at operations
    that start later than the job has got, until the job is whole. Where machines have one order, the first place
    settles all, and its bound is Taillard's.
    """

    plant: Plant
    ledger: Ledger
    lines: Lines
    heads: Sweep
    tails: Sweep
    random: Random
    peak_weight: float
    is_charged: Ints
    """By operation: whether it adds to anything but the peak."""
    sorter: Order
    moment: Ints
    """By operation, its start when the ranks were found."""
    raises: Ints

    nodes: Stack
    """The job's, in order. The arrays below have an item, or `CHOICES` items, for each."""
    anchor: Ints
    bound: Floats
    choices: Ints
    trail_size: Ints
    mark: Ints
    span: Ints
    best_anchor: Ints
    peak: int
    """A bound on it, with what is placed."""
    limit: float

    def __init__(self, plant: Plant, ledger: Ledger, random: Random) -> None:
        tariff, count, self.plant, self.ledger, self.random = plant.tariff, plant.count, plant, ledger, random
        self.lines = Lines(plant, ledger.mode)
        self.heads, self.tails = (
            Sweep(plant, self.lines, ledger.time, True),
            Sweep(plant, self.lines, ints(2 * count + 2, NEVER), False),
        )
        charge = np.repeat(np.arange(len(tariff.account)), np.diff(tariff.first_line))
        is_peak = tariff.peak[charge] != NONE
        self.peak_weight = tariff.peak_weight[0] if is_peak.any() else 0
        np.maximum.at(self.tails.first_time, tariff.operation[is_peak], tariff.offset[is_peak].astype(np.int64))
        self.is_charged = np.bincount(tariff.operation[~is_peak], minlength=count)
        self.sorter, self.moment, self.raises, self.nodes = Order(count), ints(count), ints(count), Stack()
        depth = int(np.bincount(plant.job, np.diff(plant.first_node)).max()) + 1
        self.anchor, self.bound = ints(CHOICES * depth), floats(CHOICES * depth)
        self.choices, self.trail_size, self.mark, self.span, self.best_anchor = (ints(depth) for _ in range(5))

    def cost(self, peak: int) -> float:
        cell = self.ledger.cell
        return cell[ACCOUNTS] + self.peak_weight * peak + self.ledger.weights.penalty * (cell[FAULT] + cell[EXCESS])

    def rank(self, members: Ints) -> None:
        """By start, but these first, so that a push which comes back to them is seen at once."""
        heads, tails, count = self.heads, self.tails, self.plant.count
        for operation in range(count):
            self.moment[operation] = heads.time[2 * operation]
        for operation in members:
            self.moment[operation] = 2 * NEVER
        for place in range(count):
            self.sorter.items[place] = heads.order[place]
        self.sorter.by(self.moment)
        for place in range(count):
            operation = self.sorter.items[place]
            heads.order[place], heads.rank[operation] = operation, place
            tails.order[count - 1 - place], tails.rank[operation] = operation, count - 1 - place
        heads.work += count // 4

    def highest_peak(self) -> int:
        peak = NEVER
        for operation in range(self.plant.count):
            peak = max(peak, self.heads.time[2 * operation + 1] + self.tails.first_time[operation])
        return peak if self.peak_weight else 0

    def insert(self, members: Ints) -> bool:
        """Put the job in at the least cost, if that is within `limit`, which becomes that cost."""
        plant, lines, heads = self.plant, self.lines, self.heads
        self.nodes.size = heads.trail.size = 0
        self.rank(members)
        for operation in members:
            mode = lines.mode[operation]
            lines.is_out[operation] = mode == plant.absence[operation]
            if not lines.is_out[operation]:
                heads.reset(operation)
                heads.wake(operation)
            for use in range(plant.first_use[mode], plant.first_use[mode + 1]):
                self.nodes.push(plant.first_node[operation] + use - plant.first_use[mode])
                lines.use[self.nodes.items[self.nodes.size - 1]] = use
            if self.is_charged[operation]:
                self.ledger.charge(operation)
        if self.peak_weight:
            self.tails.anew()
        self.peak, limit = self.highest_peak(), self.limit
        if not (self.settle(plant.count, members) and self.branch(members)):
            return False
        self.limit = limit
        for depth in range(self.nodes.size):
            self.attach(self.nodes.items[depth], self.best_anchor[depth])
        is_whole = self.settle(plant.count, members[:0])
        self.limit = self.cost(self.peak)
        return is_whole

    def branch(self, members: Ints) -> bool:
        heads, count, depth, is_found = self.heads, self.nodes.size, 0, self.nodes.size == 0
        tries_left = BRANCHES * count
        if count:
            self.open(0)
        while depth >= 0 and count:
            node = self.nodes.items[depth]
            if self.lines.before[node] != self.lines.nowhere:
                self.lines.detach(node)
                heads.undo(self.trail_size[depth])
                self.ledger.undo(self.mark[depth])
                self.peak = self.span[depth]
            self.choices[depth] -= 1
            choice = CHOICES * depth + self.choices[depth]
            if self.choices[depth] < 0 or tries_left <= 0:
                depth -= 1
                continue
            if is_found and self.bound_at(depth, self.anchor[choice])[0] > self.limit:
                continue
            tries_left -= 1
            self.trail_size[depth], self.mark[depth], self.span[depth] = heads.trail.size, self.ledger.mark(), self.peak
            self.attach(node, self.anchor[choice])
            stop = (
                self.plant.count
                if depth == count - 1
                else self.rank_after(heads.time[2 * self.lines.owner[self.nodes.items[depth + 1]] + 1])
            )
            if not self.settle(stop, members):
                continue
            if depth < count - 1:
                depth += 1
                self.open(depth)
                continue
            for level in range(count):
                self.best_anchor[level] = self.anchor[CHOICES * level + self.choices[level]]
            self.limit, is_found = self.cost(self.peak) - 1e-6, True
        return is_found

    def rank_after(self, moment: int) -> int:
        low, high = 0, self.plant.count
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if self.moment[self.heads.order[middle]] <= moment else (low, middle)
        return low

    def attach(self, node: int, before: int) -> None:
        lines, heads, ledger, operation = self.lines, self.heads, self.ledger, self.lines.owner[node]
        lines.attach(node, before)
        if len(ledger.tariff.toll_row):
            ledger.link(lines.use[before], lines.use[lines.after[node]], -1)
            ledger.link(lines.use[before], lines.use[node], 1)
            ledger.link(lines.use[node], lines.use[lines.after[node]], 1)
        heads.raise_point(
            2 * operation,
            max(heads.time[2 * operation], heads.time[2 * lines.owner[before] + 1] + heads.gap(before, node)),
        )

    def settle(self, stop: int, members: Ints) -> bool:
        """Pass the pushes on, up to the rank `stop`. False once the cost passes the limit, or a window is missed."""
        heads, tails, time = self.heads, self.tails.time, self.heads.time
        for operation in members:
            self.raises[operation] = 0
        while True:
            operation = heads.pop(stop)
            if operation < 0:
                return self.cost(self.peak) <= self.limit
            heads.trail.push(~operation)
            if self.lines.is_out[operation]:
                continue
            start, end = time[2 * operation], time[2 * operation + 1]
            if self.peak_weight:
                self.peak = max(self.peak, end + tails[2 * operation], start + tails[2 * operation + 1])
            if self.is_charged[operation]:
                self.ledger.charge(operation)
            if heads.rank[operation] < len(members):
                self.raises[operation] += 1
                if self.raises[operation] > MOST_RAISES + len(members):
                    return False
            if (
                self.cost(self.peak) > self.limit
                or end > LIMIT
                or heads.clock.overrun(self.lines.mode[operation], start, end)
            ):
                return False
            heads.pass_on(operation)

    def open(self, depth: int) -> None:
        """List the places that could do, the most promising last."""
        plant, lines, node = self.plant, self.lines, self.nodes.items[depth]
        resource, operation, first = plant.resource[lines.use[node]], lines.owner[node], CHOICES * depth
        self.choices[depth], before = 0, lines.edge + resource
        leader = self.leader(depth)
        while True:
            if leader != NONE:
                before = self.twin_place(lines.before[leader], resource)
            least, guess = self.bound_at(depth, before)
            if least <= self.limit:
                bound, place = least + guess + 0.5 * self.random.fraction(), self.choices[depth]
                if place == CHOICES and bound < self.bound[first]:
                    for place in range(CHOICES - 1):
                        self.bound[first + place], self.anchor[first + place] = (
                            self.bound[first + place + 1],
                            self.anchor[first + place + 1],
                        )
                    place = CHOICES - 1
                if place < CHOICES:
                    self.choices[depth] = place + 1
                    while place and self.bound[first + place - 1] < bound:
                        self.bound[first + place], self.anchor[first + place] = (
                            self.bound[first + place - 1],
                            self.anchor[first + place - 1],
                        )
                        place -= 1
                    self.bound[first + place], self.anchor[first + place] = bound, before
            before = lines.after[before]
            if before >= lines.edge or leader != NONE:
                break
            free = self.heads.time[2 * lines.owner[before] + 1]
            if self.peak_weight and self.cost(free + self.tails.time[2 * operation + 1]) > self.limit:
                break

    def leader(self, depth: int) -> int:
        """A node of the job that has its place, and with which this one is tied, or `NONE`."""
        plant, lines = self.plant, self.lines
        for level in range(depth - 1, -1, -1):
            if not plant.is_tied[plant.resource[lines.use[self.nodes.items[depth]]]]:
                break
            node = self.nodes.items[level]
            if (
                plant.is_tied[plant.resource[lines.use[node]]]
                and plant.column_of[lines.owner[node]] == plant.column_of[lines.owner[self.nodes.items[depth]]]
            ):
                return node
        return NONE

    def twin_place(self, node: int, resource: int) -> int:
        """The node on `resource` that has the place of `node` in their common order."""
        plant, lines, operation = self.plant, self.lines, self.lines.owner[node]
        if node >= lines.edge:
            return lines.edge + resource
        while True:
            operation = plant.twin[operation]
            for node in range(plant.first_node[operation], plant.first_node[operation + 1]):
                if plant.resource[lines.use[node]] == resource:
                    return node

    def bound_at(self, depth: int, before: int) -> tuple[float, float]:
        """The least cost if the node follows `before`, and those that are tied to it next in the job do likewise.

        And a guess at the harm that the bound does not see: the push on the next, and the delay within the job.
        """
        plant, lines, heads, tails, own, end = self.plant, self.lines, self.heads, self.tails.time, NEVER, NEVER
        delay, is_first = 0, plant.has_ties and self.leader(depth) == NONE
        while True:
            node = self.nodes.items[depth]
            operation, after = lines.owner[node], lines.after[before]
            start = max(
                heads.time[2 * operation] + delay, heads.time[2 * lines.owner[before] + 1] + heads.gap(before, node)
            )
            end, delay = (
                max(heads.time[2 * operation + 1], start + plant.size[lines.mode[operation]]),
                start - heads.time[2 * operation],
            )
            own = max(
                own, start + tails[2 * operation + 1], end + heads.gap(node, after) + tails[2 * lines.owner[after] + 1]
            )
            depth, heads.work = depth + 1, heads.work + (depth & 3 == 0)
            if (
                not is_first
                or depth == self.nodes.size
                or not plant.is_chained[operation]
                or lines.owner[self.nodes.items[depth]] != plant.twin[operation]
            ):
                break
            before = self.twin_place(before, plant.resource[lines.use[self.nodes.items[depth]]])
        after, peak = lines.after[before], max(self.peak, own)
        push = max(end - heads.time[2 * lines.owner[after]], 0) if after < lines.edge else 0
        return self.cost(peak), (push + delay * (depth > 1)) / 2 / plant.tariff.scale[0]
