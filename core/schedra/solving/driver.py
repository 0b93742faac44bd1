"""`Model.solve`: what surrounds the search. Hints, freezing, the checkpoint, and objectives in order of priority."""

from typing import Any

from attrs import evolve

from schedra.model import Model
from schedra.registry import Registry
from schedra.solving import portfolio
from schedra.solving.freezing import with_frozen
from schedra.solving.hints import Hint
from schedra.solving.monitor import Monitor
from schedra.solving.omissions import omission_first, with_penalty
from schedra.solving.options import Options
from schedra.solving.priorities import in_order
from schedra.solving.result import Result
from schedra.solving.tidying import tidily


def solve(model: Model, options: Options, monitor: Monitor | None = None, hint: Any = None, freeze: Any = ()) -> Result:
    monitor, hint, callback = monitor or Monitor(), Hint.of(model, hint), options.on_solution
    frozen = with_frozen(model, hint, freeze)
    if callback:
        options = evolve(options, on_solution=lambda result: callback(_as_of(model, result)))
    if options.checkpoint is None:
        return _as_of(model, _all_objectives(frozen, options, monitor, hint))

    from schedra.solving.checkpoint import Checkpoint

    checkpoint = Checkpoint(options.checkpoint, Registry.load(options.plugins), monitor, lambda one: _as_of(model, one))
    try:
        result = _as_of(model, _all_objectives(frozen, options, checkpoint, checkpoint.resumed(frozen) or hint))
    except BaseException:
        checkpoint.rescue()
        raise
    checkpoint.keep(result)
    return result


def _as_of(model: Model, result: Result) -> Result:
    """A result for a twin of `model`, which may have had a later objective."""
    if model.legend.is_ranked(model.objectives):
        return with_penalty(model, result)
    if result.model.objective is model.objective or model.objective is None or result.solution is None:
        return evolve(result, model=model)
    return evolve(result, model=model, objective=result[model.objective.expression], bound=None)


def _all_objectives(model: Model, options: Options, monitor: Monitor, hint: Hint) -> Result:
    def search(limited: Options) -> Result:
        if len(model.objectives) < 2:
            return _one_objective(model, limited, monitor, hint)
        if model.legend.is_ranked(model.objectives):
            return omission_first(model, limited, monitor, hint, _one_objective)
        return in_order(model, limited, hint, lambda stage, own, start: _one_objective(stage, own, monitor, start))

    if hint.places:  # a plan should not change for nothing
        return search(options)
    return tidily(model, options, lambda twin, own, start: portfolio.solve(twin, own, Monitor(), start), search)


def _one_objective(model: Model, options: Options, monitor: Monitor, hint: Hint) -> Result:
    if options.client is None:
        return portfolio.solve(model, options, monitor, hint)
    from schedra import cluster

    return cluster.solve(model, options, monitor, hint)
