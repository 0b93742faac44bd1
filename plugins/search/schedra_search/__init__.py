"""The search family: strategies."""

from collections.abc import Iterable

from schedra.plugin import Strategy, Tactic, hookimpl
from schedra_search.chronological import prepare_chronological
from schedra_search.learning import prepare_learning
from schedra_search.lists import prepare_lists
from schedra_search.lns import prepare_regions, prepare_whole
from schedra_search.phases import prepare_phases
from schedra_search.plant import NAME, prepare_plant, prepare_priorities, scout_plant
from schedra_search.tabu import prepare_tabu


@hookimpl
def schedra_strategies() -> Iterable[Strategy | Tactic]:
    return [
        Strategy(
            "learning",
            "A greedy first schedule, then decisions on what recent conflicts were about, near the best schedule.",
            prepare_learning,
            priority=1,
            scouts=True,
        ),
        Strategy("chronological", "Always starts the task that can start first. Still learns.", prepare_chronological),
        Tactic("search.phases", "Fixes the variables in the order of a file's search phases.", prepare_phases),
        Tactic(
            NAME,
            "Builds and improves a schedule for any mix of resources, calendars, lags and costs.",
            prepare_plant,
            scout=scout_plant,
        ),
        Tactic("search.tabu", "Local search on the order of a shop's machines.", prepare_tabu),
        Tactic("search.lists", "A genetic search on a project's activity lists, passed back and forth.", prepare_lists),
        Tactic(
            "search.priorities",
            f"Within {NAME}: changes the rule and the priorities by which jobs are dispatched.",
            prepare_priorities,
        ),
        Tactic("search.neighbourhoods", "Solves parts of the best schedule again.", prepare_whole),
        Tactic(
            "search.regions",
            "The same in a large model, on one stretch of time cut out after another.",
            prepare_regions,
        ),
    ]
