"""What users write, as immutable classes that plugins can recognise. Each can check a solution by itself."""

from schedra.language.cases import Cases, Element
from schedra.language.constraint import Constraint, Description, Excerpt, Lowering, Room
from schedra.language.constraints.calendars import Forbid, ForbidEnd, ForbidExtent, ForbidStart, Intensity
from schedra.language.constraints.common_orders import CommonOrder
from schedra.language.constraints.elastic import Elastic, ElasticCapacity
from schedra.language.constraints.groups import Alternative, CountedAlternative, Span, Synchronize
from schedra.language.constraints.levels import FOREVER, Capacity, FixedPart, Level, LevelBound, Part, Pulse, Step
from schedra.language.constraints.machines import NoOverlap, SequencedNoOverlap
from schedra.language.constraints.precedences import Precedence, VariablePrecedence
from schedra.language.constraints.preemption import Preemption
from schedra.language.constraints.segments import Segment
from schedra.language.constraints.sequences import Neighbour, Rank, Relation, SequenceVar
from schedra.language.constraints.sequencing import Sequencing
from schedra.language.constraints.states import StateFunction, StateUse, Timeline
from schedra.language.data.advice import Advice, Phase
from schedra.language.data.clock import Clock
from schedra.language.data.legend import Legend, Resource, Row
from schedra.language.data.step_function import StepFunction
from schedra.language.expressions import (
    Absolute,
    Comparison,
    Condition,
    Connective,
    Constant,
    Expression,
    Extremum,
    Hidden,
    IntegerVar,
    Not,
    Objective,
    Sum,
    bottom_up,
)
from schedra.language.functions import Measure, Presence, linear_form, range_of, variables_in
from schedra.language.intervals import FULL, IntervalValue, IntervalVar
from schedra.language.model import Model as Model
from schedra.language.numbers.formulas import step_range
from schedra.language.numbers.operations import weighted_sum
from schedra.language.numbers.reals import Real, real
from schedra.language.numbers.rounded import Rounded
from schedra.language.numbers.scaling import real_range
from schedra.language.solution import Solution
from schedra.language.values import LIMIT

__all__ = [
    "FOREVER", "FULL", "LIMIT", "Absolute", "Advice", "Alternative", "Capacity", "Cases", "Clock", "CommonOrder",
    "Comparison", "Condition", "Connective", "Constant", "Constraint", "CountedAlternative", "Description", "Elastic",
    "ElasticCapacity", "Element", "Excerpt", "Expression", "Extremum", "FixedPart", "Forbid", "ForbidEnd",
    "ForbidExtent", "ForbidStart", "Hidden", "IntegerVar", "Intensity", "IntervalValue", "IntervalVar", "Legend",
    "Level", "LevelBound", "Lowering", "Measure", "Neighbour", "NoOverlap", "Not", "Objective", "Part", "Phase",
    "Precedence", "Preemption", "Presence", "Pulse", "Rank", "Real", "Relation", "Resource", "Room", "Rounded", "Row",
    "Segment", "SequenceVar", "SequencedNoOverlap", "Sequencing", "Solution", "Span", "StateFunction", "StateUse",
    "Step", "StepFunction", "Sum", "Synchronize", "Timeline", "VariablePrecedence", "bottom_up", "linear_form",
    "range_of", "real", "real_range", "step_range", "variables_in", "weighted_sum",
]  # fmt: skip
