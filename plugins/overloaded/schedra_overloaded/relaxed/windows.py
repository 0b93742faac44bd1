"""The tight windows of a solved relaxation: those that the kept work of the jobs inside them fills."""

from schedra.plugin import INFINITY, Ints, Native, ints, native
from schedra.toolkit import Heap
from schedra_overloaded.relaxed.jobs import LATE
from schedra_overloaded.relaxed.relaxation import Relaxation


@native
class TightWindows(Native):
    """Reads them off Jackson's preemptive schedule of the kept work."""

    relaxation: Relaxation
    pieces: int
    start: Ints  # per piece, in order of time
    end: Ints
    job: Ints
    priced: Ints  # 1 once it lies in a window of the dual solution
    first_piece: Ints  # per job: the first from its release on
    left: Ints
    ready: Heap

    def __init__(self, relaxation: Relaxation) -> None:
        count = relaxation.jobs.count
        self.relaxation, self.ready = relaxation, Heap(count)
        self.start, self.end, self.job, self.priced = (ints(2 * count) for _ in range(4))
        self.first_piece, self.left = ints(count), ints(count)

    def schedule(self) -> None:
        jobs, time = self.relaxation.jobs, -INFINITY
        self.pieces = 0
        for job in self.relaxation.by_release():
            if jobs.status[job] != LATE:
                self.run(time, jobs.release[job])
                time = jobs.release[job]
                self.first_piece[job], self.left[job] = self.pieces, self.relaxation.kept[job]
                if self.left[job]:
                    self.ready.set_key(job, float(-jobs.due[job]))
                    self.ready.insert(job)
        self.run(time, INFINITY)

    def run(self, time: int, until: int) -> None:
        while self.ready.size and time < until:
            job, piece = self.ready.top(), self.pieces
            work = min(self.left[job], until - time)
            self.start[piece], self.end[piece], self.job[piece], self.priced[piece] = time, time + work, job, 0
            self.pieces += 1
            self.left[job] -= work
            time += work
            if self.left[job] == 0:
                self.ready.pop()

    def around(self, cut: int) -> tuple[int, int, int, int]:
        """The shortest tight window that holds a cut job, joined with the priced ones that it touches. O(n).

        Returns its start, its end, and the range of its pieces.
        """
        jobs = self.relaxation.jobs
        start, end, first, last = jobs.release[cut], jobs.due[cut], self.first_piece[cut], self.first_piece[cut]
        while True:
            if last < self.pieces and self.start[last] < end + self.priced[last]:
                job = self.job[last]
                last += 1
            elif first > 0 and self.end[first - 1] > start - self.priced[first - 1]:
                first -= 1
                job = self.job[first]
            else:
                return start, end, first, last
            start, end = min(start, jobs.release[job]), max(end, jobs.due[job])
