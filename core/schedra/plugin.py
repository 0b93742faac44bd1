"""Everything that a plugin imports from the core, apart from `schedra.model` and `schedra.toolkit`."""

from schedra.algorithms.tasks import Task
from schedra.analysis.costs import NEVER, CostFunction
from schedra.analysis.tables import END, EXTENT, START, LevelTable, Machine, StateTable
from schedra.analysis.view import ScheduleView
from schedra.api import Model
from schedra.building.primitives import Arc, Choice, Clause, Inequality, Job, Lookup, Maximum, SharedMachine
from schedra.building.problem import Problem
from schedra.building.reformulator import Reformulator
from schedra.errors import quoted
from schedra.files.source import Source
from schedra.kernel.descent import Scheme
from schedra.kernel.grouping import grouped
from schedra.kernel.literals import (
    FALSE,
    INFINITY,
    TRUE,
    at_least,
    at_most,
    bound_in,
    constant,
    minus,
    negation,
    plus,
    value_of,
    view_of,
)
from schedra.kernel.native import Floats, Ints, Native, entry, floats, grown, in_python, ints, native
from schedra.kernel.prober import Prober
from schedra.kernel.propagator import Brancher, Cost, Propagator
from schedra.kernel.stack import Stack
from schedra.kernel.store import Store
from schedra.registry.experiments import Findings, Lab
from schedra.registry.hookspecs import (
    Experiment,
    Generator,
    Reader,
    Reformulation,
    Report,
    Rule,
    SavedForm,
    Strategy,
    Tactic,
    hookimpl,
)
from schedra.search.dichotomy import Dichotomy
from schedra.search.proposer import Proposer
from schedra.search.schedules import Schedule
from schedra.search.scout import Scout
from schedra.search.searcher import Outcome, Searcher
from schedra.search.subsolver import Subsolver
from schedra.search.tactics import Unsuited
from schedra.search.worker import Worker

__all__ = [
    "END", "EXTENT", "FALSE", "INFINITY", "NEVER", "START", "TRUE", "Arc", "Brancher", "Choice", "Clause", "Cost",
    "CostFunction", "Dichotomy", "Experiment", "Findings", "Floats", "Generator", "Inequality", "Ints", "Job", "Lab",
    "LevelTable", "Lookup", "Machine", "Maximum", "Native", "Outcome", "Prober", "Problem", "Propagator", "Proposer",
    "Reader", "Reformulation", "Reformulator", "Report", "Rule", "Sandbox", "SavedForm", "Schedule", "ScheduleView",
    "Scheme", "Scout", "Searcher", "SharedMachine", "Source", "Stack", "StateTable", "Store", "Strategy", "Subsolver",
    "Tactic", "Task", "Unsuited", "Worker", "at_least", "at_most", "bound_in", "constant", "entry", "floats", "grouped",
    "grown", "hookimpl", "in_python", "ints", "minus", "model_in", "native", "negation", "plus", "quoted", "text_of",
    "value_of", "view_of",
]  # fmt: skip

Sandbox = Subsolver
"""The same class, by the name under which it was released."""


def model_in(source: Source) -> Model:
    """The model in the text of a model file, for a `Reader`."""
    from schedra.files.model_file.reader import read_into

    read_into(source, model := Model())
    return model


def text_of(model: Model) -> str:
    """The text of its model file."""
    from schedra.files.model_file import writer

    return writer.text_of(model)
