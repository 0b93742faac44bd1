"""The overloaded family: which jobs to leave out when not all of them fit."""

from collections.abc import Iterable
from functools import partial

from schedra.model import Model
from schedra.plugin import Rule, Strategy, Tactic, hookimpl
from schedra_overloaded.dominance.rule import dominance_pays, post_dominance
from schedra_overloaded.packing.tactic import prepare_packing
from schedra_overloaded.probing.rule import post_probing
from schedra_overloaded.programmes.bound import post_preemptive_bound, preemptive_bound_pays
from schedra_overloaded.programmes.strategies import offer_equal_sizes, prepare_equal_sizes, prepare_preemptive
from schedra_overloaded.relaxed.rules import (
    detection_pays,
    post_late_detection,
    post_on_time_detection,
    post_relaxed_bound,
    relaxed_bound_pays,
)
from schedra_overloaded.strategy.search import prepare_strategy, prepare_tactic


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
            "overloaded.preemptive-bound",
            "Bounds the late weight by the best schedule in which jobs may be interrupted.",
            Model,
            post_preemptive_bound,
            pays=preemptive_bound_pays,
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
        Rule(
            "overloaded.probing",
            "Tries each job on time and late, and keeps the other value if one fails.",
            Model,
            post_probing,
            pays=lambda problem, model: False,
        ),
        Rule(
            "overloaded.dominance",
            "Prefers small jobs with wide windows, fixes blocks that fit, and splits time into independent stretches.",
            Model,
            post_dominance,
            pays=dominance_pays,
        ),
    ]


@hookimpl
def schedra_strategies() -> Iterable[Strategy | Tactic]:
    return [
        Strategy(
            "late-jobs", "Puts small jobs with wide windows on time first, and then orders them.", prepare_strategy
        ),
        Tactic("overloaded.late-jobs", "A greedy choice of jobs, then turns of the late-jobs search.", prepare_tactic),
        Tactic(
            "overloaded.packing",
            "Solves each overloaded machine by itself, with Lagrangian bounds and dynamic programming.",
            prepare_packing,
        ),
        Tactic(
            "overloaded.preemptive",
            "Solves a model that is one overloaded machine with preemption, by dynamic programming.",
            prepare_preemptive,
        ),
        Tactic(
            "overloaded.equal-sizes",
            "Solves a model that is one overloaded machine with jobs of one size, by dynamic programming.",
            offer_equal_sizes,
        ),
        Strategy(
            "equal-sizes",
            "Solves one overloaded machine whose jobs have the same size, in polynomial time.",
            partial(prepare_equal_sizes, preemptive=False),
            priority=-1,
        ),
        Strategy(
            "equal-sizes-preemptive",
            "Solves one overloaded machine whose preemptive jobs have the same size, in polynomial time.",
            partial(prepare_equal_sizes, preemptive=True),
            priority=-1,
        ),
    ]
