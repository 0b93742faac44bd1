"""The constraints that look at the parts of preemptive intervals, as one."""

from collections.abc import Iterable, Iterator

from attrs import frozen

from schedra.errors import ModelError
from schedra.language.constraint import Constraint, Room
from schedra.language.constraints.calendars import ForbidExtent, Intensity
from schedra.language.constraints.groups import Alternative
from schedra.language.constraints.levels import LevelBound, Pulse
from schedra.language.constraints.machines import NoOverlap
from schedra.language.constraints.states import StateUse
from schedra.language.expressions import Expression
from schedra.language.intervals import IntervalVar
from schedra.language.solution import Solution
from schedra.language.values import brief


@frozen(eq=False, repr=False)
class Preemption(Constraint):
    """Some parts for `intervals` meet all of `constraints`. It stands for those in `Model.requirements`."""

    intervals: tuple[IntervalVar, ...]
    constraints: tuple[Constraint, ...]

    def scope(self) -> Iterable[IntervalVar | Expression]:
        return [*self.intervals, *(item for constraint in self.constraints for item in constraint.scope())]

    def violation(self, solution: Solution) -> str | None:
        return next(filter(None, (constraint.violation(solution) for constraint in self.constraints)), None)

    def room(self) -> Room | None:
        """The first and the last unit of each interval's work must not be cut."""
        intensities = [
            Intensity(interval, interval.intensity) for interval in self.intervals if interval.intensity is not None
        ]
        rooms = [Room(units=2 * len(self.intervals))]
        for constraint in (*self.constraints, *intensities):
            if (room := constraint.room()) is None:
                return None
            rooms.append(room)
        return Room(max(room.after for room in rooms), sum(room.units for room in rooms))

    def __repr__(self) -> str:
        return f"the preemption of {brief(list(self.intervals), 80)}"


def _holders(constraint: Constraint) -> Iterator[IntervalVar]:
    """The intervals of which `constraint` sees the parts, not just the start and the end."""
    match constraint:
        case NoOverlap():
            yield from constraint.intervals
        case LevelBound():
            yield from (part.interval for _, part in constraint.level.parts() if isinstance(part, Pulse))
        case ForbidExtent():
            yield constraint.interval
        case Alternative() if constraint.head.preemptive:
            yield from (constraint.head, *constraint.members)


def with_preemption(constraints: list[Constraint], intervals: Iterable[IntervalVar]) -> list[Constraint]:
    """The same constraints, with one `Preemption` in place of those that see the parts of a preemptive interval."""
    preemptive = tuple(interval for interval in intervals if interval.preemptive)
    if not preemptive:
        return constraints
    groups: dict[bool, list[Constraint]] = {False: [], True: []}
    for constraint in constraints:
        groups[any(interval.preemptive for interval in _holders(constraint))].append(constraint)
    kept = [
        alternative for alternative in groups[True] if isinstance(alternative, Alternative)
    ]  # these tie starts and ends as any others do
    return [*groups[False], *kept, Preemption(preemptive, tuple(groups[True]))]


def refuse_meaningless(constraint: Constraint) -> None:
    if isinstance(constraint, StateUse | LevelBound):
        if isinstance(constraint.during, IntervalVar) and constraint.during.preemptive:
            raise ModelError(
                f"{brief(constraint)} has no meaning for the preemptive {constraint.during.name}: it does not say "
                "what holds in the pauses. Put it on an ordinary interval that spans this one."
            )
    elif isinstance(constraint, Alternative) and constraint.head.preemptive:
        for option in constraint.members:
            if not option.preemptive:
                raise ModelError(
                    f"{constraint.head.name} is preemptive but its option {option.name} is not: make the option "
                    "preemptive too, or the head an ordinary interval without a size"
                )
