"""The `Lowering` that constraints are given: from the terms of the language to primitives."""

from collections.abc import Sequence
from itertools import combinations

from schedra.building.lowering import Lowering
from schedra.building.network import Network
from schedra.building.orders import Orders
from schedra.building.primitives import Arc, Choice, Clause, Maximum
from schedra.kernel.literals import minus, negation
from schedra.language import IntervalVar
from schedra.registry.selection import Selection

MOST_EXCLUSIONS = 8
"""Up to so many options, the logical network hears that each excludes each other one."""


class Translator:
    def __init__(self, network: Network, lowering: Lowering, orders: Orders, selection: Selection) -> None:
        self._network, self._tasks, self._orders = network, network.tasks, orders
        self.require, self.suggest = network.require, network.suggest
        self.hold, self.has_rule = lowering.hold, selection.can_enforce

    def lag(self, first: IntervalVar, first_point: str, second: IntervalVar, second_point: str, delay: int) -> None:
        self.require(Arc(getattr(self._tasks[first], first_point), getattr(self._tasks[second], second_point), delay))

    def order(self, a: IntervalVar, b: IntervalVar) -> None:
        self._orders.order(a, b)

    def cover(self, head: IntervalVar, members: Sequence[IntervalVar], is_choice: bool) -> None:
        whole, tasks = self._tasks[head], tuple(map(self._tasks.__getitem__, members))
        presences = tuple(task.presence for task in tasks)
        for presence in presences:
            self.require(Clause((negation(presence), whole.presence)))
        self.require(Clause((negation(whole.presence), *presences)))
        if tasks and is_choice:
            self.require(Choice(whole, tasks))
            for p, q in combinations(presences, 2) if len(tasks) <= MOST_EXCLUSIONS else ():
                self._network.logic.add(p, negation(q))
        elif tasks:
            for own, terms in (
                (whole.start, [task.start for task in tasks]),
                (whole.end, [task.end for task in tasks]),
            ):
                self.require(Maximum(own, presences, tuple(terms)))
                self.require(Maximum(minus(own), presences, tuple(map(minus, terms))))
