"""Everything that a plugin imports from the core, apart from `schedra.model` and `schedra.toolkit`."""

from schedra.hookspecs import Generator, Reader, Report, Rule, SavedForm, Strategy, Tactic, hookimpl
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
from schedra.kernel.propagator import Brancher, Cost, Propagator
from schedra.kernel.stack import Stack
from schedra.kernel.store import Store
from schedra.reading import Source, quoted
from schedra.solving.primitives import Arc, Choice, Clause, Inequality, Job, Lookup, Maximum, SharedMachine, Task
from schedra.solving.problem import Problem
from schedra.solving.sandbox import Sandbox
from schedra.solving.searcher import Outcome, Searcher
from schedra.solving.worker import Worker

__all__ = [
    "FALSE", "INFINITY", "TRUE", "Arc", "Brancher", "Choice", "Clause", "Cost", "Floats", "Generator", "Inequality",
    "Ints", "Job", "Lookup", "Maximum", "Native", "Outcome", "Problem", "Propagator", "Reader", "Report", "Rule",
    "Sandbox", "SavedForm", "Searcher", "SharedMachine", "Source", "Stack", "Store", "Strategy", "Tactic", "Task",
    "Worker", "at_least", "at_most", "bound_in", "constant", "entry", "floats", "grouped", "grown", "hookimpl",
    "in_python", "ints", "minus", "native", "negation", "plus", "quoted", "value_of", "view_of",
]  # fmt: skip
