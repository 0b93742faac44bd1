"""Climbs from coarse cells to fine ones, and on a lone machine closes the gap by search."""

import numpy as np
from attrs import evolve

from schedra.plugin import Floats, Unsuited, Worker, floats, ints
from schedra_costs.ascent import Ascent
from schedra_costs.reading.lines import Line
from schedra_costs.reading.workload import Workload
from schedra_costs.sequences.lone_machine import lone_machine, released_together, rooms_for, search_subsets
from schedra_costs.sequences.paths import Paths
from schedra_costs.sequences.runs import Runs
from schedra_costs.turns import STEPS_PER_WORK, Slices, ascend, horizon, reader_of, rounds, scale_for

CELLS_PER_JOB = 12
"""A typical job takes about so many cells on the first level."""
MOST_STEPS = 8_000_000
"""Of one evaluation: the cells of all visits, and of all states."""
COARSE_ROUND, ROUND, LATER_ROUND, RUNS_ROUND = (80, 1.0), (120, 0.3), (250, 0.5), (60, 1.0)
"""The first steps and boldness."""
MOST_FOR_DILATION = 500


def slices(worker: Worker) -> Slices:
    workload = reader_of(worker).workload()
    if (jobs := lone_machine(workload)) is not None:
        workload = released_together(workload, jobs)
    start, end = horizon(worker, workload)
    if jobs is not None:
        start = int(workload.earliest[jobs].min())
        end = start + int(workload.shortest[jobs].sum())
    tolls = sum(float(line.tolls.max() + line.first_toll.max()) * len(line.types) for line in workload.lines)
    scale = scale_for(workload.cost_range(2 * end - start) + tolls)
    if len(workload.ramps.slope) == 0:
        yield from _runs(worker, workload, (start, int(workload.last_end.max())), scale)
        return
    prizes = scale * _margins(worker, workload)
    for shift, is_last in _shifts(workload, end - start):
        paths = Paths(workload, _lines(workload, shift), (start, end), shift, scale)
        ascent = Ascent(paths, prizes)
        yield paths.work // STEPS_PER_WORK + 1
        method = ascent.dilate if len(prizes) <= MOST_FOR_DILATION else ascent.glide
        steps = (
            rounds(ascent, method, *ROUND)
            if is_last and jobs is None
            else method(*(ROUND if is_last else COARSE_ROUND))
        )
        yield from ascend(worker, ascent, steps, workload.constant, scale)
        prizes = ascent.centre.astype(float)
    if jobs is None:
        return
    for room in rooms_for(len(jobs)):
        ascent.revisit()
        if (yield from search_subsets(worker, workload, paths, jobs, room)):
            return
        yield from ascend(worker, ascent, method(*LATER_ROUND), workload.constant, scale)


def _runs(worker: Worker, workload: Workload, span: tuple[int, int], scale: int) -> Slices:
    if not workload.lines:
        raise Unsuited("no cost depends on the order")
    shortest = min(int(workload.shortest[line.resource.modes].min()) for line in workload.lines)
    shift = max(shortest, 1).bit_length() - 1
    if (
        not shortest
        or sum(len(line.setups) for line in workload.lines) * ((span[1] - span[0]) >> shift) > MOST_STEPS // 20
    ):
        raise Unsuited("its machines have too many jobs for it, or those have no deadlines")
    ascent = Ascent(Runs(workload, workload.lines, span, shift, scale), floats(workload.modes.count))
    yield from ascend(worker, ascent, rounds(ascent, ascent.glide, *RUNS_ROUND), workload.constant, scale)


def _margins(worker: Worker, workload: Workload) -> Floats:
    """By operation: about what the best schedule would save without it, as those that wait for it move up."""
    schedule, modes, grain, margins = worker.best_schedule, workload.modes, workload.grain, floats(workload.modes.count)
    assert schedule is not None
    for line in _lines(workload, 0):
        own = line.resource.modes[schedule.present[modes.leaf[line.resource.modes]]]
        own = own[np.argsort(-schedule.start[modes.leaf[own]])]
        starts, ends = ((times[modes.leaf[own]] // grain).tolist() for times in (schedule.start, schedule.end))
        pressure, longest_setup = 0, line.setups.max() // grain
        for mode, start, end, freed in zip(own.tolist(), starts, ends, [*ends[1:], *starts[-1:]], strict=True):
            cost, earlier = (workload.ramps.least(mode, start - k, start - k, end - k, end - k) for k in (0, 1))
            is_waiting = start - freed <= longest_setup
            margins[modes.owner[mode]] = cost + pressure * (end - (freed if is_waiting else start))
            pressure = max(pressure + cost - earlier, 0) * is_waiting
    return margins


def _lines(workload: Workload, shift: int) -> list[Line]:
    """Each mode on one machine, unless it is shorter than a cell. Setups count where that leaves out none."""
    is_free = workload.shortest >> shift > 0
    lines = [line for line in workload.lines if is_free[line.resource.modes].all()]
    for line in lines:
        is_free[line.resource.modes] = False
    for resource in workload.resources:
        if resource.machine is not None and len(own := resource.modes[is_free[resource.modes]]):
            lines.append(Line.plain(evolve(resource, modes=own)))
            is_free[own] = False
    return lines


def _shifts(workload: Workload, span: int) -> list[tuple[int, bool]]:
    """Of the levels, each with whether it is the last."""
    used = np.concatenate([ints(0), *(resource.modes for resource in workload.resources if resource.machine)])
    lengths = workload.shortest[used][workload.shortest[used] > 0]
    if not len(lengths):
        raise Unsuited("no machine has work")
    windows = (np.minimum(workload.last_end[used] - workload.first_end[used], span) + 1).sum()
    steps = windows + span * (len(workload.resources) + sum(len(line.setups) for line in workload.lines))
    finest = int(steps // MOST_STEPS).bit_length()
    widest = min(
        [lengths.mean() / CELLS_PER_JOB, *(workload.shortest[line.resource.modes].min() for line in workload.lines)]
    )
    if 1 << finest > np.median(lengths):
        raise Unsuited("its machines have too many jobs for it")
    first = max(int(widest).bit_length() - 1, finest)
    return [(shift, shift == finest) for shift in sorted({*range(first, finest, -2), finest}, reverse=True)]
