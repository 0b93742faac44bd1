"""The cumulative family: resources that several tasks share, and stocks that they fill and empty."""

from collections.abc import Iterable, Sequence

from schedra.model import Capacity, Level, LevelBound, Model
from schedra.plugin import Problem, Rule, hookimpl
from schedra_cumulative import defaults
from schedra_cumulative.cliques import post_cliques
from schedra_cumulative.dominance import post_dominance
from schedra_cumulative.energetic.edge_finding import EdgeFinding
from schedra_cumulative.energetic.energy import posting
from schedra_cumulative.energetic.fully_elastic import FullyElastic
from schedra_cumulative.energetic.left_shift import LeftShift
from schedra_cumulative.energetic.partially_elastic import PartiallyElastic
from schedra_cumulative.energetic.timetable_edge_finding import TimetableEdgeFinding
from schedra_cumulative.energetic.total_energy import post_total_energy
from schedra_cumulative.forbidden_sets import forbidden_sets_pay, post_forbidden_sets
from schedra_cumulative.levels import Levels
from schedra_cumulative.loads import loads_of
from schedra_cumulative.pairs import pairs_pay, post_pairs
from schedra_cumulative.timetable import Timetable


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
        ),
        Rule(
            "cumulative.pairs",
            "Gives each two tasks that cannot run together a literal for their order.",
            Capacity,
            post_pairs,
            pays=pairs_pay,
        ),
        Rule(
            "cumulative.forbidden-sets",
            "Of each set of tasks that cannot all run together, makes one end before another starts.",
            Capacity,
            post_forbidden_sets,
            pays=forbidden_sets_pay,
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
        ),
        Rule(
            "cumulative.edge-finding",
            "Finds the tasks that must end after a set of others, and starts them late enough.",
            Capacity,
            posting(EdgeFinding),
            pays=defaults.only_if_asked,
        ),
        Rule(
            "cumulative.left-shift",
            "Weighs each window against what the tasks need of it, however far they shift.",
            Capacity,
            posting(LeftShift),
            pays=defaults.only_if_asked,
        ),
        Rule(
            "cumulative.total-energy",
            "Makes some task end late enough for the energy of them all.",
            Capacity,
            post_total_energy,
            pays=defaults.is_wide,
        ),
        Rule(
            "cumulative.levels",
            "The timetable for steps and pulses of either sign, with minimums and always_in.",
            LevelBound,
            _post_bounds,
            enforces=True,
            pays=lambda problem, bound: not isinstance(bound, Capacity),
            batch=True,
        ),
        Rule(
            "cumulative.cliques",
            "Makes redundant machines of activities that can never overlap.",
            Capacity,
            post_cliques,
            pays=defaults.cliques_pay,
            batch=True,
        ),
        Rule(
            "cumulative.dominance",
            "Fixes starts and orders whole parts of a plain project, keeping one shortest schedule.",
            Model,
            post_dominance,
            pays=defaults.only_if_asked,
        ),
    ]
