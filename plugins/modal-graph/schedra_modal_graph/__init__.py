"""The modal-graph family: reasoning on the order of activities, where their time windows say nothing yet."""

from collections.abc import Iterable

from schedra.plugin import Rule, hookimpl


@hookimpl
def schedra_propagators() -> Iterable[Rule]:
    return []
