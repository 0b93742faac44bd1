"""A table's two goals, the weight that is left out and then its cost, as the one objective that a result has."""

from collections.abc import Callable
from typing import Any

from attrs import evolve

from schedra.language import Model
from schedra.solving.hints import Hint
from schedra.solving.monitor import Monitor, WithoutFigures
from schedra.solving.options import Options
from schedra.solving.result import Result
from schedra.solving.stages.ranks import in_order

Solve = Callable[[Model, Options, Monitor, Hint], Result]


def omission_first(model: Model, options: Options, monitor: Monitor, hint: Hint, solve: Solve) -> Result:
    """The gap limits and the progress speak of the cost alone. The bound includes the penalty for what is left out."""
    of_cost: list[Result] = []

    def run(stage: Model, own: Options, start: Hint) -> Result:
        if stage.objective is model.objective:
            return solve(stage, evolve(own, gap_limit=None, absolute_gap_limit=None), WithoutFigures(monitor), start)
        of_cost.append(solve(stage, own, monitor, start))
        return of_cost[-1]

    result = in_order(model, options, hint, run)
    if result.bound is None:
        return result
    is_least = result.bound == result.objective
    least_cost = (of_cost[-1].bound or 0) if of_cost and is_least else 0
    stats: dict[str, Any] = result.stats | {"progress": of_cost[-1].stats["progress"] if of_cost else []}
    if of_cost and is_least:
        stats["bound_source"] = of_cost[-1].bound_source
    return evolve(result, bound=model.legend.omission * result.bound + least_cost, stats=stats)


def with_penalty(model: Model, result: Result) -> Result:
    """The result of either stage, or of both, as one of `model`."""
    if len(result.model.objectives) == 1:
        result = evolve(result, bound=None, stats=result.stats | {"progress": []})
    objective = model.legend.values(model.objectives, result.solution)[0] if result.solution else None
    return evolve(result, model=model, objective=objective)
