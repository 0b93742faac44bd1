"""Finds the intervals that are setups: each lies before a task, with a size that the task before that one decides."""

from collections.abc import Iterator
from typing import NamedTuple

from schedra.model import FULL, Comparison, Constant, Element, IntervalVar, Measure, Neighbour, Sequencing
from schedra.plugin import ScheduleView


class SetupTask(NamedTuple):
    served: int
    """The task that it prepares."""
    sequencing: Sequencing


def setup_tasks(view: ScheduleView) -> dict[int, SetupTask]:
    """Those with `size_of(setup) == element(times, type_of_prev(...))`, where `times` are the machine's own setups."""
    sized = list(_sized_by_a_neighbour(view))
    if not sized:
        return {}
    sequencings = {sequencing.sequence: sequencing for sequencing in view.sequencings}
    orders = {
        (lag.first, lag.second)
        for lag in view.lags.constraints
        if (lag.first_point, lag.second_point, lag.delay) == ("end", "start", 0)
    }
    taken = {*view.alternatives.head.tolist(), *view.alternatives.member.tolist(), *view.spans.head.tolist()}
    taken.update(view.spans.member.tolist())
    found = {}
    for setup, times, before in sized:
        sequencing, task = sequencings.get(before.sequence), view.number[setup]
        if sequencing is not None and (setup, before.interval) in orders and task not in taken and _is_plain(setup):
            is_own = _setups_before(sequencing, before.interval) == [times[kind] for kind in before.labels]
            if is_own and not times[before.edge_value]:
                found[task] = SetupTask(view.number[before.interval], sequencing)
    return {task: setup for task, setup in found.items() if setup.served not in found}


def _sized_by_a_neighbour(view: ScheduleView) -> Iterator[tuple[IntervalVar, list[int], Neighbour]]:
    for condition in view.conditions if view.sequencings else ():
        if type(condition) is Comparison and condition.relation == "==":
            size, table = condition.left, condition.right
            size, table = (table, size) if isinstance(size, Element) else (size, table)
            if isinstance(size, Measure) and isinstance(table, Element) and isinstance(table.index, Neighbour):
                times = [value.value for value in table.values if isinstance(value, Constant)]
                is_work = size.part == "size" or (size.part == "length" and size.interval.intensity is None)
                is_table = len(times) == len(table.values) and not table.implied()
                if is_work and is_table and not (table.index.forward or table.index.by_position):
                    yield size.interval, times, table.index


def _is_plain(setup: IntervalVar) -> bool:
    return not setup.preemptive and (setup.intensity is None or set(setup.intensity.values) <= {0, FULL})


def _setups_before(sequencing: Sequencing, task: IntervalVar) -> list[int] | None:
    """After each task of the sequence, if the machine has no other rule."""
    if sequencing.relations or len(sequencing.machines) != 1:
        return None
    machine, sequence = sequencing.machines[0], sequencing.sequence
    if machine.transitions is None or machine.startup or not machine.direct:
        return None
    return [machine.transitions[kind][sequence.type_of[task]] for kind in sequence.types]
