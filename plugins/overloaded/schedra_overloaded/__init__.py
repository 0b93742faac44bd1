"""The overloaded family: which jobs to leave out when not all of them fit."""

from collections.abc import Iterable

from schedra.model import Model
from schedra.plugin import Rule, Strategy, Tactic, hookimpl
from schedra_overloaded.packing.tactic import prepare_packing
from schedra_overloaded.relaxed.rules import (
    detection_pays,
    post_late_detection,
    post_on_time_detection,
    post_relaxed_bound,
    relaxed_bound_pays,
)


@hookimpl
def schedra_propagators() -> Iterable[Rule]:
    return [
        Rule(
            "overloaded.relaxed-bound",
            "Bounds the late weight by letting jobs be interrupted and partly late.",
            Model,
            post_relaxed_bound,
            pays=relaxed_bound_pays,
        ),
        Rule(
            "overloaded.late-detection",
            "Makes a job late if it would displace too much weight.",
            Model,
            post_late_detection,
            pays=detection_pays,
        ),
        Rule(
            "overloaded.on-time-detection",
            "Makes a job on time if the time that it frees cannot make up for its weight.",
            Model,
            post_on_time_detection,
            pays=detection_pays,
        ),
    ]


@hookimpl
def schedra_strategies() -> Iterable[Strategy | Tactic]:
    return [
        Tactic(
            "overloaded.packing",
            "Solves each overloaded machine by itself, with Lagrangian bounds and dynamic programming.",
            prepare_packing,
        ),
    ]
