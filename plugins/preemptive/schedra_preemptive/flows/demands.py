"""What the jobs of a machine ask of it: amounts of work, each within a window."""

from collections.abc import Sequence

import numpy as np

from schedra.plugin import INFINITY, Ints, Job, Native, Store, ints, minus, native
from schedra.toolkit import NOBODY
from schedra_preemptive.clocks import FAR, Shifts

EST, LCT, ECT, LST, SIZE, SIDES = 0, 1, 2, 3, 4, 5
"""The bounds of a job, all kept as lower bounds: of its start, minus its end, its end, minus its start, its size."""
ACROSS = 2  # the bound of `EST` or `LCT`, plus the size, is a bound of the side so much further on
BULK, FIRST, LAST, SLOTS = 0, 1, 2, 3
"""The demands of a job."""
CORE = FIRST  # of an ordinary job: the window is its compulsory part, and the amount is 0
WINDOW, PINNED, WHOLE = 0, 1, 2


@native
class Demands(Native):
    """A pinned job asks for its first unit, its last unit and the bulk between them, which is exact.

    An ordinary job holds its compulsory part, and asks for the rest of its length anywhere in its window.
    """

    store: Store
    shifts: Shifts
    jobs: int
    kind: Ints  # per job
    calendar: Ints
    presence: Ints
    is_present: Ints
    term: Ints  # per job and side
    bound: Ints

    event: int  # the bounds are those from just before it,
    probed: int  # except that this job is taken to be present, with
    assumed: Ints  # these bounds, per side

    release: Ints  # per job and slot
    deadline: Ints
    amount: Ints

    def __init__(self, store: Store, jobs: Sequence[Job]) -> None:
        calendars = {
            step_function: number for number, step_function in enumerate(dict.fromkeys(job.calendar for job in jobs))
        }
        self.store, self.jobs, self.shifts = store, len(jobs), Shifts(list(calendars))
        self.kind = np.array([(PINNED if job.pinned else WINDOW) if job.interval.preemptive else WHOLE for job in jobs])
        self.calendar = np.array([calendars[job.calendar] for job in jobs])
        self.presence, self.is_present = np.array([job.task.presence for job in jobs]), ints(len(jobs))
        tasks = [job.task for job in jobs]
        self.term = np.array(
            [(task.start, minus(task.end), task.end, minus(task.start), task.length) for task in tasks]
        ).ravel()
        self.bound, self.assumed = ints(SIDES * len(jobs)), ints(SIDES)
        self.release, self.deadline, self.amount = (ints(SLOTS * len(jobs)) for _ in range(3))

    def wakers(self) -> list[int]:
        read = self.term.reshape(-1, SIDES).tolist()
        terms = [
            one for row, kind in zip(read, self.kind, strict=True) for one in (row[:ECT] if kind == WINDOW else row)
        ]
        return [*terms, *(row[SIZE] for row in read), *self.presence.tolist()]

    def read(self, event: int) -> None:
        """Take the bounds from just before `event`."""
        self.event, self.probed = event, NOBODY
        for job in range(self.jobs):
            self.read_job(job)
            self.split(job)

    def read_job(self, job: int) -> None:
        self.is_present[job] = self.store.held_at(self.presence[job], self.event)
        for place in range(SIDES * job, SIDES * (job + 1)):
            self.bound[place] = self.store.lower_at(self.term[place], self.event)

    def assume(self, job: int, side: int, bound: int) -> None:
        """In place of the last assumption: `job` is present, and has this bound."""
        if self.probed != NOBODY:
            self.read_job(self.probed)
            self.split(self.probed)
        self.probed, self.is_present[job] = job, True
        for other in range(SIDES):
            self.assumed[other] = bound if other == side else -INFINITY
        if side < ACROSS:
            self.assumed[side + ACROSS] = bound + self.bound[SIDES * job + SIZE]
        for other in range(SIDES):
            self.bound[SIDES * job + other] = max(self.bound[SIDES * job + other], self.assumed[other])
        self.split(job)

    def split(self, job: int) -> None:
        bound, slots = self.bound[SIDES * job : SIDES * (job + 1)], SLOTS * job
        est, lct, ect, lst, size = bound[EST], -bound[LCT], bound[ECT], -bound[LST], bound[SIZE]
        for slot in range(SLOTS):
            self.ask(slots + slot, -FAR, -FAR, 0)
        if not self.is_present[job]:
            return
        if self.kind[job] == WHOLE:
            core = max(min(ect, lct) - max(lst, est), 0)
            if core > 0:
                self.ask(slots + CORE, max(lst, est), min(ect, lct), 0)
            self.ask(slots + BULK, est, lct, max(size - core, 0))
        elif self.kind[job] == WINDOW:
            self.ask(slots + BULK, est, lct, size)
        else:
            if size > 0:
                self.ask(slots + FIRST, est, lst + 1, 1)
                self.ask(slots + LAST, ect - 1, lct, 1 if size > 1 else 0)
            if size > 2:
                self.ask(slots + BULK, est + 1, lct - 1, size - 2)

    def ask(self, demand: int, release: int, deadline: int, amount: int) -> None:
        self.release[demand], self.deadline[demand], self.amount[demand] = release, deadline, amount

    def is_core(self, demand: int) -> bool:
        return demand % SLOTS == CORE and self.kind[demand // SLOTS] == WHOLE
