"""What users write, as immutable classes that plugins can recognise. Each can check a solution by itself."""

from schedra.model.calendars import Forbid, ForbidEnd, ForbidExtent, ForbidStart, Intensity
from schedra.model.cases import Cases
from schedra.model.constraint import Constraint, Room
from schedra.model.expressions import (
    Absolute,
    Comparison,
    Condition,
    Connective,
    Constant,
    Expression,
    Hidden,
    IntegerVar,
    Not,
    Sum,
    bottom_up,
    linear_form,
)
from schedra.model.functions import Extremum, Measure, Presence, variables_in
from schedra.model.intervals import FULL, IntervalValue, IntervalVar
from schedra.model.level_bounds import Capacity, LevelBound
from schedra.model.levels import FOREVER, FixedPart, Level, Part, Pulse, Step
from schedra.model.machines import NoOverlap
from schedra.model.model import Model, Objective
from schedra.model.precedences import Precedence
from schedra.model.segments import Segment
from schedra.model.solution import Solution
from schedra.model.states import StateFunction, StateUse, Timeline
from schedra.model.step_function import StepFunction
from schedra.model.structure import Alternative, Span, Synchronize
from schedra.model.values import LIMIT

__all__ = [
    "FOREVER", "FULL", "LIMIT", "Absolute", "Alternative", "Capacity", "Cases", "Comparison", "Condition", "Connective",
    "Constant", "Constraint", "Expression", "Extremum", "FixedPart", "Forbid", "ForbidEnd", "ForbidExtent",
    "ForbidStart", "Hidden", "IntegerVar", "Intensity", "IntervalValue", "IntervalVar", "Level", "LevelBound",
    "Measure", "Model", "NoOverlap", "Not", "Objective", "Part", "Precedence", "Presence", "Pulse", "Room", "Segment",
    "Solution", "Span", "StateFunction", "StateUse", "Step", "StepFunction", "Sum", "Synchronize", "Timeline",
    "bottom_up", "linear_form", "variables_in",
]  # fmt: skip
