"""The modal-graph family: reasoning on the order of activities, where their time windows say nothing yet."""

from collections.abc import Iterable

from schedra.model import Capacity, LevelBound, NoOverlap, Sequencing, Timeline
from schedra.plugin import Rule, Strategy, hookimpl
from schedra_modal_graph import defaults
from schedra_modal_graph.balance import BALANCE, post_balance
from schedra_modal_graph.energy import LEAST_FAN, MOST_INTERVALS_UNASKED, has_wide_fan, post_energy
from schedra_modal_graph.least_commitment import NAME, prepare_least_commitment
from schedra_modal_graph.posting import CLOSURE, post_closure
from schedra_modal_graph.precedences import has_transitions, post_precedences
from schedra_modal_graph.stocks import is_stock


@hookimpl
def schedra_propagators() -> Iterable[Rule]:
    return [
        Rule(
            CLOSURE,
            "Keeps the closure of the order on any resource or sequence, with next edges and optional intervals.",
            (NoOverlap, Sequencing, LevelBound, Timeline),
            post_closure,
            pays=defaults.closure_pays,
            unasked=defaults.CLOSURE,
            suffices=(NoOverlap, Sequencing),
            inference={"sequence": "medium"},
        ),
        Rule(
            "modal-graph.precedences",
            "Keeps the transition between two users of a sequence or a state function that precedences put in order.",
            (Sequencing, Timeline),
            post_precedences,
            pays=has_transitions,
            batch=True,
            inference={"sequence": "basic", "state_function": "medium"},
        ),
        Rule(
            "modal-graph.energy",
            "Leaves room before a task for the energy of its predecessors, and after it for that of its successors.",
            (NoOverlap, Capacity),
            post_energy,
            pays=lambda problem, resource: (
                defaults.guides_commitment(problem, resource) or has_wide_fan(problem, resource)
            ),
            unasked=f"in a project of up to {MOST_INTERVALS_UNASKED} intervals where {LEAST_FAN} follow or precede one",
            batch=True,
        ),
        Rule(
            BALANCE,
            "Orders and moves the steps of a stock by what must, and what may, come before each.",
            LevelBound,
            post_balance,
            pays=lambda problem, bound: False if is_stock(bound) else None,
            batch=True,
        ),
    ]


@hookimpl
def schedra_strategies() -> Iterable[Strategy]:
    summary = "Orders the two tasks whose better order is the most evident. Finds good first schedules for shops."
    return [Strategy(NAME, summary, prepare_least_commitment)]
