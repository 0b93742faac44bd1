"""The constraints of the links between tasks. What follows an absent task inherits that task's own links."""

from collections.abc import Iterator, Mapping
from functools import reduce
from operator import and_, or_

import schedra as sd
from schedra.model import LIMIT, Condition
from schedra_tables.links import Choice, Link
from schedra_tables.modelling.calendars import Calendars
from schedra_tables.plan import Plan
from schedra_tables.tasks import Task

MAX_BRIDGES = 200_000
"""Links that pass through optional tasks."""

_PRECEDENCES = {
    ("end", "start"): sd.end_before_start,
    ("end", "end"): sd.end_before_end,
    ("start", "start"): sd.start_before_start,
    ("start", "end"): sd.start_before_end,
}
_TIMES = {"start": sd.start_of, "end": sd.end_of}

Noted = tuple[sd.Constraint, str]


class Ordering:
    def __init__(
        self, plan: Plan, model: sd.Model, calendars: Calendars, intervals: Mapping[Task, sd.IntervalVar]
    ) -> None:
        self.plan, self.model, self.calendars, self.intervals = plan, model, calendars, intervals
        self.named = {task.name: task for task in plan.tasks}
        self.bridges = 0
        self.inherited: dict[tuple[Task, str], Condition | None] = {}
        """What the task in hand takes over from each optional one, for its start or its end. None is nothing."""

    def constraints(self) -> Iterator[Noted]:
        """Each with its note."""
        for task in self.plan.tasks:
            self.inherited = {}
            firm = [link for choice in task.after if len(choice) == 1 for link in choice[0]]
            yield from self._precedences(task, firm)
            for choice in task.after:
                if len(choice) > 1:
                    for link in (link for group in choice for link in group):
                        self._inherit(task, self.named[link.name], link.second)
                    either = self._if_present(task, self._holds(task, choice, None))
                    yield either, f"{task.place}: {task.name} {self._words(choice)}"

    def _precedences(self, task: Task, links: list[Link]) -> Iterator[Noted]:
        """A chain of plain links holds whether or not the tasks along it are present, so it needs no condition."""
        found: list[tuple[Link, Task | None]] = [(link, None) for link in links]
        seen = {link.name for link in links if link.is_plain}
        for link, through in found:
            earlier = self.named[link.name]
            precedence = _PRECEDENCES[link.first, link.second]
            way = f", by way of {through.name}" if through else ""
            note = f"{task.place}: {task.name} {self._words(((link,),))}{way}"
            if link.is_working and (calendar := self.calendars.of_lag(link, task.modes[0])):
                yield from ((part, f"{note}, in working time") for part in self._working(task, link, calendar))
                continue
            yield precedence(self.intervals[earlier], self.intervals[task], self.plan.ticks(link.lag)), note
            if not earlier.optional:
                continue
            if link.is_plain and earlier.has_plain_links:
                fresh = [further for further in earlier.links if further.name not in seen]
                found += [(further, earlier) for further in fresh]
                seen.update(further.name for further in fresh)
                self._count(task, len(fresh))
            elif (inherited := self._inherit(task, earlier, link.second)) is not None:
                words = " and ".join(map(self._words, earlier.after))
                condition = self._if_present(task, sd.presence_of(self.intervals[earlier]) | inherited)
                yield condition, f"{task.place}: {task.name} {words}, by way of {earlier.name}"

    def _working(self, task: Task, link: Link, calendar: sd.StepFunction) -> Iterator[sd.Constraint]:
        """An interval measures the open time: a lag from the earlier task on, and a lead from the later one on."""
        earlier, later = self.intervals[self.named[link.name]], self.intervals[task]
        if earlier.optional or later.optional:
            task.record.blame("after", "a task that may be left out needs its lag in elapsed time, as in +2 eh")
            self.plan.mistakes.raise_any()
        since = min(earlier.start[0], later.start[0])
        size, name = abs(self.plan.ticks(link.lag)), f"{link.name} to {task.name}"
        wait = self.model.interval_var(
            start=(since, LIMIT), end=(since, LIMIT), size=size, intensity=calendar, name=name
        )
        if link.lag > 0:
            yield _PRECEDENCES[link.first, "start"](earlier, wait)
            yield _PRECEDENCES["end", link.second](wait, later)
        else:
            yield _PRECEDENCES["start", link.second](wait, later)
            yield _PRECEDENCES[link.first, "end"](earlier, wait)

    def _inherit(self, task: Task, source: Task, point: str) -> Condition | None:
        """The links of `source`, and of the absent tasks before it, with that point of `task` in their later place."""
        stack = [(source, False)]
        while stack:
            earlier, is_ready = stack.pop()
            if is_ready:
                choices = [self._holds(task, choice, point) for choice in earlier.after]
                self.inherited[earlier, point] = reduce(and_, choices) if choices else None
            elif earlier.optional and (earlier, point) not in self.inherited:
                self.inherited[earlier, point] = None  # what a cycle of absent tasks finds
                stack += [(earlier, True), *((self.named[link.name], False) for link in earlier.links)]
                self._count(task, len(earlier.links))
        return self.inherited.get((source, point))

    def _holds(self, task: Task, choice: Choice, point: str | None) -> Condition:
        groups = ([self._link(task, link, point or link.second) for link in group] for group in choice)
        return reduce(or_, (reduce(and_, group) for group in groups))

    def _link(self, task: Task, link: Link, point: str) -> Condition:
        earlier = self.named[link.name]
        interval, lag = self.intervals[earlier], self.plan.ticks(link.lag)
        time = _TIMES[link.first](interval)
        holds = (time + lag if lag else time) <= _TIMES[point](self.intervals[task])
        if interval.optional:
            holds = ~sd.presence_of(interval) | holds
        inherited = self.inherited.get((earlier, point))
        return holds if inherited is None else holds & (sd.presence_of(interval) | inherited)

    def _if_present(self, task: Task, condition: Condition) -> sd.Constraint:
        interval = self.intervals[task]
        return sd.if_then(sd.presence_of(interval), condition) if interval.optional else condition

    def _count(self, task: Task, bridges: int) -> None:
        self.bridges += bridges
        if self.bridges > MAX_BRIDGES:
            task.record.blame("after", f"the links through optional tasks pass the limit of {MAX_BRIDGES:,}")
            self.plan.mistakes.raise_any()

    def _words(self, choice: Choice) -> str:
        if all(link.is_plain for group in choice for link in group):
            return "comes after " + " or ".join(" + ".join(link.name for link in group) for group in choice)
        return ", or ".join(" and ".join(map(self._phrase, group)) for group in choice)

    def _phrase(self, link: Link) -> str:
        lag = self.plan.clock.show_span(abs(self.plan.ticks(link.lag)))
        distance = (
            f"at least {lag} after" if link.lag > 0 else f"at most {lag} before" if link.lag else "no sooner than"
        )
        return f"{link.second}s {distance} {link.name} {link.first}s"
