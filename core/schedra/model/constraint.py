"""What every constraint can do."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple, NoReturn

from schedra.errors import ModelError
from schedra.model.values import brief

if TYPE_CHECKING:
    from schedra.model.expressions import Expression
    from schedra.model.intervals import IntervalVar
    from schedra.model.solution import Solution


class Room(NamedTuple):
    """What a constraint asks of the horizon. See `Constraint.room`."""

    after: int = 0
    units: int = 0


class Constraint:
    """Something that `Model.add` takes. A plugin subclasses this to bring a constraint of its own."""

    __slots__ = ()

    def __bool__(self) -> NoReturn:
        """Python would quietly drop one half of `1 <= level <= 2`, or of `p and q`."""
        raise ModelError(
            f"{brief(self)} has no truth value, so it cannot stand in `if`, `and`, `or`, `not` or a chained "
            "comparison: add each constraint by itself"
        )

    def scope(self) -> Iterable[IntervalVar | Expression]:
        """The intervals and expressions that it speaks of."""
        raise NotImplementedError(f"{type(self).__name__} must define scope()")

    def violation(self, solution: Solution) -> str | None:
        """How `solution` breaks it, or None if it holds. This is the constraint's definition: keep it plain."""
        raise NotImplementedError(f"{type(self).__name__} must define violation()")

    def room(self) -> Room | None:
        """Optional: lets the solver bound open-ended intervals, which keeps proofs of infeasibility short.

        Say `Room(after, units)` if the constraint survives cutting one unit of time out of a schedule, with everything
        later moving up, wherever that unit lies past the time `after`, bar at most `units` places.
        """
        return None
