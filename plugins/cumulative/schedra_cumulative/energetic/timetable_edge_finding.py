"""Edge finding on the free parts of the tasks, in the room that the compulsory parts leave."""

from schedra.plugin import INFINITY, Ints, Problem, ints, native
from schedra_cumulative.energetic.energy import EnergyRule
from schedra_cumulative.energetic.windows import Pushes, Turns, fix_lengths, overlap
from schedra_cumulative.loads import Load


@native
class TimetableEdgeFinding(EnergyRule):
    """No window from an earliest start to a latest end may be overloaded, even with one task at its earliest.

    A window holds the compulsory parts, and of each task that cannot start before it, the free part shifted right.
    O(n²) in the tasks that have a free part. Vilím 2011; the shifted parts and the reasons after Schutt et al. 2013.
    """

    compulsory: Ints  # per task: the height of its compulsory part, or 0
    free: Ints  # and the length of the rest

    count: int  # the tasks with a free part. By earliest start, each has:
    task: Ints
    est: Ints
    room_to_est: Ints  # the energy that the compulsory parts leave before it, from some origin
    weight: Ints  # its height if it is present
    free_start: Ints  # its free part, shifted right
    free_end: Ints
    slack: Ints  # of the window from its earliest start to the current end
    least: Ints  # the least slack over the ends so far,
    least_until: Ints  # and that end

    lct: Ints  # their latest ends, ascending
    room_to_lct: Ints
    most: int  # the largest energy and height of a free part
    tallest: int
    pushes: Pushes
    turns: Turns

    def __init__(self, problem: Problem, load: Load) -> None:
        super().__init__(problem, load)
        count = len(load.tasks)
        self.compulsory, self.free, self.task, self.est, self.room_to_est = (ints(count) for _ in range(5))
        self.weight, self.free_start, self.free_end, self.slack = (ints(count) for _ in range(4))
        self.least, self.least_until, self.lct, self.room_to_lct = (ints(count) for _ in range(4))
        self.pushes, self.turns = Pushes(count), Turns()

    def filter(self) -> bool:
        self.split()
        if self.count == 0:
            return True
        self.line_up()
        self.pushes.clear()
        self.turns.plan(self.count * self.count)
        until, last_tight, starts = INFINITY, INFINITY, self.count
        for end in range(self.count - 1 - self.turns.first, -1, -self.turns.stride):
            if self.lct[end] == until:
                continue
            until = self.lct[end]
            while self.est[starts - 1] >= until:
                starts -= 1
            if self.is_tight(starts, until, self.room_to_lct[end]):
                if last_tight < INFINITY:
                    self.adjust_left(until, last_tight)
                if not self.adjust(starts, until):
                    return False
                last_tight = until
        if last_tight == INFINITY:
            return True
        self.adjust_left(-INFINITY, last_tight)
        pushes = self.pushes
        for task in self.task[: self.count]:
            if pushes.has(task) and not self.start_from(
                task, pushes.start[task], pushes.since[task], pushes.until[task]
            ):
                return False
        return True

    def split(self) -> None:
        tasks, count, most, tallest = self.tasks, 0, 0, 0
        fix_lengths(tasks)
        for task in range(tasks.count):
            height, sure = self.height[task], max(tasks.ect[task] - tasks.lst[task], 0) * tasks.is_present(task)
            free = (tasks.duration[task] - sure) * (height > 0)
            self.compulsory[task], self.free[task] = height * (sure > 0), free
            count, most, tallest = count + (free > 0), max(most, height * free), max(tallest, height * (free > 0))
        self.count, self.most, self.tallest = count, most, tallest

    def line_up(self) -> None:
        tasks, k = self.tasks, 0
        for task in tasks.by_est():
            if self.free[task] > 0:
                self.task[k], self.est[k], self.least[k] = task, tasks.est[task], INFINITY
                self.weight[k] = self.height[task] * tasks.is_present(task)
                self.free_start[k], self.free_end[k] = tasks.lct[task] - self.free[task], tasks.lct[task]
                k += 1
        k = 0
        for task in tasks.by_lct():
            if self.free[task] > 0:
                self.lct[k], k = tasks.lct[task], k + 1
        by_lst, by_ect = tasks.by_lst(), tasks.by_ect()
        self.measure_room(self.est, self.room_to_est, by_lst, by_ect)
        self.measure_room(self.lct, self.room_to_lct, by_lst, by_ect)

    def measure_room(self, times: Ints, room: Ints, by_lst: Ints, by_ect: Ints) -> None:
        """The room up to a time is linear in it, between one end of a compulsory part and the next."""
        lst, ect, compulsory = self.tasks.lst, self.tasks.ect, self.compulsory
        slope, offset, begun, ended = self.capacity, 0, 0, 0
        for k in range(self.count):
            while begun < len(lst) and lst[by_lst[begun]] < times[k]:
                task, begun = by_lst[begun], begun + 1
                slope, offset = slope - compulsory[task], offset + compulsory[task] * lst[task]
            while ended < len(ect) and ect[by_ect[ended]] < times[k]:
                task, ended = by_ect[ended], ended + 1
                slope, offset = slope + compulsory[task], offset - compulsory[task] * ect[task]
            room[k] = slope * times[k] + offset

    def is_tight(self, starts: int, until: int, room: int) -> bool:
        """Compute the slack of the windows that end at `until`, and say whether a free part could exceed any."""
        est, weight, free_start, free_end = self.est, self.weight, self.free_start, self.free_end
        slack, room_to_est, most, tallest, margin = self.slack, self.room_to_est, self.most, self.tallest, 0
        for k in range(starts - 1, -1, -1):
            room -= weight[k] * max(min(until, free_end[k]) - free_start[k], 0)
            slack[k] = left = room - room_to_est[k]
            margin = min(margin, left - min(most, tallest * (until - est[k])))
        return margin < 0

    def adjust(self, starts: int, until: int) -> bool:
        """The free parts that begin inside a window, and the highest of those that go right through it."""
        est, slack, tightest, through, through_height = self.est, self.slack, 0, 0, 0
        for k in range(starts):
            task, since = self.task[k], est[k]
            if slack[k] < 0:
                return self.overloaded(since, until)
            if slack[k] < self.least[k]:
                self.least[k], self.least_until[k] = slack[k], until
            if slack[k] <= slack[tightest]:
                tightest = k
            if through_height * (until - since) > slack[k]:
                self.push(through, k, until, slack[k])
            height, free = self.height[task], self.free[task]
            counted = self.weight[k] * max(min(until, self.free_end[k]) - self.free_start[k], 0)
            if height * min(free, until - since) > slack[tightest] + counted:
                self.push(k, tightest, until, slack[tightest])
            if since + free >= until and height > through_height:
                through, through_height = k, height
        return True

    def adjust_left(self, after: int, until: int) -> None:
        """The free parts that, shifted left, end in `(after, until]`, against the windows that start within them."""
        for k in range(self.count):
            height, end = self.height[self.task[k]], self.est[k] + self.free[self.task[k]]
            if after < end <= until:
                for start in range(k + 1, self.count):
                    if self.est[start] >= end:
                        break
                    if height * (end - self.est[start]) > self.least[start]:
                        self.push(k, start, self.least_until[start], self.least[start])

    def push(self, k: int, start: int, until: int, slack: int) -> None:
        """Task `k` may have the slack of a window, and what was counted for it there."""
        tasks, task, since = self.tasks, self.task[k], self.est[start]
        time = slack // self.height[task]
        if self.weight[k] > 0:
            time += overlap(tasks.lst[task], tasks.ect[task], since, until)
            if start <= k:
                time += overlap(self.free_start[k], self.free_end[k], since, until)
        self.pushes.offer(task, until - time, since, until)
