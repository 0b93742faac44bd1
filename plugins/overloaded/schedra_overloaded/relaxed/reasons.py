"""Why the relaxation loses so much, from its dual solution."""

from schedra.plugin import Ints, Native, ints, native, negation
from schedra_overloaded.relaxed.jobs import LATE, ON_TIME
from schedra_overloaded.relaxed.relaxation import Relaxation
from schedra_overloaded.relaxed.windows import TightWindows

NOBODY = -1


@native
class Reasons(Native):
    """The dual prices each moment at the density of the densest cut job whose tight window holds it.

    A job then costs the lesser of its weight and its work at the lowest price in its window; the late weight is at
    least these costs less the price of all time. So a reason only keeps each job within a stretch of high enough
    prices, names a presence only where the work costs more than the weight, and omits the jobs that can run for free.
    The presence or absence of the `supposed` job is never cited.
    """

    relaxation: Relaxation
    windows: TightWindows
    cited: Ints

    def __init__(self, relaxation: Relaxation, windows: TightWindows) -> None:
        self.relaxation, self.windows, self.cited = relaxation, windows, ints(relaxation.jobs.count)

    def cite_bound(self, supposed: int, slack: int) -> None:
        """Cite what implies the relaxation's bound, less at most `slack`."""
        jobs = self.relaxation.jobs
        self.windows.schedule()
        for job in range(jobs.count):
            self.cited[job] = 0
        for place in range(jobs.count - 1, -1, -1):
            job = jobs.by_density[place]
            if jobs.weight[job] == 0:
                break
            if self.relaxation.is_cut(job):
                self.cite_window(job, supposed)
            elif jobs.status[job] == LATE and job != supposed:
                if jobs.weight[job] <= slack:
                    slack -= jobs.weight[job]
                else:
                    jobs.store.because(negation(jobs.presence[job]))

    def cite_window(self, cut: int, supposed: int) -> None:
        jobs, windows = self.relaxation.jobs, self.windows
        start, end, first, last = windows.around(cut)
        self.cited[cut] = 1
        jobs.because_it_lies_in(cut, start, end)
        for piece in range(first, last):
            job, windows.priced[piece] = windows.job[piece], 1
            if not self.cited[job]:
                self.cited[job] = 1
                jobs.because_it_lies_in(job, start, end)
                if job != supposed and jobs.is_cheaper(job, cut):
                    jobs.store.because(jobs.presence[job])

    def cite_overload(self, supposed: int) -> None:
        """Cite why the relaxation has no solution."""
        jobs, start, end = self.relaxation.jobs, self.relaxation.overload_start, self.relaxation.overload_end
        for job in range(jobs.count):
            if jobs.status[job] == ON_TIME and jobs.size[job] and jobs.lies_in(job, start, end):
                jobs.because_it_lies_in(job, start, end)
                if job != supposed:
                    jobs.store.because(jobs.presence[job])
