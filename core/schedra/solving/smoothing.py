"""A second, short search for an equally good schedule with fewer interruptions.

It is for the intervals whose start and end the first search has fixed, so that no layout can move them.
"""

from collections.abc import Callable, Collection

from attrs import evolve

from schedra.errors import ModelError
from schedra.model import IntervalVar, Model, Solution
from schedra.model.functions import length_of, size_of
from schedra.solving.result import Result
from schedra.solving.selection import UnenforcedError

CONFLICTS, LEAST_SECONDS = 200, 1.0


def smoothed(result: Result, fixed: Collection[IntervalVar], solve: Callable[[Model], Result]) -> Result:
    model, first = result.model, result.solution
    if first is None or result.objective != result.bound or all(len(first[one].parts) < 2 for one in fixed):
        return result
    twin = model._twin()
    try:
        if model.objective and result.objective is not None:
            goal = model.objective.expression
            twin.add(goal >= result.objective if model.objective.maximize else goal <= result.objective)
        twin.minimize(sum(length_of(one) > size_of(one) for one in fixed))
        second = solve(twin).solution
    except (ModelError, UnenforcedError):  # the twin may meet a limit, or need a rule, that the model does not
        return result
    if second is None or _interruptions(second) >= _interruptions(first):
        return result
    return evolve(result, solution=evolve(second, constraint_count=first.constraint_count))


def _interruptions(solution: Solution) -> int:
    return sum(len(value.parts[1:]) for value in solution.intervals.values())
