"""Several objectives: each is optimised among the schedules that are as good in those before it."""

from collections.abc import Callable
from typing import Any

from attrs import evolve

from schedra.model import Model, Objective
from schedra.solving.hints import Hint
from schedra.solving.options import Options
from schedra.solving.result import Result, Status

SHARE = 0.7
"""Of what is left of each limit, an objective may use this much, and the last one all."""
LIMITS = {"time_limit": "solve_seconds", "conflict_limit": "conflicts", "work_limit": "work"}
COUNTS = "solve_seconds", "compile_seconds", "conflicts", "decisions", "restarts", "solutions", "work"


def in_order(model: Model, options: Options, hint: Hint, solve: Callable[[Model, Options, Hint], Result]) -> Result:
    """`objective` and `bound` are the first objective's. The result is optimal only if each stage is."""
    stages: list[Result] = []
    stage, stats = model, dict[str, Any]()
    for objective in model.objectives:
        stage = stage._twin()
        stage._objective, stage._later = objective, ()
        is_last, before = objective is model.objectives[-1], stages[-1] if stages else None
        result = solve(stage, _remaining(options, stats, is_last, objective, before), hint)
        if result.solution is None and before is None and result.status is Status.UNKNOWN:
            stats = result.stats  # the share is for improving a schedule, so the rest goes to finding one
            if not stats["interrupted"]:
                result = solve(stage, _remaining(options, stats, True, objective, None), hint)
        stats = (
            _summed(stats, result.stats, repeated=before is not None)
            if stats and stats is not result.stats
            else result.stats
        )
        stages.append(result)
        if result.objective is None or stats["interrupted"] or stats["solutions"] == options.solution_limit:
            break
        goal, hint, stage = objective.expression, Hint.of(model, result), stage._twin()
        stage.add(goal >= result.objective if objective.maximize else goal <= result.objective)
    first, solution = stages[0], next((one.solution for one in reversed(stages) if one.solution), None)
    if solution is None:
        return evolve(first, model=model, stats=stats)
    is_proved = len(stages) == len(model.objectives) and all(one.status is Status.OPTIMAL for one in stages)
    value = solution[model.objectives[0].expression]
    return Result(Status.OPTIMAL if is_proved else Status.FEASIBLE, value, first.bound, model, solution, stats)


def _remaining(
    options: Options, stats: dict[str, Any], is_last: bool, objective: Objective, before: Result | None
) -> Options:
    """A later stage finds the earlier schedule again, which is neither counted nor announced."""
    limits: dict[str, Any] = {}
    for key, used in LIMITS.items():
        if (limit := getattr(options, key)) is not None:
            limits[key] = type(limit)(max(limit - stats.get(used, 0), 0) * (1 if is_last else SHARE))
    if before is None:
        return evolve(options, **limits)
    if options.solution_limit is not None:
        limits["solution_limit"] = options.solution_limit - stats["solutions"] + 1
    if callback := options.on_solution:
        known = before[objective.expression]
        limits["on_solution"] = lambda result: result.objective == known or callback(result)
    return evolve(options, **limits)


def _summed(earlier: dict[str, Any], later: dict[str, Any], repeated: bool) -> dict[str, Any]:
    """`progress` stays the first objective's."""
    stats = later | {key: round(earlier[key] + later[key], 6) for key in COUNTS}
    stats["solutions"] -= repeated and later["solutions"] > 0
    stats["progress"] = earlier["progress"] if repeated else later["progress"]
    stats["propagators"] = rules = {name: dict(counts) for name, counts in earlier["propagators"].items()}
    for name, counts in later["propagators"].items():
        rules[name] = {key: rules.get(name, {}).get(key, 0) + count for key, count in counts.items()}
    return stats
