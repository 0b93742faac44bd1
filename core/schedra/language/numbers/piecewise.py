"""Piecewise-linear functions."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from schedra.errors import ModelError
from schedra.language.expressions import Expression, Numeric
from schedra.language.functions import max_of, min_of
from schedra.language.numbers.operations import weighted_sum
from schedra.language.numbers.reals import fraction, real
from schedra.language.values import at_most, brief, is_sequence

Number = int | float | Fraction


class Piece(NamedTuple):
    start: Fraction
    value: Fraction
    slope: Fraction

    def at(self, x: Fraction) -> Fraction:
        return self.value + self.slope * (x - self.start)


def _numbers(given: Any, what: str, count: int | None = None) -> list[Fraction]:
    numbers = [fraction(number, f"each of {what}") for number in at_most(given, what)] if is_sequence(given) else None
    if numbers is None or count not in (None, len(numbers)):
        raise ModelError(f"{what} must be {count or 'a list of'} numbers, not {brief(given)}")
    return numbers


class SegmentedFunction:
    """Each of the `segments`, a `(start, value, slope)`, holds from its start to that of the next.

    Before them, `first` gives a `(slope, value)`, with the value that it would have at the first start.
    """

    def __init__(self, first: Iterable[Number] = (0, 0), segments: Iterable[Iterable[Number]] = ()) -> None:
        slope, value = _numbers(first, "the (slope, value) of a first segment", 2)
        self._pieces = [Piece(*_numbers(segment, "the (start, value, slope) of a segment", 3)) for segment in segments]
        if slope and not self._pieces:
            raise ModelError("the slope of a function's only segment must be 0")
        if any(later.start <= earlier.start for earlier, later in pairwise(self._pieces)):
            raise ModelError("the segments are out of order")
        self._lead = Piece(self._pieces[0].start if self._pieces else Fraction(0), value, slope)

    def __len__(self) -> int:
        return len(self._pieces) + 1

    def __repr__(self) -> str:
        first, segments = (self._lead.slope, self._lead.value), [tuple(map(float, piece)) for piece in self._pieces]
        return f"SegmentedFunction({tuple(map(float, first))}, {segments})"

    def __call__(self, x: Numeric) -> Any:
        """A float for a number. For an expression, a sum of jumps and ramps."""
        lead, pieces = self._lead, self._pieces
        if not isinstance(x, Expression):
            return float(self._at(fraction(x)))
        terms: list[tuple[Any, Any]] = [(1, lead.value), (lead.slope, min_of(x - real(lead.start), 0))]
        terms += [(b.value - a.at(b.start), x >= real(b.start)) for a, b in pairwise([lead, *pieces])]
        ramps, slopes = [max_of(x - real(piece.start), 0) for piece in pieces], [piece.slope for piece in pieces]
        if slopes == sorted(slopes) and min(slopes, default=0) >= 0:  # convex, which heuristics and bounds can read
            terms += zip((b - a for a, b in pairwise([Fraction(0), *slopes])), ramps, strict=True)
        else:
            capped = [
                min_of(ramp, real(b.start - a.start)) for ramp, (a, b) in zip(ramps, pairwise(pieces), strict=False)
            ]
            terms += zip(slopes, [*capped, ramps[-1]], strict=True)
        return weighted_sum(term for term in terms if term[0])

    def _at(self, x: Fraction) -> Fraction:
        return next((piece for piece in reversed(self._pieces) if piece.start <= x), self._lead).at(x)


def _points(given: Iterable[Number]) -> list[Fraction]:
    points = _numbers(given, "the points")
    if points != sorted(points) or any(point == other for point, other in zip(points, points[2:], strict=False)):
        raise ModelError("the points must be in order, and none may be there more than twice")
    return points


def coordinate_piecewise_linear(
    x: Numeric, first_slope: Number, points: Iterable[Number], values: Iterable[Number], last_slope: Number
) -> Expression:
    """The function of `x` that has these `values` at the `points`. A point that is there twice is a jump."""
    xs, ys = _points(points), _numbers(values, "the values")
    if not xs or len(xs) != len(ys):
        raise ModelError(f"there are {len(xs)} points and {len(ys)} values")
    inner = [(a, y, (z - y) / (b - a)) for (a, b), (y, z) in zip(pairwise(xs), pairwise(ys), strict=True) if a < b]
    return SegmentedFunction((first_slope, ys[0]), [*inner, (xs[-1], ys[-1], last_slope)])(real(x))


def slope_piecewise_linear(
    x: Numeric, points: Iterable[Number], slopes: Iterable[Number], known_x: Number, known_y: Number
) -> Expression:
    """The function of `x` with these `slopes` around the `points`, that is `known_y` at `known_x`.

    Between the two mentions of a point, the slope is the height of a jump.
    """
    xs, rates = _points(points), _numbers(slopes, "the slopes")
    if len(rates) != len(xs) + 1:
        raise ModelError(f"{len(xs)} points need {len(xs) + 1} slopes, not {len(rates)}")
    pieces = [Piece(xs[0] if xs else Fraction(0), Fraction(0), rates[bool(xs)])]
    for point, slope in zip(xs[1:], rates[2:], strict=True):
        value = pieces.pop().at(point + 1) if point == pieces[-1].start else pieces[-1].at(point)
        pieces.append(Piece(point, value, slope))
    shift = fraction(known_y) - SegmentedFunction((rates[0], 0), pieces)._at(fraction(known_x))
    return SegmentedFunction((rates[0], shift), [piece._replace(value=piece.value + shift) for piece in pieces])(
        real(x)
    )
