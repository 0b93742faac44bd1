"""Levels as CP-SAT's cumulative and reservoir constraints."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ortools.sat.python import cp_model

from schedra.cli.bench.cp_sat.errors import Untranslatable
from schedra.model import (
    FOREVER,
    Alternative,
    Capacity,
    Expression,
    FixedPart,
    IntervalVar,
    LevelBound,
    Part,
    Pulse,
    Step,
    StepFunction,
)

if TYPE_CHECKING:
    from schedra.cli.bench.cp_sat.translation import Translation


def cumulative(into: Translation, resource: Capacity) -> None:
    """A capacity that changes over time is its peak, less a fixed task for each stretch below that."""
    target, capacity, forever = into.target, resource.capacity, into.horizon + 1
    parts = [part for _, part in resource.level.parts() if isinstance(part, FixedPart)]
    fixed = [(part.start, min(part.end, forever), part.least_height) for part in parts]
    if _is_negative(capacity):
        target.add_bool_or([])
        return
    limit: Any = capacity
    if isinstance(capacity, StepFunction):
        limit = max(capacity.values, default=0)
        origin = min([into.origin, *(part.start for part in parts)])
        fixed += [(start, end, limit - value) for start, end, value in capacity.pieces(origin, forever)]
    elif isinstance(capacity, Expression):
        value, limit = into.value(capacity), into.variable_for(capacity)
        target.add(limit == value)
        target.add(limit >= 0)
    tasks = list(_tasks(into, resource))
    tasks += [
        (target.new_fixed_size_interval_var(start, end - start, ""), height)
        for start, end, height in fixed
        if height and start < end
    ]
    target.add_cumulative([interval for interval, _ in tasks], [height for _, height in tasks], limit)


def _is_negative(capacity: int | Expression | StepFunction) -> bool:
    if isinstance(capacity, StepFunction):
        return any(value < 0 for value in capacity.values)
    return isinstance(capacity, int) and capacity < 0


def _tasks(into: Translation, resource: Capacity) -> Iterator[tuple[Any, Any]]:
    """Intervals and demands. Modes become one task with a variable demand, as in OR-Tools' own project example."""
    modes: defaultdict[Alternative, Counter[IntervalVar]] = defaultdict(Counter)
    for pulse in resource.pulses:
        if pulse.interval.windows()[2][1] <= 0:
            continue
        if not isinstance(pulse.height, int):
            yield into.intervals[pulse.interval].variable, into.value(pulse.height)
        elif pulse.height and pulse.interval in into.alternative_of:
            modes[into.alternative_of[pulse.interval]][pulse.interval] += pulse.height
        elif pulse.height:
            yield into.intervals[pulse.interval].variable, pulse.height
    for alternative, heights in modes.items():
        if len(heights) == 1:
            yield from ((into.intervals[option].variable, height) for option, height in heights.items())
            continue
        domain = cp_model.Domain.from_values([heights[option] for option in alternative.members])
        demand = into.target.new_int_var_from_domain(domain, "")
        for option in alternative.members:
            into.target.add(demand == heights[option]).only_enforce_if(into.presence(option))
        yield into.intervals[alternative.head].variable, demand


def reservoir(into: Translation, bound: LevelBound) -> None:
    """A reservoir starts at 0 and nets the changes at one time, just as a level does."""
    low, high = bound.low, bound.high
    if bound.during is not None:
        raise Untranslatable("the model has an always_in, for which there is no translation")
    if not isinstance(low, int) or not isinstance(high, int | None) or low > 0:
        raise Untranslatable("the model has a level with a varying bound or a minimum above 0, as no reservoir has")
    if high is not None and high < 0:
        into.target.add_bool_or([])
        return
    events = [event for sign, part in bound.level.parts() for event in _events(into, sign, part) if event[1]]
    if events:
        times, changes, actives = zip(*events, strict=True)
        most = sum(change for change in changes if change > 0) if high is None else high
        into.target.add_reservoir_constraint_with_active(times, changes, actives, 0, most)


def _events(into: Translation, sign: int, part: Part) -> list[tuple[Any, int, Any]]:
    """The time, change and literal of each of its steps."""
    if not isinstance(part.height, int):
        raise Untranslatable("the model has a variable height in a level that is not a sum of pulses")
    height = sign * part.height
    if isinstance(part, FixedPart):
        return [(part.start, height, True), *[(part.end, -height, True)] * (part.end != FOREVER)]
    assert isinstance(part, Pulse | Step)
    interval, active = into.intervals[part.interval], into.presence(part.interval)
    if isinstance(part, Step):
        return [(getattr(interval, part.point), height, active)]
    return [(interval.start, height, active), (interval.end, -height, active)]
