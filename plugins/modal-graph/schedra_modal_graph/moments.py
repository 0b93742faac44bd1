"""The moments at which a stock may be at its lowest, and the literals that order its changes around them."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from schedra.plugin import FALSE, TRUE, Arc, Ints, Native, Problem, native, negation, plus
from schedra_modal_graph.lags import UNKNOWN, Lags, Point
from schedra_modal_graph.stocks import ALWAYS, Change

MOST_NEW_ORDERS, MOST_NAMED_ORDERS = 10_000, 1_000_000
"""A stock with more unranked pairs of a gain and a loss gets no literals of its own."""
MOST_CHANGES_FOR_SHARED_ORDERS = 500


@native
class Moments(Native):
    """The time of each loss, and the time just before each gain: the second kind is the first with time reversed."""

    time: Ints  # per moment
    presence: Ints
    by: Ints  # per moment and change: a literal that, if both are present, puts the change at or before the moment,
    past: Ints  # and one that puts it later. FALSE where there is none

    def __init__(self, problem: Problem, changes: Sequence[Change], weak: Ints, strict: Ints) -> None:
        """`weak[i, j]` implies that change `i` comes no later than `j`, and `strict[i, j]` that it comes earlier."""
        gains, losses = _gains_and_losses(problem, changes)
        gains = [gain for gain in gains if problem.store.declared(changes[gain].time)[0] > ALWAYS]
        times = [changes[loss].time for loss in losses] + [plus(changes[gain].time, -1) for gain in gains]
        self.time, self.presence = np.array(times), np.array([changes[change].presence for change in losses + gains])
        self.by = np.concatenate([weak.T[losses], strict.T[gains]]).ravel()
        self.past = np.concatenate([strict[losses], weak[gains]]).ravel()


def _gains_and_losses(problem: Problem, changes: Sequence[Change]) -> tuple[list[int], list[int]]:
    ranges = list(enumerate(change.extremes(problem) for change in changes))
    return [change for change, (_, high) in ranges if high > 0], [change for change, (low, _) in ranges if low < 0]


class Ranking:
    """Makes the `Moments` of each stock. Stocks share the literal for a pair of points."""

    def __init__(self, problem: Problem, credit: str) -> None:
        self._problem, self._credit, self._lags = problem, credit, Lags(problem)
        self._literals: dict[tuple[Point, Point], int] = {}

    def moments(self, changes: Sequence[Change]) -> Moments:
        points = {index: change.when for index, change in enumerate(changes) if not isinstance(change.when, int)}
        lags = np.full((len(changes), len(changes)), UNKNOWN)
        known = {index: point for index, point in points.items() if self._lags.knows(point)}
        lags[np.ix_(list(known), list(known))] = self._lags.between([*known.values()], [*known.values()])
        earliest, latest = np.array([self._problem.store.declared(change.time) for change in changes]).T
        lags = np.maximum(lags, earliest[None, :] - latest[:, None])
        weak, strict = np.where(lags >= 0, TRUE, FALSE), np.where(lags > 0, TRUE, FALSE)
        if len(points) <= MOST_CHANGES_FOR_SHARED_ORDERS or self._problem.is_named:
            self._share_orders(points, weak, strict)
        moving = np.isin(np.arange(len(changes)), list(points))
        gain, loss = (np.isin(np.arange(len(changes)), some) for some in _gains_and_losses(self._problem, changes))
        unranked = np.outer(gain & moving, loss & moving) & (weak != TRUE) & (strict.T != TRUE)
        if unranked.sum() > (most := MOST_NAMED_ORDERS if self._problem.is_named else MOST_NEW_ORDERS):
            self._problem.hold_back(f"without literals of its own on a stock of over {most:,} unranked pairs")
        else:
            for i, j in np.argwhere(unranked).tolist():
                if self._problem.both(changes[i].presence, changes[j].presence) != FALSE:
                    literal = self._no_later(points[i], points[j])
                    weak[i, j], strict[j, i] = literal, negation(literal)
        return Moments(self._problem, changes, weak, strict)

    def _share_orders(self, points: dict[int, Point], weak: Ints, strict: Ints) -> None:
        """Where one interval is before another, so is each of its points."""
        problem = self._problem
        for (i, (a, point_of_a)), (j, (b, point_of_b)) in product(points.items(), repeat=2):
            if a is not b and (literal := problem.known_order(a, b)) is not None:
                crossed = [a] * (point_of_a == "start") + [b] * (point_of_b == "end")
                if weak[i, j] == FALSE:
                    weak[i, j] = literal
                if strict[i, j] == FALSE and any(problem.store.declared(problem.task(x).length)[0] for x in crossed):
                    strict[i, j] = literal

    def _no_later(self, first: Point, second: Point) -> int:
        problem, (a, point_of_a), (b, point_of_b) = self._problem, first, second
        if (point_of_a, point_of_b) == ("end", "start") and a is not b:
            return problem.before(a, b)
        if (first, second) not in self._literals:
            one, other = problem.task(a), problem.task(b)
            source, target = getattr(one, point_of_a), getattr(other, point_of_b)
            literal = self._literals[first, second] = problem.new_literal(problem.both(one.presence, other.presence))
            problem.require(Arc(source, target, 0, literal, credit=self._credit))
            problem.require(Arc(target, source, 1, negation(literal), credit=self._credit))
        return self._literals[first, second]
