"""The cumulative family: resources that several tasks share, and stocks that they fill and empty."""

from collections.abc import Iterable, Sequence

from schedra.model import Capacity, ElasticCapacity, Level, LevelBound, Model
from schedra.plugin import Problem, Rule, Strategy, Tactic, hookimpl
from schedra_cumulative import defaults
from schedra_cumulative.branching import offers
from schedra_cumulative.cliques import post_cliques
from schedra_cumulative.energetic.edge_finding import EdgeFinding
from schedra_cumulative.energetic.elastic_activities import post_elastic
from schedra_cumulative.energetic.energy import posting
from schedra_cumulative.energetic.extended_edge_finding import ExtendedEdgeFinding
from schedra_cumulative.energetic.fully_elastic import FullyElastic
from schedra_cumulative.energetic.left_shift import LeftShift
from schedra_cumulative.energetic.not_first import NotFirst
from schedra_cumulative.energetic.partially_elastic import PartiallyElastic
from schedra_cumulative.energetic.timetable_edge_finding import TimetableEdgeFinding
from schedra_cumulative.energetic.total_energy import post_total_energy
from schedra_cumulative.forbidden_sets import MOST_PULSES, MOST_SETS, forbidden_sets_pay, post_forbidden_sets
from schedra_cumulative.levels import Levels
from schedra_cumulative.loads import loads_of
from schedra_cumulative.pairs import MAX_PAIRS, pairs_pay, post_pairs
from schedra_cumulative.timetable import Timetable

EXTENDED = {"cumul_function": "extended"}


def _post_bounds(problem: Problem, bounds: Sequence[LevelBound]) -> None:
    """Bounds on one level merge. Wherever no height is negative, the plain timetable serves."""
    by_level: dict[Level, list[LevelBound]] = {}
    for bound in bounds:
        by_level.setdefault(bound.level, []).append(bound)
    for together in by_level.values():
        for load in loads_of(problem, together):
            signed = any(problem.store.declared(height)[0] < 0 for height in load.heights)
            problem.add((Levels if signed else Timetable)(problem.store, load))


@hookimpl
def schedra_propagators() -> Iterable[Rule]:
    return [
        Rule(
            "cumulative.timetable",
            "Keeps each task out of the times at which the others surely leave too little for it.",
            Capacity,
            lambda problem, resource: _post_bounds(problem, [resource]),
            enforces=True,
            inference={"cumul_function": "basic"},
        ),
        Rule(
            "cumulative.pairs",
            "Gives each two tasks that cannot run together a literal for their order.",
            Capacity,
            post_pairs,
            pays=pairs_pay,
            unasked=f"on resources with up to {MAX_PAIRS:,} pairs that cannot run together",
            inference={"cumul_function": "medium"},
        ),
        Rule(
            "cumulative.forbidden-sets",
            "Of each set of tasks that cannot all run together, makes one end before another starts.",
            Capacity,
            post_forbidden_sets,
            pays=forbidden_sets_pay,
            unasked=f"under a sum, on resources of up to {MOST_PULSES} pulses and {MOST_SETS} such sets",
        ),
        Rule(
            "cumulative.fully-elastic",
            "Edge-finding on energies, as if tasks could be interrupted and take any height.",
            Capacity,
            posting(FullyElastic),
            pays=defaults.only_if_asked,
        ),
        Rule(
            "cumulative.partially-elastic",
            "Weighs the energy that tasks cannot spend outside each window from a release date to a deadline.",
            Capacity,
            posting(PartiallyElastic),
            pays=defaults.only_if_asked,
        ),
        Rule(
            "cumulative.timetable-edge-finding",
            "Edge finding in the room that the compulsory parts leave.",
            Capacity,
            posting(TimetableEdgeFinding),
            pays=defaults.energy_pays,
            unasked=f"on 4 to {defaults.WIDEST_FOR_ENERGY:,} pulses, at a disjunction ratio < {defaults.DISJUNCTIVE}",
            inference=EXTENDED,
        ),
        Rule(
            "cumulative.edge-finding",
            "Finds the tasks that must end after a set of others, and starts them late enough.",
            Capacity,
            posting(EdgeFinding),
            pays=defaults.only_if_asked,
            inference=EXTENDED,
        ),
        Rule(
            "cumulative.extended-edge-finding",
            "Edge finding that also counts what a task which may start before a window spends in it.",
            Capacity,
            posting(ExtendedEdgeFinding),
            pays=defaults.only_if_asked,
            inference=EXTENDED,
        ),
        Rule(
            "cumulative.not-first-last",
            "Starts a task after one of some others has ended if it cannot come first among them, and the reverse.",
            Capacity,
            posting(NotFirst),
            pays=defaults.only_if_asked,
            inference=EXTENDED,
        ),
        Rule(
            "cumulative.left-shift",
            "Weighs each window against what the tasks need of it, however far they shift.",
            Capacity,
            posting(LeftShift),
            pays=defaults.only_if_asked,
        ),
        Rule(
            "cumulative.elastic-activities",
            "Weighs each window against the energy of elastic and preemptive activities, and of pulses beside them.",
            ElasticCapacity,
            post_elastic,
            enforces=True,
            pays=lambda problem, resource: len(resource.activities) <= defaults.WIDEST_FOR_ELASTIC,
            unasked=f"on elastic activities, and on up to {defaults.WIDEST_FOR_ELASTIC} preemptive ones of a resource",
        ),
        Rule(
            "cumulative.total-energy",
            "Makes some task end late enough for the energy of them all.",
            Capacity,
            post_total_energy,
            pays=defaults.is_wide,
            unasked=f"on more than {defaults.WIDEST_FOR_ENERGY:,} pulses",
        ),
        Rule(
            "cumulative.levels",
            "The timetable for steps and pulses of either sign, with minimums and always_in.",
            LevelBound,
            _post_bounds,
            enforces=True,
            pays=lambda problem, bound: not isinstance(bound, Capacity) or None,
            batch=True,
        ),
        Rule(
            "cumulative.cliques",
            "Makes redundant machines of activities that can never overlap.",
            Capacity,
            post_cliques,
            pays=defaults.cliques_pay,
            unasked=f"from a disjunction ratio of {defaults.DISJUNCTIVE}",
            batch=True,
        ),
        Rule(
            "cumulative.dominance",
            "Fixes starts and orders whole parts of a plain project, keeping one shortest schedule.",
            Model,
            offers.post_node_or_root_dominance,
            pays=offers.dominance_pays,
            unasked=f"with the strategies {offers.POSTPONE} and {offers.RANK_FIRST}",
        ),
        Rule(
            offers.DECOMPOSITION,
            "At each node of a depth-first search, orders the parts of a project that cannot overlap each other.",
            Model,
            offers.post_decomposition,
            pays=offers.decomposition_pays,
        ),
    ]


@hookimpl
def schedra_strategies() -> Iterable[Strategy | Tactic]:
    return offers.searches()
