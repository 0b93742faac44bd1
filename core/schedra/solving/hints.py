"""A user's hint, in the terms of the model that is being solved."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Mapping
from math import inf
from numbers import Integral
from typing import Any, NamedTuple, TypeVar

import numpy as np
from attrs import frozen

from schedra.analysis.view import ScheduleView
from schedra.building.problem import Problem
from schedra.errors import InputError, ModelError, suggestion
from schedra.kernel.literals import value_of, view_of
from schedra.language import FULL, LIMIT, IntegerVar, IntervalValue, IntervalVar, Model, Solution
from schedra.language.intervals import Window
from schedra.language.model import owner_of, solution_for
from schedra.language.values import brief
from schedra.search.schedules import Schedule
from schedra.solving.result import Result

Variable = TypeVar("Variable", IntervalVar, IntegerVar)


class Place(NamedTuple):
    """Where a present interval is wished to be."""

    start: int
    end: int | None = None
    parts: tuple[Window, ...] | None = None


@frozen
class Hint:
    places: dict[IntervalVar, Place | None]
    """None for an absent interval."""
    values: dict[IntegerVar, int]

    @classmethod
    def of(cls, model: Model, given: object) -> "Hint":
        """The variables of a result for another model are matched by name. Those that are gone are ignored."""
        given = given.solution if isinstance(given, Result) else given
        if given is None or isinstance(given, Hint):
            return given or cls({}, {})
        if isinstance(given, Solution):
            places = {
                interval: _place(interval, value)
                for interval, value in _matched(model.intervals, given.intervals).items()
            }
            if given.intervals and model.intervals and not places:
                raise InputError("the hint is for another model: none of its intervals has a name of this one's")
            return cls(places, _matched((*model.integers, *model.hidden_variables()), given.integers))
        if not isinstance(given, Mapping):
            raise InputError(f"hint must be a result, or a mapping from intervals to starts, not {brief(given)}")
        hint = cls({}, {})
        names: dict[str, Any] = {integer.name: integer for integer in model.integers} | {
            interval.name: interval for interval in model.intervals
        }
        for key, value in given.items():
            variable = own_variable(model, key, names, "hint")
            if isinstance(variable, IntervalVar):
                hint.places[variable] = _place(variable, value)
            else:
                hint.values[variable] = _whole(value, variable)
        return hint

    def solution(self, model: Model, read: Callable[[Model], ScheduleView] = ScheduleView) -> Solution | None:
        """The schedule that it describes, if that needs no search and holds. An unmentioned optional one is absent."""
        integers = {
            integer: self.values.get(integer, integer.min) for integer in (*model.integers, *model.hidden_variables())
        }
        if not (self.places or self.values) or any(
            integer.min < integer.max and integer not in self.values for integer in model.integers
        ):
            return None
        values = {interval: _value(interval, self.places.get(interval)) for interval in model.intervals}
        view = read(model)
        for groups, is_choice in ((view.alternatives, True), (view.spans, False), (view.alternatives, True)):
            for group in groups.constraints:
                self._complete(group.head, group.members, values, is_choice)
        solution = solution_for(model, values, integers)
        return None if model.violations(solution) else solution

    def outline(self, view: ScheduleView) -> Schedule:
        """As far as it goes. An option's place is that of its task too."""
        present, (start, end) = np.zeros(len(view.intervals), bool), np.zeros((2, len(view.intervals)), np.int64)
        for interval, place in self.places.items():
            if place is not None:
                task = view.number[interval]
                present[task], start[task] = True, place.start
                end[task] = place.start if place.end is None else place.end
        for member, head in view.alternatives.pairs().tolist():
            if present[member] and not present[head]:
                present[head], start[head], end[head] = True, start[member], end[member]
        return Schedule(inf, present, start, end, np.zeros(len(start), np.int64))

    def wishes(self, problem: Problem) -> list[tuple[int, int]]:
        """Terms with their values: presences, then absences, then times in their order, and then integers."""
        placed = sorted(
            ((task, at) for task, at in self.places.items() if at is not None), key=lambda pair: pair[1].start
        )
        presences = [(problem.task(interval).presence, 0) for interval, _ in placed]
        presences += [(problem.task(interval).presence, -1) for interval, at in self.places.items() if at is None]
        wishes = [(view_of(literal), value_of(literal) + short) for literal, short in presences]
        for interval, at in placed:
            task = problem.task(interval)
            wishes += [(task.start, at.start), *([] if at.end is None else [(task.end, at.end)])]
        return wishes + [(problem.integer(integer), value) for integer, value in self.values.items()]

    def _complete(
        self,
        head: IntervalVar,
        members: Iterable[IntervalVar],
        values: dict[IntervalVar, IntervalValue],
        is_choice: bool,
    ) -> None:
        """A head without a hinted end follows its members, and lends its end to an option that has no length."""
        wished, present = self.places.get(head), [member for member in members if values[member].present]
        if not present or (head in self.places and wished is None):
            return
        start = min(values[member].start or 0 for member in present) if wished is None else wished.start
        if wished is None or wished.end is None:
            end = max(values[member].end or 0 for member in present)
            values[head] = _value(head, Place(start, max(end, _least_end(head, start))))
        own = self.places.get(present[0])
        if is_choice and own is not None and own.end is None:
            values[present[0]] = _value(present[0], Place(own.start, values[head].end))


def own_variable(model: Model, key: object, names: Mapping[str, Any], what: str) -> IntervalVar | IntegerVar:
    if isinstance(key, str):
        if key not in names:
            raise InputError(f"{what} names {key!r}, which is not in the model: {suggestion(key, names)}")
        key = names[key]
    if not isinstance(key, IntervalVar | IntegerVar):
        raise InputError(f"{what} needs variables or their names, not {brief(key)}")
    if key.owner is not owner_of(model):
        raise ModelError(f"{key.name} belongs to another model, in {what}")
    return key


def _matched(variables: Iterable[Variable], given: Mapping[Variable, Any]) -> dict[Variable, Any]:
    """Variables that share a name take that name's values in order."""
    wanted, by_name = dict.fromkeys(variables), defaultdict[str, deque[Any]](deque)
    for variable, value in given.items():
        if variable not in wanted:
            by_name[variable.name].append(value)
    return {
        one: given[one] if one in given else by_name[one.name].popleft()
        for one in wanted
        if one in given or by_name.get(one.name)
    }


def _whole(value: object, variable: IntervalVar | IntegerVar) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool):
        raise InputError(f"the hint for {variable.name} must be an integer, not {brief(value)}")
    return max(-LIMIT, min(int(value), LIMIT))


def _place(interval: IntervalVar, given: object) -> Place | None:
    if isinstance(given, IntervalValue):
        return None if given.start is None else Place(given.start, given.end, given.pieces)
    if isinstance(given, tuple | list) and len(given) == 2:
        return Place(_whole(given[0], interval), _whole(given[1], interval))
    return None if given is None else Place(_whole(given, interval))


def _least_end(interval: IntervalVar, start: int) -> int:
    done = interval.intensity.reach(start, FULL * interval.size[0]) if interval.intensity else start + interval.size[0]
    return max(start if done is None else done, start + interval.length[0], interval.end[0])


def _value(interval: IntervalVar, place: Place | None) -> IntervalValue:
    if place is None:
        return IntervalValue()
    end = _least_end(interval, place.start) if place.end is None else place.end
    parts = place.parts if interval.preemptive else None
    if parts is None and interval.preemptive and interval.intensity:
        parts = tuple((first, stop) for first, stop, rate in interval.intensity.pieces(place.start, end) if rate)
    return IntervalValue(place.start, end, interval.intensity, pieces=parts)
