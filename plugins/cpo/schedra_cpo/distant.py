"""Expressions such as `startOf(a, intervalmax)`, which can take one value that is beyond Schedra's range."""

from collections.abc import Callable
from typing import Any

import schedra as sd
from schedra import LIMIT
from schedra.model import Condition, Expression
from schedra_cpo.values import Distant, Number, all_of, any_of, condition, is_far, term


def measured(measure: Callable[..., Expression], a: Any, absent: Number) -> Expression | Distant:
    near = measure(a)
    return (
        Distant(near, ~sd.presence_of(a), absent, measure(a, LIMIT if absent > 0 else -LIMIT)) if a.optional else near
    )


def compared(holds: Callable[[Any, Any], Any], left: Any, right: Any) -> Condition:
    """Against a far value, every near one compares as 0 does."""
    cases = []
    for when_left, case in _cases(left):
        for when_right, other in _cases(right):
            if is_far(case) or is_far(other):
                cases += [all_of([when_left, when_right])] * holds(*(x if is_far(x) else 0 for x in (case, other)))
            else:
                cases.append(all_of([when_left, when_right, holds(case, other)]))
    return any_of(cases)


def _cases(value: Any) -> list[tuple[Condition, Any]]:
    if isinstance(value, Distant):
        return [(value.is_far, value.far), (~value.is_far, value.near)]
    return [(condition(True), value if is_far(value) else term(value))]


def extremum(sign: int, items: list[Any]) -> Expression | Distant:
    """The largest if `sign` is 1, the smallest if it is -1. A far value may stand only where any near one beats it."""
    distant = [distant for distant in items if isinstance(distant, Distant) and distant.far * sign < 0]
    far = distant[0].far if distant else 0
    terms = [item.clipped if isinstance(item, Distant) and item.far == far else term(item) for item in items]
    best = sd.max_of(terms) if sign > 0 else sd.min_of(terms)
    if not distant or len(distant) < len(items):
        return best
    return Distant(best, all_of(number.is_far for number in distant), far, best)
