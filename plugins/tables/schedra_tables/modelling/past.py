"""Work that has begun. It is fact, so it takes of a resource only what the resource could have given."""

import heapq
from collections.abc import Mapping
from math import ceil

from schedra import StepFunction
from schedra.model import LIMIT
from schedra_tables.modelling.calendars import OPEN, Calendars, Window
from schedra_tables.plan import Plan
from schedra_tables.sheets.mistakes import some
from schedra_tables.tasks import Task


class Past:
    def __init__(self, plan: Plan, calendars: Calendars) -> None:
        self.plan = plan
        begun = {task: calendars.of_mode(task.modes[0]) for task in plan.tasks if task.progress}
        self.windows = {task: self._window(task, calendar) for task, calendar in begun.items()}
        self.amounts: dict[tuple[Task, str], int] = {}
        """What each task takes of each resource."""
        crowded = [name for name in plan.users if begun and not self._share_out(name)]
        self._remark(begun, crowded)

    def _window(self, task: Task, calendar: StepFunction | None) -> Window:
        plan, progress, duration = self.plan, task.progress, task.modes[0].duration
        assert progress is not None and plan.times.now is not None
        now, size = plan.tick(plan.times.now), plan.ticks(duration)
        if progress.finish is not None:
            end = plan.tick(progress.finish)
            return end - size if progress.start is None else plan.tick(progress.start), end
        stated = progress.left_of(duration)
        left = size if stated is None else ceil(stated / plan.clock.unit)
        start = now - max(size - left, 0) if progress.start is None else plan.tick(progress.start)
        if stated is None:
            left = max(size - (calendar.integral(start, now) // OPEN if calendar else now - start), 0)
        finish = calendar.reach(now, OPEN * left) if calendar and left else now + left
        if finish is None or finish > LIMIT:
            task.record.blame("remaining", "the task is running, but its resources are not open long enough to end it")
            return start, now
        return start, finish

    def _share_out(self, name: str) -> bool:
        """From the last end backwards, since that is what open work meets. Returns whether all of it fits."""
        plan, fits = self.plan, True
        now = plan.tick(plan.times.now or 0)
        last = max((self.windows[task][1] for task in plan.users[name] if task.progress), default=now)
        missing = max((amount for start, end, amount in plan.shortfalls(name) if start < last and now < end), default=0)
        free, following = plan.capacity(name) - missing, list[Task]()
        held: list[tuple[int, int]] = []  # a heap of the starts, negated, of those that are kept, with their amounts
        for task in sorted((task for task in plan.users[name] if task.progress), key=lambda t: self.windows[t][::-1])[
            ::-1
        ]:
            start, end = self.windows[task]
            if end <= now:
                free, missing = free + missing, 0
            while held and -held[0][0] >= end:
                free += heapq.heappop(held)[1]
            needed = dict(task.modes[0].needs)[name]
            amount = min(needed, free)
            for later in following if plan.capacity(name) == 1 else ():
                amount *= end + plan.setup(name, plan.types[task], plan.types[later]) <= self.windows[later][0]
            fits &= amount == needed
            if amount:
                self.amounts[task, name], free, following = amount, free - amount, [task]
                heapq.heappush(held, (-start, amount))
        return fits

    def _remark(self, begun: Mapping[Task, StepFunction | None], crowded: list[str]) -> None:
        def is_closed(calendar: StepFunction, time: int) -> bool:
            return not calendar.integral(time, time + 1)

        early = [
            task.name
            for task, calendar in begun.items()
            if calendar
            and task.progress
            and task.progress.start is not None
            and is_closed(calendar, self.windows[task][0])
        ]
        if early:
            self.plan.mistakes.remark(f"Begun before the shift or the plan, and kept as it happened: {some(early)}.")
        if crowded:
            self.plan.mistakes.remark(
                f"What has begun is kept, though it broke the capacity or setups of {some(crowded)}."
            )
