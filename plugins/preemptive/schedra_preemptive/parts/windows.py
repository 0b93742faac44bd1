"""Which preemptive intervals may be solved as windows.

If nothing in a model objects to a later start or an earlier end, the solver needs only a window that holds the work,
and the schedule shrinks the window to its first and last part. This is the dominance of Baptiste's C.2.1.
"""

from collections import Counter
from collections.abc import Collection

import numpy as np

from schedra.model import LIMIT, Expression, IntervalVar
from schedra.plugin import END, EXTENT, START, ScheduleView

HARMLESS = {"start": {1}, "end": {-1}}
"""The way in which an expression may want a point to move."""


def shrinkable(view: ScheduleView, pooled: Collection[IntervalVar] = ()) -> set[IntervalVar]:
    """The preemptive intervals of fixed size that can shrink, together with the heads of their alternatives.

    A capacity sees no more than the work of those that are `pooled`.
    """
    head_of = {option: alternative.head for alternative in view.alternatives for option in alternative.members}
    heads = Counter(alternative.head for alternative in view.alternatives)
    rigid = {view.intervals[task] for task in _rigid_tasks(view)}
    rigid |= {view.intervals[task] for level in view.capacities for task in level.tasks.tolist()}.difference(pooled)
    for trends in (view.trends, *(cost.trends for cost in view.costs[:1])):
        for (interval, part), ways in trends.items():
            if not ways <= HARMLESS.get(part, set()) and not (part == "size" and interval.preemptive):
                rigid.add(interval)

    def can_shrink(leaf: IntervalVar) -> bool:
        interval, seen = leaf, set()
        while interval not in rigid and interval not in seen and _has_room(interval, leaf.size[0]):
            if interval not in head_of:
                return True
            seen.add(interval)
            interval = head_of[interval]
        return False

    leaves = (interval for interval in view.intervals if interval.preemptive and not heads[interval])
    return {leaf for leaf in leaves if 0 < leaf.size[0] == leaf.size[1] and can_shrink(leaf)}


def _rigid_tasks(view: ScheduleView) -> list[int]:
    """Those of which a constraint sees more than that they hold their work."""
    lags, calendars, is_whole = view.lags, view.calendars, ~view.tasks.is_preemptive
    limits = [level.bounds[0].high for level in view.capacities]
    found = [
        lags.first[(lags.is_exact > 0) | (lags.first_point == START)],
        lags.second[(lags.is_exact > 0) | (lags.second_point == END)],
        calendars.task[(calendars.point != EXTENT) | is_whole[calendars.task]],
        *(np.flatnonzero(np.bincount(roles) > 1) for roles in (view.alternatives.head, view.alternatives.member)),
        *(groups.pairs().ravel() for groups in (view.spans, view.synchronizations)),
        view.spans.head,
        *(machine.tasks[is_whole[machine.tasks]] for machine in view.machines),
        view.tasks_in(limit for limit in limits if isinstance(limit, Expression)),
        *(view.tasks_in(bound.scope()) for level in view.stocks for bound in level.bounds),
        *(view.tasks_in(order.scope()) for order in view.sequencings),
        *(state.tasks[state.tasks >= 0] for state in view.states),
        *(rest.tasks for rest in view.rest),
    ]
    return np.concatenate(found).tolist()


def _has_room(interval: IntervalVar, size: int) -> bool:
    """Whether its own bounds allow any stretch of at least this length within one that they allow."""
    return (
        interval.start[1] >= interval.end[1] - size
        and interval.end[0] <= interval.start[0] + size
        and max(interval.length[0], interval.size[0]) <= size
        and interval.length[1] == LIMIT
        and (interval.preemptive or interval.intensity is None)
    )
