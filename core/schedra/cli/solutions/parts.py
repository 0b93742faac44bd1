"""The `parts` of a solution file: what is wrong with them, and the value that the model's checker is given."""

from itertools import pairwise

from schedra.cli.solutions.solution_file import Placement
from schedra.language.values import show_range
from schedra.model import IntervalValue, IntervalVar

Part = tuple[int, int]


def is_interrupted(placement: Placement) -> bool:
    return len(placement.parts or ()) > 1


def value_of(interval: IntervalVar, placement: Placement | None) -> IntervalValue:
    """Faulty parts count for the time that they cover, so that the other intervals can still be judged."""
    if placement is None or not placement.present:
        return IntervalValue()
    value = IntervalValue(placement.start, placement.end)
    return value.with_parts(_covered(placement.parts)) if interval.preemptive and placement.parts is not None else value


def fault_in_parts(interval: IntervalVar, placement: Placement) -> str | None:
    name, start, end, parts = placement.name, placement.start, placement.end, placement.parts
    if not placement.present or start is None or end is None:
        said = start is not None or end is not None or parts
        return f"{name} is absent, but has a start, an end or parts" if said else None
    if parts is None:
        if interval.preemptive and end - start > interval.size[1]:
            return f"{name} lasts {end - start} with a size of {show_range(interval.size)}, but lists no parts"
        return None
    if parts == [(start, end)] or (not parts and start == end):
        return _fault_in_total(interval, parts) if interval.preemptive and start <= end else None
    if not interval.preemptive and len(parts) > 1:
        return f"{name} has {len(parts):,} parts, but is not preemptive"
    if interval.preemptive and (fault := _fault_in_order(name, parts)):
        return fault
    if not parts or (parts[0][0], parts[-1][1]) != (start, end):
        truth = f"they run from {parts[0][0]} to {parts[-1][1]}" if parts else "there are none"
        return f"the parts of {name} contradict its start and end, {start} and {end}: {truth}"
    return _fault_in_total(interval, parts)


def _fault_in_order(name: str, parts: list[Part]) -> str | None:
    for start, end in parts:
        if start >= end:
            return f"the part [{start}, {end}) of {name} {'is empty' if start == end else 'ends before it starts'}"
    for (start, end), (next_start, next_end) in pairwise(parts):
        if end > next_start:
            cause = "overlap" if start < next_end else "are out of order"
            return f"the parts [{start}, {end}) and [{next_start}, {next_end}) of {name} {cause}"
    return None


def _fault_in_total(interval: IntervalVar, parts: list[Part]) -> str | None:
    total = sum(end - start for start, end in parts)
    if interval.size[0] <= total <= interval.size[1]:
        return None
    return f"the parts of {interval.name} add up to {total}, but its size must be {show_range(interval.size)}"


def _covered(parts: list[Part]) -> list[Part]:
    covered: list[Part] = []
    for start, end in sorted(parts):
        if start < end and covered and start <= covered[-1][1]:
            covered[-1] = covered[-1][0], max(end, covered[-1][1])
        elif start < end:
            covered.append((start, end))
    return covered
