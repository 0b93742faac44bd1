"""A second, short search for an equally good schedule with fewer of a reformulator's blemishes."""

from collections.abc import Callable

from attrs import evolve

from schedra.building.reformulator import Reformulator
from schedra.errors import ModelError
from schedra.language import Model
from schedra.language.model import variant
from schedra.registry.selection import UnenforcedError
from schedra.solving.result import Result

CONFLICTS, LEAST_SECONDS = 200, 1.0


def tie_broken(result: Result, reformulator: Reformulator, solve: Callable[[Model], Result]) -> Result:
    model, first = result.model, result.solution
    if first is None or result.objective != result.bound or (cost := reformulator.tie_break(first)) is None:
        return result
    twin = variant(model)
    try:
        twin.add(goal.as_good_as(first) for goal in model.objectives)
        twin.minimize(cost)
        second = solve(twin).solution
    except (ModelError, UnenforcedError):  # the twin may meet a limit, or need a rule, that the model does not
        return result
    if second is None or reformulator.blemishes(second) >= reformulator.blemishes(first):
        return result
    return evolve(result, solution=evolve(second, constraint_count=first.constraint_count))
