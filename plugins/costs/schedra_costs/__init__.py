"""The costs family: bounds for objectives that are sums."""

from collections.abc import Iterable

from schedra.model import Model
from schedra.plugin import Arc, Rule, Tactic, hookimpl
from schedra_costs import offers


@hookimpl
def schedra_propagators() -> Iterable[Rule]:
    return [
        Rule(
            "costs.completion",
            "Bounds weighted ends and tardiness by the best order of the work on a machine, a group or a capacity.",
            Model,
            offers.post_completion,
            pays=offers.completion_pays,
            unasked=f"on {offers.FEWEST_CHARGES} charges or more and up to {offers.MOST_FOR_COMPLETION} intervals",
        ),
        Rule(
            "costs.flow",
            "Bounds earliness, lengths and spans by the linear programme of the precedences, and advises its times.",
            Arc,
            offers.post_flow,
            batch=True,
        ),
        Rule(
            "costs.dominance",
            "On a lone machine, puts a job before another that is no shorter and no more pressing.",
            Model,
            offers.post_dominance,
            pays=lambda problem, model: False if offers.is_over_tasks(problem) else None,
        ),
    ]


@hookimpl
def schedra_strategies() -> Iterable[Tactic]:
    return [
        Tactic(
            "costs.capacities",
            "A bound from a price on each resource and stretch of time, at which each job is timed alone.",
            offers.prepare_capacities,
            bounds=True,
        ),
        Tactic(
            "costs.sequences",
            "A bound from a prize for each job, at which each machine is sequenced alone. Exact on a lone machine.",
            offers.prepare_sequences,
            bounds=True,
        ),
        Tactic(
            "costs.tours",
            "A bound from the loads of the resources and the cheapest assignment of setups, without subtours.",
            offers.prepare_tours,
            bounds=True,
        ),
    ]
