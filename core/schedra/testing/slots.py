"""Brute force for the parts of preemptive intervals, over unit slots of time."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from math import comb

from schedra.errors import ModelError
from schedra.model import Constraint, IntervalValue, IntervalVar, NoOverlap, Preemption, Solution, variables_in

MAX_LAYOUTS = 10**5
Outline = tuple[int | None, int | None, int | None]


class Slots:
    """Stands for a `Preemption` while `variables` get their values in order, and looks for parts that suit them."""

    def __init__(self, preemption: Preemption, variables: Sequence[object]) -> None:
        self._intervals, self._depth_of = preemption.intervals, {variable: k for k, variable in enumerate(variables, 1)}
        self._layouts = {interval: _layouts(interval) for interval in self._intervals}
        self._checks = [self._checks_at(preemption, depth) for depth in range(len(variables) + 1)]

    def values(self, interval: IntervalVar) -> list[IntervalValue]:
        """One for each start, end and size that it can have."""
        return [layouts[0] for layouts in self._layouts[interval].values()]

    def arrange(self, depth: int, intervals: dict[IntervalVar, IntervalValue], partial: Solution) -> bool:
        """Change the parts in `intervals`, which `partial` shows, until all holds for the first `depth` variables."""
        checks = self._checks[depth]
        placed = list(checks)

        def extends(count: int) -> bool:
            if count == len(placed):
                return True
            interval = placed[count]
            value = intervals[interval]
            for layout in (
                value,
                *(layout for layout in self._layouts[interval][outline(value)] if layout is not value),
            ):
                intervals[interval] = layout
                trial = Solution(intervals, partial.integers)  # a solution remembers its levels
                if not any(constraint.violation(trial) for constraint in checks[interval]) and extends(count + 1):
                    return True
            intervals[interval] = value
            return False

        return extends(0)

    def _checks_at(self, preemption: Preemption, depth: int) -> dict[IntervalVar, list[Constraint]]:
        """For each preemptive interval among the first `depth` variables, what can be checked once it has parts."""
        checks = {interval: list[Constraint]() for interval in self._intervals if self._depth_of[interval] <= depth}
        for constraint in preemption.constraints:
            scope = set(variables_in(constraint.scope()))
            own = [interval for interval in checks if interval in scope]
            if isinstance(constraint, NoOverlap):
                whole = [
                    interval
                    for interval in constraint.intervals
                    if not interval.preemptive and self._depth_of[interval] <= depth
                ]
                for count, last in enumerate(own, 1):
                    checks[last].append(NoOverlap((*whole, *own[:count])))
            elif all(self._depth_of[variable] <= depth for variable in scope):
                checks[own[-1]].append(constraint)
        return checks


def outline(value: IntervalValue) -> Outline:
    """What tells two values apart. The parts are only a witness."""
    return value.start, value.end, value.size


def _layouts(interval: IntervalVar) -> dict[Outline, list[IntervalValue]]:
    starts, ends, lengths = (range(low, high + 1) for low, high in interval.windows())
    values, count = [IntervalValue()], len(starts)
    for start in starts if lengths else ():
        for length in lengths:
            if start + length > ends.stop:
                break
            edges, inner = {start, start + length - 1} if length else set(), range(start + 1, start + length - 1)
            for size in range(max(interval.size[0], len(edges)), min(interval.size[1], length) + 1):
                count += comb(len(inner), size - len(edges))
                if count > MAX_LAYOUTS:
                    raise ModelError(f"{interval.name} has too many values for brute force: bound its start and end")
                for slots in combinations(inner, size - len(edges)):
                    parts = _joined({*edges, *slots})
                    values.append(IntervalValue(start, start + length, interval.intensity).with_parts(parts))
    layouts = defaultdict[Outline, list[IntervalValue]](list)
    for value in values:
        if not interval.violation(value):
            layouts[outline(value)].append(value)
    return layouts


def _joined(slots: set[int]) -> list[tuple[int, int]]:
    starts, lasts = (sorted(slot for slot in slots if slot + side not in slots) for side in (-1, 1))
    return [(start, last + 1) for start, last in zip(starts, lasts, strict=True)]
