"""One worker's share of the limits, and what it has used of that in its own kernel and beside it."""

from schedra.kernel.literals import INFINITY
from schedra.search.kernel import Kernel
from schedra.search.solution_pool import SolutionPool


class Meter:
    def __init__(
        self, kernel: Kernel, pool: SolutionPool, index: int, conflict_limit: int | None, work_limit: int | None
    ) -> None:
        """The limits are those of all workers together."""
        self.kernel, self.pool, self.index, self.count = kernel, pool, index, len(pool.mailboxes)
        self.conflict_limit, self.work_limit = (
            INFINITY if limit is None else min((limit + self.count - 1 - index) // self.count, INFINITY)
            for limit in (conflict_limit, work_limit)
        )
        self.side_work = self.side_conflicts = self.restarts = 0
        self.is_spent = False

    @property
    def work(self) -> int:
        return self.kernel.engine.work + self.side_work

    @property
    def conflicts(self) -> int:
        return self.kernel.engine.conflicts + self.side_conflicts

    @property
    def active(self) -> bool:
        return not self.pool.over and not self.is_spent and self.work <= self.work_limit

    def spend(self, work: int) -> None:
        self.side_work += work
        self.pool.keep_pace(self.work)

    def allowed(self, conflicts: int, work: int) -> tuple[int, int]:
        return min(conflicts, self.conflict_limit - self.conflicts), min(work, self.work_limit - self.work)

    def limit(self, kernel: Kernel) -> None:
        """Have it pause, even within a fixpoint, once the work is used up."""
        kernel.engine.work_limit = kernel.engine.work + self.work_limit - self.work
