"""Many models minimise an integer variable that only stands for the makespan. Heuristics need to see through it."""

from collections.abc import Container

from schedra.language import (
    LIMIT,
    Comparison,
    Constraint,
    Expression,
    IntegerVar,
    Model,
    Objective,
    range_of,
    variables_in,
)
from schedra.language.functions import max_of, min_of
from schedra.language.model import variant
from schedra.language.numbers.scaling import serial_end


def with_plain_goal(model: Model, hinted: Container[object]) -> Model:
    """A model whose objective is what that variable equals, or is made to equal where nothing else asks for more."""
    if len(model.objectives) != 1 or type(variable := (goal := model.objectives[0]).expression) is not IntegerVar:
        return model
    found = [
        _solved_for(variable, constraint) for constraint in model.requirements() if _mentions(constraint, variable)
    ]
    equal, limits = [other for relation, other in found if relation == "=="], [other for _, other in found]
    is_only_pushed = all(relation == ("<=" if goal.maximize else ">=") for relation, _ in found)
    if not (equal or (found and is_only_pushed and variable not in hinted)):
        return model
    plain = equal[0] if equal else min_of(limits, variable.max) if goal.maximize else max_of(limits, variable.min)
    if max(map(abs, range_of(plain, serial_end(model.intervals, model.constraints)))) > LIMIT >> 3:
        return model
    twin = variant(model, [Objective(plain, goal.maximize, stands_for=goal)])
    twin.add([] if equal else variable >= plain if goal.maximize else variable <= plain)
    return twin


def _mentions(constraint: Constraint, variable: Expression) -> bool:
    return any(own is variable for own in variables_in(constraint.scope()))


def _solved_for(variable: Expression, constraint: Constraint) -> tuple[str, Expression]:
    """The relation and the other side, if it compares `variable` with something that does not mention it."""
    if type(constraint) is Comparison:
        mirrored = constraint.relation.translate(str.maketrans("<>", "><"))
        sides = (constraint.left, constraint.relation, constraint.right), (constraint.right, mirrored, constraint.left)
        for own, relation, other in sides:
            if own is variable and not any(inner is variable for inner in variables_in([other])):
                return relation, other
    return "", variable
