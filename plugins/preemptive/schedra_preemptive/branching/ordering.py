"""The first scheme: a list of priorities for each machine."""

import numpy as np

from schedra.plugin import INFINITY, Ints, Scheme, Unsuited, Worker, ints, native
from schedra.toolkit import NOBODY, Tasks


@native
class Ordering(Scheme):
    """Adds the job with the earliest deadline to the list of its machine, or else another.

    A job ends after those before it in the list, and no sooner than Jackson's rule can do them all. That holds in any
    schedule whose jobs end in that order, so the scheme suits any model. O(n²) for each machine.
    """

    tasks: Tasks
    first_job: Ints  # per machine
    place: int  # cells per job: its place in the list, counting from 1, or 0,
    refused: int  # and the last place that it may not take
    listed: int  # cells per machine: the length of its list
    machine: int  # cells: the machine and the job to branch on
    job: int
    in_order: Ints

    def __init__(self, worker: Worker) -> None:
        problem, store = worker.problem, worker.store
        machines = [
            [job for job in machine.intervals if not job.optional and job.sizes()[0] > 0 and job.intensity is None]
            for machine in problem.view.machines
            if any(job.preemptive for job in machine.intervals)
        ]
        if not machines:
            raise Unsuited("it needs a machine with preemptive work")
        jobs = [problem.task(job)._replace(length=problem.size(job)) for machine in machines for job in machine]
        self.tasks, self.first_job = Tasks(store, jobs), np.cumsum([0, *map(len, machines)])
        self.place, self.refused, self.listed = (store.new_cells(len(some)) for some in (jobs, jobs, machines))
        self.machine, self.job, self.in_order = store.new_cells(1), store.new_cells(1), ints(len(jobs) + 1)

    def narrow(self) -> bool:
        self.tasks.refresh()
        self.tasks.by_est()
        for machine in range(len(self.first_job) - 1):
            if self.store.cell(self.listed + machine) > 0 and not self.follow_list(machine):
                return False
        return True

    def follow_list(self, machine: int) -> bool:
        store, tasks = self.store, self.tasks
        first, stop, listed = self.first_job[machine], self.first_job[machine + 1], store.cell(self.listed + machine)
        earliest, latest = -INFINITY, INFINITY
        for job in range(first, stop):
            self.in_order[store.cell(self.place + job)] = job
        for place in range(1, listed + 1):
            job = self.in_order[place]
            earliest = max(earliest + 1, tasks.ect[job], self.completion(first, stop, place))
            if not self.raise_lower(tasks.end[job], earliest):
                return False
        for job in range(first, stop):
            if store.cell(self.place + job) == 0:
                latest = min(latest, tasks.lct[job])
                if not self.raise_lower(tasks.end[job], earliest + 1):
                    return False
        for place in range(listed, 0, -1):
            latest = min(latest - 1, tasks.lct[self.in_order[place]])
            if not self.lower_upper(tasks.end[self.in_order[place]], latest):
                return False
        return True

    def completion(self, first: int, stop: int, places: int) -> int:
        """When the jobs in the first so many places can all be done."""
        time = -INFINITY
        for job in self.tasks.est_order.items:
            if first <= job < stop and 0 < self.store.cell(self.place + job) <= places:
                time = max(time, self.tasks.est[job]) + self.tasks.duration[job]
        return time

    def branches(self) -> int:
        """It stays with a machine while a job has been refused there, and else takes the earliest deadline of all."""
        store, lct, chosen, owner = self.store, self.tasks.lct, NOBODY, NOBODY
        for machine in range(len(self.first_job) - 1):
            place, best, waiting, able = store.cell(self.listed + machine) + 1, NOBODY, 0, 0
            for job in range(self.first_job[machine], self.first_job[machine + 1]):
                if store.cell(self.place + job) == 0:
                    waiting += 1
                    if store.cell(self.refused + job) < place:
                        best, able = job if best == NOBODY or lct[job] < lct[best] else best, able + 1
            if able < waiting or (able > 0 and (chosen == NOBODY or lct[best] < lct[chosen])):
                chosen, owner = best, machine
            if able < waiting:
                break
        store.set_cell(self.machine, owner)
        store.set_cell(self.job, chosen)
        return 0 if owner == NOBODY else 1 + self.has_rival(owner, chosen)

    def has_rival(self, machine: int, job: int) -> bool:
        store = self.store
        for other in range(self.first_job[machine], self.first_job[machine + 1]):
            is_able = store.cell(self.refused + other) <= store.cell(self.listed + machine)
            if other != job and store.cell(self.place + other) == 0 and is_able:
                return True
        return False

    def take(self, branch: int) -> bool:
        store, listed, job = self.store, self.listed + self.store.cell(self.machine), self.store.cell(self.job)
        store.set_cell((self.refused if branch > 0 else self.place) + job, store.cell(listed) + 1)
        store.set_cell(listed, store.cell(listed) + (branch == 0))
        return True
