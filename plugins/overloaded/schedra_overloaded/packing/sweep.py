"""Dynamic programming along the master sequence, as a beam search that is exact if it drops nothing."""

from schedra.plugin import INFINITY, Ints, Native, Stack, ints, native
from schedra_overloaded.packing.labels import JOB, MASK, NODE, PROMISE, TIME, WEIGHT, Labels
from schedra_overloaded.packing.lagrangian import Lagrangian
from schedra_overloaded.packing.master import BITS, Master

NONE = -1
RIVALS = 100  # earlier labels that are tried as the better of each one
DE_BRUIJN_MODULUS = 67  # the powers of two below 2^66 all differ modulo this


@native
class Sweep(Native):
    """Keeps the partial schedules whose Lagrangian bound beats the best schedule, and that no other one dominates.

    Where no job waits across some time, one label is left, so independent stretches are solved apart.
    """

    master: Master
    relaxed: Lagrangian
    pool: Labels  # between stages
    running: Labels  # those that took the first job of this stage
    longer: Labels
    merged: Labels
    tree: Stack  # per node: its parent * count + its job
    table: Stack  # open addressing, from masks to labels
    waiting: Stack  # the jobs that have had a position and have another
    holder: Ints  # per word and power of two modulo 67: the job of that bit
    later_prices: int  # of the jobs whose stages are to come
    stage: int
    width: int
    known: int  # the weight to beat
    dropped: int  # the highest promise that the width cut off
    found: int  # after the last stage: the node of a better schedule, or NONE
    work: int

    _entries = ("restart", "advance")

    def __init__(self, relaxed: Lagrangian) -> None:
        self.master, self.relaxed, words = relaxed.master, relaxed, relaxed.master.words
        self.pool, self.running, self.longer, self.merged = (Labels(words) for _ in range(4))
        self.tree, self.table, self.waiting, self.holder = Stack(), Stack(), Stack(), ints(DE_BRUIJN_MODULUS * words)

    def restart(self, width: int, known: int) -> None:
        self.width, self.known, self.stage, self.dropped, self.found = width, known, 0, -INFINITY, NONE
        self.tree.size = self.waiting.size = self.later_prices = self.pool.data.size = 0
        self.tree.push(NONE)
        for field in range(self.pool.width):
            self.pool.data.push(-INFINITY if field == TIME else NONE if field == JOB else 0)
        for price in self.relaxed.price:
            self.later_prices += price

    def advance(self, work: int) -> bool:
        """Do stages for about so much work, and return whether the last is done."""
        self.work = 0
        while self.stage < self.master.count and self.work < work:
            self.do_stage(self.stage)
            self.stage += 1
        if self.stage == self.master.count:
            for label in range(self.pool.count()):
                if self.pool.at(label)[WEIGHT] > self.known:
                    self.known, self.found = self.pool.at(label)[WEIGHT], self.pool.at(label)[NODE]
        return self.stage == self.master.count

    def do_stage(self, stage: int) -> None:
        master, stop = self.master, self.master.first[stage + 1]
        self.later_prices -= self.relaxed.price[stage]
        self.waiting.push(stage)
        self.holder[
            master.slot[stage] // BITS * DE_BRUIJN_MODULUS + (1 << master.slot[stage] % BITS) % DE_BRUIJN_MODULUS
        ] = stage
        self.running.keep(0)
        for position in range(master.first[stage], stop):
            job = master.job[position]
            self.extend(self.pool if job == stage else self.running, job)
            if position + 1 < stop:
                self.merge(self.running, self.longer, position + 1, -INFINITY)
        self.join(self.running, self.longer)
        self.longer.keep(0)
        for label in range(self.merged.count()):
            self.longer.append(self.merged.at(label))
        self.merge(
            self.pool, self.longer, stop, master.release[stage + 1] if stage + 1 < master.count else INFINITY >> 1
        )
        self.forget(stop)

    def extend(self, labels: Labels, job: int) -> None:
        master = self.master
        word, bit = MASK + master.slot[job] // BITS, 1 << master.slot[job] % BITS
        self.longer.keep(0)
        for index in range(labels.count()):
            label = labels.at(index)
            end = max(label[TIME], master.release[job]) + master.size[job]
            if end <= master.due[job] and not label[word] & bit:
                longer = self.longer.append(label)
                longer[TIME], longer[WEIGHT], longer[JOB] = end, label[WEIGHT] + master.weight[job], job
                longer[word] |= bit

    def join(self, one: Labels, other: Labels) -> None:
        self.merged.keep(0)
        left, right, lefts, rights = 0, 0, one.count(), other.count()
        while left < lefts or right < rights:
            if right == rights or (left < lefts and one.at(left)[TIME] <= other.at(right)[TIME]):
                self.merged.append(one.at(left))
                left += 1
            else:
                self.merged.append(other.at(right))
                right += 1

    def merge(self, target: Labels, other: Labels, position: int, release: int) -> None:
        """Let `target` be the best of both lists, as they stand before `position`."""
        self.join(target, other)
        target.keep(0)
        self.clear_table(self.merged.count())
        for index in range(self.merged.count()):
            label = self.merged.at(index)
            label[TIME] = max(label[TIME], release)
            if self.appraise(label, position) >= (self.known + 1) * self.relaxed.scale:
                self.admit(target, label)
        self.work += self.merged.count() * (20 + self.waiting.size)
        if release > -INFINITY:
            self.drop_dominated(target)
        self.narrow(target)
        for index in range(target.count()):
            label = target.at(index)
            if label[JOB] != NONE:
                self.tree.push(label[NODE] * self.master.count + label[JOB])
                label[NODE], label[JOB] = self.tree.size - 1, NONE

    def appraise(self, label: Ints, position: int) -> int:
        master, relaxed = self.master, self.relaxed
        promise = label[WEIGHT] * relaxed.scale + relaxed.gain(position, label[TIME]) + self.later_prices
        for job in self.waiting.contents():
            word, shift = MASK + master.slot[job] // BITS, master.slot[job] % BITS
            label[word] |= (
                int((master.last[job] < position) | (label[TIME] + master.size[job] > master.due[job])) << shift
            )
            promise += relaxed.price[job] * (~label[word] >> shift & 1)
        label[PROMISE] = promise
        return promise

    def forget(self, position: int) -> None:
        """Free the bits of the jobs that have no more positions."""
        master, kept = self.master, 0
        for job in self.waiting.contents():
            if master.last[job] >= position:
                self.waiting.items[kept], kept = job, kept + 1
            else:
                for index in range(self.pool.count()):
                    self.pool.at(index)[MASK + master.slot[job] // BITS] &= ~(1 << master.slot[job] % BITS)
        self.waiting.size = kept

    def clear_table(self, count: int) -> None:
        self.table.size = 0
        self.table.extend_by(2 * count + 1)
        for place in range(self.table.size):
            self.table.items[place] = NONE

    def admit(self, target: Labels, label: Ints) -> None:
        """Unless one with the same mask is as early and as heavy."""
        table, place = self.table.items, 0
        for word in label[MASK:]:
            place = (place * 31 + word % 1_000_000_007 * 48271) % self.table.size
        while table[place] != NONE and not self.same_mask(target.at(table[place]), label):
            place = (place + 1) % self.table.size
        if table[place] != NONE and target.at(table[place])[WEIGHT] >= label[WEIGHT]:
            return
        if table[place] != NONE and target.at(table[place])[TIME] == label[TIME]:
            target.put(table[place], label)
        else:
            table[place] = target.count()
            target.append(label)

    def same_mask(self, one: Ints, other: Ints) -> bool:
        for word in range(MASK, len(one)):
            if one[word] != other[word]:
                return False
        return True

    def dominates(self, one: Ints, other: Ints) -> bool:
        """Whether `one`, which is no later, is heavier by all that only `other` can still run."""
        lead = one[WEIGHT] - other[WEIGHT]
        for word in range(MASK, len(one)):
            bits = one[word] & ~other[word]
            while bits and lead > 0:
                lead -= self.master.weight[
                    self.holder[(word - MASK) * DE_BRUIJN_MODULUS + (bits & -bits) % DE_BRUIJN_MODULUS]
                ]
                bits &= bits - 1
            if bits:
                return False
        return lead >= 0

    def drop_dominated(self, labels: Labels) -> None:
        kept = 0
        for index in range(labels.count()):
            label, rival = labels.at(index), kept - 1
            while rival >= max(kept - RIVALS, 0) and not self.dominates(labels.at(rival), label):
                rival -= 1
            if rival < max(kept - RIVALS, 0):
                labels.put(kept, label)
                kept += 1
        self.work += labels.count() * min(kept, RIVALS)
        labels.keep(kept)

    def narrow(self, labels: Labels) -> None:
        """Keep the most promising, by bisection for the least promise that not too many pass."""
        count, low, high, kept = labels.count(), INFINITY, -INFINITY, 0
        if count <= self.width:
            return
        for index in range(count):
            low, high = min(low, labels.at(index)[PROMISE]), max(high, labels.at(index)[PROMISE])
        room = self.width
        while low < high:
            middle, above = (low + high) >> 1, 0
            for index in range(count):
                above += labels.at(index)[PROMISE] > middle
            if above > self.width:
                low = middle + 1
            else:
                high, room = middle, self.width - above
        for index in range(count):
            label = labels.at(index)
            room -= label[PROMISE] == high
            if label[PROMISE] > high or (label[PROMISE] == high and room >= 0):
                labels.put(kept, label)
                kept += 1
            else:
                self.dropped = max(self.dropped, label[PROMISE])
        labels.keep(kept)
