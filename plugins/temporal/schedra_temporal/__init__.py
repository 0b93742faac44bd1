"""The temporal family: the temporal and the logical network, and alternatives."""

from collections.abc import Iterable

from schedra.model import Model, VariablePrecedence
from schedra.plugin import Arc, Choice, Problem, Rule, hookimpl
from schedra_temporal.alternative import post_alternatives
from schedra_temporal.implications import MOST_OPTIONAL, implications_pay, post_implications
from schedra_temporal.network import post_network
from schedra_temporal.shaving import post_shaving
from schedra_temporal.variable_delay import post_variable_delay


def _post_forced_presences(problem: Problem, _: Model) -> None:
    for literal in problem.forced_literals():
        problem.add_clause([literal])


@hookimpl
def schedra_propagators() -> Iterable[Rule]:
    return [
        Rule(
            "temporal.network",
            "Moves bounds along precedences, refutes impossible orders, and fails at once on a positive cycle.",
            Arc,
            post_network,
            enforces=True,
            batch=True,
        ),
        Rule(
            "temporal.alternative",
            "Keeps an interval within what its remaining options allow, and lets only one be present.",
            Choice,
            post_alternatives,
            enforces=True,
            batch=True,
        ),
        Rule(
            "temporal.logic",
            "Decides a presence whose opposite leads back to it through implications.",
            Model,
            _post_forced_presences,
            pays=lambda problem, model: any(interval.optional for interval in model.intervals) or None,
        ),
        Rule(
            "temporal.implications",
            "Closes the implications between presences that the search finds, and moves optional intervals by them.",
            Model,
            post_implications,
            pays=implications_pay,
            unasked=f"on up to {MOST_OPTIONAL} optional intervals",
        ),
        Rule(
            "temporal.shaving",
            "Tries each task at its earliest and its latest, and moves it past the times that the other rules refute.",
            Model,
            post_shaving,
            pays=lambda problem, model: False,
            by_name=True,
        ),
        Rule(
            "temporal.variable-delay",
            "Puts a precedence whose delay is an expression into the network, which then bounds the delay too.",
            VariablePrecedence,
            post_variable_delay,
            enforces=True,
        ),
    ]
