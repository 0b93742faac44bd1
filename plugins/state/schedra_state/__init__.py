"""The state family: ovens, tanks and tools, which serve any number of tasks that agree on their state."""

from collections.abc import Iterable

from schedra.model import Timeline
from schedra.plugin import Rule, hookimpl
from schedra_state.pairs import MAX_DEMANDS, pairs_pay, post_pairs
from schedra_state.timetable import post_timetable


@hookimpl
def schedra_propagators() -> Iterable[Rule]:
    return [
        Rule(
            "state.timetable",
            "Keeps each task out of the segments that it cannot share, and aligns it with those that it must.",
            Timeline,
            post_timetable,
            enforces=True,
            inference={"state_function": "basic"},
        ),
        Rule(
            "state.pairs",
            "Gives each two tasks literals that say whether they share a segment, or else which goes first.",
            Timeline,
            post_pairs,
            pays=pairs_pay,
            unasked=f"on functions with up to {MAX_DEMANDS} constraints",
            inference={"state_function": "medium"},
        ),
    ]
