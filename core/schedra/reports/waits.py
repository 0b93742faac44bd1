"""What each order waited for, along the chain of its tasks that leads to its finish."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from schedra.kernel.native import Ints
from schedra.language import LIMIT, StepFunction
from schedra.reports.orders import OrderView
from schedra.reports.overview import Overview
from schedra.reports.views import ResourceView, TaskView, Use

Cause = Literal["material", "fixed start", "predecessor", "lag", "resource", "setup", "closed hours", "other"]
Steps = tuple[Ints, Ints]
"""Times, and the value from each on."""
LOOK_BACK = 8


class Wait(NamedTuple):
    cause: Cause
    ticks: int
    resource: ResourceView | None = None
    behind: tuple[OrderView, ...] = ()
    """Those that had the resource right before, or the one that it had to follow."""


class _Gap(NamedTuple):
    order: OrderView
    task: TaskView
    start: int
    end: int
    is_setup: bool


def waits_of(overview: Overview, orders: Sequence[OrderView]) -> dict[OrderView, list[Wait]]:
    """The longest first. With the work on the chain, they fill the time from the plan's start to the order's finish.

    A moment counts for the first of these that holds: closed hours, the task's setup, a machine, a helper.
    """
    return _Waits(overview, orders).listed()


class _Waits:
    def __init__(self, overview: Overview, orders: Sequence[OrderView]) -> None:
        self._order_of = {task: order for order in orders for task in order.tasks}
        self._needs = defaultdict[TaskView, list[tuple[ResourceView, int]]](list)
        for resource in sorted(overview.resources, key=lambda resource: (resource.is_helper, not resource.is_machine)):
            for use in resource.uses:
                self._needs[use.task].append((resource, use.amount))
        releases = (task.interval.start for task in overview.tasks)
        self._begin = min((low for low, high in releases if -LIMIT < low < high), default=overview.extent[0])
        self._ticks = {order: Counter[tuple[Cause, ResourceView | None]]() for order in orders}
        self._behind = defaultdict[tuple[OrderView, Cause, ResourceView | None], dict[OrderView, None]](dict)
        self._free, self._steps = cache(_free), cache(_steps)
        alike = defaultdict[object, list[_Gap]](list)
        for gap in (gap for order in orders for gap in self._chain(order) if gap.start < gap.end):
            alike[frozenset(map(id, gap.task.calendars)), *self._needs[gap.task]].append(gap)
        for gaps in alike.values():
            self._share_out(gaps)

    def listed(self) -> dict[OrderView, list[Wait]]:
        return {
            order: [
                Wait(cause, ticks, resource, tuple(self._behind.get((order, cause, resource), ())))
                for (cause, resource), ticks in (+counts).most_common()
            ]
            for order, counts in self._ticks.items()
        }

    def _chain(self, order: OrderView) -> Iterator[_Gap]:
        """From the last task back. What needs no look at the resources is counted on the way."""
        present, ticks, seen = [task for task in order.tasks if task.present], self._ticks[order], set[TaskView]()
        task = max(present, key=lambda task: (task.end, bool(task.resources), task.start), default=None)
        until = order.finish or 0
        while task is not None and task not in seen:
            seen.add(task)
            for (_, paused), (resumed, _) in pairwise([(0, task.start), *task.parts, (task.end, 0)]):
                yield _Gap(order, task, paused, min(resumed, until), False)
            earlier, allowed = task.after or (None, self._begin)
            (release, latest), until = task.interval.start, min(until, task.start)
            ready = min(max(allowed, release, self._begin), until)
            yield _Gap(order, task, ready, min(max(ready, task.start - task.setup), until), False)
            yield _Gap(order, task, max(ready, task.start - task.setup), until, True)
            allowed = min(max(allowed, self._begin), ready)
            ticks["fixed start" if release == latest else "material", None] += ready - allowed
            until = allowed if earlier is None else min(max(earlier.end, self._begin), allowed)
            ticks["lag", None] += allowed - until
            if earlier is not None and self._order_of[earlier] is not order:
                ticks["predecessor", None] += max(until - self._begin, 0)
                self._behind[order, "predecessor", None][self._order_of[earlier]] = None
                return
            task = earlier

    def _share_out(self, gaps: list[_Gap]) -> None:
        """Their tasks have the same calendars and needs, so one sweep serves all."""
        needs, edges = self._needs[gaps[0].task], np.array([(gap.start, gap.end) for gap in gaps])
        calendars = [self._steps(calendar) for calendar in gaps[0].task.calendars]
        limits = [self._free(resource) for resource, _ in needs]
        inside = (at[slice(*np.searchsorted(at, [edges.min(), edges.max()]))] for at, _ in (*calendars, *limits))
        times = np.unique(np.concatenate([edges.ravel(), *inside]))
        cause = np.full(len(times) - 1, len(needs) + 1)
        for number in reversed(range(len(needs))):
            cause[_values(limits[number], times) < needs[number][1]] = number + 1
        for calendar in calendars:
            cause[_values(calendar, times) == 0] = 0
        passed = np.zeros((len(times), len(needs) + 2), np.int64)
        passed[np.arange(1, len(times)), cause] = np.diff(times)
        passed, places = passed.cumsum(axis=0), np.searchsorted(times, edges)
        for gap, (closed, *busy, rest) in zip(
            gaps, (passed[places[:, 1]] - passed[places[:, 0]]).tolist(), strict=True
        ):
            ticks = self._ticks[gap.order]
            ticks["closed hours", None] += closed
            ticks["setup" if gap.is_setup else "other", None] += rest + sum(busy) * gap.is_setup
            for (resource, _), waited in zip(needs, busy, strict=True):
                if waited and not gap.is_setup:
                    ticks["resource", resource] += waited
                    self._note_blocker(gap, resource)

    def _note_blocker(self, gap: _Gap, resource: ResourceView) -> None:
        stop = bisect_left(resource.uses, gap.end, key=_start)
        for use in reversed(resource.uses[max(stop - LOOK_BACK, 0) : stop] if resource.is_machine else ()):
            if use.task.end > gap.start and (order := self._order_of[use.task]) is not gap.order:
                self._behind[gap.order, "resource", resource][order] = None
                return


def _start(use: Use) -> int:
    return use.task.start


def _steps(function: StepFunction) -> Steps:
    return np.array([-2 * LIMIT, *function.times]), np.array([0, *function.values])


def _free(resource: ResourceView) -> Steps:
    """What is neither held nor being set up."""
    held = [(*window, use.amount) for use in resource.uses for window in use.task.held]
    held += [(use.task.start - use.setup, use.task.start, 1) for use in resource.uses if use.setup]
    (start, end, amount), (times, capacity) = np.array(held, np.int64).reshape(-1, 3).T, _steps(resource.capacity)
    times, changes = (
        np.concatenate([times, start, end]),
        np.concatenate([np.diff(capacity, prepend=0), -amount, amount]),
    )
    order = np.argsort(times, kind="stable")
    return times[order], changes[order].cumsum()


def _values(steps: Steps, times: Ints) -> Ints:
    """From each of the times to the next."""
    return steps[1][np.searchsorted(steps[0], times[:-1], "right") - 1]
