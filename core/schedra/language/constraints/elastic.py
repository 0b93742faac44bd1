"""Activities that take an amount of energy at any heights (Baptiste 1998, B.3), and the capacity that they share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any, NoReturn, SupportsIndex

from attrs import evolve, frozen

from schedra.errors import ModelError
from schedra.language.constraint import Constraint, Description, Excerpt, Lowering, Room
from schedra.language.constraints.elastic_shares import Work, overload, shares
from schedra.language.constraints.levels import Capacity, FixedPart, Level
from schedra.language.data.step_function import StepFunction
from schedra.language.expressions import Expression, Operand
from schedra.language.forms import Record, record, saved_form
from schedra.language.functions import range_of
from schedra.language.intervals import IntervalVar, one_interval
from schedra.language.solution import Solution
from schedra.language.values import LIMIT, brief, whole

HIGHEST = 1 << 19
"""Of a capacity with elastic activities, and of its pulses. Their energies then fit 64 bits."""
NOTHING = FixedPart(0, 0, height=0)


@frozen(eq=False, repr=False)
class Elastic:
    """`interval` spends `energy` between its start and its end. See `elastic`."""

    interval: IntervalVar
    energy: int
    pace: int | None

    def __repr__(self) -> str:
        return f"elastic({self.interval.name}, {self.energy}{'' if self.pace is None else f', pace={self.pace}'})"


@frozen(eq=False, repr=False)
class ElasticLevel:
    """Elastic activities, and perhaps a `level` of pulses, added up."""

    activities: tuple[Elastic, ...]
    level: Level | None = None

    __array_ufunc__ = None
    compares_with_expressions = True
    takes_levels = True

    def __add__(self, other: Any) -> ElasticLevel:
        if isinstance(other, Integral) and other == 0:  # where `sum` begins
            return self
        if isinstance(other, Level):
            other = ElasticLevel((), other)
        if not isinstance(other, ElasticLevel):
            raise ModelError(f"only pulses and elastic activities can be added to {brief(self)}, not {brief(other)}")
        levels = [level for level in (self.level, other.level) if level is not None]
        return ElasticLevel(self.activities + other.activities, sum(levels) or None)

    __radd__ = __add__

    def __le__(self, capacity: Operand | StepFunction) -> ElasticCapacity:
        base = (self.level or NOTHING) <= capacity
        if not isinstance(base, Capacity):
            raise ModelError(f"{brief(self)} has elastic activities, so it takes only pulses, none of them subtracted")
        if any(pulse.interval.preemptive for pulse in base.pulses):
            raise ModelError(f"{brief(self)} has elastic activities, so none of its pulses may be preemptive")
        if not (constraint := ElasticCapacity(self.activities, base)).is_within_limits:
            raise ModelError(f"{brief(self)} has elastic activities, so its capacity and heights are at most {HIGHEST}")
        return constraint

    def _unsupported(self, *_: object) -> NoReturn:
        raise ModelError(f"{brief(self)} has elastic activities: it takes + with pulses and other such, and <=")

    __ge__ = __lt__ = __gt__ = __sub__ = __rsub__ = __neg__ = __mul__ = __rmul__ = _unsupported

    def __repr__(self) -> str:
        return " + ".join(map(repr, (*self.activities, *([self.level] if self.level else []))))


@frozen(eq=False, repr=False)
class ElasticCapacity(Constraint):
    """The `activities` get their energy from what the pulses of `base` leave of its capacity.

    `result[constraint]` maps each present interval of theirs to its height over time.
    """

    activities: tuple[Elastic, ...]
    base: Capacity

    @property
    def is_within_limits(self) -> bool:
        heights = (pulse.height if isinstance(pulse.height, int) else pulse.height.max for pulse in self.base.pulses)
        return max([_most(self.base), *heights]) <= HIGHEST

    def scope(self) -> Iterable[IntervalVar | Expression]:
        return [*(activity.interval for activity in self.activities), *self.base.scope()]

    def violation(self, solution: Solution) -> str | None:
        if fault := self.base.violation(solution):
            return fault
        works = self._works(solution)
        for activity, work in works.items():
            if work.energy > (work.pace or LIMIT) * (work.end - work.start):
                return f"{activity!r} does not hold: {activity.interval.name} lasts only {work.end - work.start}"
        if window := overload(list(works.values()), self._room(solution)):
            return f"{brief(self)} does not hold: too much energy is needed from {window[0]} to {window[1]}"
        return None

    def value_in(self, solution: Solution) -> dict[IntervalVar, StepFunction]:
        if fault := self.violation(solution):
            raise ModelError(fault)
        works, heights = self._works(solution), dict[IntervalVar, list[tuple[int, int, int]]]()
        for activity, stretches in zip(works, shares(list(works.values()), self._room(solution)), strict=True):
            heights.setdefault(activity.interval, []).extend(stretches)
        return {
            interval: sum((FixedPart(a, b, height=height) for a, b, height in own), NOTHING).value_in(solution)
            for interval, own in heights.items()
        }

    def _works(self, solution: Solution) -> dict[Elastic, Work]:
        places = ((evolve(activity), solution.placed(activity.interval)) for activity in self.activities)
        return {activity: Work(*place, activity.energy, activity.pace) for activity, place in places if place}

    def _room(self, solution: Solution) -> list[tuple[int, int]]:
        """From each time on, what the pulses leave."""
        capacity, used = self.base.capacity, solution[self.base.level]
        if not isinstance(capacity, StepFunction):
            capacity = StepFunction([(-LIMIT, capacity if isinstance(capacity, int) else solution[capacity])])
        return [(time, capacity(time) - used(time)) for time in sorted({-LIMIT, *capacity.times, *used.times})]

    def lower_into(self, lowering: Lowering) -> bool:
        lowering.suggest(self.base)
        for activity in self.activities:
            pace = min(activity.pace or LIMIT, max(_most(self.base), 1))
            lowering.lag(activity.interval, "start", activity.interval, "end", -(-activity.energy // pace))
        return False

    def describe_to(self, description: Description) -> None:
        if self.base.pulses:
            description.capacity(self.base)
        description.rest(self)

    def restricted_to(self, excerpt: Excerpt) -> Sequence[Constraint]:
        if excerpt.schedule is not None:
            return (self,)
        kept, (base,) = (
            [item for item in self.activities if item.interval in excerpt.tasks],
            excerpt.restrict(self.base),
        )
        assert isinstance(base, Capacity)
        is_whole = base is self.base and len(kept) == len(self.activities)
        return (self if is_whole else ElasticCapacity(tuple(kept), base),)

    def room(self) -> Room | None:
        """No unit with work is cut, nor one in which an activity is held to its pace."""
        room = self.base.room()
        units = sum(item.energy + (2 * (item.energy // item.pace + 1) if item.pace else 0) for item in self.activities)
        return room and room._replace(units=units) if units < LIMIT >> 8 else None

    def __repr__(self) -> str:
        level, capacity = None if self.base.level is NOTHING else self.base.level, self.base.capacity
        shown = f"({capacity!r})" if isinstance(capacity, Expression) else repr(capacity)
        return f"{ElasticLevel(self.activities, level if self.activities else self.base.level)!r} <= {shown}"


def _most(base: Capacity) -> int:
    capacity = base.capacity
    if isinstance(capacity, Expression):
        return range_of(capacity)[1]
    return capacity.extremes[1] if isinstance(capacity, StepFunction) else capacity


def elastic(a: IntervalVar, energy: SupportsIndex, pace: SupportsIndex | None = None) -> ElasticLevel:
    """Like a pulse whose height may change at each whole time, also to 0, and that adds up to `energy` during `a`.

    That is a fully elastic activity. With a `pace` it is partially elastic: in its first `t` units of time it spends
    at most `pace * t`, and likewise in its last. Add it to pulses and other such, and bound the sum with `<=`.
    """
    a = one_interval(a, "elastic")
    if a.preemptive:
        raise ModelError(f"{a.name} is preemptive, but an elastic activity may pause anyway: make it an ordinary one")
    speed = None if pace is None else whole(pace, f"the pace of {a.name}", 1)
    return ElasticLevel((Elastic(a, whole(energy, f"the energy of {a.name}", 0), speed),))


def _saved(constraint: ElasticCapacity) -> Record:
    activities, base = constraint.activities, constraint.base
    fields = {
        "intervals": [activity.interval for activity in activities],
        "energies": [activity.energy for activity in activities],
        "paces": [activity.pace or 0 for activity in activities],
        "bound": base.capacity,
    }
    return record("elastic_at_most", fields, level=None if base.level is NOTHING else base.level)


def _loaded(node: Any) -> Constraint:
    columns = node.nodes("intervals", IntervalVar), node.integers("energies"), node.integers("paces")
    if any(column is None or len(column) != len(columns[0]) for column in columns):
        raise ModelError('"intervals", "energies" and "paces" must be lists of one length')
    activities = [elastic(a, energy, pace or None).activities[0] for a, energy, pace in zip(*columns, strict=True)]
    level = node.level() if node.has("level") else None
    return ElasticLevel(tuple(activities), level) <= node.number_or("bound", Expression, StepFunction)


saved_form(ElasticCapacity, save=_saved, load={"elastic_at_most": _loaded})
