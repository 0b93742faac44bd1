"""The second scheme: forward in time, among the schedules that follow one order of priority (proposition C-1)."""

from graphlib import CycleError, TopologicalSorter

import numpy as np

from schedra.plugin import INFINITY, NEVER, Ints, ScheduleView, Scheme, Unsuited, Worker, grouped, ints, native
from schedra.toolkit import NOBODY, Tasks
from schedra_preemptive.parts.windows import shrinkable


def _order_of_shop(view: ScheduleView) -> list[int]:
    """The tasks in the order of their precedences, if any may be delayed at no cost but the makespan."""
    tasks, lags, tails = (
        view.tasks,
        view.lags,
        view.costs[0].tails if view.costs and view.costs[0].is_makespan else None,
    )
    if tails is None or not view.parts <= {"lags", "machines", "preemption"} or not lags.is_forward.all():
        raise Unsuited("it needs machines, end_before_start and a makespan, and nothing else")
    works = [interval for interval in view.intervals if interval.size[1] > 0]
    if tasks.is_optional.any() or np.ptp(tasks.end_max) or not shrinkable(view).issuperset(works):
        raise Unsuited("all work must be mandatory and preemptive, with a fixed size and no deadline of its own")
    if np.bincount(np.concatenate([ints(0), *(machine.tasks for machine in view.machines)])).max(initial=0) > 1:
        raise Unsuited("a task holds several machines")
    is_last = ~np.isin(np.arange(len(tails)), lags.first)
    if tails.max() == NEVER or (tails[is_last] != tails.max()).any():
        raise Unsuited("the makespan does not count each job alike")
    sorter = TopologicalSorter[int](dict.fromkeys(range(len(tails)), ()))
    for first, second in zip(lags.first.tolist(), lags.second.tolist(), strict=True):
        sorter.add(second, first)
    try:
        return list(sorter.static_order())
    except CycleError:
        raise Unsuited("its precedences form a cycle") from None


@native
class Chronological(Scheme):
    """At the first time when a machine is free and has work, branches on which job it runs, by latest end.

    That job runs until it ends or another may arrive. Those that it has passed over wait until it has ended.
    """

    tasks: Tasks  # in the order of their precedences
    machine: Ints
    release: Ints
    is_last: Ints
    first_arc: Ints  # per job, into its predecessors and their delays
    source: Ints
    delay: Ints
    first_member: Ints  # per machine, into:
    members: Ints
    done: int  # cells per job: its work so far,
    ended: int  # when it has ended,
    boss: int  # and the job for which it waits
    clock: int  # cells per machine
    now: int  # cells: the time and the machine to branch on
    current: int
    ready: Ints  # per job: when its predecessors have ended, or INFINITY
    candidates: Ints

    def __init__(self, worker: Worker) -> None:
        problem, store, view = worker.problem, worker.store, worker.problem.view
        order = _order_of_shop(view)
        rank, count, jobs = np.argsort(order), len(order), [view.intervals[task] for task in order]
        self.tasks = Tasks(store, [problem.task(job)._replace(length=problem.size(job)) for job in jobs])
        machine = np.arange(count) + len(view.machines)
        for number, shared in enumerate(view.machines):
            machine[rank[shared.tasks]] = number
        self.machine = np.unique(machine, return_inverse=True)[1]
        self.members, self.first_member = grouped(self.machine, int(self.machine.max()) + 1)
        arcs, self.first_arc = grouped(rank[view.lags.second], count)
        self.source, self.delay = rank[view.lags.first][arcs], view.lags.delay[arcs]
        self.release = view.tasks.start_min[order]
        self.is_last = np.isin(order, view.lags.first, invert=True).astype(np.int64)
        self.done, self.ended, self.boss = (store.new_cells(count, value) for value in (0, INFINITY, NOBODY))
        self.clock = store.new_cells(len(self.first_member), -INFINITY)
        self.now, self.current, self.ready, self.candidates = (
            store.new_cells(1),
            store.new_cells(1),
            ints(count),
            ints(count),
        )

    def left(self, job: int) -> int:
        return self.tasks.duration[job] - self.store.cell(self.done + job)

    def read(self) -> None:
        store = self.store
        self.tasks.refresh()
        for job in range(self.tasks.count):
            ready = self.release[job]
            for arc in range(self.first_arc[job], self.first_arc[job + 1]):
                other = self.source[arc]
                ended = store.cell(self.ended + other) if self.tasks.duration[other] > 0 else self.ready[other]
                ready = max(ready, min(ended + self.delay[arc], INFINITY))
            self.ready[job] = ready

    def narrow(self) -> bool:
        store, tasks = self.store, self.tasks
        self.read()
        for job in range(tasks.count):
            left, boss, clock = self.left(job), store.cell(self.boss + job), store.cell(self.clock + self.machine[job])
            if left == 0:
                continue
            is_waiting, is_begun = boss != NOBODY and self.left(boss) > 0, left < tasks.duration[job]
            resumes = max(clock, tasks.ect[boss]) if is_waiting else clock
            if not (
                self.raise_lower(tasks.end[job], resumes + left)
                and (is_begun or self.raise_lower(tasks.start[job], resumes))
            ):
                return False
            if is_waiting and not self.lower_upper(
                tasks.end[boss], tasks.lct[job] - left if is_begun else tasks.lst[job]
            ):
                return False
        return True

    def branches(self) -> int:
        store, now, machine = self.store, INFINITY, NOBODY
        for job in range(self.tasks.count):
            time = max(self.ready[job], store.cell(self.clock + self.machine[job]))
            if self.left(job) > 0 and time < now:
                now, machine = time, self.machine[job]
        if machine == NOBODY:
            return 0
        store.set_cell(self.now, now)
        store.set_cell(self.current, machine)
        count = self.find_candidates(machine, now)
        return count if count > 0 else -1

    def jobs_of(self, machine: int) -> Ints:
        return self.members[self.first_member[machine] : self.first_member[machine + 1]]

    def is_contender(self, job: int, now: int) -> bool:
        boss = self.store.cell(self.boss + job)
        return self.left(job) > 0 and self.ready[job] <= now and (boss == NOBODY or self.left(boss) == 0)

    def find_candidates(self, machine: int, now: int) -> int:
        """The last operation of a job yields to any other that is available, but for a later last one."""
        tasks, count, first_last = self.tasks, 0, NOBODY
        for job in self.jobs_of(machine):
            if self.left(job) > 0 and self.ready[job] <= now:
                first_last = job if self.is_last[job] and first_last == NOBODY else first_last
                first_last = first_last if self.is_last[job] else tasks.count
        for job in self.jobs_of(machine):
            if self.is_contender(job, now) and tasks.est[job] <= now and (job == first_last or not self.is_last[job]):
                place, count = count, count + 1
                while place > 0 and tasks.lct[self.candidates[place - 1]] > tasks.lct[job]:
                    self.candidates[place], place = self.candidates[place - 1], place - 1
                self.candidates[place] = job
        return count

    def take(self, branch: int) -> bool:
        store, tasks, machine, now = self.store, self.tasks, self.store.cell(self.current), self.store.cell(self.now)
        self.read()
        self.find_candidates(machine, now)
        job = self.candidates[branch]
        stop, is_begun = now + self.left(job), store.cell(self.done + job) > 0
        for other in self.jobs_of(machine):
            if other != job and self.is_contender(other, now):
                store.set_cell(self.boss + other, job)
            elif self.left(other) > 0 and self.ready[other] > now:
                stop = min(stop, max(tasks.est[other], now + 1))
        store.set_cell(self.done + job, store.cell(self.done + job) + stop - now)
        store.set_cell(self.clock + machine, stop)
        if not is_begun and not self.lower_upper(tasks.start[job], now):
            return False
        if self.left(job) > 0:
            return True
        store.set_cell(self.ended + job, stop)
        return self.lower_upper(tasks.end[job], stop) and self.raise_lower(tasks.end[job], stop)
