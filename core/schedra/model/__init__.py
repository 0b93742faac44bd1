"""What users write, as immutable classes that plugins can recognise. Each can check a solution by itself."""

from schedra.model.constraint import Constraint
from schedra.model.expressions import (
    Absolute,
    Comparison,
    Condition,
    Connective,
    Constant,
    Expression,
    IntegerVar,
    Not,
    Sum,
    bottom_up,
    linear_form,
)
from schedra.model.functions import Extremum, Measure, Presence, variables_in
from schedra.model.intervals import IntervalValue, IntervalVar
from schedra.model.levels import Capacity, Level, Pulse
from schedra.model.machines import NoOverlap
from schedra.model.model import Model, Objective
from schedra.model.precedences import Precedence
from schedra.model.solution import Solution
from schedra.model.values import LIMIT

__all__ = [
    "LIMIT", "Absolute", "Capacity", "Comparison", "Condition", "Connective", "Constant", "Constraint", "Expression",
    "Extremum", "IntegerVar", "IntervalValue", "IntervalVar", "Level", "Measure", "Model", "NoOverlap", "Not",
    "Objective", "Precedence", "Presence", "Pulse", "Solution", "Sum", "bottom_up", "linear_form", "variables_in",
]  # fmt: skip
