"""A schedule of a large model, while its regions are rewritten one by one."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from schedra.model import IntervalValue, IntervalVar, Solution
from schedra.plugin import Ints, Problem, negation
from schedra_search.lns.intervals import Layout
from schedra_search.values import all_equal, values


class Draft(Mapping[IntervalVar, IntervalValue]):
    def __init__(self, problem: Problem, layout: Layout, bounds: Ints) -> None:
        self._number, model = layout.number, problem.model
        self.starts, self.ends, self.present = layout.read(bounds)
        variables = (*model.integers, *model.hidden_variables())
        self.integers = {integer: int(values(problem.integer(integer), bounds)) for integer in variables}

    def __getitem__(self, interval: IntervalVar) -> IntervalValue:
        k = self._number[interval]
        return IntervalValue(int(self.starts[k]), int(self.ends[k])) if self.present[k] else IntervalValue()

    def __iter__(self) -> Iterator[IntervalVar]:
        return iter(self._number)

    def __len__(self) -> int:
        return len(self._number)

    def solution(self) -> Solution:
        return Solution(self, self.integers)

    def literals(self, layout: Layout, own: Any, numbers: Any) -> Ints:
        """That the intervals `own` of a layout lie where those with these `numbers` do here."""
        present, presence = self.present[numbers], layout.presence[own]
        starts = all_equal(layout.start[own][present], self.starts[numbers][present])
        ends = all_equal(layout.end[own][present], self.ends[numbers][present])
        return np.concatenate([np.where(present, presence, negation(presence)), starts, ends])
