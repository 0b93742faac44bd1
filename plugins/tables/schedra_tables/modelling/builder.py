"""From a plan to a model, with a note in the user's words on each fact."""

from functools import partial

from attrs import evolve

import schedra as sd
from schedra.model import LIMIT, Resource, Row
from schedra_tables.modelling.attendance import Attendance
from schedra_tables.modelling.goals import aim, deliveries
from schedra_tables.modelling.horizon import likely_ends, sufficient_calendars
from schedra_tables.modelling.machines import Setups, Use, by_shift, limit, setups_of
from schedra_tables.modelling.order import Ordering
from schedra_tables.modelling.past import Past
from schedra_tables.plan import Plan
from schedra_tables.remarks import remarks
from schedra_tables.tasks import Mode, Task


def build(plan: Plan) -> sd.Model:
    return _Builder(plan).model


class _Builder:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.model, setups = plan, sd.Model(), setups_of(plan)
        plan.mistakes.raise_any()
        longest = {name: max(map(max, table.matrix)) for name, table in setups.items()}
        self.calendars = sufficient_calendars(plan, longest)
        self.past = Past(plan, self.calendars)
        plan.mistakes.raise_any()
        self.notes: dict[sd.Constraint | sd.IntervalVar, str] = {}
        self.uses: dict[str, list[Use]] = {name: [] for name in plan.users}
        self.pressed = _pressed(plan)
        dated = deliveries(plan)
        self.delivery = {task: delivery for delivery in dated for task in delivery.tasks}
        self.intervals = {task: self._fact(task) if task.progress else self._task(task) for task in plan.tasks}
        for constraint, note in Ordering(plan, self.model, self.calendars, self.intervals).constraints():
            self._add(constraint, note)
        resources = self._resources(setups)
        for delivery in dated:
            for task in delivery.tasks[1:] if delivery.may_drop else ():
                together = sd.presence_of(self.intervals[task]) == sd.presence_of(self.intervals[delivery.tasks[0]])
                self._add(together, f"{task.place}: {task.name} is done only with the rest of its job")
        work = sum(max(plan.ticks(mode.duration) for mode in task.modes) for task in plan.tasks)
        horizon = 2 * (max(self.calendars.horizon, 1) + work + len(plan.tasks) * max(longest.values(), default=0))
        machines = [(sequence, setups[sequence.name]) for sequence in self.model.sequences]
        self.model.legend = evolve(
            aim(
                self.model,
                plan,
                self.intervals,
                dated,
                horizon,
                partial(likely_ends, plan, self.calendars, longest),
                machines,
            ),
            title=plan.title,
            clock=plan.clock,
            rows={interval: self._row(task) for task, interval in self.intervals.items()},
            resources=resources,
            notes=self.notes,
            remarks=remarks(plan),
            now=plan.now,
        )
        if plan.time_limit is not None:
            self.model.advice = evolve(self.model.advice, options={"time_limit": plan.time_limit})

    def _resources(self, setups: dict[str, Setups]) -> tuple[Resource, ...]:
        """Machines with setups come before the people who may have to attend those."""
        plan, used = self.plan, {name: uses for name, uses in self.uses.items() if uses}
        attendance = Attendance(plan, self.model, self.calendars, setups)
        limits = {
            name: limit(self.model, plan, name, uses, setups[name]) for name, uses in used.items() if name in setups
        }
        further = [part for name, uses in used.items() if plan.frees for part in attendance.releases(name, uses)]
        for sequence in self.model.sequences if plan.changeovers not in (None, "any time") else ():
            further += attendance.changeovers(sequence.name, used[sequence.name], sequence)
        resources = []
        for name, uses in used.items():
            own = limits.get(name) or limit(self.model, plan, name, uses, None, attendance.extra[name])
            if name in plan.headcounts and name not in setups:
                own = [
                    by_shift(plan, self.calendars, name, uses, attendance.extra[name]),
                    *own * (name in plan.periods),
                ]
            resources.append(Resource(name, own[0][0], self.calendars.of(((name, 1),))))
            for constraint, note in own:
                self._add(constraint, note)
        for constraint, note in further:
            self._add(constraint, note)
        return tuple(resources)

    def _add(self, constraint: sd.Constraint, note: str) -> None:
        self.model.add(constraint)
        self.notes[constraint] = note

    def _row(self, task: Task) -> Row:
        due = self.delivery[task].due if task in self.delivery else None
        needs = task.modes[0].label if len(task.modes) == 1 else ""
        return Row(task.place, task.job or None, due, task.record.carried, needs, self.plan.types[task])

    def _fact(self, task: Task) -> sd.IntervalVar:
        (start, end), show = self.past.windows[task], self.plan.clock.show_moment
        interval = self.model.interval_var(start=(start, start), end=(end, end), size=end - start, name=task.name)
        self.notes[interval] = f"{task.place}: {task.name} has begun, and lasts from {show(start)} to {show(end)}"
        for name, _ in task.modes[0].needs:
            if amount := self.past.amounts.get((task, name)):
                self.uses[name].append(Use(task, interval, amount, task.modes[0].needs))
        return interval

    def _task(self, task: Task) -> sd.IntervalVar:
        plan, show, subject = self.plan, self.plan.clock.show_moment, f"{task.place}: {task.name}"
        delivery = self.delivery.get(task)
        release = plan.start if task.release is None else max(plan.tick(task.release), plan.start)
        is_held = task.fixed_start is None and release < plan.earliest
        release = plan.earliest if is_held else release
        start, end, facts = (release, LIMIT), LIMIT, []
        if task.fixed_start is not None:
            start = (plan.tick(task.fixed_start),) * 2
            facts.append(f"must start at {show(start[0])}")
        elif is_held or (task.release is not None and plan.tick(task.release) == release):
            facts.append(f"cannot start before {show(release)}")
        elif task.name in self.pressed and (plan.clock.origin or release):
            guessed = f" ({plan.guess}; --start sets it)" * bool(plan.guess)
            facts.append(f"cannot start before the plan does, at {show(release)}{guessed}")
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
                self.uses[name].append(Use(task, option, amount, mode.needs))
        if all(calendar is calendars[0] for calendar in calendars):
            self._keep_to_shifts(task, interval, calendars[0], " or ".join(mode.label for mode in task.modes))
        else:
            for mode, option, calendar in zip(task.modes, options, calendars, strict=True):
                self._keep_to_shifts(task, option, calendar, mode.label)
        return interval

    def _calendar(self, mode: Mode) -> sd.StepFunction | None:
        return self.calendars.of_mode(mode) if mode.duration else None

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


def _pressed(plan: Plan) -> set[str]:
    """The tasks that must end by some time, so that a conflict may rest on the plan's start."""
    named = {task.name: task for task in plan.tasks}
    ending = {name for name, shifts in plan.stretches.items() if any(stretch.endless > 0 for stretch in shifts)}
    stack = [task for task in plan.tasks if task.deadline is not None or task.fixed_start is not None]
    stack += [task for name in ending for task in plan.users.get(name, ())]
    found = set[str]()
    while stack:
        if (task := stack.pop()).name not in found:
            found.add(task.name)
            stack += [named[link.name] for link in task.links]
    return found
