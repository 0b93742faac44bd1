"""CP Optimizer's piecewise-linear functions."""

from collections.abc import Callable
from functools import partial
from typing import Any

import schedra as sd
from schedra import LIMIT, ModelError, SegmentedFunction
from schedra.model import Expression
from schedra_cpo.functions.arithmetic import Arithmetic
from schedra_cpo.values import MEASURES, needed, number, numeric


def _segmented(first: Any, *rest: Any) -> SegmentedFunction:
    """Of the segments that start beyond Schedra's range, only the last one before it counts."""
    for segment in rest:
        if len(needed(segment, tuple, "a (start, value, slope)")) != 3:
            raise ModelError(f"expected a (start, value, slope), not {segment}")
    whole = SegmentedFunction(needed(first, tuple, "a (slope, value)"), rest)
    near = [segment for segment in rest if abs(segment[0]) <= LIMIT]
    if len(near) == len(rest):
        return whole
    earlier, anchor = [segment for segment in rest if segment[0] < -LIMIT], near[0][0] if near else 0
    start, value, slope = earlier[-1] if earlier else (rest[0][0], first[1], first[0])
    lead = value + slope * (anchor - start)
    return SegmentedFunction((slope, lead), near or [(anchor, lead, slope)])


class Piecewise:
    def __init__(self, arithmetic: Arithmetic) -> None:
        self._items, self._charge = arithmetic.items, arithmetic.charge

    def functions(self) -> dict[str, Callable[..., Any]]:
        return {
            "segmentedFunction": _segmented,
            "slopePiecewiseLinear": lambda x, points, slopes, known_x, known_y: sd.slope_piecewise_linear(
                numeric(x), self._numbers(points), self._numbers(slopes), number(known_x), number(known_y)
            ),
            "coordinatePiecewiseLinear": lambda x, first, points, values, last: sd.coordinate_piecewise_linear(
                numeric(x), number(first), self._numbers(points), self._numbers(values), number(last)
            ),
            "piecewiseLinear": lambda x, f: self._function(f)(numeric(x)),
            **{f"{part}Eval": partial(self._evaluated, getattr(sd, f"{part}_eval")) for part in MEASURES},
        }

    def _numbers(self, array: Any) -> list[float]:
        self._charge(5 * len(items := self._items(array)))
        return list(map(number, items))

    def _function(self, function: Any) -> SegmentedFunction:
        self._charge(10 * len(needed(function, SegmentedFunction, "a segmentedFunction")))
        return function

    def _evaluated(self, evaluate: Callable[..., Expression], a: Any, function: Any, absent: Any = 0) -> Expression:
        return evaluate(a, self._function(function), numeric(absent) if number(absent) else 0)
