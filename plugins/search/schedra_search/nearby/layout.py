"""A model's intervals as arrays, with what ties them together."""

import numpy as np

from schedra.model import Alternative, IntervalVar, Precedence, Span, Synchronize
from schedra.plugin import Ints, Problem
from schedra_search.components import components
from schedra_search.values import Mask, hold, tasks_of, values


class Layout:
    number: dict[IntervalVar, int]
    unit: Ints
    """Per interval: one of those that run at the same time by definition, as a head and its options do."""
    job: Ints
    """Likewise for those that any precedence or group ties together."""
    is_span: Mask

    def __init__(self, problem: Problem) -> None:
        model = problem.model
        self.number = number = {interval: k for k, interval in enumerate(model.intervals)}
        self.start, self.end, _, self.presence = tasks_of(problem, number).T.copy()
        self.count, self.is_span = len(number), np.zeros(len(number), bool)
        together, tied = [], []
        for one in model.constraints:
            if isinstance(one, Precedence):
                tied.append((number[one.first], number[one.second]))
            elif isinstance(one, Alternative | Synchronize):
                together += [(number[member], number[one.head]) for member in one.members]
            elif isinstance(one, Span):
                tied += [(number[member], number[one.head]) for member in one.members]
                self.is_span[number[one.head]] = True
        self.unit, self.job = components(self.count, together), components(self.count, together + tied)

    def read(self, bounds: Ints) -> tuple[Ints, Ints, Mask]:
        """The starts, ends and presences in a solution."""
        return values(self.start, bounds), values(self.end, bounds), hold(self.presence, bounds)
