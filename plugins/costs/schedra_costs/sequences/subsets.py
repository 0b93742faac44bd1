"""The best order on one machine, by best-first search over the sets of jobs that are left."""

import numpy as np

from schedra.plugin import END, Ints, Native, ints, native
from schedra.toolkit import Heap
from schedra_costs.reading.modes import NONE
from schedra_costs.reading.ramps import Ramps
from schedra_costs.reading.workload import Workload

RUNNING, SOLVED, EXHAUSTED, FULL = range(4)
WORD = 62
LATE = 1 << 58


@native
class Subsets(Native):
    """For jobs that are all released at one time, and whose costs do not fall, so that the machine never waits.

    The order is built from its end. What is left is bounded by its prizes and the best path that fits its time. Of two
    ways to leave the same set, the cheaper is kept. A job is not tried last if an exchange with a longer one does no
    harm (Emmons 1969), or if another costs no more there than anywhere (Elmaghraby 1968).
    """

    ramps: Ramps
    scale: int
    start: int
    shift: int
    lowest: Ints
    """By cell, the best path."""
    mode: Ints
    """By job, as are the next four. They are in the order of their lengths."""
    length: Ints
    deadline: Ints
    prize: Ints
    code: Ints
    has_dominance: bool
    words: int
    left: Ints
    """By node, as are the next six: the set, in `words` words."""
    digest: Ints
    time: Ints
    spent: Ints
    prizes: Ints
    parent: Ints
    job: Ints
    nodes: int
    table: Ints
    heap: Heap
    """Its keys are minus the nodes' bounds, plus a fraction that favours those with less time left."""
    members: Ints
    bound: int
    goal: int
    work: int

    _entries = ("advance",)

    def __init__(
        self, workload: Workload, modes: Ints, prizes: Ints, paths: tuple[int, int, int, Ints], room: int
    ) -> None:
        """`paths` has the scale, the start, the shift and the values of the relaxation that gave the `prizes`."""
        order = np.argsort(workload.shortest[modes], kind="stable")
        self.ramps, (self.scale, self.start, self.shift, self.lowest) = workload.ramps, paths
        self.mode, self.prize, count = modes[order], prizes[order], len(modes)
        self.length, self.deadline = workload.shortest[self.mode], workload.last_end[self.mode]
        self.code, self.words = np.random.default_rng(0).integers(1 << 62, size=count), -(-count // WORD)
        self.left, self.table, self.heap, self.members = (
            ints(room * self.words),
            ints(2 * room),
            Heap(room),
            ints(count),
        )
        self.digest, self.time, self.spent, self.prizes, self.parent, self.job = (ints(room) for _ in range(6))
        np.bitwise_or.at(self.left, np.arange(count) // WORD, 1 << np.arange(count) % WORD)
        self.time[0], self.prizes[0], self.parent[0] = self.length.sum(), self.prize.sum(), NONE
        self.nodes, self.has_dominance = 1, True
        self.heap.insert(0)

    def order(self) -> Ints:
        """Once it is `SOLVED`: the modes, from first to last."""
        jobs, node = [], self.goal
        while self.parent[node] != NONE:
            jobs.append(self.job[node])
            node = self.parent[node]
        return self.mode[jobs]

    def advance(self, work: int, ceiling: int) -> int:
        """Look for an order that costs less than `ceiling`. No order costs less than `bound`."""
        work += self.work
        while self.work < work:
            if self.heap.size == 0 or self.least_of(self.heap.top()) >= ceiling:
                self.bound = ceiling
                return EXHAUSTED
            self.bound = max(self.bound, self.least_of(self.heap.top()))
            if self.nodes + len(self.mode) >= len(self.time):
                return FULL
            node = self.heap.pop()
            if self.time[node] == 0:
                self.goal = node
                return SOLVED
            self.expand(node, ceiling)
        return RUNNING

    def least_of(self, node: int) -> int:
        return 0 if node == 0 else self.estimate(self.spent[node], self.prizes[node], self.time[node])

    def estimate(self, spent: int, prizes: int, time: int) -> int:
        return spent + max(-(-(prizes + self.lowest[time >> self.shift]) // self.scale), 0)

    def cost(self, job: int, time: int) -> int:
        end = self.start + time
        if end > self.deadline[job]:
            return LATE
        return self.ramps.least(self.mode[job], end - self.length[job], end - self.length[job], end, end)

    def expand(self, node: int, ceiling: int) -> None:
        members, count, time = self.members, 0, self.time[node]
        for job in range(len(members)):
            if self.left[node * self.words + job // WORD] >> job % WORD & 1:
                members[count], count = job, count + 1
        self.work += 6 * len(members)
        for place in range(count - 1, -1, -1):
            job = members[place]
            if self.has_dominance and self.cost(job, time) == self.cost(job, 0) < LATE:
                self.branch(node, job, self.spent[node] + self.cost(job, time))
                return
        for place in range(count):
            job = members[place]
            spent = self.spent[node] + self.cost(job, time)
            is_cheap = self.estimate(spent, self.prizes[node] - self.prize[job], time - self.length[job]) < ceiling
            if is_cheap and not (self.has_dominance and self.is_dominated(job, members[place + 1 : count], time)):
                self.branch(node, job, spent)

    def is_dominated(self, job: int, longer: Ints, time: int) -> bool:
        own = self.cost(job, time)
        for other in longer:
            self.work += 8
            margin = own - self.cost(other, time)
            if (
                margin > -LATE // 2
                and self.gains_at(job, other, self.length[other], margin)
                and self.gains_at_bends(job, other, job, time, margin)
                and self.gains_at_bends(job, other, other, time, margin)
            ):
                return True
        return False

    def gains_at(self, job: int, other: int, time: int, margin: int) -> bool:
        """Whether it does no harm to exchange `job`, which is last, with `other`, which ends at `time`."""
        return self.cost(job, time) - self.cost(other, time) <= margin

    def gains_at_bends(self, job: int, other: int, bent: int, until: int, margin: int) -> bool:
        ramps = self.ramps
        for ramp in range(ramps.first[self.mode[bent]], ramps.first[self.mode[bent] + 1]):
            lead = self.start - self.length[bent] * (ramps.point[ramp] != END)
            for bend in (ramps.low[ramp] // ramps.grain - lead, ramps.high[ramp] // ramps.grain - lead):
                for time in range(max(bend, self.length[other]), min(bend + 2, until)):
                    if not self.gains_at(job, other, time, margin):
                        return False
        return True

    def branch(self, node: int, job: int, spent: int) -> None:
        words, left, child, digest = self.words, self.left, self.nodes, self.digest[node] ^ self.code[job]
        for word in range(words):
            left[child * words + word] = left[node * words + word]
        left[child * words + job // WORD] ^= 1 << job % WORD
        slot = digest & len(self.table) - 1
        while self.table[slot] and not (
            self.digest[self.table[slot]] == digest and self.is_same(self.table[slot], child)
        ):
            slot = slot + 1 & len(self.table) - 1
        self.work += 150
        if self.table[slot] == 0:
            self.table[slot], self.digest[child], self.nodes = child, digest, child + 1
            self.time[child], self.prizes[child] = (
                self.time[node] - self.length[job],
                self.prizes[node] - self.prize[job],
            )
        elif self.spent[self.table[slot]] <= spent:
            return
        child = self.table[slot]
        self.spent[child], self.parent[child], self.job[child] = spent, node, job
        self.heap.set_key(child, -self.least_of(child) - self.time[child] / (2 * self.time[0]))
        self.heap.insert(child)

    def is_same(self, one: int, other: int) -> bool:
        for word in range(self.words):
            if self.left[one * self.words + word] != self.left[other * self.words + word]:
                return False
        return True
