"""The relaxation in which a task's energy is never ahead of its earliest schedule, nor behind its latest."""

from schedra.plugin import INFINITY, Ints, Problem, ints, native
from schedra.toolkit import Order
from schedra_cumulative.energetic.elastic import ElasticRule
from schedra_cumulative.energetic.energy import NOBODY
from schedra_cumulative.energetic.envelope import Envelope
from schedra_cumulative.loads import Load


@native
class PartiallyElastic(ElasticRule):
    """Checks each window from a release date to a deadline, and delays the tasks that cannot end within it.

    O(n² log h) for h distinct heights, in linear memory. Baptiste B.3.1.2 and B.3.2.2.

    Deadlines are taken one by one, ascending. A window is then named by the activity whose release date opens it.
    """

    windows: int  # how many open before the deadline
    work: Ints  # per activity: how long it surely runs before the deadline,
    split: Ints  # and the first window that opens after that much of its earliest schedule
    slack: Ints  # per window
    tightest: Ints  # per window: the one with the least slack up to it
    rate_change: Ints  # per window: how the demand of that early work changes where it opens,
    overshoot: Ints  # and the energy by which the former rate overstates the work up to there
    waiting: Ints  # per window: the first activity to adjust that has its split there,
    next_waiting: Ints  # and per activity, the next
    delayed: Ints
    height_order: Order
    envelope: Envelope

    def __init__(self, problem: Problem, load: Load) -> None:
        super().__init__(problem, load)
        room = len(load.tasks) + 1
        self.work, self.split, self.slack, self.tightest, self.delayed = (ints(room) for _ in range(5))
        self.rate_change, self.overshoot, self.waiting, self.next_waiting = (ints(room) for _ in range(4))
        self.height_order, self.envelope = Order(len(load.tasks)), Envelope(room)

    def filter(self) -> bool:
        self.gather()
        self.envelope.point_count = 0
        for task in self.height_order.by(self.height):
            if self.needs_energy(task):
                self.envelope.add_point(min(self.height[task], self.capacity))
        for activity in range(self.count):
            self.bound[activity], self.until[activity] = self.release[activity], INFINITY
        self.rewind()
        for until in self.deadlines[: self.deadline_count]:
            least = self.find_slacks(until, self.find_work(until))
            if least < 0:
                return self.overloaded(self.release[self.tightest[self.windows - 1]], until)
            if least < INFINITY:
                self.search_late_windows(until, self.search_early_windows(until, least))
        self.sharpen()
        for activity in range(self.count):
            start, since, until = self.bound[activity], self.since[activity], self.until[activity]
            if start > self.release[activity] and not self.start_from(self.task_of[activity], start, since, until):
                return False
        return True

    def rewind(self) -> None:
        self.windows = 0
        for activity in range(self.count):
            self.split[activity] = activity

    def find_work(self, until: int) -> int:
        """Returns all the energy that is due by `until`. Splits only advance, which costs O(n) an activity in all."""
        release, rate_change, overshoot, energy = self.release, self.rate_change, self.overshoot, 0
        while self.windows < self.count and release[self.windows] < until:
            self.windows += 1
        windows = self.windows
        for window in range(windows):
            rate_change[window], overshoot[window] = 0, 0
        for activity in range(windows):
            demand, work = self.sure_demand[activity], self.length[activity] - max(self.deadline[activity] - until, 0)
            if demand == 0 or work <= 0:
                self.work[activity] = 0
                continue
            split, done = self.split[activity], release[activity] + work
            while split < windows and release[split] < done:
                split += 1
            self.work[activity], self.split[activity] = work, split
            energy += demand * work
            rate_change[activity] += demand
            if split < windows:
                rate_change[split] -= demand
                overshoot[split] += demand * (release[split] - done)
        return energy

    def find_slacks(self, until: int, energy: int) -> int:
        """Returns the least slack among the windows that the highest activity could not run all through."""
        release, slack, capacity = self.release, self.slack, self.capacity
        highest = self.envelope.points[self.envelope.point_count - 1]
        least, tightest, rate, previous = INFINITY, 0, 0, release[0]
        for window in range(self.windows):
            since = release[window]
            energy += self.overshoot[window] - rate * (since - previous)
            rate, previous = rate + self.rate_change[window], since
            slack[window] = capacity * (until - since) - energy
            if slack[window] <= slack[tightest]:
                tightest = window
            self.tightest[window], self.waiting[window] = tightest, NOBODY
            if slack[window] < highest * (until - since):
                least = min(least, slack[window])
        return least

    def search_early_windows(self, until: int, least: int) -> int:
        """Problem P1: before its split, an activity would add the same to every window. Returns the first split."""
        first = windows = self.windows
        for activity in range(windows):
            added = min(self.length[activity], until - self.release[activity]) - self.work[activity]
            if self.demand[activity] * added > least:
                split = self.split[activity]
                if split > 0:
                    self.try_window(activity, self.tightest[split - 1], until)
                if split < windows:
                    self.next_waiting[activity], self.waiting[split] = self.waiting[split], activity
                    first = min(first, split)
        return first

    def search_late_windows(self, until: int, first: int) -> None:
        """Problem P2: from its split on, the best window has the least `slack + demand * release`."""
        envelope = self.envelope
        envelope.size = 0
        for window in range(self.windows - 1, first - 1, -1):
            envelope.add_line(window, self.slack[window], self.release[window])
            activity = self.waiting[window]
            while activity != NOBODY:
                self.try_window(activity, envelope.lowest_at(self.demand[activity]), until)
                activity = self.next_waiting[activity]

    def sharpen(self) -> None:
        """Try every window that ends where a delayed activity's best one does. O(n²) in all.

        The window with the most excess may open with the activity, and would then follow it one unit at a time.
        """
        delayed = 0
        for activity in range(self.count):
            if self.until[activity] < INFINITY:
                self.delayed[delayed] = activity
                delayed += 1
        self.rewind()
        for until in self.deadlines[: self.deadline_count]:
            is_measured = False
            for activity in self.delayed[:delayed]:
                if self.until[activity] == until:
                    if not is_measured:
                        self.find_slacks(until, self.find_work(until))
                        is_measured = True
                    for window in range(self.windows):
                        self.try_window(activity, window, until)

    def try_window(self, activity: int, window: int, until: int) -> None:
        """Proposition B-17, as the bound on the start to which it leads when repeated on one window."""
        since, demand = self.release[window], self.demand[activity]
        before = max(since - self.release[activity], 0)
        room = self.slack[window] + demand * max(self.work[activity] - before, 0)
        if room < demand * min(self.length[activity] - before, until - since):
            self.propose(activity, until - room // demand, since, until)
