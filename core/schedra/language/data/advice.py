"""What a file says about how to solve its model, and what to report. None of it changes which schedules are best."""

from collections.abc import Mapping
from typing import Any, Literal

from attrs import field, frozen

from schedra.language.expressions import Expression, IntegerVar
from schedra.language.intervals import IntervalVar


@frozen(eq=False)
class Phase:
    """Variables to fix before those of later phases. Intervals are fixed in the order of time."""

    variables: tuple[IntervalVar | IntegerVar, ...]
    by: Literal["position", "size", "min", "max"] = "position"
    """The integer with the least of this comes first, or with the most if `takes_largest`."""
    takes_largest: bool = False
    tries_largest: bool = False
    """Whether an integer first gets its highest value."""


@frozen(eq=False)
class Advice:
    options: Mapping[str, Any] = field(factory=dict)
    """Arguments of `solve`, for those that the caller leaves out."""
    hint: Mapping[IntervalVar | IntegerVar, Any] = field(factory=dict)
    phases: tuple[Phase, ...] = ()
    kpis: Mapping[str, Expression] = field(factory=dict)
    names: Mapping[str, Any] = field(factory=dict)
    """By its name in the file: each variable, and for a constraint, the list of those that stand for it."""
