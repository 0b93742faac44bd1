"""What the two elastic relaxations share."""

from schedra.plugin import Ints, Problem, ints, native
from schedra_cumulative.energetic.energy import EnergyRule
from schedra_cumulative.loads import Load


@native
class ElasticRule(EnergyRule):
    """Sees the tasks that need energy as Baptiste's activities, numbered by release date.

    His rules assume that no demand is above the capacity, so a higher one counts as the capacity.
    """

    count: int
    task_of: Ints
    release: Ints
    deadline: Ints
    length: Ints
    demand: Ints
    sure_demand: Ints  # 0 unless the activity is present
    deadlines: Ints  # the distinct ones, ascending
    deadline_count: int

    bound: Ints  # per activity: the best adjustment so far,
    since: Ints  # and its window
    until: Ints

    def __init__(self, problem: Problem, load: Load) -> None:
        super().__init__(problem, load)
        room = len(load.tasks)
        self.task_of, self.release, self.deadline, self.length, self.deadlines = (ints(room) for _ in range(5))
        self.demand, self.sure_demand, self.bound, self.since, self.until = (ints(room) for _ in range(5))

    def gather(self) -> None:
        tasks, count, distinct = self.tasks, 0, 0
        for task in tasks.by_est():
            if self.needs_energy(task):
                self.task_of[count], self.length[count] = task, tasks.duration[task]
                self.release[count], self.deadline[count] = tasks.est[task], tasks.lct[task]
                self.demand[count] = min(self.height[task], self.capacity)
                self.sure_demand[count] = self.demand[count] if tasks.is_present(task) else 0
                count += 1
        for task in tasks.by_lct():
            if self.needs_energy(task) and (distinct == 0 or self.deadlines[distinct - 1] < tasks.lct[task]):
                self.deadlines[distinct] = tasks.lct[task]
                distinct += 1
        self.count, self.deadline_count = count, distinct

    def needs_energy(self, task: int) -> bool:
        return min(self.height[task], self.capacity, self.tasks.duration[task]) > 0

    def propose(self, activity: int, bound: int, since: int, until: int) -> None:
        if bound > self.bound[activity]:
            self.bound[activity], self.since[activity], self.until[activity] = bound, since, until
