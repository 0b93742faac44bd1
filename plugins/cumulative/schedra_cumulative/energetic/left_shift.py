"""Energetic reasoning, with each task shifted to the left or to the right."""

from schedra.plugin import INFINITY, Cost, Ints, Native, Problem, ints, native
from schedra.toolkit import Order, mirrored
from schedra_cumulative.energetic.energy import NOBODY, START, WINDOW, EnergyRule
from schedra_cumulative.energetic.windows import MOST_STEPS, Pushes, Turns
from schedra_cumulative.loads import Load

FORWARD, BACKWARD = 0, 1


@native
class Bends(Native):
    """Ends of windows. The slope of the energy changes there by `change`, if the window starts in `[low, high)`."""

    time: Ints
    change: Ints
    low: Ints
    high: Ints
    order: Order

    def __init__(self, count: int) -> None:
        self.time, self.change, self.low, self.high = (ints(count) for _ in range(4))
        self.order = Order(count)

    def put(self, bend: int, time: int, change: int, low: int, high: int) -> None:
        self.time[bend], self.change[bend], self.low[bend], self.high[bend] = time, change, low, high


@native
class LeftShift(EnergyRule):
    """No window holds less than its tasks need of it, and none would with one task at its earliest or its latest.

    The check is O(n²), and each window with little slack costs O(n) more. Baptiste B.3.1.3 and B.3.2.3.

    This takes the relevant windows that start at a bound of a task, and moves tasks both ways. The mirror image takes
    those that end at one.
    """

    mirror: EnergyRule  # explains the upper bounds
    varies: bool  # whether any length does
    starts: Ints  # of windows
    start_order: Order
    bends: Bends
    sliding: Bends  # these come as much earlier as the window starts later
    ahead: Ints  # the times of the sliding bends that apply to the current start,
    ahead_change: Ints  # and their changes
    loss: Ints  # per task: minus the most energy that a shift can add to any window
    loss_order: Order
    tallest: int
    steps: int
    forward: Pushes
    backward: Pushes  # in the mirror's time
    turns: Turns

    cost = Cost.CUBIC

    def __init__(self, problem: Problem, load: Load) -> None:
        super().__init__(problem, load)
        count = len(load.tasks)
        self.mirror = EnergyRule(problem, Load(mirrored(load.tasks), load.heights, load.capacity))
        self.mirror.store = problem.store
        self.varies = any(low < high for low, high in (problem.store.declared(task.length) for task in load.tasks))
        self.starts = ints((2 + 2 * self.varies) * count)
        self.start_order, self.loss_order = Order(len(self.starts)), Order(count)
        self.bends, self.sliding = Bends((3 + 2 * self.varies) * count), Bends(count)
        self.ahead, self.ahead_change, self.loss = ints(count + 1), ints(count), ints(count)
        self.forward, self.backward, self.turns = Pushes(count), Pushes(count), Turns()

    def filter(self) -> bool:
        self.tallest, self.steps, since = 0, 0, -INFINITY
        for task in range(self.tasks.count):
            self.describe(task)
        self.forward.clear()
        self.backward.clear()
        self.bends.order.by(self.bends.time)
        self.sliding.order.by(self.sliding.time)
        self.loss_order.by(self.loss)
        starts, passed = self.start_order.by(self.starts), 0
        bends, times = self.bends.order.items, self.bends.time
        self.turns.plan(len(starts) * len(bends))
        for k in range(self.turns.first, len(starts), self.turns.stride):
            if since < self.starts[starts[k]] < INFINITY:
                since = self.starts[starts[k]]
                while passed < len(bends) and times[bends[passed]] <= since:
                    passed += 1
                if not self.sweep(since, passed):
                    return False
        consistent = self.push(self.tasks.start, self.forward, FORWARD)
        return consistent and self.push(self.mirror.tasks.start, self.backward, BACKWARD)

    def describe(self, task: int) -> None:
        """As the end of a window moves on, the task's time in it grows from its latest start, and then stays level."""
        tasks, count = self.tasks, self.tasks.count
        est, lst, lct, duration = tasks.est[task], tasks.lst[task], tasks.lct[task], tasks.duration[task]
        ect = tasks.ect[task] = min(tasks.ect[task], lst + duration)
        height = self.height[task] if duration > 0 else 0
        counted = height if tasks.is_present(task) else 0
        cut = ect - duration + 1  # from this start on, a window misses some of the task shifted left
        self.starts[task], self.starts[count + task] = cut - 1, lst
        self.bends.put(task, lst, counted, -INFINITY, min(lst, ect))
        self.bends.put(count + task, lst + duration, -counted, -INFINITY, cut)
        self.bends.put(2 * count + task, ect, -counted, max(lst, cut), INFINITY)
        self.sliding.put(task, lst + ect, -counted, cut, min(lst, ect))
        if self.varies:
            self.starts[2 * count + task], self.starts[3 * count + task] = est, lct - duration
            self.bends.put(3 * count + task, est + duration, 0, 0, 0)
            self.bends.put(4 * count + task, lct, 0, 0, 0)
        self.loss[task] = -height * (min(duration, max(lst - est, lct - ect)) if counted else duration)
        if self.loss[task] < 0:
            self.tallest = max(self.tallest, height)
        if height == 0:
            for start in range(task, len(self.starts), count):
                self.starts[start] = INFINITY
            for bend in range(task, len(self.bends.time), count):
                self.bends.time[bend] = -INFINITY

    def sweep(self, since: int, passed: int) -> bool:
        """All relevant windows that start at `since`. The first `passed` bends are not after it."""
        bends, ahead, ahead_change = self.bends, self.ahead, self.ahead_change
        order, time, change, low, high = bends.order.items, bends.time, bends.change, bends.low, bends.high
        most, tallest = -self.loss[self.loss_order.items[0]], self.tallest
        slope, slack, until, slid = self.capacity - self.open_at(since), 0, since, 0
        while passed < len(order):
            bend = order[passed]
            following = min(time[bend], ahead[slid])
            if following > until:
                slack, until = slack + slope * (following - until), following
                if slack < 0:
                    return self.fail(2 * self.remember(WINDOW, NOBODY, since, until))
                if slack < most and slack < tallest * (until - since) and self.steps < MOST_STEPS:
                    self.adjust(since, until, slack)
            if following < time[bend]:
                slope, slid = slope - ahead_change[slid], slid + 1
            else:
                slope, passed = slope - change[bend] * ((low[bend] <= since) & (since < high[bend])), passed + 1
        return True

    def open_at(self, since: int) -> int:
        """List the sliding bends of the windows that start at `since`, and return the height that is sure there."""
        sliding, lst, ect, count, sure = self.sliding, self.tasks.lst, self.tasks.ect, 0, 0
        ahead, ahead_change = self.ahead, self.ahead_change
        for task in sliding.order.items:
            change = sliding.change[task]
            ahead[count], ahead_change[count] = sliding.time[task] - since, change
            count += (change != 0) & (sliding.low[task] <= since) & (since < sliding.high[task])
            sure -= change * ((lst[task] <= since) & (since < ect[task]))
        ahead[count] = INFINITY
        return sure

    def adjust(self, since: int, until: int, slack: int) -> None:
        """A task that would take more than the slack at one end of its range must mostly lie beyond the window."""
        tasks = self.tasks
        for task in self.loss_order.items:
            if -self.loss[task] <= slack:
                break
            self.steps += 1
            height, most = self.height[task], min(until - since, tasks.duration[task])
            after, before = min(most, tasks.ect[task] - since), min(most, until - tasks.lst[task])
            room = slack + height * max(min(after, before), 0) * tasks.is_present(task)
            if height * min(after, until - tasks.est[task]) > room:
                self.forward.offer(task, until - room // height, since, until)
            if height * min(before, tasks.lct[task] - since) > room:
                self.backward.offer(task, -since - room // height, -until, -since)

    def push(self, starts: Ints, pushes: Pushes, direction: int) -> bool:
        for task in range(self.tasks.count):
            if pushes.has(task):
                note = 2 * self.remember(START, task, pushes.since[task], pushes.until[task]) + direction
                if not self.raise_lower(starts[task], pushes.start[task], note):
                    return False
        return True

    def explain(self, literal: int, note: int, event: int) -> None:
        if note % 2 == BACKWARD:
            self.mirror.explain_window(literal, note // 2, event)
        else:
            self.explain_window(literal, note // 2, event)
