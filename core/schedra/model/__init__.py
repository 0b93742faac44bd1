"""What users write, as immutable classes that plugins can recognise. Each can check a solution by itself."""

from schedra.model.calendars import Forbid, ForbidEnd, ForbidExtent, ForbidStart, Intensity
from schedra.model.cases import Cases, Element
from schedra.model.clock import Clock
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
from schedra.model.legend import Legend, Resource, Row
from schedra.model.level_bounds import Capacity, LevelBound
from schedra.model.levels import FOREVER, FixedPart, Level, Part, Pulse, Step
from schedra.model.machines import NoOverlap, SequencedNoOverlap
from schedra.model.model import Model, Objective
from schedra.model.precedences import Precedence
from schedra.model.preemption import Preemption
from schedra.model.segments import Segment
from schedra.model.sequences import Neighbour, Rank, Relation, SequenceVar
from schedra.model.sequencing import Sequencing
from schedra.model.solution import Solution
from schedra.model.states import StateFunction, StateUse, Timeline
from schedra.model.step_function import StepFunction
from schedra.model.structure import Alternative, Span, Synchronize
from schedra.model.values import LIMIT

__all__ = [
    "FOREVER", "FULL", "LIMIT", "Absolute", "Alternative", "Capacity", "Cases", "Clock", "Comparison", "Condition",
    "Connective", "Constant", "Constraint", "Element", "Expression", "Extremum", "FixedPart", "Forbid", "ForbidEnd",
    "ForbidExtent", "ForbidStart", "Hidden", "IntegerVar", "Intensity", "IntervalValue", "IntervalVar", "Legend",
    "Level", "LevelBound", "Measure", "Model", "Neighbour", "NoOverlap", "Not", "Objective", "Part", "Precedence",
    "Preemption", "Presence", "Pulse", "Rank", "Relation", "Resource", "Room", "Row", "Segment", "SequenceVar",
    "SequencedNoOverlap", "Sequencing", "Solution", "Span", "StateFunction", "StateUse", "Step", "StepFunction", "Sum",
    "Synchronize", "Timeline", "bottom_up", "linear_form", "variables_in",
]  # fmt: skip
