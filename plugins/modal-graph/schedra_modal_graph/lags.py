"""What the model's own precedences say about the time between the ends of two intervals."""

from collections.abc import Iterator, Sequence

import numpy as np

from schedra.model import LIMIT, IntervalVar
from schedra.plugin import INFINITY, Ints, Native, Problem, Stack, entry, grouped, ints, native
from schedra.toolkit import components

Point = tuple[IntervalVar, str]
"""The "start" or the "end" of an interval."""
UNKNOWN = -INFINITY
LONGEST = 4 * LIMIT
MOST_VISITS = 64
"""For each point in one search. This ends a positive cycle, and a path that is not the longest still holds."""


@native
class Paths(Native):
    """Longest paths from one point. Interval `i` has the points `2i` and `2i + 1`."""

    first: Ints  # per point: its first arc
    target: Ints  # per arc
    lag: Ints
    passable: Ints  # per interval: whether a path may go on from it to another
    distance: Ints  # per point
    visits: Ints
    waiting: Ints
    queue: Stack  # afterwards, the points that were reached

    _entries = ("search",)

    def __init__(self, sources: Ints, targets: Ints, lags: Ints, passable: Ints) -> None:
        points = 2 * len(passable)
        order, self.first = grouped(sources, points)
        self.target, self.lag, self.passable, self.queue = targets[order], lags[order], passable.copy(), Stack()
        self.distance, self.visits, self.waiting = ints(points, UNKNOWN), ints(points), ints(points)

    def search(self, source: int) -> int:
        for point in self.queue.contents():
            self.distance[point], self.visits[point] = UNKNOWN, 0
        self.queue.size = done = 0
        self.reach(source, 0)
        while done < self.queue.size:
            point = self.queue.items[done]
            self.waiting[point], done = 0, done + 1
            for arc in range(self.first[point], self.first[point + 1]):
                if self.passable[point >> 1] != 0 or self.target[arc] == point ^ 1:
                    self.reach(self.target[arc], min(self.distance[point] + self.lag[arc], LONGEST))
        return done

    def reach(self, point: int, distance: int) -> None:
        if distance > self.distance[point] and distance > -LONGEST:
            self.distance[point] = distance
            if self.waiting[point] == 0 and self.visits[point] < MOST_VISITS:
                self.waiting[point], self.visits[point] = 1, self.visits[point] + 1
                self.queue.push(point)


class Lags:
    """A path counts if each interval along it is present whenever its first is, or each whenever its last is."""

    def __init__(self, problem: Problem) -> None:
        self._problem, intervals = problem, problem.model.intervals
        self._number = {interval: number for number, interval in enumerate(intervals)}
        self._presences = [problem.task(interval).presence for interval in intervals]
        arcs = [(self._index(a), self._index(b), max(-LONGEST, min(lag, LONGEST))) for a, b, lag in _arcs(problem)]
        sources, targets, lags = np.array(arcs, np.int64).reshape(-1, 3).T
        required = {
            problem.view.intervals[clause[0][0]] for clause in problem.view.clauses if len(clause) == 1 and clause[0][1]
        }
        sure = np.array([not interval.optional or interval in required for interval in intervals], np.int64)
        self._forward = Paths(sources, targets, lags, sure)
        self._backward = None if sure.all() else Paths(targets, sources, lags, sure)

    def components(self) -> Ints:
        """By task, one that stands for all those to which paths could tie it."""
        paths, count = self._forward, len(self._number)
        sources = np.repeat(np.arange(2 * count), np.diff(paths.first)) >> 1
        pairs = np.column_stack([sources, paths.target >> 1])
        return components(count, pairs[pairs[:, 0] != pairs[:, 1]].tolist())

    def knows(self, point: Point) -> bool:
        """False for the intervals that are not the model's, such as the pieces of preemptive work."""
        return point[0] in self._number

    def between(self, sources: Sequence[Point], targets: Sequence[Point]) -> Ints:
        """`[i, j]` is the least time from source `i` to target `j` if both are present, or `UNKNOWN`."""
        lags = self._table(self._forward, sources, targets)
        return np.maximum(lags, self._table(self._backward, targets, sources).T) if self._backward else lags

    def _index(self, point: Point) -> int:
        return 2 * self._number[point[0]] + (point[1] == "end")

    def _table(self, paths: Paths, sources: Sequence[Point], targets: Sequence[Point]) -> Ints:
        search, columns = entry(paths, "search"), np.array([self._index(point) for point in targets], np.int64)
        table = np.empty((len(sources), len(targets)), np.int64)
        for row, source in enumerate(map(self._index, sources)):
            opened: list[int] = []
            search(source)
            while self._backward and (more := self._implied(paths, source >> 1)):
                opened += more
                paths.passable[more] = 1
                search(source)
            table[row] = paths.distance[columns]
            paths.passable[opened] = 0
        return table

    def _implied(self, paths: Paths, source: int) -> list[int]:
        """The intervals at which the last search stopped, though they are present whenever its source is."""
        reached = paths.queue.contents() >> 1
        closed: list[int] = np.unique(reached[paths.passable[reached] == 0]).tolist()
        return [task for task in closed if self._problem.implies(self._presences[source], self._presences[task])]


def _arcs(problem: Problem) -> Iterator[tuple[Point, Point, int]]:
    """Each holds if both of its intervals are present."""
    for interval in problem.model.intervals:
        shortest, longest = problem.store.declared(problem.task(interval).length)
        longest = interval.windows()[2][1] if interval.preemptive else longest  # its task may know only the least
        yield (interval, "start"), (interval, "end"), shortest
        yield (interval, "end"), (interval, "start"), -longest
    view = problem.view
    for lag in view.lags.constraints:
        first, second = (lag.first, lag.first_point), (lag.second, lag.second_point)
        yield from [(first, second, lag.delay), (second, first, -lag.delay)][: 1 + lag.exact]
    for sequencing in view.sequencings:
        for relation in sequencing.relations if sequencing.machines else ():
            if len(set(relation.intervals)) == 2:
                yield (relation.intervals[0], "end"), (relation.intervals[1], "start"), 0
    for groups, ways in ((view.alternatives, 2), (view.synchronizations, 2), (view.spans, 1)):
        for member, head in ((view.intervals[a], view.intervals[b]) for a, b in groups.pairs().tolist()):
            for outer, inner in [(head, member), (member, head)][:ways]:
                yield (outer, "start"), (inner, "start"), 0
                yield (inner, "end"), (outer, "end"), 0
