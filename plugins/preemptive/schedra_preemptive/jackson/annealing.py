"""Simulated annealing over Jackson derivations."""

from math import log

from schedra.plugin import INFINITY, Floats, Ints, Native, floats, ints, native
from schedra.toolkit import NOBODY, Random
from schedra_preemptive.jackson.dispatch import Dispatcher
from schedra_preemptive.jackson.shop import Shop

HEAT, NOISE = 0.3, 1.5  # the highest temperature and the largest change of a priority, in mean sizes
FIRST_CYCLE = 1000  # steps; each later one is twice as long


@native
class Annealing(Native):
    """A step lets a critical operation overtake one that delays it, dispatches, and derives in the mirror image.

    The derivation J(S) dispatches by the due dates in S, and is never longer than S. In the mirror image, the due
    dates are the releases. A step that is accepted turns the direction of time.
    """

    forward: Dispatcher
    backward: Dispatcher
    random: Random
    mean_size: float

    is_forward: bool  # the current schedule: its direction,
    makespan: int
    priority: Floats
    delayed: Ints  # and the operations that end a block of its critical path, with a blocker each
    blocker: Ints
    moves: int

    best: int
    best_start: Ints
    best_end: Ints
    steps: int  # in one call of `advance`
    cycle: int  # the steps in which it cools down,
    age: int  # and how many of them are done

    _entries = ("restart", "advance")

    def __init__(self, shop: Shop, seed: int) -> None:
        count = len(shop.size)
        self.forward, self.backward, self.random = Dispatcher(shop), Dispatcher(shop.mirrored()), Random(seed)
        self.mean_size, self.best, self.cycle = float(shop.size.mean()), INFINITY, FIRST_CYCLE
        self.priority, self.delayed, self.blocker = floats(count), ints(count), ints(count)
        self.best_start, self.best_end = ints(count), ints(count)
        self.forward.priority[:] = shop.work_ahead()

    def restart(self) -> None:
        """Go on from the priorities of `forward`."""
        self.forward.run()
        self.accept(self.forward, True)

    def advance(self) -> None:
        for _ in range(self.steps):
            self.age += 1
            if self.age > self.cycle:
                self.age, self.cycle = 0, 2 * self.cycle
            if self.is_forward:
                self.step(self.forward, self.backward)
            else:
                self.step(self.backward, self.forward)

    def step(self, same: Dispatcher, mirror: Dispatcher) -> None:
        self.perturb(same.priority)
        same.run()
        self.derive(same, mirror)
        temperature = HEAT * self.mean_size * (1 - self.age / self.cycle)
        if mirror.makespan <= self.makespan - temperature * log(self.random.fraction()):
            self.accept(mirror, not self.is_forward)

    def perturb(self, priority: Floats) -> None:
        random = self.random
        noise = NOISE * self.mean_size * random.fraction() * random.fraction()
        for operation in range(len(priority)):
            priority[operation] = self.priority[operation] + noise * random.fraction()
        if self.moves > 0:
            move = random.below(self.moves)
            delayed, blocker = self.delayed[move], self.blocker[move]
            if random.below(2):
                priority[delayed] = priority[blocker] + 0.5
            else:
                priority[blocker] = priority[delayed] - 0.5

    def derive(self, source: Dispatcher, mirror: Dispatcher) -> None:
        for operation in range(source.count):
            mirror.priority[operation] = source.release[operation]
        mirror.run()

    def accept(self, schedule: Dispatcher, is_forward: bool) -> None:
        self.is_forward, self.makespan, self.moves = is_forward, schedule.makespan, 0
        for operation in range(schedule.count):
            self.priority[operation] = schedule.priority[operation]
        critical = schedule.last
        while critical != NOBODY:
            blocker = schedule.blocker[critical]
            while blocker != NOBODY and self.moves < schedule.count:
                self.delayed[self.moves], self.blocker[self.moves] = critical, blocker
                self.moves += 1
                blocker = schedule.blocker[blocker]
            critical = schedule.releaser[schedule.opener[critical]]
        if schedule.makespan < self.best:
            if not is_forward:
                self.derive(self.backward, self.forward)
            self.best = self.forward.makespan
            for operation in range(schedule.count):
                self.best_start[operation] = self.forward.start[operation]
                self.best_end[operation] = self.forward.end[operation]
