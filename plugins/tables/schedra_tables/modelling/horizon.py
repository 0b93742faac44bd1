"""Where recurring shifts must be laid out.

Take any schedule, and keep what is tied to the table's dates. The rest can be moved to right behind one of those
dates, to where a plain list schedule puts it. So calendars that hold that list schedule after each date never make a
plan infeasible, and the years between two dates that lie far apart need no shifts.
"""

import heapq
from collections.abc import Iterator, Mapping
from math import lcm
from typing import NamedTuple

from schedra import StepFunction
from schedra.model import LIMIT
from schedra_tables.links import Link
from schedra_tables.modelling.calendars import OPEN, Calendars, Window
from schedra_tables.plan import Plan
from schedra_tables.shifts import DAY
from schedra_tables.tasks import Mode, Task

SPARE_PERIODS = 53
"""A year of weeks, in which replanning may push the work back."""


class _Date(NamedTuple):
    tick: int
    since: int
    """It holds work back if the calendar reaches this tick. Otherwise no task gets as far."""


def sufficient_calendars(plan: Plan, setups: Mapping[str, int]) -> Calendars:
    """`setups` has the longest one of each resource."""
    stretches = [stretch for shifts in plan.stretches.values() for stretch in shifts]
    dates = sorted(_dates(plan))
    last = max(date.tick for date in dates if date.since < date.tick)
    periods = {
        max(1, plan.ticks(7 * DAY if stretch.days else stretch.every)) for stretch in stretches if stretch.recurs
    }
    if not periods:
        return Calendars(plan, [(plan.start, last)])
    period, room = lcm(*periods), 8
    while True:
        recurring = Calendars(plan, [(last, last + room * period)], recurring_only=True)
        if (ends := _list_schedule(plan, recurring, last, period, setups)) is not None:
            break
        room *= 4
    need = 2 * (max(ends.values(), default=last) - last)
    reach, lead = need + period * SPARE_PERIODS, need + period
    windows, settled = [plan.start], max(plan.start, plan.until)
    if len(ends) < len(plan.tasks):  # the others can run only in shifts that occur once, and at any time in them
        settled = max(
            [settled, *(plan.tick(stretch.end) for stretch in stretches if stretch.is_open and not stretch.days)]
        )
    for date in dates:
        if date.since < settled + reach:
            if date.tick - lead > settled + reach:
                windows += [settled + reach, date.tick - lead]
            settled = max(settled, date.tick)
    return Calendars(plan, list[Window](zip(windows[::2], [*windows[1::2], settled + reach], strict=True)))


def likely_ends(plan: Plan, calendars: Calendars, setups: Mapping[str, int]) -> dict[Task, int]:
    """Of the tasks in a plain list schedule, which heeds no deadline."""
    return _list_schedule(plan, calendars, plan.start, LIMIT // 4, setups) or {}


def _dates(plan: Plan) -> Iterator[_Date]:
    yield _Date(max(plan.start, plan.until), -2 * LIMIT)
    for task in plan.tasks:
        yield from (_Date(plan.tick(time), -2 * LIMIT) for time in (task.release, task.fixed_start) if time is not None)
        yield from (_Date(tick := plan.tick(time), tick) for time in (task.due, task.deadline) if time is not None)
    for start, end, _ in (short for name in plan.periods for short in plan.shortfalls(name)):
        yield _Date(end if end < LIMIT else start, -2 * LIMIT)
    for stretch in (stretch for shifts in plan.stretches.values() for stretch in shifts if not stretch.days):
        start, end = plan.tick(stretch.start), plan.tick(stretch.end)
        if stretch.is_open:
            yield from (_Date(start, -2 * LIMIT), _Date(end, end))
        else:
            yield _Date(end, -2 * LIMIT if stretch.endless < 0 else start)


def _list_schedule(
    plan: Plan, calendars: Calendars, start: int, period: int, setups: Mapping[str, int]
) -> dict[Task, int] | None:
    """Each task's end, or None if the calendars run out. What can never run after `start` is left out."""
    followers: dict[str, list[tuple[int, Link]]] = {task.name: [] for task in plan.tasks}
    waiting, ready = [len(task.links) for task in plan.tasks], [start] * len(plan.tasks)
    for number, task in enumerate(plan.tasks):
        for link in task.links:
            followers[link.name].append((number, link))
        for time in (task.release, task.fixed_start):
            ready[number] = max(ready[number], start if time is None else plan.tick(time))
    free = {name: [(start, plan.least_capacity(name))] for name in plan.users}  # heaps of times, each with its units
    queue = [(LIMIT if count else ready[number], number) for number, count in enumerate(waiting)]
    heapq.heapify(queue)
    done, ends = set(), {}
    while queue:
        number = heapq.heappop(queue)[1]
        if number in done:
            continue
        done.add(number)
        task, end = plan.tasks[number], ready[number]
        if modes := [mode for mode in task.modes if _can_run(plan, calendars, task, mode, start, period)]:
            mode = min(modes, key=lambda mode: max((free[name][0][0] for name, _ in mode.needs), default=0))
            taken = [(name, min(amount, plan.least_capacity(name))) for name, amount in mode.needs]
            begin = max([end, *(_take(free[name], amount) for name, amount in taken)])
            change = sum(setups.get(name, 0) for name, _ in taken) * (plan.changeovers not in (None, "any time"))
            if (finish := _finish(plan, calendars, task, mode, begin, change, period)) is None:
                return None
            end = ends[task] = finish
            for name, amount in taken:
                heapq.heappush(free[name], (end + setups.get(name, 0), amount))
        for follower, link in followers[task.name]:
            calendar = calendars.of_lag(link, plan.tasks[follower].modes[0]) if link.is_working else None
            is_open = calendar and calendar.integral(start, start + 2 * period)
            passed = _end(calendar if is_open else None, end, max(0, plan.ticks(link.lag)), unbroken=False)
            if passed is None:
                return None
            waiting[follower] -= 1
            ready[follower] = max(ready[follower], passed)
            if not waiting[follower]:
                heapq.heappush(queue, (ready[follower], follower))
    return ends


def _finish(
    plan: Plan, calendars: Calendars, task: Task, mode: Mode, begin: int, change: int, period: int
) -> int | None:
    """Work that needs more than the smallest shift has looks for its place through two periods."""
    calendar, last = calendars.of_mode(mode), begin + 2 * period
    scarce = [(calendars.headcount(name), need) for name, need in mode.needs if need > plan.least_capacity(name)]
    while (changed := _end(calendar, begin, change, unbroken=False)) is not None:
        if (finish := _end(calendar, changed, plan.ticks(mode.duration), task.unbroken)) is None:
            break
        lows = (to for count, need in scarce for _, to, value in count.pieces(begin, finish) if value < need)
        if (low := next(lows, None)) is None or low > last:
            return finish
        begin = low
    return None


def _can_run(plan: Plan, calendars: Calendars, task: Task, mode: Mode, start: int, period: int) -> bool:
    if any(amount > plan.last_capacity(name) for name, amount in mode.needs):
        return False
    calendar, size = calendars.of_mode(mode), plan.ticks(mode.duration)
    if calendar is None or not size:
        return True
    if not task.unbroken:
        return calendar.integral(start, start + 2 * period) > 0
    needed = min(size, 2 * period)
    return any(value and to - since >= needed for since, to, value in calendar.pieces(start, start + 4 * period))


def _take(free: list[tuple[int, int]], amount: int) -> int:
    """Remove the units that are free first, and return when the last of them is."""
    while True:
        time, units = heapq.heappop(free)
        if units > amount:
            heapq.heappush(free, (time, units - amount))
        if (amount := amount - units) <= 0:
            return time


def _end(calendar: StepFunction | None, start: int, size: int, unbroken: bool) -> int | None:
    if calendar is None or not size:
        return start + size
    if not unbroken:
        return calendar.reach(start, OPEN * size)
    return next(
        (since + size for since, to, value in calendar.pieces(start, LIMIT) if value and to - since >= size), None
    )
