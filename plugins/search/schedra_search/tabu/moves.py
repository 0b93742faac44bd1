"""The moves of the tabu search, and the choice among them."""

from schedra.plugin import INFINITY, Ints, Native, ints, native
from schedra.toolkit import Random
from schedra_search.tabu.graph import Graph

NONE, EXCHANGE, REASSIGN = 0, 1, 2
SPAN = 40  # the most operations that one exchange shifts
SEGMENT = 3  # the most operations in the shorter side of an exchange
LEAST_EFFORT = 20_000
PAIR_SLOTS = 1 << 14


@native
class Moves(Native):
    """An exchange swaps two neighbouring stretches of a critical block; a reassignment changes a machine.

    Without setups, one stretch is a single operation and the exchange touches an edge of the block, as in the
    neighbourhood N7. With setups, any exchange that shortens the block's setups is tried too. It is tabu to restore
    the order of two operations, or an option, that a recent move gave up.
    """

    graph: Graph
    random: Random
    path: Ints  # a critical path, at the end of the array
    pair_tabu: Ints  # by hash: until when one operation may not go ahead of another
    option_tabu: Ints
    now: int
    record: int  # a move that promises less than this is never tabu
    effort: int  # the work at which the choice must be made

    kind: int  # the chosen move, with the arguments of the graph's method
    first: int
    second: int
    third: int
    value: int
    ties: int

    def __init__(self, graph: Graph, random: Random) -> None:
        self.graph, self.random, self.path = graph, random, ints(graph.count)
        self.pair_tabu, self.option_tabu = ints(PAIR_SLOTS), ints(len(graph.option_machine))

    def choose_best(self, record: int) -> None:
        """On a long path, only a random part is looked at. If all is tabu, any of the moves will do."""
        graph, path = self.graph, self.path
        self.kind, self.value, self.ties, self.record = NONE, INFINITY, 0, record
        self.effort = graph.work + LEAST_EFFORT + 2 * graph.count
        begin, stop = self.trace_path(), graph.count
        at = begin + self.random.below(stop - begin)
        low = high = -1  # the block around `at`
        for _ in range(stop - begin):
            if not low <= at < high:
                low, high = at, at + 1
                while low > begin and graph.previous[path[low]] == path[low - 1]:
                    low -= 1
                while high < stop and graph.next[path[high - 1]] == path[high]:
                    high += 1
            self.try_exchanges(low, at, high)
            self.try_options(path[at])
            if graph.work > self.effort:
                break
            at = at + 1 if at + 1 < stop else begin
        if self.kind == NONE:
            self.choose_any()

    def choose_any(self) -> None:
        """A random move, critical or not, if a few tries find one."""
        graph, path, random = self.graph, self.path, self.random
        self.kind, self.value, self.ties, self.record = NONE, INFINITY, 0, INFINITY
        for _ in range(8):
            graph.work += 4
            operation, size = random.below(graph.count), 0
            if random.below(2):
                self.try_options(operation)
            for _ in range(2 + random.below(2 * SEGMENT)):
                if operation < graph.count:
                    path[size], operation = operation, graph.next[operation]
                    size += 1
            if self.kind == NONE and size > 1:
                self.try_exchange(0, 1 + random.below(size - 1), size)
            if self.kind != NONE:
                return

    def make(self, tenure: int) -> None:
        graph = self.graph
        self.now += 1
        if self.kind == REASSIGN:
            self.option_tabu[graph.choice[self.first]] = self.now + 2 * tenure
            graph.reassign(self.first, self.second, self.third)
        elif self.kind == EXCHANGE:
            for a in self.path[self.first : self.second]:
                for b in self.path[self.second : self.third]:
                    self.pair_tabu[_slot(a, b)] = self.now + tenure
            graph.exchange(self.path[self.first], self.path[self.second], self.path[self.third - 1])

    def trace_path(self) -> int:
        """Follow a random critical path backwards, and return where it begins in `path`."""
        graph, operation, ties, begin = self.graph, -1, 0, self.graph.count
        for last in graph.counted:
            if graph.end[last] + graph.final[last] == graph.makespan:
                ties += 1
                operation = last if self.random.below(ties) == 0 else operation
        while operation < graph.count:
            begin -= 1
            self.path[begin] = operation
            operation = self.critical_predecessor(operation)
        graph.work += 2 * (graph.count - begin)
        return begin

    def critical_predecessor(self, operation: int) -> int:
        graph = self.graph
        start, before = graph.start(operation), graph.previous[operation]
        if graph.ready[operation] < start:
            return before
        ties = int(graph.end[before] + graph.setup(before, operation) == start)
        chosen = before if ties else graph.count
        for arc in range(graph.first_in[operation], graph.first_in[operation + 1]):
            if graph.end[graph.source[arc]] + graph.delay_in[arc] == start:
                ties += 1
                if ties == 1 or self.random.below(ties) == 0:
                    chosen = graph.source[arc]
        return chosen

    def try_exchanges(self, low: int, i: int, high: int) -> None:
        """Those that begin at `i`, in the block `path[low:high]`."""
        graph, path = self.graph, self.path
        stop = min(high, i + SPAN)
        if i == low:
            for k in range(i + 2, stop + 1):
                self.try_insertions(i, k)
        elif stop == high and i + 1 < high:
            self.try_insertions(i, high)
        if graph.row[path[i]] == 0:
            return
        before = graph.previous[path[i]]
        for j in range(i + 1, stop):
            opened = graph.setup(before, path[i]) + graph.setup(path[j - 1], path[j]) - graph.setup(before, path[j])
            last = stop if j - i <= SEGMENT else min(stop, j + SEGMENT)
            graph.work += (last - j) // 2
            for k in range(j + 1, last + 1):
                if (i == low or k == high) and (j == i + 1 or k == j + 1):
                    continue
                after = graph.next[path[k - 1]]
                closed = graph.setup(path[k - 1], path[i]) + graph.setup(path[j - 1], after)
                if i == low or k == high or closed < opened + graph.setup(path[k - 1], after):
                    self.try_exchange(i, j, k)

    def try_insertions(self, i: int, k: int) -> None:
        self.try_exchange(i, i + 1, k)
        if k > i + 2:
            self.try_exchange(i, k - 1, k)

    def try_exchange(self, i: int, j: int, k: int) -> None:
        """`path[j:k]` ahead of `path[i:j]`, judged by the longest path through them if no other head or tail moved."""
        graph, path = self.graph, self.path
        node, after = graph.previous[path[i]], graph.next[path[k - 1]]
        graph.work += 2
        if graph.locked[node] or graph.locked[path[j - 1]] or graph.locked[path[k - 1]]:
            return
        time, value, at = graph.end[node], -INFINITY, j
        earlier = graph.previous[node] if node < graph.count else node
        earlier_time = graph.end[earlier]
        for _ in range(k - i):
            operation = path[at]
            start = max(time + graph.setup(node, operation), earlier_time + graph.distant_setup(earlier, operation))
            earlier, earlier_time, node = node, time, operation
            time = max(start, graph.ready[operation]) + graph.length[operation]
            value = max(value, time + graph.rest[operation])
            graph.work += 1
            if value > self.value:
                return
            at = at + 1 if at + 1 < k else i
        start = max(time + graph.setup(node, after), earlier_time + graph.distant_setup(earlier, after))
        later = graph.next[after] if after < graph.count else after
        value = max(value, start + graph.tail[after], time + graph.distant_setup(node, later) + graph.tail[later])
        if value <= self.value and self.is_acyclic(i, j, k) and (value < self.record or not self.is_tabu(i, j, k)):
            self.offer(value, EXCHANGE, i, j, k)

    def is_acyclic(self, i: int, j: int, k: int) -> bool:
        """Whether surely no precedence leads from the first stretch to the second. The shorter one is searched."""
        graph, path = self.graph, self.path
        if j - i <= k - j:
            for a in path[i:j]:
                for target in graph.target[graph.first_out[a] : graph.first_out[a + 1]]:
                    within = graph.machine[target] == graph.machine[a] and graph.rank[target] < graph.rank[path[j]]
                    if not within and graph.may_lead_to(target, path[k - 1]):
                        return False
        else:
            for b in path[j:k]:
                for source in graph.source[graph.first_in[b] : graph.first_in[b + 1]]:
                    within = graph.machine[source] == graph.machine[b] and graph.rank[source] >= graph.rank[path[j]]
                    if not within and graph.may_lead_to(path[i], source):
                        return False
        return True

    def is_tabu(self, i: int, j: int, k: int) -> bool:
        for a in self.path[i:j]:
            for b in self.path[j:k]:
                if self.pair_tabu[_slot(b, a)] > self.now:
                    return True
        return False

    def try_options(self, operation: int) -> None:
        """Each place on each other machine, judged by the longest path through the operation."""
        graph = self.graph
        options = range(graph.first_option[operation], graph.first_option[operation + 1])
        if len(options) == 1 or graph.locked[operation] or graph.locked[graph.previous[operation]]:
            return
        before, after = graph.previous[operation], graph.next[operation]
        closed = graph.end[before] + graph.setup(before, after) + graph.tail[after]
        for option in options:
            if graph.option_machine[option] != graph.machine[operation]:
                self.try_places(operation, option, closed)

    def try_places(self, operation: int, option: int, closed: int) -> None:
        graph, before = self.graph, self.graph.option_machine[option]
        ready, rest = max(graph.ready[operation], graph.option_release[option]), graph.rest[operation]
        length = graph.option_length[option]
        is_tabu = self.option_tabu[option] > self.now
        while max(ready, graph.end[before]) + length + rest <= self.value:
            after = graph.next[before]
            graph.work += 1
            start = max(ready, graph.end[before] + graph.setups[graph.row[before] + graph.option_column[option]])
            tail = max(rest, graph.tail[after] + graph.setups[graph.option_row[option] + graph.column[after]])
            value = max(start + length + tail, closed)
            if value <= self.value and not is_tabu and self.fits(operation, before, after):
                self.offer(value, REASSIGN, operation, option, before)
            if after >= graph.count:
                return
            before = after

    def fits(self, operation: int, before: int, after: int) -> bool:
        graph = self.graph
        for target in graph.target[graph.first_out[operation] : graph.first_out[operation + 1]]:
            if before < graph.count and graph.may_lead_to(target, before):
                return False
        for source in graph.source[graph.first_in[operation] : graph.first_in[operation + 1]]:
            if after < graph.count and graph.may_lead_to(after, source):
                return False
        return not graph.locked[before]

    def offer(self, value: int, kind: int, first: int, second: int, third: int) -> None:
        self.ties = self.ties + 1 if value == self.value else 1
        if self.ties == 1 or self.random.below(self.ties) == 0:
            self.value, self.kind, self.first, self.second, self.third = value, kind, first, second, third


def _slot(a: int, b: int) -> int:
    return (a * 40503 + b * 7) % PAIR_SLOTS
