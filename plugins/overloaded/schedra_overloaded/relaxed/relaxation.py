"""The linear programme in which a job may be interrupted, and partly late. Baptiste 1998, B.4.1.2."""

from schedra.plugin import Ints, Native, ints, native
from schedra.toolkit import Order
from schedra_overloaded.relaxed.arithmetic import ShareSum
from schedra_overloaded.relaxed.jobs import LATE, ON_TIME, OPEN, Jobs
from schedra_overloaded.relaxed.tree import WorkTree


@native
class Relaxation(Native):
    """Keeps as much as fits of the densest job, then of the next, and so on, which is optimal (proposition B-23).

    It reaches that solution by exchange: jobs enter by due date, and the shortest overloaded window sheds its cheapest
    work. A step ends a job or clears a window, so the worst case is O(n² log n), and O(n log n) is usual.
    """

    jobs: Jobs
    kept: Ints  # per job: the work that is on time
    lost: ShareSum
    overload_start: int  # if there is no solution: a window that the jobs on time overfill
    overload_end: int

    tree: WorkTree
    leaf: Ints
    rank: Ints
    release_order: Order
    due_order: Order

    def __init__(self, jobs: Jobs) -> None:
        self.jobs, self.lost, self.tree = jobs, ShareSum(), WorkTree(jobs.count)
        self.kept, self.leaf, self.rank = (ints(jobs.count) for _ in range(3))
        self.release_order, self.due_order = Order(jobs.count), Order(jobs.count)

    def by_release(self) -> Ints:
        return self.release_order.by(self.jobs.release)

    def solve(self) -> bool:
        """For the snapshot in `jobs`. Returns whether there is a solution."""
        jobs, by_release = self.jobs, self.by_release()
        for place in range(jobs.count):
            job = jobs.by_density[place]
            self.rank[job] = jobs.count if jobs.status[job] == ON_TIME else place
            self.leaf[by_release[place]], self.kept[place] = place, 0
        self.tree.clear()
        for job in self.due_order.by(jobs.due):
            if jobs.status[job] == LATE:
                continue
            self.keep(job, jobs.size[job])
            while self.tree.earliest_end() > jobs.due[job]:
                first, excess, rank = self.tree.shortest_overload(jobs.due[job])
                if rank == jobs.count:
                    self.overload_start, self.overload_end = jobs.release[by_release[first]], jobs.due[job]
                    return False
                cheapest = jobs.by_density[rank]
                self.keep(cheapest, max(self.kept[cheapest] - excess, 0))
        self.add_up()
        return True

    def keep(self, job: int, work: int) -> None:
        self.kept[job] = work
        self.tree.put(self.leaf[job], self.jobs.release[job], work, self.rank[job])

    def add_up(self) -> None:
        jobs = self.jobs
        self.lost.reset(0, 0)
        for job in range(jobs.count):
            if jobs.status[job] == LATE:
                self.lost.add(jobs.weight[job], 1, 1, 1)
            elif self.is_cut(job):
                self.lost.add(jobs.weight[job], self.missing(job), jobs.size[job], 1)

    def missing(self, job: int) -> int:
        return self.jobs.size[job] - self.kept[job]

    def is_cut(self, job: int) -> bool:
        return self.jobs.status[job] == OPEN and self.missing(job) > 0
