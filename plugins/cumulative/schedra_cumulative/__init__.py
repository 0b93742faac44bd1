"""The cumulative family: resources that several tasks share, up to a capacity."""

from collections.abc import Iterable

from schedra.model import Capacity
from schedra.plugin import Rule, hookimpl
from schedra_cumulative.pairs import pairs_pay, post_pairs
from schedra_cumulative.timetable import post_timetable


@hookimpl
def schedra_propagators() -> Iterable[Rule]:
    return [
        Rule(
            "cumulative.timetable",
            "Keeps each task out of the times at which the others surely leave too little for it.",
            Capacity,
            post_timetable,
            enforces=True,
        ),
        Rule(
            "cumulative.pairs",
            "Gives each two tasks that cannot run together a literal for their order.",
            Capacity,
            post_pairs,
            pays=pairs_pay,
        ),
    ]
