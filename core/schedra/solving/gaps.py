"""Gaps between two points in time, such as a flow time: `end_of(last) - start_of(first)`."""

from collections import defaultdict
from functools import cached_property

from schedra.model import IntervalVar, Measure, Model, Precedence, Sum

Point = tuple[IntervalVar, str]
MAX_STEPS = 2_000_000


def _gap(node: Sum) -> tuple[Point, Point] | None:
    """The point that is subtracted, and the other."""
    points = {
        factor: (term.interval, term.part)
        for factor, term in node.terms[:3]
        if isinstance(term, Measure) and term.part in ("start", "end") and not term.interval.optional
    }
    return (points[-1], points[1]) if len(node.terms) == 2 and points.keys() == {1, -1} else None


def is_gap(node: Sum) -> bool:
    return _gap(node) is not None


class Chains:
    """Which points the precedences between mandatory intervals put in order."""

    def __init__(self, model: Model) -> None:
        self._model, self._steps_left = model, MAX_STEPS

    @cached_property
    def _later(self) -> dict[Point, list[Point]]:
        later = defaultdict(list, {(one, "start"): [(one, "end")] for one in self._model.intervals})
        for one in self._model.constraints:
            if isinstance(one, Precedence) and one.delay >= 0 and not (one.first.optional or one.second.optional):
                later[one.first, one.first_point].append((one.second, one.second_point))
        return later

    def is_elapsed_time(self, node: Sum) -> bool:
        """Whether `node` is a gap that is surely not negative. On a huge model it may give up, and say False."""
        gap = _gap(node)
        if gap is None:
            return False
        stack, seen = [gap[0]], {gap[0]}
        while stack and gap[1] not in seen and self._steps_left > 0:
            fresh = [point for point in self._later[stack.pop()] if point not in seen]
            stack += fresh
            seen.update(fresh)
            self._steps_left -= 1
        return gap[1] in seen
