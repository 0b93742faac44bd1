"""The search knows a real objective only as a scaled integer. Users get its true value."""

from typing import Any

from attrs import evolve

from schedra.language import Model, Objective, Solution
from schedra.solving.monitor import Monitor, Relay
from schedra.solving.options import Options
from schedra.solving.result import Result, Status


def has_reals(model: Model) -> bool:
    return any(goal.real is not None for goal in model.objectives)


def scaled_options(options: Options, goal: Objective) -> Options:
    gap = options.absolute_gap_limit
    return options if gap is None else evolve(options, absolute_gap_limit=float(gap * goal.scale))


def unscaled(goal: Objective, value: int | None, is_bound: bool = False) -> Any:
    if value is None or goal.real is None:
        return value
    return float(value / goal.scale) + is_bound * (1 if goal.maximize else -1) * goal.error / goal.scale


class TrueProgress(Relay):
    def __init__(self, inner: Monitor, goal: Objective) -> None:
        super().__init__(inner)
        self._goal = goal

    def progress(self, seconds: float, objective: int | None, bound: int | None) -> None:
        self._inner.progress(seconds, unscaled(self._goal, objective), unscaled(self._goal, bound, is_bound=True))


def with_true_values(model: Model, result: Result) -> Result:
    goal, solution, status = model.objectives[0], result.solution, result.status
    if solution and status is Status.OPTIMAL and not all(_is_faithful(own, solution) for own in model.objectives):
        status = Status.FEASIBLE
    objective = solution[goal.written] if solution else None
    bound = objective if status is Status.OPTIMAL else unscaled(goal, result.bound, is_bound=True)
    points = result.stats.get("progress") or ()
    progress = [
        (second, unscaled(goal, value), unscaled(goal, least, is_bound=True)) for second, value, least in points
    ]
    return evolve(result, status=status, objective=objective, bound=bound, stats=result.stats | {"progress": progress})


def _is_faithful(goal: Objective, solution: Solution) -> bool:
    """Not if it pays a penalty that was cut short, or ends far later than the scale was chosen for."""
    return abs(solution[goal.written] * float(goal.scale) - solution[goal.expression]) <= goal.error + 1e-3
