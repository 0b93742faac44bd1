"""How far recurring shifts must reach.

Take any schedule, and keep what is tied to the table's dates. The rest can be moved behind the last of those dates, to
where a plain list schedule puts it. So calendars that hold that list schedule never make a plan infeasible.
"""

import heapq
from collections.abc import Mapping
from math import lcm

from schedra import StepFunction
from schedra.model import LIMIT
from schedra_formats.plans.calendars import OPEN, Calendars
from schedra_formats.plans.plan import Plan
from schedra_formats.plans.shifts import DAY
from schedra_formats.plans.tasks import Mode, Task

SPARE_PERIODS = 53
"""A year of weeks, in which replanning may push the work back."""


def sufficient_calendars(plan: Plan, setups: Mapping[str, int]) -> Calendars:
    """`setups` has the longest one of each resource."""
    stretches = [one for each in plan.stretches.values() for one in each]
    dates = [time for task in plan.tasks for time in (task.release, task.fixed_start) if time is not None]
    dates += [one.end for one in stretches if not one.days]
    settled = max([plan.start, plan.until, *map(plan.tick, dates)])
    periods = {plan.ticks(7 * DAY if one.days else one.every) for one in stretches if one.recurs}
    if not periods:
        return Calendars(plan, settled)
    period, room = lcm(*periods), 8
    while (end := _list_schedule(plan, Calendars(plan, settled + room * period), settled, period, setups)) is None:
        room *= 4
    reach = 2 * (end - settled) + period * SPARE_PERIODS
    for time in sorted(plan.tick(one) for task in plan.tasks for one in (task.due, task.deadline) if one is not None):
        if time < settled + reach:  # a later one is met anyway
            settled = max(settled, time)
    return Calendars(plan, settled + reach)


def _list_schedule(plan: Plan, calendars: Calendars, start: int, period: int, setups: Mapping[str, int]) -> int | None:
    """Its end, or None if the calendars run out. What can never run after `start` is left out."""
    followers: dict[str, list[int]] = {task.name: [] for task in plan.tasks}
    waiting, ready = [0] * len(plan.tasks), [start] * len(plan.tasks)
    for number, task in enumerate(plan.tasks):
        for name in {name for group in task.after for name in group}:
            followers[name].append(number)
            waiting[number] += 1
    free = {name: [(start, plan.capacity(name))] for name in plan.users}  # heaps of times, each with so many units
    queue, last = [(LIMIT if count else start, number) for number, count in enumerate(waiting)], start
    heapq.heapify(queue)
    done = set()
    while queue:
        number = heapq.heappop(queue)[1]
        if number in done:
            continue
        done.add(number)
        task, end = plan.tasks[number], ready[number]
        if modes := [mode for mode in task.modes if _can_run(plan, calendars, task, mode, start, period)]:
            mode = min(modes, key=lambda mode: max((free[name][0][0] for name, _ in mode.needs), default=0))
            begin = max([end, *(_take(free[name], amount) for name, amount in mode.needs)])
            finish = _end(calendars.of(mode.needs), begin, plan.ticks(mode.duration), task.unbroken)
            if finish is None:
                return None
            end, last = finish, max(last, finish)
            for name, amount in mode.needs:
                heapq.heappush(free[name], (end + setups.get(name, 0), amount))
        for follower in followers[task.name]:
            waiting[follower] -= 1
            ready[follower] = max(ready[follower], end)
            if not waiting[follower]:
                heapq.heappush(queue, (ready[follower], follower))
    return last


def _can_run(plan: Plan, calendars: Calendars, task: Task, mode: Mode, start: int, period: int) -> bool:
    if any(amount > plan.capacity(name) for name, amount in mode.needs):
        return False
    calendar, size = calendars.of(mode.needs), plan.ticks(mode.duration)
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
