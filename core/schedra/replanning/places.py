"""A model's tasks as a planner counts them, and the days that they fall on."""

from datetime import datetime, timedelta
from math import ceil

from schedra.analysis.view import ScheduleView
from schedra.language import Clock, IntervalVar, Model
from schedra.language.intervals import Window
from schedra.solving.hints import Hint

PERIODS = 10
"""Without dates, a day is this part of the earlier plan."""


def tasks_of(model: Model) -> dict[IntervalVar, tuple[IntervalVar, ...]]:
    """Each with its options. An option, or a span of other tasks, is no task."""
    view = ScheduleView(model)
    options = {group.head: tuple(group.members) for group in view.alternatives}
    implied = {*view.alternatives.member.tolist(), *view.spans.head.tolist()}
    tasks = model.legend.rows or [interval for task, interval in enumerate(view.intervals) if task not in implied]
    return {task: options.get(task, ()) for task in tasks}


class Days:
    def __init__(self, clock: Clock, plan: Hint) -> None:
        starts = [place.start for place in plan.places.values() if place]
        self._clock, self._first = clock, min(starts, default=0)
        self._length = (max(starts, default=0) - self._first) // PERIODS + 1

    def around(self, tick: int) -> Window:
        moment = self._clock.moment(tick)
        if not isinstance(moment, datetime):
            start = tick - (tick - self._first) % self._length
            return start, start + self._length
        midnight = moment.replace(hour=0, minute=0, second=0, microsecond=0)
        return ceil(self._clock.ticks(midnight)), ceil(self._clock.ticks(midnight + timedelta(days=1)))
