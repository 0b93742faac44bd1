"""The timetable of a machine (Baptiste, B.1.1)."""

from schedra.plugin import Cost, at_least, at_most, bound_in, native
from schedra.toolkit import MachineRule


@native
class Timetable(MachineRule):
    """A task that cannot end before another's compulsory part, `[lst, ect)`, starts after that part.

    A task of length 0 may touch a part, but not lie inside it. O(n log n), and O(1) more for each deduction.
    """

    cost = Cost.LINEAR

    def propagate(self) -> bool:
        tasks, parts, count = self.tasks, self.members, 0
        tasks.refresh()
        for task in tasks.by_lst():
            if tasks.lst[task] < tasks.ect[task] and tasks.is_present(task):
                if count > 0 and tasks.lst[task] < tasks.ect[parts[count - 1]]:
                    return self.push(parts[count - 1], task)  # the parts overlap, so this leads to a conflict
                parts[count] = task
                count += 1
        first = 0
        for task in tasks.by_est():
            while first < count and tasks.ect[parts[first]] <= tasks.est[task]:
                first += 1
            for other in parts[first:count]:
                if tasks.lst[other] >= self.store.lower(tasks.end[task]) or tasks.is_absent(task):
                    break
                if other != task and not self.push(task, other):
                    return False
        return True

    def push(self, task: int, other: int) -> bool:
        return self.raise_lower(self.tasks.start[task], self.tasks.ect[other], task * self.tasks.count + other)

    def explain(self, literal: int, note: int, event: int) -> None:
        store, tasks = self.store, self.tasks
        task, other = note // tasks.count, note % tasks.count
        latest_start = store.upper_at(tasks.start[other], event)
        store.because(tasks.presence[other])
        store.because(at_most(tasks.start[other], latest_start))
        store.because(at_least(tasks.end[task], latest_start + 1))
        store.because(at_least(tasks.end[other], bound_in(literal, tasks.start[task])))
