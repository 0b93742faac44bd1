"""The most weight that fits on one machine, found and proved in slices of work."""

from collections.abc import Iterator, Sequence

from schedra.plugin import entry
from schedra_overloaded.packing.lagrangian import Lagrangian
from schedra_overloaded.packing.master import Job, Master
from schedra_overloaded.packing.sweep import NONE, Sweep

SLICE = 4_000_000  # steps, each about a fortieth of a deduction's time
STEPS_PER_DEDUCTION = 40
WIDENING, MOST_LABELS, MOST_NODES = 4, 1 << 21, 1 << 24


class Packer:
    """Prices and sweeps take turns, each with as much work as the other, and each sweep is wider than the last."""

    def __init__(self, jobs: Sequence[Job], tails: list[list[int]]) -> None:
        self._master = Master(jobs, tails)
        self._relaxed = Lagrangian(self._master)
        self._sweep = Sweep(self._relaxed)
        self._improve, self._settle = entry(self._relaxed, "improve"), entry(self._relaxed, "settle")
        self._restart, self._advance = entry(self._sweep, "restart"), entry(self._sweep, "advance")
        self.order: list[int] = []
        """The jobs of the best schedule."""
        self.weight, self.bound = 0, sum(job.weight for job in jobs)

    def slices(self) -> Iterator[int]:
        """Yields the work of each, in deductions. It ends with a proof, or at a limit on memory."""
        relaxed, sweep, width, budget = self._relaxed, self._sweep, 4, 1
        while self.weight < self.bound and width * sweep.pool.width <= MOST_LABELS:
            while budget > 0 and self.weight < self.bound and relaxed.pace > 0.002:
                self._improve(self.weight, min(budget, SLICE))
                budget -= relaxed.work
                self.bound = max(min(self.bound, relaxed.bound // relaxed.scale), self.weight)
                yield relaxed.work // STEPS_PER_DEDUCTION
            self._settle()
            self._restart(width, self.weight)
            budget = SLICE * 2
            while self.weight < self.bound and not self._advance(SLICE):
                budget += sweep.work
                yield sweep.work // STEPS_PER_DEDUCTION
                if sweep.tree.size > MOST_NODES:
                    return
            if self.weight < self.bound:
                self._take_result()
                yield sweep.work // STEPS_PER_DEDUCTION
            width *= WIDENING

    def _take_result(self) -> None:
        sweep = self._sweep
        if sweep.found != NONE:
            self.order, self.weight, node = [], sweep.known, sweep.found
            while node:
                node, job = divmod(int(sweep.tree.items[node]), self._master.count)
                self.order.append(job)
            self.order.reverse()
        self.bound = min(self.bound, max(self.weight, sweep.dropped // self._relaxed.scale))
