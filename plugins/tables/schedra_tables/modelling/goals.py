"""What due dates and weights apply to, and the objective."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from operator import mul

from attrs import evolve, frozen

import schedra as sd
from schedra.model import LIMIT, Expression, Legend
from schedra_tables.cells.times import coarsest
from schedra_tables.modelling.machines import Setups, changeovers
from schedra_tables.plan import Plan
from schedra_tables.tasks import Task

PENALTY = 4 * LIMIT
"""What a result's objective adds for each unit of weight that is left out: more than any two costs differ by."""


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
        is_alone = not task.job or (counts_late and task.optional)
        jobs.setdefault(task if is_alone else task.job, []).append(task)
    groups: list[list[Task]] = []
    for tasks in jobs.values():
        groups += [tasks] if len({task.due for task in tasks} - {None}) == 1 else [[task] for task in tasks]
    group_of = {task.name: group for group in groups for task in group}
    awaited = {
        link.name for task in plan.tasks for link in task.links if group_of[link.name] is not group_of[task.name]
    }
    found = []
    for group in groups:
        if dues := [task.due for task in group if task.due is not None]:
            weight = max((task.weight for task in group if task.weight is not None), default=Fraction(1))
            is_bound = any(
                t.name in awaited or t.progress or t.deadline is not None or t.fixed_start is not None for t in group
            )
            may_drop = counts_late and (group[0].optional or not is_bound)
            found.append(Delivery(tuple(group), plan.tick(dues[0]), weight, may_drop))
    return found


def aim(
    model: sd.Model,
    plan: Plan,
    intervals: Mapping[Task, sd.IntervalVar],
    dated: Sequence[Delivery],
    horizon: int,
    likely_ends: Callable[[], Mapping[Task, int]],
    machines: Sequence[tuple[sd.SequenceVar, Setups]],
) -> Legend:
    """Set the objectives, and return the part of the legend that describes them. No sensible end passes `horizon`."""
    optional = {task: Fraction(1) if task.weight is None else task.weight for task in plan.tasks if task.optional}
    absences = [~sd.presence_of(intervals[task]) for task in optional]

    def goal(name: str) -> tuple[Expression | int, Legend]:
        if name == "makespan":
            return _end(plan.tasks, intervals, min(plan.start, 0)), Legend(objective=name, measure="moment")
        if name == "changeovers":
            return changeovers(machines), Legend(objective=name)
        if name == "tardiness":
            return _tardiness(plan, intervals, dated, horizon, likely_ends)
        return _late_jobs(plan, intervals, dated, optional)

    goals = list(map(goal, plan.times.goals))
    costs, legend = [cost for cost, _ in goals], goals[0][1]
    if plan.times.objective == "late jobs" or not any(optional.values()):
        model.minimize(*costs)
        return evolve(legend, later=tuple(later for _, later in goals[1:]))
    unit = coarsest(0, optional.values())
    model.minimize(_weighted(_whole(plan, list(optional.values()), [1] * len(optional), unit)[1], absences), *costs)
    return evolve(legend, omission=PENALTY, left_out=model.objectives[0].expression)


def _late_jobs(
    plan: Plan, intervals: Mapping[Task, sd.IntervalVar], dated: Sequence[Delivery], optional: Mapping[Task, Fraction]
) -> tuple[Expression | int, Legend]:
    counted = [delivery for delivery in dated if not delivery.tasks[0].optional]
    late = [
        ~sd.presence_of(intervals[delivery.tasks[0]])
        if delivery.may_drop
        else _end(delivery.tasks, intervals, 0) > delivery.due
        for delivery in counted
    ]
    weights = [*(delivery.weight for delivery in counted), *optional.values()]
    scale, factors = _whole(plan, weights, [1] * len(weights))
    name = "weight of late jobs" if any(weight != 1 for weight in weights) else "late jobs"
    absences = [~sd.presence_of(intervals[task]) for task in optional]
    return _weighted(factors, [*late, *absences]), Legend(objective=name, scale=scale)


def _tardiness(
    plan: Plan,
    intervals: Mapping[Task, sd.IntervalVar],
    dated: Sequence[Delivery],
    horizon: int,
    likely_ends: Callable[[], Mapping[Task, int]],
) -> tuple[Expression | int, Legend]:
    weights = [delivery.weight for delivery in dated]
    delays = [max(horizon - delivery.due, 1) for delivery in dated]
    if sum(map(mul, weights, delays)) / coarsest(1, weights) > LIMIT:
        delays = _likely_delays(plan, dated, likely_ends(), horizon)
    scale, factors = _whole(plan, weights, delays)
    terms = [sd.max_of([_end(delivery.tasks, intervals, min(delivery.due, 0)) - delivery.due, 0]) for delivery in dated]
    return _weighted(factors, terms), Legend(objective="tardiness", measure="span", scale=scale)


def _weighted(factors: Sequence[int], terms: Sequence[Expression]) -> Expression | int:
    return sum(factor * term for factor, term in zip(factors, terms, strict=True))


def _likely_delays(plan: Plan, dated: Sequence[Delivery], ends: Mapping[Task, int], horizon: int) -> list[int]:
    """What is on time in the simple schedule may yet be late by about its own length."""
    return [
        max(
            max(ends.get(task, horizon) - delivery.due, plan.ticks(task.modes[0].duration), 1)
            for task in delivery.tasks
        )
        for delivery in dated
    ]


def _whole(
    plan: Plan, weights: Sequence[Fraction], sizes: Sequence[int], unit: Fraction | None = None
) -> tuple[Fraction, list[int]]:
    """A unit, and the weights in it. They are rounded only if their sum, each times its size, would pass the limit."""
    total = sum(map(mul, weights, sizes))
    for exact in (unit or coarsest(1, weights), coarsest(0, weights)):
        if total <= exact * LIMIT / 2:
            return exact, [int(weight / exact) for weight in weights]
    step = Fraction(1, 10**12)
    while total > step * LIMIT / 8 and 10 * step <= max(weights):
        step *= 10
    if step <= exact:
        return exact, [int(weight / exact) for weight in weights]
    plan.mistakes.remark(f"The weights span too many digits, and are rounded to multiples of {float(step):g}.")
    return step, [max(round(weight / step), int(weight > 0)) for weight in weights]


def _end(tasks: Sequence[Task], intervals: Mapping[Task, sd.IntervalVar], absent: int) -> Expression:
    """Of the last one. A task that work must follow cannot be that."""
    working = (task for task in tasks if not task.optional and all(mode.duration for mode in task.modes))
    followed = {name for task in working for name in task.predecessors}
    ends = [sd.end_of(intervals[task], absent) for task in [t for t in tasks if t.name not in followed] or tasks]
    return ends[0] if len(ends) == 1 else sd.max_of(ends)
