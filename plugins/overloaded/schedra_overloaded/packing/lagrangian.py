"""The Lagrangian relaxation of "each job runs once" on the master sequence."""

from schedra.plugin import INFINITY, Floats, Ints, Native, Stack, floats, ints, native
from schedra_overloaded.packing.master import Master

MOST_STEPS = 1 << 22  # of all value functions together
PATIENCE, COOLING, DEFLECTION = 20, 0.7, 0.7


@native
class Lagrangian(Native):
    """A job may run at each of its positions, for its weight less a price. The sum of the prices is added back.

    Going backward, each position gets a step function: the most that can be gained from there on, by the time at which
    the machine is free. Prices move along a deflected subgradient. All bounds are exact integers, `scale` to a weight.
    """

    master: Master
    scale: int
    price: Ints
    steps: Stack  # pairs of a latest time and a gain, by falling time and rising gain
    begin: Ints  # per position, and one past the last: where its pairs lie
    end: Ints
    most_steps: int  # per position
    bound: int  # the least so far,
    best_price: Ints  # and its prices
    uses: Ints
    direction: Floats
    pace: float
    stalled: int
    work: int

    _entries = ("improve", "settle")

    def __init__(self, master: Master) -> None:
        count, positions = master.count, len(master.job)
        self.master, self.scale = master, max(min(1 << 16, (1 << 58) // (int(master.weight.max()) * positions)), 1)
        self.price, self.best_price, self.uses, self.direction = ints(count), ints(count), ints(count), floats(count)
        self.price[:] = master.weight * self.scale // 2 * (master.last > master.first[:-1])
        self.steps, self.begin, self.end = Stack(), ints(positions + 1), ints(positions + 1)
        self.most_steps, self.bound, self.pace = max(MOST_STEPS // positions, 8), INFINITY, 1.0

    def improve(self, known: int, work: int) -> None:
        """Move the prices for about so much work. `known` is the weight of some schedule."""
        self.work = 0
        while self.work < work and self.bound >= (known + 1) * self.scale:
            bound = self.solve()
            self.stalled += 1
            if bound < self.bound:
                self.bound, self.stalled = bound, 0
                for job in range(self.master.count):
                    self.best_price[job] = self.price[job]
            elif self.stalled > PATIENCE:
                self.pace, self.stalled = self.pace * COOLING, 0
            self.count_uses()
            self.move_prices(bound - known * self.scale)

    def settle(self) -> None:
        """Make the step functions those of the best prices."""
        for job in range(self.master.count):
            self.price[job] = self.best_price[job]
        self.solve()

    def gain(self, position: int, time: int) -> int:
        items, low, count = self.steps.items, self.begin[position], (self.end[position] - self.begin[position]) >> 1
        while count > 1:
            half = count >> 1
            low += 2 * half if items[low + 2 * half] >= time else 0
            count -= half
        return items[low + 1]

    def profit(self, job: int) -> int:
        return self.master.weight[job] * self.scale - self.price[job]

    def solve(self) -> int:
        master, positions = self.master, len(self.master.job)
        self.steps.size = 0
        self.steps.push(INFINITY)
        self.steps.push(0)
        self.begin[positions], self.end[positions] = 0, 2
        for stage in range(master.count - 1, -1, -1):
            first, stop = master.first[stage], master.first[stage + 1]
            for position in range(stop - 1, first, -1):
                self.combine(position, position + 1, master.release[stage] + master.size[stage], master.horizon[stage])
            self.combine(first, stop, master.release[stage], master.horizon[stage])
        bound = self.gain(0, master.release[0])
        for price in self.price:
            bound += price
        self.work += self.steps.size // 2 + 10 * positions
        return bound

    def combine(self, position: int, skipped: int, earliest: int, latest: int) -> None:
        """The better of running this position's job, and going on at `skipped`, for times within the two given."""
        job = self.master.job[position]
        due, size, profit = self.master.due[job], self.master.size[job], self.profit(job)
        skip, skip_end, take, take_end = (
            self.begin[skipped],
            self.end[skipped],
            self.begin[position + 1],
            self.end[position + 1],
        )
        first = out = self.steps.extend_by(skip_end - skip + take_end - take)
        items = self.steps.items
        while skip < skip_end or take < take_end:
            time = min(items[take], due) - size if take < take_end else -INFINITY
            if skip < skip_end and items[skip] >= time:
                time, gain, skip = items[skip], items[skip + 1], skip + 2
            else:
                gain, take = items[take + 1] + profit, take + 2
            if time < earliest:
                break
            if out == first or gain > items[out - 1]:
                out -= 2 if out > first and (time >= latest or time == items[out - 2]) else 0
                items[out], items[out + 1], out = INFINITY if time >= latest else time, gain, out + 2
        while out - first > 2 * self.most_steps:
            out = self.thin(first, out)
        self.begin[position], self.end[position], self.steps.size = first, out, out

    def thin(self, first: int, stop: int) -> int:
        """Join each two steps, to the later time and the higher gain."""
        items, out = self.steps.items, first
        for step in range(first, stop, 4):
            items[out], items[out + 1], out = items[step], items[min(step + 3, stop - 1)], out + 2
        return out

    def count_uses(self) -> None:
        master, time = self.master, -INFINITY
        for job in range(master.count):
            self.uses[job] = 0
        for stage in range(master.count):
            time, stop = max(time, master.release[stage]), master.first[stage + 1]
            for position in range(master.first[stage], stop):
                job = master.job[position]
                end, skipped = time + master.size[job], stop if job == stage else position + 1
                if end <= master.due[job] and self.profit(job) + self.gain(position + 1, end) > self.gain(
                    skipped, time
                ):
                    time, self.uses[job] = end, self.uses[job] + 1
                elif job == stage:
                    break

    def move_prices(self, gap: int) -> None:
        master, norm = self.master, 1e-9
        for job in range(master.count):
            slope = self.uses[job] - 1 + DEFLECTION * self.direction[job]
            self.direction[job] = 0.0 if slope < 0 and self.price[job] == 0 else slope
            norm += self.direction[job] ** 2
        for job in range(master.count):
            most = master.weight[job] * self.scale
            price = self.price[job] + self.pace * gap / max(norm, 1.0) * self.direction[job]
            self.price[job] = int(max(min(price, float(most)), 0.0))
