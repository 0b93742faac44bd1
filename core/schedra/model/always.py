"""`always_in`, which speaks of a level or of a state."""

from collections.abc import Iterable
from typing import Literal, SupportsIndex

from schedra.model.constraint import Constraint
from schedra.model.intervals import IntervalVar, interval_or_window
from schedra.model.level_bounds import LevelBound
from schedra.model.levels import Level, level_or_zero
from schedra.model.states import StateFunction, state_in
from schedra.model.values import instance, whole_range


def always_in(
    f: Level | StateFunction | Literal[0],
    a: IntervalVar | Iterable[SupportsIndex],
    min: SupportsIndex,
    max: SupportsIndex,
) -> Constraint:
    """`f` lies from `min` to `max` all through `a`: an interval, if it is present, or a fixed `(from, to)`.

    A state function may also have no state, for all or part of `a`.
    """
    during = interval_or_window(a, "always_in")
    if isinstance(f, StateFunction):
        return state_in(f, during, min, max)
    low, high = whole_range((min, max), f"the range of always_in during {during}")
    return LevelBound(instance(level_or_zero(f), Level, "always_in", "a level or a state function"), low, high, during)
