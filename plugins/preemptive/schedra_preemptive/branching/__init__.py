"""Baptiste's two branching schemes for preemptive shops (C.2.2). Each loads when it is asked for."""

from schedra.plugin import Dichotomy, Scheme, Strategy, Tactic, Worker


def _ordering(worker: Worker) -> Scheme:
    from schedra_preemptive.branching.ordering import Ordering

    return Ordering(worker)


def _chronological(worker: Worker) -> Scheme:
    from schedra_preemptive.branching.chronological import Chronological

    return Chronological(worker)


def searches() -> list[Strategy | Tactic]:
    return [
        *Dichotomy.offers(
            "preemptive.ordering",
            "preemptive-ordering",
            "Depth first: lists the jobs of each preemptive machine in the order in which they end.",
            _ordering,
        ),
        *Dichotomy.offers(
            "preemptive.chronological",
            "preemptive-chronological",
            "Depth first: goes forward in time, and chooses which job a preemptive machine works on.",
            _chronological,
        ),
    ]
