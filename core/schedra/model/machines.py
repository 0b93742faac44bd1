"""Resources that do one thing at a time."""

from collections.abc import Iterable
from itertools import pairwise

from attrs import frozen

from schedra.model.constraint import Constraint, Room
from schedra.model.intervals import IntervalVar, distinct_intervals
from schedra.model.solution import Solution


@frozen(eq=False, repr=False)
class NoOverlap(Constraint):
    """Of any two present intervals, one ends before the other starts. Those of length 0 count too."""

    intervals: tuple[IntervalVar, ...]
    name: str | None = None

    def scope(self) -> Iterable[IntervalVar]:
        return self.intervals

    def violation(self, solution: Solution) -> str | None:
        placed = sorted((place, one.name) for one in self.intervals if (place := solution.placed(one)))
        for (earlier, earlier_name), (later, later_name) in pairwise(placed):
            if earlier[1] > later[0]:
                return (
                    f"{earlier_name} [{earlier[0]}, {earlier[1]}) and {later_name} [{later[0]}, {later[1]}) "
                    f"overlap on {self.name or 'a no_overlap'}"
                )
        return None

    def room(self) -> Room:
        return Room()

    def __repr__(self) -> str:
        return f"no_overlap({list(self.intervals)}{f', name={self.name!r}' if self.name else ''})"


def no_overlap(sequence_or_intervals: Iterable[IntervalVar], *, name: str | None = None) -> Constraint:
    """The present intervals run one after another. `name` labels the machine in charts and messages."""
    return NoOverlap(distinct_intervals(sequence_or_intervals, "no_overlap"), None if name is None else str(name))
