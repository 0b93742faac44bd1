"""What a region minimises, in place of the whole objective."""

from collections import defaultdict
from typing import Any

import numpy as np

import schedra as sd
from schedra.model import LIMIT, Expression, Extremum, IntervalVar, Sum, variables_in
from schedra.plugin import Ints, ScheduleView
from schedra_search.lns.draft import Draft
from schedra_search.lns.intervals import Layout
from schedra_search.lns.region import WIDE, Region


class Costs:
    """The terms of a sum that the region can change. Otherwise it is lateness, against the times at which the rest of
    the schedule needs each interval to be done.
    """

    def __init__(self, view: ScheduleView, layout: Layout) -> None:
        resources: list[Any] = [*view.machines, *view.capacities, *view.stocks, *view.states]
        self._layout, self._users = layout, [resource.tasks[resource.tasks >= 0] for resource in resources]
        self._terms = [(factor, term) for factor, term in view.costs[0].terms if not _is_wide(term)]
        self._terms_of: defaultdict[object, list[int]] = defaultdict(list)
        for k, (_, term) in enumerate(self._terms):
            for variable in variables_in([term]):
                self._terms_of[variable].append(k)
        self.is_sum = len(self._terms) > 1
        self._precedences = layout.unit[np.column_stack([view.lags.first, view.lags.second])]

    def look_at(self, draft: Draft) -> None:
        """Find each unit's latest start, if all keeps its order. Each user of a resource precedes the next."""
        starts, ends, unit = draft.starts, draft.ends, self._layout.unit
        arcs = [self._precedences]
        for users in self._users:
            placed = users[draft.present[users]]
            placed = placed[np.argsort(starts[placed], kind="stable")]
            following = np.searchsorted(starts[placed], np.maximum(ends[placed], starts[placed] + 1))
            has_one = following < len(placed)
            arcs.append(unit[np.column_stack([placed[has_one], placed[following[has_one]]])])
        first, second = np.concatenate(arcs).T
        forward = draft.present[first] & draft.present[second] & (ends[first] <= starts[second])
        first, second = first[forward], second[forward]
        by_time, lengths = np.lexsort((-ends[first], -starts[first])), (ends - starts).tolist()
        self._horizon = int(ends[draft.present].max(initial=0))
        latest = [self._horizon - length for length in lengths]
        for a, b in zip(first[by_time].tolist(), second[by_time].tolist(), strict=True):
            latest[a] = min(latest[a], latest[b] - lengths[a])
        self._latest = np.array(latest, np.int64)[unit]

    def own_part(self, intervals: list[IntervalVar]) -> Expression | None:
        """The terms of a sum that speak of these intervals."""
        touched = dict.fromkeys(k for interval in intervals for k in self._terms_of[interval])
        return Sum(tuple(self._terms[k] for k in touched)) if touched and self.is_sum else None

    def lateness(self, region: Region, intervals: list[IntervalVar]) -> tuple[Expression, Expression]:
        """The largest, and the sum of all that is above the median. The largest alone is often beyond help."""
        draft, layout, unit_due = region.draft, self._layout, np.full(self._layout.count, self._horizon)
        np.minimum.at(unit_due, layout.unit[region.movable], self._due(region)[region.movable])
        heads = {
            interval: k for interval in intervals if layout.unit[k := layout.number[interval]] == k and draft.present[k]
        }
        numbers = list(heads.values())
        dues = (unit_due[numbers] + int(np.median(draft.ends[numbers] - unit_due[numbers]))).tolist()
        late = [sd.end_of(interval, region.begin) - due for interval, due in zip(heads, dues, strict=True)]
        return sd.max_of(late), Sum(tuple((1, sd.max_of(lateness, 0)) for lateness in late))

    def _due(self, region: Region) -> Ints:
        draft, movable = region.draft, region.movable
        later = ~movable & draft.present & (draft.starts >= draft.starts[movable & draft.present].max(initial=-LIMIT))
        due = np.full(len(movable), self._horizon)
        first, second = self._precedences[movable[self._precedences[:, 0]] & later[self._precedences[:, 1]]].T
        np.minimum.at(due, first, self._latest[second])
        for users in self._users:
            if len(own := users[movable[users]]):
                due[own] = np.minimum(due[own], self._latest[users[later[users]]].min(initial=self._horizon))
        return due


def _is_wide(term: Expression) -> bool:
    """Such a term would bring the whole model into each region."""
    return (isinstance(term, Extremum) and len(term.candidates) > WIDE) or len(set(variables_in([term]))) > WIDE
