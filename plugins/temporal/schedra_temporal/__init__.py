"""The temporal family: the temporal and the logical network, and alternatives."""

from collections.abc import Iterable

from schedra.model import Model
from schedra.plugin import Arc, Choice, Problem, Rule, hookimpl
from schedra_temporal.alternative import post_alternatives
from schedra_temporal.network import post_network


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
            pays=lambda problem, model: any(interval.optional for interval in model.intervals),
        ),
    ]
