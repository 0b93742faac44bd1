"""The arcs of the temporal network, laid out for compiled code."""

from collections.abc import Sequence
from operator import itemgetter
from typing import Any

import numpy as np

from schedra.plugin import TRUE, Arc, Ints, Native, Problem, grouped, native, value_of, view_of


@native
class Graph(Native):
    """Each arc joins two views, and stands twice: as given, and from minus its target to minus its source.

    One with a variable lag stands a third time, to bound that: `-stretch >= source + lag - target`.
    The arcs of constant lag that leave a view lie together. Every other reason to look at an arc is a trigger.
    """

    first_arc: Ints  # per view
    source: Ints  # per arc
    target: Ints
    lag: Ints
    stretch: Ints  # a view
    guard: Ints
    to_push: Ints  # the source's presence, unless the target's implies it
    to_refute: Ints  # two for each arc: the presences of its ends, unless the guard's own presence implies them
    first_trigger: Ints  # per view
    triggered: Ints
    given: Ints  # per arc, its position in the list that the graph was made of

    def __init__(self, problem: Problem, arcs: Sequence[Arc]) -> None:
        views = problem.store.view_count()
        columns: Any = (np.fromiter(map(itemgetter(k), arcs), np.int64) for k in range(5))
        source, target, lag, guard, stretch = columns
        lag = lag + value_of(source) - value_of(target) + value_of(stretch)
        source, target, stretch = view_of(source), view_of(target), view_of(stretch)
        given = np.arange(len(arcs))
        third = np.stack([source, stretch ^ 1, target ^ 1, given])[:, stretch > 1]
        copies = [(source, target, stretch, given), (target ^ 1, source ^ 1, stretch, given), third]
        source, target, stretch, given = np.concatenate([np.array(copy) for copy in copies], axis=1)
        stretch[stretch == 1] = 0
        order, first = grouped(np.where(stretch == 0, source, views), views + 1)
        self.first_arc, self.source, self.target, self.given = first, source[order], target[order], given[order]
        self.lag, self.guard, self.stretch = lag[self.given], guard[self.given], stretch[order]

        presence = np.repeat(list(map(problem.store.declared_presence, range(0, views, 2))), 2)
        at_source, at_target, at_guard = presence[self.source], presence[self.target], presence[view_of(self.guard)]
        self.to_push = _unless_implied(problem, at_target, at_source)
        to_refute = [_unless_implied(problem, at_guard, end) * (self.guard != TRUE) for end in (at_source, at_target)]
        self.to_refute = np.stack(to_refute, axis=1).ravel()

        variable_source = self.source * (self.stretch != 0)
        reasons: Any = np.concatenate([self.guard, self.to_push, *to_refute, self.stretch, variable_source])
        triggers = np.asarray(view_of(reasons))
        (positions,) = np.nonzero(triggers)
        order, self.first_trigger = grouped(triggers[positions], views)
        self.triggered = positions[order] % len(self.source)

    def active_views(self) -> list[int]:
        """Those that have an arc or a trigger."""
        views = len(self.first_trigger) - 1
        return list(np.nonzero(np.diff(self.first_arc)[:views] + np.diff(self.first_trigger))[0].tolist())

    def sources_first(self) -> list[int]:
        """The active views, in an order that follows the unguarded arcs wherever they form no cycle."""
        sure = (self.guard == TRUE) & (self.stretch == 0)
        order, starts = grouped(self.source[sure], len(self.first_trigger) - 1)
        targets, first = self.target[sure][order].tolist(), starts.tolist()
        finished, seen, stack = [], bytearray(len(first)), self.active_views()[::-1]
        while stack:
            view = stack.pop()
            if view < 0:
                finished.append(~view)
            elif not seen[view]:
                seen[view] = True
                stack.append(~view)
                stack += targets[first[view] : first[view + 1]]
        return finished[::-1]


def _unless_implied(problem: Problem, premises: Ints, conclusions: Ints) -> Ints:
    needed = conclusions * (conclusions != premises)
    (doubtful,) = np.nonzero((conclusions != TRUE) & (conclusions != premises))
    pairs = list(zip(premises[doubtful].tolist(), conclusions[doubtful].tolist(), strict=True))
    implied = {pair: problem.implies(*pair) for pair in set(pairs)}
    needed[doubtful] *= ~np.array([implied[pair] for pair in pairs], bool)
    return needed
