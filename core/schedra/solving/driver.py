"""One solve from end to end: hints, frozen intervals, the checkpoint, and objectives in order of priority."""

from collections.abc import Callable
from typing import Any

from attrs import define, evolve

from schedra.errors import InputError
from schedra.language import Model, Solution
from schedra.search.statistics import with_means
from schedra.solving.frozen import with_frozen
from schedra.solving.hints import Hint
from schedra.solving.local import LocalSearch
from schedra.solving.monitor import Keeper, Monitor
from schedra.solving.options import Options
from schedra.solving.result import Result, Status
from schedra.solving.stages.left_shift import left_shifted
from schedra.solving.stages.omissions import Solve, omission_first, with_penalty
from schedra.solving.stages.plain_goal import with_plain_goal
from schedra.solving.stages.ranks import in_order
from schedra.solving.true_values import TrueProgress, has_reals, scaled_options, with_true_values


@define
class Services:
    """What the layers above hand to a solve."""

    result_type: type[Result] = Result
    search: Solve | None = None
    """For one objective, in place of the search in this process."""
    checkpoint: Callable[[Monitor, Callable[[Result], Result]], Keeper] | None = None


def solve(
    model: Model, options: Options, services: Services, monitor: Monitor | None, hint: Any, freeze: Any
) -> Result:
    def published(result: Result) -> Result:
        result = with_true_values(model, _as_of(model, result)) if is_real else _as_of(model, result)
        stats = result.stats | {"limit": _reached(options, result)} if result.status is Status.UNKNOWN else result.stats
        return services.result_type(
            result.status, result.objective, result.bound, model, result.solution, with_means(stats)
        )

    options, is_real = options.with_defaults(model.advice.options), has_reals(model)
    hint = (model.advice.hint or None) if hint is None else hint
    monitor, hint, callback = monitor or Monitor(), Hint.of(model, hint), options.on_solution
    if is_real:
        monitor, options = TrueProgress(monitor, model.objectives[0]), scaled_options(options, model.objectives[0])
    frozen = with_frozen(model, hint, freeze)
    if not isinstance(options.verify, bool):
        options = evolve(options, verify=_witness(model, options))
    if callback:
        options = evolve(options, on_solution=lambda result: callback(published(result)))
    if services.checkpoint is None:
        return published(_all_objectives(frozen, options, monitor, hint, services.search))
    checkpoint = services.checkpoint(monitor, published)
    try:
        result = published(
            _all_objectives(frozen, options, checkpoint, checkpoint.resumed(frozen) or hint, services.search)
        )
    except BaseException:
        checkpoint.rescue()
        raise
    checkpoint.keep(result)
    return result


def _witness(model: Model, options: Options) -> Solution:
    if options.client is not None:
        raise InputError("a solve on a cluster cannot be verified against a schedule")
    if (solution := Hint.of(model, options.verify).solution(model)) is None:
        raise InputError(
            "verify needs a whole schedule that holds, but the one given is incomplete or breaks the model"
        )
    return solution


def _reached(options: Options, result: Result) -> dict[str, float]:
    """The limit that ended the search, by its name."""
    limits = {
        "conflict_limit": (options.conflict_limit, result.stats.get("conflicts", 0)),
        "work_limit": (options.work_limit, result.stats.get("work", 0)),
        "time_limit": (options.time_limit, result.stats.get("solve_seconds", 0)),
    }
    given = [(used / limit if limit else 1, name, limit) for name, (limit, used) in limits.items() if limit is not None]
    return {max(given)[1]: max(given)[2]} if given and not result.stats.get("interrupted") else {}


def _as_of(model: Model, result: Result) -> Result:
    """From a result for a variant of `model`, which may have had a later objective."""
    if model.legend.is_ranked(model.objectives):
        return with_penalty(model, result)
    own = result.model.objective
    if model.objective in (own, own and own.stands_for, None) or result.solution is None:
        return result
    return evolve(result, objective=result[model.objectives[0].expression], bound=None)


def _all_objectives(model: Model, options: Options, monitor: Monitor, hint: Hint, elsewhere: Solve | None) -> Result:
    local = LocalSearch().solve
    one_objective, model = elsewhere or local, with_plain_goal(model, hint.values)

    def search(limited: Options) -> Result:
        if len(model.objectives) < 2:
            return one_objective(model, limited, monitor, hint)
        if model.legend.is_ranked(model.objectives):
            return omission_first(model, limited, monitor, hint, one_objective)
        return in_order(model, limited, hint, lambda stage, own, start: one_objective(stage, own, monitor, start))

    if hint.places:  # a plan should not change for nothing
        return search(options)
    return left_shifted(model, options, lambda twin, own, start: local(twin, own, Monitor(), start), search)
