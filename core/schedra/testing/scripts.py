"""Models and solutions as text."""

import copy
import keyword
import re

import schedra
from schedra.model import IntervalVar, Model, Solution
from schedra.testing.brute import variables_of


def with_python_names(model: Model) -> Model:
    """The model, or if some of its names cannot be those of Python variables, a copy in which they can."""
    taken, names = {"model", *schedra.__all__, "abs", *keyword.kwlist}, []
    for variable in variables_of(model):
        name = re.sub(r"\W|^(?=\d)|^$", "_", variable.name, flags=re.ASCII)
        while name in taken:
            name += "_"
        taken.add(name)
        names.append(name)
    if names != [variable.name for variable in variables_of(model)]:
        model = copy.deepcopy(model)
        for variable, name in zip(variables_of(model), names, strict=True):
            object.__setattr__(variable, "name", name)
    return model


def as_python(model: Model) -> str:
    """A script that builds a small `model`. A plugin's own constraint appears as its `repr`."""
    model = with_python_names(model)
    kinds = {(type(constraint).__module__, type(constraint).__name__) for constraint in model.constraints}
    lines = ["from schedra import *"]
    lines += [f"from {module} import {name}" for module, name in sorted(kinds) if not module.startswith("schedra.")]
    lines += ["", "model = Model()"]
    lines += [f"{variable.name} = model.{variable.declaration()}" for variable in variables_of(model)]
    lines += [f"model.add({constraint!r})" for constraint in model.constraints]
    if model.objective:
        lines.append(f"model.{'maximize' if model.objective.maximize else 'minimize'}({model.objective.expression!r})")
    return "\n".join(lines)


def show_solution(solution: Solution) -> str:
    def place(interval: IntervalVar) -> str:
        value = solution[interval]
        return f"on [{value.start}, {value.end})" if value.present else "absent"

    parts = [f"{interval.name} {place(interval)}" for interval in solution.intervals]
    return ", ".join(parts + [f"{integer.name} = {value}" for integer, value in solution.integers.items()])
