"""The search family: strategies."""

from collections.abc import Iterable

from schedra.plugin import Strategy, hookimpl
from schedra_search.chronological import prepare_chronological
from schedra_search.learning import prepare_learning


@hookimpl
def schedra_strategies() -> Iterable[Strategy]:
    return [
        Strategy(
            "learning",
            "A greedy first schedule, then decisions on what recent conflicts were about, near the best schedule.",
            prepare_learning,
            priority=1,
        ),
        Strategy("chronological", "Always starts the task that can start first. Still learns.", prepare_chronological),
    ]
