"""How much of a resource is surely in use at each time."""

from schedra.kernel.literals import INFINITY
from schedra.kernel.native import Ints, Native, ints, native
from schedra.toolkit.tasks import Tasks


@native
class Profile(Native):
    """The sum of the tasks' compulsory parts, `[lst, ect)`. Step `k` has `level[k]` from `time[k]` to `time[k + 1]`.

    No task's part begins or ends within a step. The first and the last step are empty and reach to infinity.
    """

    time: Ints
    level: Ints
    steps: int
    peak: int  # the highest step

    def __init__(self, count: int) -> None:
        self.time, self.level = ints(2 * count + 2), ints(2 * count + 2)

    def build(self, tasks: Tasks, height: Ints) -> None:
        """From the tasks' snapshot, in the time that it takes to sort them."""
        starts, ends = tasks.by_lst(), tasks.by_ect()
        self.time[0], self.level[0], self.steps, self.peak = -INFINITY, 0, 1, 0
        begun = 0
        for ending in ends:
            if has_compulsory_part(tasks, ending):
                while begun < tasks.count and tasks.lst[starts[begun]] < tasks.ect[ending]:
                    if has_compulsory_part(tasks, starts[begun]):
                        self.change(tasks.lst[starts[begun]], height[starts[begun]])
                    begun += 1
                if self.level[self.steps - 1] > self.level[self.peak] and self.time[self.steps - 1] < tasks.ect[ending]:
                    self.peak = self.steps - 1
                self.change(tasks.ect[ending], -height[ending])
        self.time[self.steps] = INFINITY

    def change(self, time: int, amount: int) -> None:
        last = self.steps - 1
        if self.time[last] == time:
            self.level[last] += amount
        else:
            self.time[last + 1], self.level[last + 1] = time, self.level[last] + amount
            self.steps += 1

    def mirror(self) -> None:
        """Reverse time."""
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


def has_compulsory_part(tasks: Tasks, task: int) -> bool:
    return tasks.lst[task] < tasks.ect[task] and tasks.is_present(task)
