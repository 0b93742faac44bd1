"""A last, short search that starts a table's tasks as early as they can. Planners read an idle gap as a mistake."""

from collections.abc import Callable

from attrs import evolve

from schedra.errors import ModelError
from schedra.language import LIMIT, Model
from schedra.language.model import variant
from schedra.registry.selection import UnenforcedError
from schedra.solving.hints import Hint, Place
from schedra.solving.options import Options
from schedra.solving.result import Result

MOST_ROWS, CONFLICTS = 1000, 100
MOST_SECONDS, SHARE = 1.0, 0.1
"""What it takes from the time limit."""


def left_shifted(
    model: Model, options: Options, solve: Callable[[Model, Options, Hint], Result], first: Callable[[Options], Result]
) -> Result:
    """The result of `first`, in which nothing then starts later, and no objective is worse."""
    if (
        not 0 < len(model.legend.rows) <= MOST_ROWS
        or not model.objective
        or any(interval.preemptive for interval in model.intervals)
    ):
        return first(options)
    limit = options.time_limit
    seconds = None if limit is None else min(MOST_SECONDS, SHARE * limit)
    result = first(options if limit is None else evolve(options, time_limit=limit - (seconds or 0)))
    old = result.solution
    if old is None or result.stats["interrupted"]:
        return result
    twin, by_start = (
        variant(model, objectives=()),
        sorted(model.intervals, key=lambda interval: old[interval].start or 0),
    )
    hint = Hint({interval: Place(-LIMIT) if old[interval].present else None for interval in by_start}, {})
    short = Options(seconds, 1, enable=options.enable, disable=options.disable, plugins=options.plugins)
    try:
        twin.add(goal.as_good_as(old) for goal in model.objectives)
        again = solve(twin, evolve(short, conflict_limit=CONFLICTS, stop=options.stop), hint)
    except (ModelError, UnenforcedError):  # the twin may meet a limit, or need a rule, that the model does not
        return result
    new, stats = (
        again.solution,
        result.stats | {key: result.stats[key] + again.stats[key] for key in ("solve_seconds", "compile_seconds")},
    )
    stats["interrupted"] = again.stats["interrupted"]
    if new is None or any(
        new[interval].present != old[interval].present or (new[interval].start or 0) > (old[interval].start or 0)
        for interval in by_start
    ):
        return evolve(result, stats=stats)
    return evolve(result, solution=new, objective=new[model.objective.expression], stats=stats)
