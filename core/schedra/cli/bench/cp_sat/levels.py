"""Levels as CP-SAT's cumulative constraints."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from ortools.sat.python import cp_model

from schedra.cli.bench.cp_sat.errors import Untranslatable
from schedra.cli.bench.cp_sat.translation import Translation
from schedra.model import (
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


def stock(into: Translation, bound: LevelBound) -> None:
    """A cumulative constraint for each side, with which CP-SAT searches far better than with its reservoir."""
    low, high = bound.low, bound.high
    if bound.during is not None:
        raise Untranslatable("the model has an always_in, for which there is no translation")
    if not isinstance(low, int) or not isinstance(high, int | None) or low > 0:
        raise Untranslatable("the model has a stock with a varying bound, or with a minimum above 0")
    if high is not None and high < 0:
        into.target.add_bool_or([])
        return
    parts = bound.level.parts()
    origin = min([0, into.origin, *(part.start for _, part in parts if isinstance(part, FixedPart))])
    window = origin, max(0, into.horizon) + 1
    steps = [step for sign, part in parts for step in _steps(into, sign, part, window)]
    _never_short(into, 0, steps, window)
    if high is not None:
        _never_short(into, high, [(time, -change) for time, change in steps], window)


def _never_short(into: Translation, initial: int, steps: list[tuple[Any, int]], window: tuple[int, int]) -> None:
    """The capacity is all that there will ever be. A gain is in use until it arrives, and a loss from then on.

    Steps at one time are netted, because the tasks are half-open.
    """
    origin, forever = window
    tasks = [
        into.target.new_interval_var(origin, time - origin, time, "")
        if change > 0
        else into.target.new_interval_var(time, forever - time, forever, "")
        for time, change in steps
    ]
    capacity = initial + sum(change for _, change in steps if change > 0)
    into.target.add_cumulative(tasks, [abs(change) for _, change in steps], capacity)


def _steps(into: Translation, sign: int, part: Part, window: tuple[int, int]) -> list[tuple[Any, int]]:
    """The time and change of each of its steps."""
    if not isinstance(part.height, int):
        raise Untranslatable("the model has a variable height in a level that is not a sum of pulses")
    height = sign * part.height
    if not height:
        return []
    if isinstance(part, FixedPart):
        return [(time, change) for time, change in ((part.start, height), (part.end, -height)) if time < window[1]]
    assert isinstance(part, Pulse | Step)
    changes = {part.point: height} if isinstance(part, Step) else {"start": height, "end": -height}
    return [(_time(into, part.interval, point, window), change) for point, change in changes.items()]


def _time(into: Translation, interval: IntervalVar, point: str, window: tuple[int, int]) -> Any:
    """The step of an absent interval comes at the end of time."""
    if_present = getattr(into.intervals[interval], point)
    if not interval.optional and interval not in into.alternative_of:
        return if_present
    time, present = into.target.new_int_var(*window, ""), into.presence(interval)
    into.target.add(time == if_present).only_enforce_if(present)
    into.target.add(time == window[1]).only_enforce_if(~present)
    return time
