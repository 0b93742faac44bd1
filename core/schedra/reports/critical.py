"""The critical path: the tasks that end last, and all that a critical task had to wait for. O(n log n)."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from schedra.analysis.view import ScheduleView
from schedra.language import IntervalVar
from schedra.reports.resources import Calendars
from schedra.reports.views import ResourceView, TaskView

Node = TaskView | tuple[ResourceView, int]
"""A task, or a moment at which a resource is let go."""


def mark_critical(
    view: ScheduleView, owners: Mapping[IntervalVar, TaskView], resources: Sequence[ResourceView], calendars: Calendars
) -> None:
    causes = defaultdict[Node, list[Node]](list)
    for waiting, cause in _by_order(view, owners, calendars):
        causes[waiting].append(cause)
    for resource in resources:
        for node, other in _by_resource(resource, calendars):
            causes[node].append(other)
    last = max((task.end for task in owners.values()), default=0)
    stack: list[Node] = [task for task in owners.values() if task.end == last]
    while stack:
        node = stack.pop()
        if isinstance(node, TaskView):
            node.critical = True
        stack += causes.pop(node, ())


def _by_order(
    view: ScheduleView, owners: Mapping[IntervalVar, TaskView], calendars: Calendars
) -> Iterator[tuple[TaskView, TaskView]]:
    for lag in view.lags.constraints:
        if (first := owners.get(lag.first)) and (second := owners.get(lag.second)):
            if _follows(
                second, getattr(first, lag.first_point) + lag.delay, getattr(second, lag.second_point), calendars
            ):
                yield second, first
            if lag.exact:
                yield first, second
    for span in view.spans:
        for part in (owners[member] for member in span.members if member in owners):
            if (head := owners.get(span.head)) and part.end == head.end:
                yield head, part
            if head and part.start == head.start:
                yield part, head


def _by_resource(resource: ResourceView, calendars: Calendars) -> Iterator[tuple[Node, Node]]:
    ends = set[int]()
    for use in resource.uses:
        for start, end in use.task.held:
            if start < end:
                ends.add(end)
                yield (resource, end), use.task
    times = sorted(ends)
    for use in resource.uses:
        for start, _ in use.task.held:
            if passed := bisect_right(times, start - use.setup):
                freed = times[passed - 1]
                was_full = resource.is_machine or resource.load(freed - 1) + use.amount > resource.capacity(freed - 1)
                if was_full and _follows(use.task, freed + use.setup, start, calendars):
                    yield use.task, (resource, freed)


def _follows(task: TaskView, ready: int, time: int, calendars: Calendars) -> bool:
    """Whether `time` is `ready`, or the end of a break before which the task had no room."""
    may_pause = task.interval.preemptive or task.chosen.intensity is not None
    needed = 1 if may_pause else max(1, task.duration)
    return ready == time or any(
        not calendar(time - 1) and calendar.integral(ready, time) < needed * calendar.extremes[1]
        for calendar in calendars.get(task, ())
    )
