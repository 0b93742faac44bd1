"""A model's intervals as arrays, with what ties them together."""

import numpy as np

from schedra.model import IntervalVar
from schedra.plugin import END, Ints, Problem, ints
from schedra.toolkit import components
from schedra_search.values import Mask, hold, tasks_of, values


class Layout:
    number: dict[IntervalVar, int]
    unit: Ints
    """Per interval: one of those that run at the same time by definition, as a head and its options do."""
    job: Ints
    """Likewise for those that any precedence or group ties together."""
    is_span: Mask
    charged: Ints
    """The intervals whose ends add to a sum, each with the `slope` and the `offset` of that."""

    def __init__(self, problem: Problem) -> None:
        view = problem.view
        self.number, self.count = view.number, len(view.intervals)
        self.start, self.end, _, self.presence = tasks_of(problem, view.intervals).T.copy()
        self.is_span = np.isin(np.arange(self.count), view.spans.head)
        together = [*view.alternatives.pairs().tolist(), *view.synchronizations.pairs().tolist()]
        tied = [*np.column_stack([view.lags.first, view.lags.second]).tolist(), *view.spans.pairs().tolist()]
        self.unit, self.job = components(self.count, together), components(self.count, together + tied)
        cost = view.costs[0] if view.costs and len(view.costs[0].terms) > 1 else None
        _, task, point, slope, offset, _ = (ints(0).reshape(0, 6) if cost is None else cost.lines).T
        rises = (task >= 0) & (point == END) & (slope > 0)
        self.charged, self.slope, self.offset = task[rises], slope[rises].astype(float), offset[rises].astype(float)

    def read(self, bounds: Ints) -> tuple[Ints, Ints, Mask]:
        """The starts, ends and presences in a solution."""
        return values(self.start, bounds), values(self.end, bounds), hold(self.presence, bounds)
