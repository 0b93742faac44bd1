"""What the rules on one machine share: their tasks, and reasons made of a set of them."""

from collections.abc import Iterable

from schedra.algorithms.tasks import Tasks
from schedra.kernel.literals import INFINITY, at_least, at_most
from schedra.kernel.native import Ints, ints, native
from schedra.kernel.propagator import Cost, Propagator

NOBODY = -1


@native
class MachineRule(Propagator):
    """A base for rules on one machine. Its reasons also hold if tasks may be interrupted."""

    tasks: Tasks
    members: Ints  # the set Ω of the reason in hand
    member_count: int

    cost = Cost.LOG_LINEAR

    def __init__(self, tasks: Tasks) -> None:
        self.tasks, self.members = tasks, ints(tasks.count)

    def watched(self) -> Iterable[int]:
        return self.tasks.terms()

    def gather(self, event: int, skip: int, earliest: int, terms: Ints, latest: int, enough: int = INFINITY) -> int:
        """Let Ω be the tasks that, before `event`, were present, began at `earliest` or later, and had their term in
        `terms` (starts or ends) by `latest`. Stop at `enough` work, cite presences and durations, return the work.
        """
        store, tasks, work = self.store, self.tasks, 0
        self.member_count = 0
        for task in range(tasks.count):
            if (
                task != skip
                and store.lower(tasks.start[task]) >= earliest
                and store.upper_at(terms[task], event) <= latest
                and store.lower_at(tasks.start[task], event) >= earliest
                and store.held_at(tasks.presence[task], event)
            ):
                store.because(tasks.presence[task])
                work += tasks.because_of_duration(task, event)
                self.members[self.member_count] = task
                self.member_count += 1
                if work >= enough:
                    break
        return work

    def because_within(self, earliest: int, terms: Ints, latest: int) -> None:
        """Cite that each task of Ω begins at `earliest` or later, and has its term in `terms` by `latest`."""
        for task in self.members[: self.member_count]:
            self.store.because(at_least(self.tasks.start[task], earliest))
            self.store.because(at_most(terms[task], latest))

    def because_of_overload(self, event: int, optional: int, earliest: int, latest: int) -> None:
        """The present tasks within a window, with the `optional` one if there is one, do not fit it."""
        work = 0 if optional == NOBODY else self.tasks.because_of_duration(optional, event)
        work += self.gather(event, optional, earliest, self.tasks.end, latest)
        if optional != NOBODY:
            self.members[self.member_count] = optional
            self.member_count += 1
        spare = work - (latest - earliest) - 1
        self.because_within(earliest - spare // 2, self.tasks.end, latest + spare - spare // 2)
