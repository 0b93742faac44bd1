"""Between the operations of a plant and the tasks of the view."""

from typing import Any

import numpy as np

from schedra.plugin import Ints, Schedule, ScheduleView, ints
from schedra_search.plant.reading.plant import Plant
from schedra_search.plant.reading.resources import NEVER
from schedra_search.plant.record import Record


def schedule_of(view: ScheduleView, plant: Plant, record: Record) -> Schedule:
    modes, present = plant.modes, np.zeros(len(view.intervals), bool)
    present[modes.pair_task[record.mode[modes.owner[modes.pair_mode]] == modes.pair_mode]] = True
    start, end = record.time[2 * modes.opener], record.time[2 * modes.closer + 1]
    for _ in modes.covers:  # until the outermost has heard
        before = start.copy(), end.copy()
        for head, members, _ in modes.covers:
            if inside := [member for member in members if present[member]]:
                start[head], end[head] = start[inside].min(), end[inside].max()
        if (start == before[0]).all() and (end == before[1]).all():
            break
    if modes.setups:
        _place_setups(view, plant, record, present, start, end)
    parts = {
        task: plant.calendars.working_times(record.mode[modes.opener[task]], start[task], end[task])
        for task in np.flatnonzero(present & view.tasks.is_preemptive).tolist()
    }
    return Schedule(record.value, present, start * present, end * present, record.turn[modes.opener], parts)


def _place_setups(view: ScheduleView, plant: Plant, record: Record, present: Any, start: Ints, end: Ints) -> None:
    """Each ends as its task starts."""
    modes, changeovers = plant.modes, plant.changeovers
    prepared = {setup.served: task for task, setup in modes.setups.items()}
    for sequencing in {id(setup.sequencing): setup.sequencing for setup in modes.setups.values()}.values():
        sequence, matrix = sequencing.sequence, sequencing.machines[0].transitions
        tasks = np.array([view.number[interval] for interval in sequence.intervals])
        order = np.lexsort((record.turn[modes.opener[tasks]], end[tasks], start[tasks]))
        earlier = None
        for place in order[present[tasks[order]]].tolist():
            task, kind = int(tasks[place]), sequence.types[place]
            if (setup := prepared.get(task)) is not None:
                size = matrix[earlier][kind] if matrix and earlier is not None else 0
                use = int(changeovers.use_of[record.mode[modes.opener[task]]])
                present[setup], end[setup] = True, start[task]
                start[setup] = changeovers.start(use, int(start[task]), size)
            earlier = kind


def wishes_of(plant: Plant, schedule: Schedule, record: Record) -> Ints:
    """Write its modes and times into `record`.

    Returns the times, with `NEVER` for the ends that follow from the starts.
    """
    modes = plant.modes
    lacking = np.bincount(modes.pair_mode, ~schedule.present[modes.pair_task], len(modes.owner))
    waits = np.bincount(modes.pair_mode, schedule.start[modes.pair_task] < modes.release[modes.pair_mode], len(lacking))
    lacking = lacking + 0.1 * modes.is_early + 0.2 * (waits > 0)
    lacking[modes.absence[modes.is_optional]] = 0.5
    record.mode[:] = np.lexsort((lacking, modes.owner))[modes.first[:-1]]
    heads, time = np.flatnonzero(modes.is_head), ints(2 * plant.count)
    opener, closer, is_cover = modes.opener[heads], modes.closer[heads], modes.is_cover[heads]
    time[2 * closer], time[2 * opener + 1] = schedule.end[heads], schedule.start[heads]
    time[2 * opener], time[2 * closer + 1] = schedule.start[heads], schedule.end[heads]
    is_out = ~schedule.present[heads[is_cover]]
    record.mode[closer[is_cover]] = modes.first[closer[is_cover]] + is_out
    record.turn[modes.opener[modes.pair_task]] = 0
    np.maximum.at(record.turn, modes.opener, schedule.turn * schedule.present)
    record.time[:] = np.where(np.repeat(record.mode == plant.absence, 2), NEVER, time)
    floors = record.time.copy()
    floors[1::2][modes.is_preemptive[record.mode]] = NEVER
    return floors
