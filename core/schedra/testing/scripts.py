"""Models and solutions as text."""

import copy
import keyword
import re
from itertools import count

from attrs import frozen

import schedra
from schedra.language.constraints.heights import HeightAt
from schedra.language.functions import contents
from schedra.model import (
    ElasticCapacity,
    Hidden,
    IntervalVar,
    LevelBound,
    Model,
    Part,
    SequenceVar,
    Solution,
    StateFunction,
)
from schedra.testing.brute import Variable, variables_of


def _declared(model: Model) -> list[Variable | SequenceVar | StateFunction]:
    return [*variables_of(model), *model.sequences, *model.state_functions]


def with_python_names(model: Model) -> Model:
    """The model, or if some of its names cannot be those of Python variables, a copy in which they can."""
    taken, names = {"model", *schedra.__all__, "abs", *keyword.kwlist}, []
    for variable in _declared(model):
        name = re.sub(r"\W|^(?=\d)|^$", "_", variable.name, flags=re.ASCII)
        while name in taken:
            name += "_"
        taken.add(name)
        names.append(name)
    if names != [variable.name for variable in _declared(model)]:
        model = copy.deepcopy(model)
        for variable, name in zip(_declared(model), names, strict=True):
            object.__setattr__(variable, "name", name)
    return model


@frozen(eq=False, repr=False)
class _NamedPart(Part):
    name: str

    def __repr__(self) -> str:
        return self.name


def _with_named_parts(model: Model) -> tuple[Model, list[str]]:
    """A copy to print, and the lines that name its parts of variable height: each call would make a new variable."""
    scope = [item for constraint in model.constraints for item in constraint.scope()]
    mentions = [*model.constraints, *contents([*scope, model.objective.expression] if model.objective else scope)]
    mentions += [mention.base for mention in mentions if isinstance(mention, ElasticCapacity)]
    levels = [mention.level for mention in mentions if isinstance(mention, LevelBound | HeightAt)]
    parts = dict.fromkeys(part for level in levels for _, part in level.parts() if isinstance(part.height, Hidden))
    taken = {variable.name for variable in _declared(model)}
    names = dict(zip(parts, (name for k in count(1) if (name := f"part{k}") not in taken), strict=False))
    stand_ins = {id(part): _NamedPart(name, height=0) for part, name in names.items()}
    return copy.deepcopy(model, stand_ins) if parts else model, [f"{name} = {part!r}" for part, name in names.items()]


def as_python(model: Model) -> str:
    """A script that builds a small `model`. A plugin's own constraint appears as its `repr`."""
    model, parts = _with_named_parts(with_python_names(model))
    kinds = {(type(constraint).__module__, type(constraint).__name__) for constraint in model.constraints}
    lines = ["from schedra import *"]
    lines += [f"from {module} import {name}" for module, name in sorted(kinds) if not module.startswith("schedra.")]
    lines += ["", "model = Model()"]
    lines += [f"{variable.name} = model.{variable.declaration()}" for variable in _declared(model)]
    lines += parts
    lines += [f"model.add({constraint!r})" for constraint in model.constraints]
    if model.objective:
        lines.append(f"model.{'maximize' if model.objective.maximize else 'minimize'}({model.objective.expression!r})")
    return "\n".join(lines)


def show_solution(solution: Solution) -> str:
    def place(interval: IntervalVar) -> str:
        value = solution[interval]
        stretches = " and ".join(f"[{start}, {end})" for start, end in value.parts) or f"[{value.start}, {value.end})"
        return f"on {stretches}" if value.present else "absent"

    parts = [f"{interval.name} {place(interval)}" for interval in solution.intervals]
    return ", ".join(parts + [f"{integer.name} = {value}" for integer, value in solution.integers.items()])
