"""A sum of rectangles over time."""

from schedra.algorithms.structures.order import Order
from schedra.kernel.literals import MAX_VALUE
from schedra.kernel.native import Ints, Native, ints, native


@native
class Profile(Native):
    """`set` each rectangle, then `build`. Step `k` then has `level[k]` from `time[k]` to `time[k + 1]`.

    The steps cover all of time, and no rectangle begins or ends within one.
    """

    since: Ints  # per rectangle
    until: Ints
    amount: Ints
    by_since: Order
    by_until: Order

    time: Ints
    level: Ints
    steps: int
    peak: int  # the highest step

    def __init__(self, count: int) -> None:
        self.since, self.until, self.amount = ints(count), ints(count), ints(count)
        self.by_since, self.by_until = Order(count), Order(count)
        self.time, self.level = ints(2 * count + 2), ints(2 * count + 2)

    def set(self, rectangle: int, since: int, until: int, amount: int) -> None:
        """It is empty unless `since < until`."""
        self.since[rectangle], self.until[rectangle] = since, until
        self.amount[rectangle] = amount if since < until else 0

    def build(self) -> None:
        """In the time that it takes to sort the rectangles."""
        starts, begun = self.by_since.by(self.since), 0
        self.time[0], self.level[0], self.steps, self.peak = -MAX_VALUE, 0, 1, 0
        for ending in self.by_until.by(self.until):
            if self.amount[ending]:
                while begun < len(starts) and self.since[starts[begun]] < self.until[ending]:
                    if self.amount[starts[begun]]:
                        self.change(self.since[starts[begun]], self.amount[starts[begun]])
                    begun += 1
                self.change(self.until[ending], -self.amount[ending])
        self.steps -= self.time[self.steps - 1] == MAX_VALUE + 1
        self.time[self.steps] = MAX_VALUE + 1
        for step in range(self.steps):
            self.peak = step if self.level[step] > self.level[self.peak] else self.peak

    def change(self, time: int, amount: int) -> None:
        last = self.steps - 1
        if self.time[last] == time:
            self.level[last] += amount
        else:
            self.time[last + 1], self.level[last + 1] = time, self.level[last] + amount
            self.steps += 1

    def mirror(self) -> None:
        """Reverse time, in the steps alone."""
        time, level, steps = self.time, self.level, self.steps
        for k in range(steps // 2 + 1):
            time[k], time[steps - k] = -time[steps - k], -time[k]
        for k in range(steps // 2):
            level[k], level[steps - 1 - k] = level[steps - 1 - k], level[k]
        self.peak = steps - 1 - self.peak

    def step_at(self, time: int) -> int:
        step, count = 0, self.steps
        while count > 1:
            half = count >> 1
            step += half if self.time[step + half] <= time else 0
            count -= half
        return step

    def highest_step(self, since: int, until: int) -> int:
        """Among those that meet `[since, until)`, which is not empty."""
        highest = step = self.step_at(since)
        while self.time[step] < until:
            highest = step if self.level[step] > self.level[highest] else highest
            step += 1
        return highest
