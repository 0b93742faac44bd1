"""What tactics and strategies say that they have proved, held against every schedule that becomes known."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from schedra.building.built import Built
from schedra.building.literal_names import LiteralNames
from schedra.errors import PluginError
from schedra.kernel.literals import INFINITY, VIEW_BITS, VIEW_MASK, value_of, view_of
from schedra.kernel.native import Ints
from schedra.language import Solution


class Known(NamedTuple):
    """A schedule that is sure to be one."""

    what: str
    value: int
    """Of the term to minimise."""
    views: Ints | None = None
    """The value of each view, or infinity for one that is absent or unknown."""


class Claims:
    def __init__(self, built: Built, keeps_literals: bool) -> None:
        self._built, self._keeps_literals = built, keeps_literals
        self._bounds: dict[str, int] = {}
        self._settled: list[tuple[str, float, Ints]] = []
        self.witness: Known | None = None
        """The schedule that the user has given."""

    @property
    def sources(self) -> set[str]:
        return {*self._bounds, *(source for source, _, _ in self._settled)}

    def bound(self, source: str, bound: int) -> None:
        self._bounds[source] = max(bound, self._bounds.get(source, bound))
        if self.witness:
            self.confront(self.witness._replace(views=None))

    def settle(self, source: str, literals: Iterable[int], best: int | None) -> None:
        if self._keeps_literals:
            self._settled.append((source, INFINITY if best is None else best, np.array(list(literals), np.int64)))
        if self.witness:
            self.confront(self.witness)
            self._settled.clear()

    def confront(self, known: Known) -> None:
        """Raises `PluginError` for a claim that it refutes."""
        for source, bound in list(self._bounds.items()):
            if known.value < bound:
                raise self.false_bound(source, bound, known)
        for source, best, literals in self._settled[:] if known.views is not None else ():
            assert known.views is not None
            if known.value < best and len(false := literals[known.views[literals & VIEW_MASK] < literals >> VIEW_BITS]):
                claim = LiteralNames(self._built).literal(int(false[0]))
                raise PluginError(f"the plugin {source} settled that {claim}, which cuts off {known.what}")

    def false_bound(self, source: str, bound: int, known: Known, advice: str = "") -> PluginError:
        goal = self._built.problem.model.objective
        sign = -1 if goal and goal.maximize else 1
        return PluginError(
            f"the plugin {source} claimed a bound of {sign * bound}, but {known.what} has {sign * known.value}{advice}"
        )


def views_of(built: Built, solution: Solution) -> Ints:
    """As far as the user's variables settle them."""
    values = np.full(len(built.network.declared), INFINITY)
    values[:2] = 0
    for literal in built.literals(solution):
        if view_of(literal) > 1:
            values[view_of(literal)], values[view_of(literal) ^ 1] = value_of(literal), -value_of(literal)
    return values
