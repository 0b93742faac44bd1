"""What due dates and weights apply to, and the objective."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from attrs import evolve, frozen

import schedra as sd
from schedra.model import LIMIT, Expression, Legend
from schedra_formats.plans.plan import Plan
from schedra_formats.plans.tasks import Task
from schedra_formats.plans.times import coarsest


@frozen(eq=False)
class Delivery:
    """What is on time or late as one: a job whose rows give one due date between them, or else a row."""

    tasks: tuple[Task, ...]
    due: int
    weight: Fraction
    may_drop: bool
    """Whether it is absent if it is late."""


def deliveries(plan: Plan) -> list[Delivery]:
    counts_late = plan.times.objective == "late jobs"
    jobs: dict[object, list[Task]] = {}
    for task in plan.tasks:
        is_alone = not task.record["job"] or (counts_late and task.optional)
        jobs.setdefault(task if is_alone else task.record["job"], []).append(task)
    groups: list[list[Task]] = []
    for tasks in jobs.values():
        groups += [tasks] if len({task.due for task in tasks} - {None}) == 1 else [[task] for task in tasks]
    group_of = {task.name: group for group in groups for task in group}
    awaited = {
        name for task in plan.tasks for one in task.after for name in one if group_of[name] is not group_of[task.name]
    }
    found = []
    for group in groups:
        if dues := [task.due for task in group if task.due is not None]:
            weight = max((task.weight for task in group if task.weight is not None), default=Fraction(1))
            is_bound = any(t.name in awaited or t.deadline is not None or t.fixed_start is not None for t in group)
            may_drop = counts_late and (group[0].optional or not is_bound)
            found.append(Delivery(tuple(group), plan.tick(dues[0]), weight, may_drop))
    return found


def aim(
    model: sd.Model, plan: Plan, intervals: Mapping[Task, sd.IntervalVar], dated: Sequence[Delivery], horizon: int
) -> Legend:
    """Set the objective, and return the part of the legend that describes it. No sensible end passes `horizon`."""
    name = plan.times.objective
    optional = {task: Fraction(1) if task.weight is None else task.weight for task in plan.tasks if task.optional}
    if name == "late jobs":
        counted = [one for one in dated if not one.tasks[0].optional]
        scale = coarsest(1, [*optional.values(), *(one.weight for one in counted)])
        late = [
            int(one.weight / scale)
            * (~sd.presence_of(intervals[one.tasks[0]]) if one.may_drop else _end(one.tasks, intervals, 0) > one.due)
            for one in counted
        ]
        model.minimize(sum(late) + _omitted(optional, intervals, scale))
        is_weighted = any(weight != 1 for weight in (*optional.values(), *(one.weight for one in counted)))
        return Legend(objective="weight of late jobs" if is_weighted else name, scale=scale)
    cost: Expression | int
    if name == "makespan":
        cost, most = _end(plan.tasks, intervals, min(plan.start, 0)), horizon
        legend = Legend(objective=name, measure="moment")
    else:
        scale = coarsest(1, (one.weight for one in dated))
        delays = (sd.max_of([_end(one.tasks, intervals, min(one.due, 0)) - one.due, 0]) for one in dated)
        cost = sum(int(one.weight / scale) * delay for one, delay in zip(dated, delays, strict=True))
        most = sum(int(one.weight / scale) * max(horizon - one.due, 0) for one in dated)
        legend = Legend(objective=name, measure="span", scale=scale)
    if any(optional.values()):
        scale = coarsest(0, optional.values())
        omission = min(most + 1, LIMIT // 2 // int(sum(optional.values()) / scale))
        cost, legend = cost + omission * _omitted(optional, intervals, scale), evolve(legend, omission=omission)
    model.minimize(cost)
    return legend


def _omitted(
    weights: Mapping[Task, Fraction], intervals: Mapping[Task, sd.IntervalVar], scale: Fraction
) -> Expression | int:
    return sum(int(weight / scale) * ~sd.presence_of(intervals[task]) for task, weight in weights.items())


def _end(tasks: Sequence[Task], intervals: Mapping[Task, sd.IntervalVar], absent: int) -> Expression:
    """Of the last one. A task that work must follow cannot be that."""
    working = (task for task in tasks if not task.optional and all(mode.duration for mode in task.modes))
    followed = {name for task in working for name in task.predecessors}
    ends = [sd.end_of(intervals[task], absent) for task in [t for t in tasks if t.name not in followed] or tasks]
    return ends[0] if len(ends) == 1 else sd.max_of(ends)
