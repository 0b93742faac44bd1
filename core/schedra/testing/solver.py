"""The whole solver against brute force."""

from collections import Counter
from typing import Any

from schedra.api import Result
from schedra.errors import PluginError
from schedra.model import Model, Solution
from schedra.registry.plugins import Registry
from schedra.registry.selection import Selection
from schedra.solving.options import Options
from schedra.testing.brute import brute_force
from schedra.testing.failures import CheckError, Fault, smallest
from schedra.testing.scripts import show_solution
from schedra.testing.slots import outline


def check_model(model: Model, **solve_options: Any) -> Result:
    """Require that `solve` finds the status and the optimum, and `solutions` the set, that brute force does.

    Returns the result of `solve`, or raises `CheckError` with as little of the model as shows the difference.
    """
    options = Options.of(**solve_options)
    Selection(Registry.load(options.plugins), options.enable, options.disable)  # a misspelt name is no finding
    choice = {"enable": options.enable, "disable": options.disable, "plugins": options.plugins}
    try:
        return _compare(model, solve_options, choice)
    except CheckError as error:
        raise smallest(error, lambda smaller: _compare(smaller, solve_options, choice)) from error.__cause__


def _compare(model: Model, options: dict[str, Any], choice: dict[str, Any]) -> Result:
    def failure(fault: Fault, **details: str) -> CheckError:
        return CheckError("the solver", fault, model, {"options": repr(options), **details})

    def key(solution: Solution) -> tuple[object, ...]:
        return *(outline(solution[interval]) for interval in model.intervals), *(
            solution[integer] for integer in model.integers
        )

    everything = brute_force(model)  # more than `expected` where hidden variables have a choice
    expected = {key(solution): solution for solution in everything}
    try:
        result, found = model.solve(**options | choice), list(model.solutions(**choice))
    except PluginError as error:
        raise failure(Fault.RAISES, error=str(error)) from error
    answer: tuple[str, int | None] = ("feasible" if expected else "infeasible", None)
    if expected and model.objective:
        best = (max if model.objective.maximize else min)(solution[model.objective.written] for solution in everything)
        is_near = result.objective is not None and abs(result.objective - best) <= result.tolerance
        answer = "optimal", result.objective if is_near else best
    if (result.status, result.objective) != answer:
        raise failure(Fault.WRONG_ANSWER, solve=repr((result.status, result.objective)), expected=repr(answer))
    counts = Counter(map(key, found))
    for values_of_one, solution in (expected | {key(solution): solution for solution in found}).items():
        if counts[values_of_one] != (values_of_one in expected):
            times = f"yielded {counts[values_of_one]} times, not {int(values_of_one in expected)}"
            raise failure(Fault.WRONG_ANSWER, solutions=f"{show_solution(solution)} is {times}")
    return result
