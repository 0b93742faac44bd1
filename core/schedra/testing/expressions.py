"""An expression's bounds, equivalent form and rules against its meaning."""

from collections.abc import Callable, Iterable
from itertools import product
from random import Random
from typing import Any

from schedra.api import Model
from schedra.model import LIMIT, Expression, Solution, bottom_up
from schedra.testing.brute import brute_force
from schedra.testing.failures import CheckError, Fault
from schedra.testing.models.parts import random_intervals
from schedra.testing.scripts import show_solution
from schedra.testing.solver import check_model

BOXES, ASSIGNMENTS = 60, 150


def check_expression(
    make: Callable[[Model, Random], Expression],
    *,
    seeds: Iterable[int] = range(6),
    sizes: Iterable[int] = (1, 2),
    **solve_options: Any,
) -> int:
    """Hold `make(model, rng)` against its own `compute`, in models that have so many random intervals.

    Its `bounds` must hold every value that operands within them give, its `equivalent_form` must have the same value,
    and the solver must find its least and its greatest value, and all solutions in which it has some third.
    Returns how many values it has seen.
    """
    seen = set[int]()
    for size, seed in sorted(product(sizes, seeds)):
        for use in (Model.minimize, Model.maximize, None):
            model, rng = Model(), Random(f"{size} {seed}")
            random_intervals(model, rng, size, assignments=ASSIGNMENTS)
            expression = make(model, rng)
            if use is None:
                model.add(expression == rng.choice(sorted(seen) or [0]))
            else:
                use(model, expression)
            if use is Model.minimize:
                seen |= _values(model, expression, rng)
            check_model(model, **{"workers": 1} | solve_options)
    return len(seen)


def _values(model: Model, expression: Expression, rng: Random) -> set[int]:
    solutions = brute_force(model)

    def failure(node: Expression, fault: Fault, solution: Solution, **details: str) -> CheckError:
        shown = {"expression": repr(node), "solution": show_solution(solution), "value": str(solution[node])}
        return CheckError(type(node).__name__, fault, model, shown | details)

    for node in (node for node in bottom_up([expression]) if not node.is_real) if solutions else ():
        if (form := node.equivalent_form()) is not None:
            for solution in (solution for solution in solutions if solution[form] != solution[node]):
                raise failure(node, Fault.WRONG_FORM, solution, form=str(solution[form]))
        for _ in range(BOXES):
            some = rng.choices(solutions, k=rng.randint(1, 3))
            box = [(min(values), max(values)) for part in node.operands for values in [[own[part] for own in some]]]
            low, high = node.bounds(box, LIMIT)
            for solution in rng.choices(solutions, k=5) + some:
                is_inside = all(a <= solution[part] <= b for part, (a, b) in zip(node.operands, box, strict=True))
                if is_inside and not low <= solution[node] <= high:
                    raise failure(node, Fault.WRONG_RANGE, solution, operands=str(box), bounds=str((low, high)))
    return {solution[expression] for solution in solutions}
