"""CP Optimizer's piecewise-linear functions, where they take integers to integers."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from attrs import frozen

import schedra as sd
from schedra import ModelError
from schedra.model import Expression
from schedra_cpo.functions.arithmetic import Arithmetic, total
from schedra_cpo.values import MEASURES, if_present, integer, needed, term


class Segment(NamedTuple):
    start: int
    value: int
    slope: int

    def at(self, x: int) -> int:
        return self.value + self.slope * (x - self.start)


@frozen(eq=False, repr=False)
class Segmented:
    """`lead` holds to the left of its start, where the first of `segments` begins. Each of those holds to its right."""

    lead: Segment
    segments: list[Segment]

    def __repr__(self) -> str:
        return "a segmentedFunction"

    def of(self, x: Expression) -> Expression:
        """A sum of jumps and ramps."""
        terms: list[tuple[int, Any]] = [(1, self.lead.value), (self.lead.slope, sd.min_of(x - self.lead.start, 0))]
        for earlier, later in pairwise([self.lead, *self.segments]):
            terms.append((integer(later.value - earlier.at(later.start)), x >= later.start))
        for earlier, later in pairwise(self.segments):
            terms.append((earlier.slope, sd.min_of(sd.max_of(x - earlier.start, 0), later.start - earlier.start)))
        terms += [(last.slope, sd.max_of(x - last.start, 0)) for last in self.segments[-1:]]
        return total(term for term in terms if term[0])


def _numbers(given: Any, count: int, wanted: str) -> list[int]:
    if len(needed(given, tuple, wanted)) != count:
        raise ModelError(f"expected {wanted}, not {given}")
    return list(map(integer, given))


def _segmented(first: Any, *rest: Any) -> Segmented:
    slope, value = _numbers(first, 2, "a (slope, value)")
    segments = [Segment(*_numbers(triple, 3, "a (start, value, slope)")) for triple in rest]
    if slope and not segments:
        raise ModelError("the slope of a function's only segment must be 0")
    if any(later.start <= earlier.start for earlier, later in pairwise(segments)):
        raise ModelError("the segments are out of order")
    return Segmented(Segment(segments[0].start if segments else 0, value, slope), segments)


class Piecewise:
    def __init__(self, arithmetic: Arithmetic) -> None:
        self._items, self._charge = arithmetic.items, arithmetic.charge

    def functions(self) -> dict[str, Callable[..., Any]]:
        return {
            "segmentedFunction": _segmented,
            "slopePiecewiseLinear": self._by_slopes,
            "coordinatePiecewiseLinear": self._by_coordinates,
            **{f"{part}Eval": partial(self._evaluated, measure) for part, measure in MEASURES.items()},
        }

    def _applied(self, function: Segmented, x: Any) -> Expression:
        self._charge(10 * len(function.segments))
        return function.of(term(x))

    def _evaluated(self, measure: Callable[..., Expression], a: Any, function: Any, absent: Any = 0) -> Expression:
        return if_present([a], self._applied(needed(function, Segmented, "a segmentedFunction"), measure(a)), absent)

    def _points(self, array: Any) -> list[int]:
        points = list(map(integer, self._items(array)))
        if points != sorted(points) or any(point == other for point, other in zip(points, points[2:], strict=False)):
            raise ModelError("the points must be in order, and none may be there more than twice")
        return points

    def _by_coordinates(self, x: Any, first_slope: Any, xs: Any, ys: Any, last_slope: Any) -> Expression:
        """A point that is there twice is a jump."""
        points, values = self._points(xs), list(map(integer, self._items(ys)))
        if not points or len(points) != len(values):
            raise ModelError(f"there are {len(points)} points and {len(values)} values")
        segments = []
        for (start, end), (value, final) in zip(pairwise(points), pairwise(values), strict=True):
            if start < end:
                if (final - value) % (end - start):
                    raise ModelError(f"the slope {Fraction(final - value, end - start)} is not an integer")
                segments.append(Segment(start, value, (final - value) // (end - start)))
        segments.append(Segment(points[-1], values[-1], integer(last_slope)))
        return self._applied(Segmented(Segment(points[0], values[0], integer(first_slope)), segments), x)

    def _by_slopes(self, x: Any, xs: Any, rates: Any, known_x: Any, known_y: Any) -> Expression:
        """Between the two mentions of a point, the slope is the height of a jump."""
        points, slopes = self._points(xs), list(map(integer, self._items(rates)))
        if len(slopes) != len(points) + 1:
            raise ModelError(f"{len(points)} points need {len(points) + 1} slopes, not {len(slopes)}")
        lead = Segment(points[0] if points else 0, 0, slopes[0])
        segments = [lead._replace(slope=slopes[bool(points)])]
        for point, slope in zip(points[1:], slopes[2:], strict=True):
            last = segments[-1]
            value = segments.pop().at(point + 1) if point == last.start else last.at(point)
            segments.append(Segment(point, value, slope))
        known = integer(known_x)
        shift = integer(known_y) - next((segment for segment in reversed(segments) if segment.start <= known), lead).at(
            known
        )
        return self._applied(Segmented(lead, segments), x) + shift
