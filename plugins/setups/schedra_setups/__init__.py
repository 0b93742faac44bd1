"""The setups family: sequences, and the times between their intervals."""

from collections.abc import Iterable

from schedra.model import CommonOrder, NoOverlap, Sequencing
from schedra.plugin import Inequality, Rule, hookimpl
from schedra_setups.common_order import post_common_orders
from schedra_setups.posting import post_double_graph
from schedra_setups.total import post_total, total_pays


@hookimpl
def schedra_propagators() -> Iterable[Rule]:
    return [
        Rule(
            "setups.double-graph",
            "Keeps who precedes whom and who can come right before whom, and from that each setup and time window.",
            (Sequencing, NoOverlap),
            post_double_graph,
            enforces=True,
            pays=lambda problem, constraint: isinstance(constraint, Sequencing) or None,
            on_request=NoOverlap,
            inference={"sequence": "basic"},
        ),
        Rule(
            "setups.total",
            "Bounds the total time or cost of a sequence's setups by the cheapest assignment of successors.",
            (Sequencing, Inequality),
            post_total,
            pays=total_pays,
        ),
        Rule(
            "setups.common-order",
            "Carries the order of two intervals in one sequence over to their partners in another.",
            CommonOrder,
            post_common_orders,
            enforces=True,
            batch=True,
        ),
    ]
