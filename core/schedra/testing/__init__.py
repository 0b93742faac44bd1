"""Holds any rule, or the whole solver, against brute force, under any test framework or none.

For a plugin, `check_propagator("mine.rule", plugins=[my_plugin])` is a complete test.
"""

from schedra.testing.brute import brute_force
from schedra.testing.expressions import check_expression
from schedra.testing.failures import CheckError, Fault
from schedra.testing.models.calendars import add_random_calendars, forbid_model, intensity_model, random_calendar
from schedra.testing.models.features import (
    random_capacity,
    random_group,
    random_level,
    random_level_bound,
    random_relation,
)
from schedra.testing.models.generators import (
    GENERATORS,
    Generator,
    capacity_model,
    clause_model,
    group_model,
    level_model,
    linear_model,
    logic_model,
    machine_model,
    maximum_model,
    mixed_model,
    random_constraint,
    temporal_model,
)
from schedra.testing.models.nonlinear import nonlinear_model
from schedra.testing.models.parts import random_condition, random_expression, random_intervals, random_precedence
from schedra.testing.models.preemption import preemptive_model, preemptive_shop_model
from schedra.testing.models.sequences import sequence_model
from schedra.testing.models.shops import shop_model
from schedra.testing.models.states import add_random_states, state_model
from schedra.testing.rules import Coverage, check_propagator
from schedra.testing.scripts import as_python
from schedra.testing.searches import Effect, check_bound, check_brancher, check_tactic
from schedra.testing.solver import check_model
from schedra.testing.strength import check_stronger

__all__ = [
    "GENERATORS", "CheckError", "Coverage", "Effect", "Fault", "Generator", "add_random_calendars", "add_random_states",
    "as_python", "brute_force", "capacity_model", "check_bound", "check_brancher", "check_expression", "check_model",
    "check_propagator", "check_stronger", "check_tactic", "clause_model", "forbid_model", "group_model",
    "intensity_model", "level_model", "linear_model", "logic_model", "machine_model", "maximum_model", "mixed_model",
    "nonlinear_model", "preemptive_model", "preemptive_shop_model", "random_calendar", "random_capacity",
    "random_condition", "random_constraint", "random_expression", "random_group", "random_intervals", "random_level",
    "random_level_bound", "random_precedence", "random_relation", "sequence_model", "shop_model", "state_model",
    "temporal_model",
]  # fmt: skip
