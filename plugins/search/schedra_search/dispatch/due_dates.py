"""When each task must start, if no end is to cost anything."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import END, START, Ints, ScheduleView
from schedra_search.dispatch.workload import NONE, Workload


def _due_dates(view: ScheduleView, workload: Workload) -> Iterator[tuple[int, float]]:
    """Tasks of the workload, each with an end at which a term of a sum begins to rise."""
    if not view.costs or len(view.costs[0].terms) < 2:
        return
    cost, roster, lines = view.costs[0], workload.roster, defaultdict[int, list[tuple[int, int, int]]](list)
    for charge, task, point, slope, offset, if_absent in cost.lines[cost.lines[:, 2] <= END].tolist():
        if task == NONE or view.intervals[task] not in roster.number:
            lines[charge].append((0, 0, offset + slope * if_absent))
        else:
            own = roster.task_at(view.intervals[task], "start" if point == START else "end")
            lines[charge].append((own, slope, offset - slope * workload.length[own] * (point == START)))
    for charge, together in lines.items():
        weight, is_fee, _ = cost.charges[charge].tolist()
        floors = [(0, 0, 0)] if is_fee else [line for line in (together[0], together[-1]) if line[1] <= 0]
        for task, slope, offset in together if weight > 0 and floors else ():
            if slope > 0:
                yield task, (floors[0][2] - offset) / (slope - floors[0][1])


def due_starts(view: ScheduleView, workload: Workload) -> Ints:
    """By task of the workload, or `LIMIT`."""
    length, starts = workload.length, [LIMIT] * len(workload.length)
    for task, due in _due_dates(view, workload):
        starts[task] = min(starts[task], int(max(due, -LIMIT)) - length[task])
    into, successors = [list[tuple[int, int]]() for _ in starts], [0] * len(starts)
    for source, target, lag, from_end in workload.arcs.tolist() if min(starts, default=LIMIT) < LIMIT else ():
        into[target].append((source, lag + length[source] * from_end))
        successors[source] += 1
    done = [task for task, count in enumerate(successors) if count == 0]
    for task in done:
        for source, lag in into[task]:
            starts[source] = min(starts[source], starts[task] - lag if starts[task] < LIMIT else LIMIT)
            successors[source] -= 1
            done += [source] * (successors[source] == 0)
    return np.array(starts, np.int64)
