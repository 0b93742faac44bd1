"""The overloaded family: which jobs to leave out when not all of them fit."""

from collections.abc import Iterable

from schedra.plugin import Rule, Strategy, Tactic, hookimpl
from schedra_overloaded.packing.tactic import prepare_packing


@hookimpl
def schedra_propagators() -> Iterable[Rule]:
    return []


@hookimpl
def schedra_strategies() -> Iterable[Strategy | Tactic]:
    return [
        Tactic(
            "overloaded.packing",
            "Solves each overloaded machine by itself, with Lagrangian bounds and dynamic programming.",
            prepare_packing,
        ),
    ]
