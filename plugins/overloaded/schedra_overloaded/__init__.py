"""The overloaded family: which jobs to leave out when not all of them fit. It loads only for a model that has some."""

from collections.abc import Callable, Iterable
from functools import partial
from importlib import import_module
from typing import Any

from schedra.model import Model
from schedra.plugin import Problem, Rule, Strategy, Tactic, Unsuited, Worker, hookimpl
from schedra_overloaded.structure import WIDEST_BOUNDED, WIDEST_DETECTED, WIDEST_PACKED, structure_of

BOUNDED = f"on up to {WIDEST_BOUNDED:,} jobs, but for a lone machine of up to {WIDEST_PACKED}, which is packed"
DETECTED = f"beside overloaded.relaxed-bound, on up to {WIDEST_DETECTED} jobs"


def _deferred(module: str, name: str) -> Callable[..., Any]:
    return lambda *given, **named: getattr(import_module(f"{__name__}.{module}"), name)(*given, **named)


def _pays(module: str = "", name: str = "") -> Callable[[Problem, Model], bool | None]:
    """Without a function to ask, never."""

    def pays(problem: Problem, model: Model) -> bool | None:
        return bool(name and _deferred(module, name)(problem, model)) if structure_of(problem).overloads else None

    return pays


def _tactic(module: str, name: str) -> Callable[[Worker], Any]:
    def prepare(worker: Worker) -> Any:
        if not structure_of(worker.problem).overloads:
            raise Unsuited("it needs a machine whose absent jobs cost something")
        return _deferred(module, name)(worker)

    return prepare


@hookimpl
def schedra_propagators() -> Iterable[Rule]:
    return [
        Rule(
            "overloaded.relaxed-bound",
            "Bounds the late weight by letting jobs be interrupted and partly late.",
            Model,
            _deferred("relaxed.rules", "post_relaxed_bound"),
            pays=_pays("relaxed.rules", "relaxed_bound_pays"),
            unasked=BOUNDED,
        ),
        Rule(
            "overloaded.preemptive-bound",
            "Bounds the late weight by the best schedule in which jobs may be interrupted.",
            Model,
            _deferred("programmes.bound", "post_preemptive_bound"),
            pays=_pays("programmes.bound", "preemptive_bound_pays"),
            unasked="where the model is one machine whose jobs are all preemptive",
        ),
        Rule(
            "overloaded.late-detection",
            "Makes a job late if it would displace too much weight.",
            Model,
            _deferred("relaxed.rules", "post_late_detection"),
            pays=_pays("relaxed.rules", "detection_pays"),
            unasked=DETECTED,
        ),
        Rule(
            "overloaded.on-time-detection",
            "Makes a job on time if the time that it frees cannot make up for its weight.",
            Model,
            _deferred("relaxed.rules", "post_on_time_detection"),
            pays=_pays("relaxed.rules", "detection_pays"),
            unasked=DETECTED,
        ),
        Rule(
            "overloaded.probing",
            "Tries each job on time and late, and keeps the other value if one fails.",
            Model,
            _deferred("probing.rule", "post_probing"),
            pays=_pays(),
        ),
        Rule(
            "overloaded.dominance",
            "Prefers small jobs with wide windows, fixes blocks that fit, and splits time into independent stretches.",
            Model,
            _deferred("dominance.rule", "post_dominance"),
            pays=_pays("dominance.rule", "dominance_pays"),
            unasked="with the strategy late-jobs, where the model is one machine",
        ),
    ]


@hookimpl
def schedra_strategies() -> Iterable[Strategy | Tactic]:
    return [
        Strategy(
            "late-jobs",
            "Puts small jobs with wide windows on time first, and then orders them.",
            _deferred("strategy.search", "prepare_strategy"),
        ),
        Tactic(
            "overloaded.late-jobs",
            "A greedy choice of jobs, then turns of the late-jobs search.",
            _tactic("strategy.search", "prepare_tactic"),
        ),
        Tactic(
            "overloaded.packing",
            "Solves each overloaded machine by itself, with Lagrangian bounds and dynamic programming.",
            _tactic("packing.tactic", "prepare_packing"),
        ),
        Tactic(
            "overloaded.preemptive",
            "Solves a model that is one overloaded machine with preemption, by dynamic programming.",
            _tactic("programmes.strategies", "prepare_preemptive"),
        ),
        Tactic(
            "overloaded.equal-sizes",
            "Solves a model that is one overloaded machine with jobs of one size, by dynamic programming.",
            _tactic("programmes.strategies", "offer_equal_sizes"),
        ),
        Strategy(
            "equal-sizes",
            "Solves one overloaded machine whose jobs have the same size, in polynomial time.",
            partial(_deferred("programmes.strategies", "prepare_equal_sizes"), preemptive=False),
            priority=-1,
        ),
        Strategy(
            "equal-sizes-preemptive",
            "Solves one overloaded machine whose preemptive jobs have the same size, in polynomial time.",
            partial(_deferred("programmes.strategies", "prepare_equal_sizes"), preemptive=True),
            priority=-1,
        ),
    ]
