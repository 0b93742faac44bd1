"""The modal-graph family: reasoning on the order of activities, where their time windows say nothing yet."""

from collections.abc import Iterable

from schedra.model import Capacity, LevelBound, NoOverlap, Sequencing
from schedra.plugin import Rule, Strategy, hookimpl
from schedra_modal_graph import defaults
from schedra_modal_graph.balance import BALANCE, post_balance
from schedra_modal_graph.energy import has_wide_fan, post_energy
from schedra_modal_graph.least_commitment import NAME, prepare_least_commitment
from schedra_modal_graph.posting import CLOSURE, post_closure


@hookimpl
def schedra_propagators() -> Iterable[Rule]:
    return [
        Rule(
            CLOSURE,
            "Keeps the closure of the order on a machine or a sequence, with next edges and optional intervals.",
            (NoOverlap, Sequencing),
            post_closure,
            pays=defaults.closure_pays,
        ),
        Rule(
            "modal-graph.energy",
            "Leaves room before a task for the energy of its predecessors, and after it for that of its successors.",
            (NoOverlap, Capacity),
            post_energy,
            pays=lambda problem, resource: (
                defaults.guides_commitment(problem, resource) or has_wide_fan(problem, resource)
            ),
            batch=True,
        ),
        Rule(
            BALANCE,
            "Orders and moves the steps of a stock by what must, and what may, come before each.",
            LevelBound,
            post_balance,
            pays=lambda problem, bound: False,
            batch=True,
        ),
    ]


@hookimpl
def schedra_strategies() -> Iterable[Strategy]:
    summary = "Orders the two tasks whose better order is the most evident. Finds good first schedules for shops."
    return [Strategy(NAME, summary, prepare_least_commitment)]
