"""Extended edge finding (Nuijten 1994), as in IBM's slides."""

from schedra.plugin import Problem, native
from schedra.toolkit import Order
from schedra_cumulative.energetic.edge_finding import EdgeFinding
from schedra_cumulative.energetic.envelope import Envelope
from schedra_cumulative.loads import Load


@native
class ExtendedEdgeFinding(EdgeFinding):
    """A task that may start before a window ends after it, if what it would spend there at its earliest does not fit.

    Edge finding then moves its start. Of the windows with one end, the best for a task has the least
    `slack + height * start`, which is the lowest of some lines. O(n² log h) for h distinct heights.
    """

    envelope: Envelope
    height_order: Order

    def __init__(self, problem: Problem, load: Load) -> None:
        super().__init__(problem, load)
        self.envelope, self.height_order = Envelope(len(load.tasks) + 1), Order(len(load.tasks))

    def prepare(self) -> None:
        self.envelope.point_count = 0
        for task in self.height_order.by(self.height):
            self.envelope.add_point(self.height[task])

    def detect_more(self, starts: int, until: int) -> bool:
        tasks, envelope = self.tasks, self.envelope
        envelope.size = 0
        for k in range(starts - 1, -1, -1):
            task = self.task[k]
            is_inside = self.lct[k] <= until and self.energy[k] > 0
            if envelope.size > 0 and tasks.ect[task] <= until and not is_inside:
                window = envelope.lowest_at(self.height[task])
                time = min(tasks.ect[task] - self.est[window], tasks.duration[task])
                if self.height[task] * time > self.slack[window]:
                    if not self.end_from(task, until + 1, self.est[window], until):
                        return False
                    tasks.ect[task] = until + 1
            if k == 0 or self.est[k - 1] < self.est[k]:
                envelope.add_line(k, self.slack[k], self.est[k])
        return True
