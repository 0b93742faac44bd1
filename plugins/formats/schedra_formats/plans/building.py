"""From a plan to a model, with a note in the user's words on each fact."""

from functools import reduce
from operator import and_, or_

from attrs import evolve

import schedra as sd
from schedra.model import LIMIT, Resource, Row
from schedra_formats.plans.goals import aim, deliveries
from schedra_formats.plans.horizon import sufficient_calendars
from schedra_formats.plans.machines import Use, limit, setups_of
from schedra_formats.plans.plan import Plan
from schedra_formats.plans.tasks import Mode, Task

MAX_BRIDGES = 200_000
"""Precedences that pass through optional tasks."""


def build(plan: Plan) -> sd.Model:
    return _Builder(plan).model


class _Builder:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.model, setups = plan, sd.Model(), setups_of(plan)
        plan.mistakes.raise_any()
        longest = {name: max(map(max, one.matrix)) for name, one in setups.items()}
        self.calendars = sufficient_calendars(plan, longest)
        self.notes: dict[sd.Constraint | sd.IntervalVar, str] = {}
        self.uses: dict[str, list[Use]] = {name: [] for name in plan.users}
        self.named = {task.name: task for task in plan.tasks}
        dated = deliveries(plan)
        self.delivery = {task: one for one in dated for task in one.tasks}
        self.intervals = {task: self._task(task) for task in plan.tasks}
        self._order()
        resources = []
        for name, uses in self.uses.items():
            limits = limit(self.model, plan, name, uses, setups.get(name))
            resources.append(Resource(name, limits[0][0], self.calendars.of(((name, 1),))))
            for constraint, note in limits:
                self._add(constraint, note)
        for one in dated:
            for task in one.tasks[1:] if one.may_drop else ():
                together = sd.presence_of(self.intervals[task]) == sd.presence_of(self.intervals[one.tasks[0]])
                self._add(together, f"{task.place}: {task.name} is done only with the rest of its job")
        work = sum(max(plan.ticks(mode.duration) for mode in task.modes) for task in plan.tasks)
        horizon = 2 * (max(self.calendars.horizon, 1) + work + len(plan.tasks) * max(longest.values(), default=0))
        self.model.legend = evolve(
            aim(self.model, plan, self.intervals, dated, horizon),
            title=plan.title,
            clock=plan.clock,
            rows={interval: self._row(task) for task, interval in self.intervals.items()},
            resources=tuple(resources),
            notes=self.notes,
        )

    def _add(self, constraint: sd.Constraint, note: str) -> None:
        self.model.add(constraint)
        self.notes[constraint] = note

    def _row(self, task: Task) -> Row:
        due = self.delivery[task].due if task in self.delivery else None
        needs = task.modes[0].label if len(task.modes) == 1 else ""
        return Row(task.place, str(task.record["job"]) or None, due, task.record.extras, needs)

    def _task(self, task: Task) -> sd.IntervalVar:
        plan, show, subject = self.plan, self.plan.clock.show_moment, f"{task.place}: {task.name}"
        delivery = self.delivery.get(task)
        release = plan.start if task.release is None else max(plan.tick(task.release), plan.start)
        start, end, facts = (release, LIMIT), LIMIT, []
        if task.fixed_start is not None:
            start = (plan.tick(task.fixed_start),) * 2
            facts.append(f"must start at {show(start[0])}")
        elif task.release is not None and plan.tick(task.release) == release:
            facts.append(f"cannot start before {show(release)}")
        elif task.deadline is not None and (plan.clock.origin or release):
            facts.append(f"cannot start before the plan does, at {show(release)}")
        if task.deadline is not None:
            end = plan.tick(task.deadline)
            facts.append(f"must end by {show(end)}")
        if delivery and delivery.may_drop:
            end = min(end, delivery.due)
            facts.append(f"is left out unless it ends by {show(delivery.due)}")
        sizes = [plan.ticks(mode.duration) for mode in task.modes]
        calendars = [self._calendar(mode) for mode in task.modes]
        is_single, pauses = len(task.modes) == 1, any(calendars) and not task.unbroken
        interval = self.model.interval_var(
            start=start,
            end=None if end == LIMIT and start[0] >= 0 else (-LIMIT, end),
            size=(min(sizes), LIMIT if pauses and not (is_single or task.preemptive) else max(sizes)),
            optional=task.optional or bool(delivery and delivery.may_drop),
            intensity=calendars[0] if pauses and is_single else None,
            preemptive=task.preemptive,
            name=task.name,
        )
        taking = " or ".join(map(plan.clock.show_span, dict.fromkeys(sizes))) + " of open time" * pauses
        self.notes[interval] = f"{subject} {' and '.join(facts)}{', and ' * bool(facts)}takes {taking}"
        if start[0] < release:
            self._add(sd.start_of(interval, release) >= release, f"{subject} cannot start before {show(release)}")
        options = [interval] if is_single else [self._option(task, mode) for mode in task.modes]
        if not is_single:
            labels = " or ".join(mode.label for mode in task.modes)
            self._add(sd.alternative(interval, options), f"{subject} needs {labels}")
        for mode, option in zip(task.modes, options, strict=True):
            for name, amount in mode.needs:
                self.uses[name].append(Use(task, option, amount))
        if all(calendar is calendars[0] for calendar in calendars):
            self._keep_to_shifts(task, interval, calendars[0], " or ".join(mode.label for mode in task.modes))
        else:
            for mode, option, calendar in zip(task.modes, options, calendars, strict=True):
                self._keep_to_shifts(task, option, calendar, mode.label)
        return interval

    def _calendar(self, mode: Mode) -> sd.StepFunction | None:
        return self.calendars.of(mode.needs) if mode.duration else None

    def _option(self, task: Task, mode: Mode) -> sd.IntervalVar:
        size, calendar = self.plan.ticks(mode.duration), None if task.unbroken else self._calendar(mode)
        option = self.model.interval_var(
            start=(self.plan.start, LIMIT) if self.plan.start < 0 else None,
            size=size,
            optional=True,
            intensity=calendar,
            preemptive=task.preemptive,
            name=f"{task.name}@{mode.label}",
        )
        taking = self.plan.clock.show_span(size) + " of open time" * bool(calendar)
        self.notes[option] = f"{task.place}: {task.name} takes {taking} on {mode.label}"
        return option

    def _keep_to_shifts(self, task: Task, interval: sd.IntervalVar, calendar: sd.StepFunction | None, on: str) -> None:
        if calendar is None or task.preemptive:
            return
        subject, is_open = f"{task.place}: {task.name}", f"{on or 'the plant'} is open"
        if task.unbroken:
            self._add(sd.forbid_extent(interval, calendar), f"{subject} must fit into one stretch in which {is_open}")
        else:
            self._add(sd.forbid_start(interval, calendar), f"{subject} must start while {is_open}")
            self._add(sd.forbid_end(interval, calendar), f"{subject} must end while {is_open}")

    def _order(self) -> None:
        bridges = 0
        for task, interval in self.intervals.items():
            subject = f"{task.place}: {task.name} comes after"
            groups = [self._awaited(group) for group in task.after]
            bridges += sum(map(len, groups)) - sum(map(len, task.after))
            if bridges > MAX_BRIDGES:
                task.record.blame("after", f"the links through optional tasks pass the limit of {MAX_BRIDGES:,}")
                self.plan.mistakes.raise_any()
            if len(groups) > 1:
                start, absent = sd.start_of(interval), min(self.plan.start, 0)
                ways = (reduce(and_, (sd.end_of(self.intervals[t], absent) <= start for t, _ in one)) for one in groups)
                either = reduce(or_, ways)
                words = " or ".join(" + ".join(group) for group in task.after)
                self._add(
                    sd.if_then(sd.presence_of(interval), either) if interval.optional else either, f"{subject} {words}"
                )
                continue
            for earlier, through in groups[0] if groups else ():
                note = f"{subject} {earlier.name}{f', by way of {through.name}' if through else ''}"
                self._add(sd.end_before_start(self.intervals[earlier], interval), note)

    def _awaited(self, names: tuple[str, ...]) -> list[tuple[Task, Task | None]]:
        """These tasks, and those that an optional one among them follows, each with that one."""
        found: list[tuple[Task, Task | None]] = [(self.named[name], None) for name in names]
        seen = set(names)
        for task, _ in found:
            if task.optional:
                found += [(self.named[name], task) for name in task.predecessors if name not in seen]
                seen.update(task.predecessors)
        return found
