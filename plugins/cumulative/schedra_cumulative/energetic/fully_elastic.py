"""The relaxation in which a task may spend its energy anywhere between its release date and its deadline."""

from schedra.plugin import INFINITY, Ints, Problem, ints, native
from schedra_cumulative.energetic.elastic import ElasticRule
from schedra_cumulative.loads import Load


@native
class FullyElastic(ElasticRule):
    """Preemptive edge-finding on one machine, whose times are the resource's multiplied by its capacity.

    Finds the earliest start and end of each task in any fully elastic schedule. O(n²).
    Baptiste B.3.1.1 and B.3.2.1, by his algorithm B-2.
    """

    full_since: Ints  # per activity: the last window that others fill and that holds its release date
    full_until: Ints

    def __init__(self, problem: Problem, load: Load) -> None:
        super().__init__(problem, load)
        self.full_since, self.full_until = ints(len(load.tasks)), ints(len(load.tasks))

    def filter(self) -> bool:
        self.gather()
        for activity in range(self.count):
            self.bound[activity] = self.capacity * self.tasks.ect[self.task_of[activity]]
            self.full_until[activity] = -INFINITY
        for until in self.deadlines[: self.deadline_count]:
            if not self.find_edges(until):
                return False
        for activity in range(self.count):
            if not (self.adjust_start(activity) and self.adjust_end(activity)):
                return False
        return True

    def find_edges(self, until: int) -> bool:
        """Hold each activity against those that are due by `until`. Energies and ends are in the machine's time."""
        release, deadline, length, sure_demand = self.release, self.deadline, self.length, self.sure_demand
        capacity, due, energy = self.capacity, self.capacity * until, 0
        for activity in range(self.count):
            energy += sure_demand[activity] * length[activity] * (deadline[activity] <= until)
        completion, since = -INFINITY, 0
        for activity in range(self.count):
            if release[activity] >= until:
                break
            if capacity * release[activity] + energy > completion:
                completion, since = capacity * release[activity] + energy, release[activity]
                if completion > due:
                    return self.overloaded(since, until)
            own = self.demand[activity] * length[activity]
            if deadline[activity] <= until and sure_demand[activity] > 0:
                energy -= own
            elif completion + own > due:
                self.propose(activity, completion + own, since, until)
                if completion == due:
                    self.full_since[activity], self.full_until[activity] = since, until
        return True

    def adjust_start(self, activity: int) -> bool:
        since, until = self.full_since[activity], self.full_until[activity]
        return until == -INFINITY or self.start_from(self.task_of[activity], until, since, until)

    def adjust_end(self, activity: int) -> bool:
        task, since, until = self.task_of[activity], self.since[activity], self.until[activity]
        end = -(-self.bound[activity] // self.capacity)
        if end <= self.tasks.ect[task]:
            return True
        if not self.end_from(task, end, since, until):
            return False
        if since < self.release[activity] or end - since <= self.store.upper(self.tasks.length[task]):
            return True
        # The window opens with the task and would follow it, step by step, until it has passed one of the others.
        first = self.first_release(since, until)
        return self.start_from(task, first + 1, first, until)

    def first_release(self, since: int, until: int) -> int:
        """That of the present activities within a window, which holds at least one."""
        activity = 0
        while self.release[activity] < since or self.deadline[activity] > until or self.sure_demand[activity] == 0:
            activity += 1
        return self.release[activity]
