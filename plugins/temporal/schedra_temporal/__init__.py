"""The temporal family: precedences, and every other bound on the difference of two variables."""

from collections.abc import Iterable

from schedra.plugin import Arc, Rule, hookimpl
from schedra_temporal.network import post_network


@hookimpl
def schedra_propagators() -> Iterable[Rule]:
    summary = "Moves bounds along precedences, refutes impossible orders, and fails at once on a positive cycle."
    return [Rule("temporal.network", summary, Arc, post_network, enforces=True, batch=True)]
