"""Gaps between two points in time, such as `end_of(last) - start_of(first)` or `max_of(ends) - min_of(starts)`."""

from collections import defaultdict
from functools import cached_property

from schedra.analysis.view import ScheduleView
from schedra.language import Expression, Extremum, IntervalVar, Measure, Sum

Point = tuple[IntervalVar, str]
MAX_STEPS = 2_000_000


def _gap(node: Sum) -> tuple[list[Point], list[Point]] | None:
    """Points that what is subtracted cannot come after, and points that the other side cannot come before."""
    sides = {factor: _points(term, factor) for factor, term in node.terms[:3]}
    return (sides[-1], sides[1]) if len(node.terms) == 2 and sides.get(1) and sides.get(-1) else None


def _points(term: Expression, sign: int) -> list[Point]:
    """Of a start or an end, or of the last of several if `sign` is positive, or else the first."""
    points = []
    for candidate in term.candidates if isinstance(term, Extremum) and term.sign == sign else (term,):
        if not isinstance(candidate, Measure) or candidate.part not in ("start", "end") or candidate.interval.optional:
            return []
        points.append((candidate.interval, candidate.part))
    return points


def is_gap(node: Sum) -> bool:
    return _gap(node) is not None


class Chains:
    """Which points the precedences between mandatory intervals put in order."""

    def __init__(self, view: ScheduleView) -> None:
        self._view, self._steps_left = view, MAX_STEPS

    @cached_property
    def _later(self) -> dict[Point, list[Point]]:
        later = defaultdict(list, {(interval, "start"): [(interval, "end")] for interval in self._view.intervals})
        for lag in self._view.lags.constraints:
            if lag.delay >= 0 and not (lag.first.optional or lag.second.optional):
                later[lag.first, lag.first_point].append((lag.second, lag.second_point))
        return later

    def is_elapsed_time(self, node: Sum) -> bool:
        """Whether `node` is a gap that is surely not negative. On a huge model it may give up, and say False."""
        gap = _gap(node)
        if gap is None:
            return False
        stack, seen, goals = gap[0][:], set(gap[0]), set(gap[1])
        while stack and stack[-1] not in goals and self._steps_left > 0:
            fresh = [point for point in self._later[stack.pop()] if point not in seen]
            stack += fresh
            seen.update(fresh)
            self._steps_left -= 1
        return not goals.isdisjoint(seen)
