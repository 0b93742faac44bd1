"""The search for the prices that give the best bound."""

import numpy as np

from schedra.plugin import Floats, Ints, Native, entry, floats, ints, native

FIRST_BOLDNESS, MOST_BOLDNESS, GROWTH, SHRINKAGE = 0.1, 2.0, 1.25, 0.6
FIRST_MEMORY, LEAST_MEMORY = 0.3, 0.02
"""The most that the newest subgradient counts in the direction."""
PATIENCE = 6
"""The steps in vain after which they get shorter."""
STEPS_PER_LOOK = 40


@native
class Ascent(Native):
    """A base for Lagrangian relaxations: the volume algorithm of Barahona and Anbil (2000), on prices of 0 or more.

    Floating point only chooses the prices. They are integers, and `evaluate` adds them up exactly.
    """

    price: Ints
    """Those to evaluate."""
    gradient: Floats
    total: int
    """The exact result of the last evaluation."""
    centre: Ints
    """The best prices so far, whose results are the next two."""
    best: float
    best_total: int
    direction: Floats
    metric: Floats
    """By price, how far it moves for a unit of its direction."""
    ceiling: int
    """No price is higher, so that no sum overflows."""
    target: float
    """A value that the relaxation cannot pass."""
    boldness: float
    memory: float
    blend: float
    """What the last solution counts in their running mean."""
    steps: int
    in_vain: int
    work: int

    _entries = ("climb", "revisit")

    def __init__(self, prices: Floats, metric: Floats, ceiling: int) -> None:
        self.price, self.centre = np.clip(prices, 0, ceiling).astype(np.int64), ints(len(prices))
        self.gradient, self.direction, self.metric = floats(len(prices)), floats(len(prices)), metric
        self.ceiling, self.boldness, self.memory, self.best = ceiling, FIRST_BOLDNESS, FIRST_MEMORY, -1e300

    def evaluate(self) -> float:
        """Solve the subproblems, set `total` and `gradient`, and return the value that is to be raised."""
        return 0.0

    def average(self) -> None:
        """Blend the last solution into their mean."""

    def restart(self) -> None:
        """From Python, when the subproblems have changed: begin again at the best prices."""
        if self.steps:
            self.price[:], self.steps, self.boldness, self.memory = self.centre, 0, FIRST_BOLDNESS, FIRST_MEMORY

    def revisit(self) -> None:
        """Leave the subproblems as the best prices solve them."""
        for k in range(len(self.price)):
            self.price[k] = self.centre[k]
        self.evaluate()

    def climb(self, work: int, steps: int) -> None:
        """For so much work or so many steps, but one at least."""
        work += self.work
        for _ in range(steps):
            self.step(self.evaluate())
            self.average()
            self.work += len(self.price)
            if self.work >= work or self.best >= self.target:
                break

    def step(self, value: float) -> None:
        gradient, direction, metric = self.gradient, self.direction, self.metric
        old = mixed = new = 0.0
        for k in range(len(gradient)):
            if self.price[k] > 0 or direction[k] > 0 or gradient[k] > 0:
                old += metric[k] * direction[k] * direction[k]
                mixed += metric[k] * direction[k] * gradient[k]
                new += metric[k] * gradient[k] * gradient[k]
        shortest = (old - mixed) / max(old - 2 * mixed + new, 1e-300)
        self.blend = 1.0 if self.steps == 0 else min(max(shortest, self.memory / 10), self.memory)
        self.steps += 1
        if value > self.best:
            self.best, self.best_total, self.in_vain = value, self.total, 0
            self.boldness = min(self.boldness * (GROWTH if mixed > 0 else 1.0), MOST_BOLDNESS)
            for k in range(len(gradient)):
                self.centre[k] = self.price[k]
        else:
            self.in_vain += 1
            self.boldness *= SHRINKAGE if self.in_vain % PATIENCE == 0 else 1.0
        norm = 1e-300
        for k in range(len(gradient)):
            direction[k] += self.blend * (gradient[k] - direction[k])
            if self.centre[k] > 0 or direction[k] > 0:
                norm += metric[k] * direction[k] * direction[k]
        length = min(self.boldness * max(self.target - self.best, 0.0) / norm, 1e100)
        for k in range(len(gradient)):
            self.price[k] = int(min(max(self.centre[k] + length * metric[k] * direction[k], 0.0), self.ceiling))


class Climb:
    """Runs an ascent in slices, and tells when it has stalled."""

    def __init__(self, ascent: Ascent, tolerance: float) -> None:
        """It has stalled once a stretch of steps closes less than `tolerance` of what is left to its target."""
        self._ascent, self._climb, self._tolerance = ascent, entry(ascent, "climb"), tolerance
        self._next_look, self._looked, self._slow_looks = STEPS_PER_LOOK, -np.inf, 0

    @property
    def has_stalled(self) -> bool:
        return self._slow_looks >= 2 or self._ascent.best >= self._ascent.target

    def advance(self, work: int) -> int:
        ascent, before = self._ascent, self._ascent.work
        self._climb(work, self._next_look - ascent.steps)
        if ascent.steps == self._next_look:
            is_slow = ascent.best - self._looked < self._tolerance * (ascent.target - ascent.best)
            self._slow_looks, self._looked = (self._slow_looks + 1) * is_slow, ascent.best
            self._next_look += STEPS_PER_LOOK
            if is_slow:
                ascent.memory = max(ascent.memory / 2, LEAST_MEMORY)
        return ascent.work - before
