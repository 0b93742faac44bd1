"""The disjunctive graph of one schedule."""

import numpy as np

from schedra.plugin import NEVER, Ints, Native, grouped, ints, native
from schedra_search.tabu.shop import Shop


@native
class Graph(Native):
    """Operations, joined by their precedences and by the order on each machine, with the longest paths through them.

    The nodes are the operations, and then one for each machine, which closes its operations into a ring.
    """

    count: int
    first_option: Ints
    option_machine: Ints
    option_length: Ints
    option_release: Ints
    option_row: Ints
    option_column: Ints
    first_in: Ints
    source: Ints
    delay_in: Ints
    first_out: Ints
    target: Ints
    delay_out: Ints
    overlap: int  # the most by which an operation may start before a predecessor ends
    final: Ints
    counted: Ints
    setups: Ints
    distant_setups: Ints
    reach: Ints
    locked: Ints

    choice: Ints
    machine: Ints
    length: Ints
    release: Ints
    row: Ints
    column: Ints
    previous: Ints
    next: Ints
    order: Ints  # topological
    rank: Ints
    end: Ints
    tail: Ints  # the longest path from its start to the objective
    ready: Ints  # its start, by precedences alone
    rest: Ints  # the longest path from its end that does not begin on its machine
    makespan: int
    mark: Ints
    spare: Ints
    work: int

    _entries = ("load",)

    def __init__(self, shop: Shop) -> None:
        self.count = count = len(shop.operations)
        nodes = count + len(shop.reach)
        self.first_option, self.option_machine = shop.first_option, count + shop.machine
        self.option_length, self.option_release = shop.length, shop.release
        self.option_row, self.option_column = shop.row, shop.column
        sources, targets, delays = shop.arcs.T
        arcs, self.first_in = grouped(targets, count)
        self.source, self.delay_in = sources[arcs], delays[arcs]
        arcs, self.first_out = grouped(sources, count)
        self.target, self.delay_out = targets[arcs], delays[arcs]
        self.overlap, self.final, self.locked = -int(delays.min(initial=0)), shop.final, shop.locked
        self.counted = np.flatnonzero(shop.final > NEVER)
        self.setups, self.distant_setups = shop.setups, shop.distant_setups
        self.reach = np.concatenate([ints(count), shop.reach])
        self.row = np.concatenate([ints(count), shop.edge_row])
        self.column = np.concatenate([ints(count), shop.edge_column])
        self.choice, self.release, self.order, self.rank, self.ready, self.rest = (ints(count) for _ in range(6))
        self.length, self.previous, self.next, self.mark, self.spare = (ints(nodes) for _ in range(5))
        self.machine, self.end, self.tail = np.arange(nodes), ints(nodes, NEVER), ints(nodes, NEVER)

    def setup(self, a: int, b: int) -> int:
        return self.setups[self.row[a] + self.column[b]]

    def distant_setup(self, a: int, b: int) -> int:
        """What two nodes need with a third between them."""
        if len(self.distant_setups) == 0:
            return 0
        return self.distant_setups[self.row[a] + self.column[b]]

    def start(self, operation: int) -> int:
        return self.end[operation] - self.length[operation]

    def may_lead_to(self, a: int, b: int) -> bool:
        """False only if there is no path from one operation to the other."""
        return a == b or (
            self.rank[a] < self.rank[b]
            and self.end[a] - self.overlap <= self.start(b)
            and self.tail[a] - self.length[a] + self.overlap >= self.tail[b]
        )

    def load(self) -> bool:
        """Put each operation on the machine of its `choice`, in `order`. False if that makes a cycle."""
        for machine in range(self.count, len(self.next)):
            self.link(machine, machine)
        for operation in self.order:
            self.assign(operation, self.choice[operation])
            self.link(self.previous[self.machine[operation]], operation)
            self.link(operation, self.machine[operation])
        if not self.sort():
            return False
        self.measure(0, self.count - 1)
        return True

    def exchange(self, first: int, middle: int, last: int) -> None:
        """Let the operations from `middle` to `last` go ahead of those from `first` up to `middle`."""
        before, inner, after = self.previous[first], self.previous[middle], self.next[last]
        low, high = self.rank[first], self.rank[last]
        self.link(before, middle)
        self.link(last, first)
        self.link(inner, after)
        self.reorder(last, first)
        self.measure(low, high)

    def reassign(self, operation: int, option: int, before: int) -> None:
        """Move an operation to the machine of another option, where it follows the node `before`."""
        low = high = self.rank[operation]
        self.link(self.previous[operation], self.next[operation])
        after = self.next[before]
        self.assign(operation, option)
        self.link(before, operation)
        self.link(operation, after)
        if before < self.count and self.rank[before] > high:
            high = self.rank[before]
            self.reorder(before, operation)
        elif after < self.count and self.rank[after] < low:
            low = self.rank[after]
            self.reorder(operation, after)
        self.measure(low, high)

    def link(self, a: int, b: int) -> None:
        self.next[a], self.previous[b] = b, a

    def assign(self, operation: int, option: int) -> None:
        self.choice[operation], self.machine[operation] = option, self.option_machine[option]
        self.length[operation], self.release[operation] = self.option_length[option], self.option_release[option]
        self.row[operation], self.column[operation] = self.option_row[option], self.option_column[option]

    def place(self, operation: int, rank: int) -> None:
        self.order[rank], self.rank[operation] = operation, rank

    def sort(self) -> bool:
        waiting, size = self.spare, 0
        for operation in range(self.count):
            waiting[operation] = self.first_in[operation + 1] - self.first_in[operation]
            waiting[operation] += 1 + (self.previous[operation] < self.count)
            size = self.free(operation, size)
        for rank in range(self.count):
            if rank == size:
                return False
            operation = self.order[rank]
            for arc in range(self.first_out[operation], self.first_out[operation + 1]):
                size = self.free(self.target[arc], size)
            if self.next[operation] < self.count:
                size = self.free(self.next[operation], size)
        return True

    def free(self, operation: int, size: int) -> int:
        self.spare[operation] -= 1
        if self.spare[operation] > 0:
            return size
        self.place(operation, size)
        return size + 1

    def reorder(self, source: int, target: int) -> None:
        """Mend the order for one new arc that points backwards: what follows from its target goes behind its source."""
        low, high, mark, moved = self.rank[target], self.rank[source], self.mark, 0
        for rank in range(low, high + 1):
            operation = self.order[rank]
            follows = mark[self.previous[operation]] | (operation == target)
            for arc in range(self.first_in[operation], self.first_in[operation + 1]):
                follows |= mark[self.source[arc]]
            if follows:
                mark[operation], self.spare[moved] = 1, operation
                moved += 1
            else:
                self.place(operation, rank - moved)
        for k in range(moved):
            mark[self.spare[k]] = 0
            self.place(self.spare[k], high + 1 - moved + k)
        self.work += high - low

    def measure(self, low: int, high: int) -> None:
        """Find the ends from one rank on, and the tails up to another."""
        end, tail, has_distant = self.end, self.tail, len(self.distant_setups) > 0
        for operation in self.order[low:]:
            ready, before = self.release[operation], self.previous[operation]
            for arc in range(self.first_in[operation], self.first_in[operation + 1]):
                ready = max(ready, end[self.source[arc]] + self.delay_in[arc])
            start = max(ready, end[before] + self.setup(before, operation))
            if has_distant:
                start = self.clear_of_earlier(operation, start)
            self.ready[operation], end[operation] = ready, start + self.length[operation]
        for rank in range(high, -1, -1):
            operation = self.order[rank]
            rest, after = self.final[operation], self.next[operation]
            for arc in range(self.first_out[operation], self.first_out[operation + 1]):
                rest = max(rest, tail[self.target[arc]] + self.delay_out[arc])
            longest = max(rest, tail[after] + self.setup(operation, after))
            if has_distant:
                longest = self.clear_of_later(operation, longest)
            self.rest[operation], tail[operation] = rest, longest + self.length[operation]
        makespan = NEVER
        for operation in self.counted:
            makespan = max(makespan, end[operation] + self.final[operation])
        self.makespan = makespan
        self.work += self.count - low + high

    def clear_of_earlier(self, operation: int, start: int) -> int:
        earlier, reach = self.previous[operation], self.reach[self.machine[operation]]
        while earlier < self.count and self.end[earlier] + reach > start:
            start = max(start, self.end[earlier] + self.distant_setups[self.row[earlier] + self.column[operation]])
            earlier = self.previous[earlier]
            self.work += 1
        return start

    def clear_of_later(self, operation: int, rest: int) -> int:
        later, reach = self.next[operation], self.reach[self.machine[operation]]
        while later < self.count and self.tail[later] + reach > rest:
            rest = max(rest, self.tail[later] + self.distant_setups[self.row[operation] + self.column[later]])
            later = self.next[later]
            self.work += 1
        return rest
