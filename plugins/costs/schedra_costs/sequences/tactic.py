"""Climbs from coarse cells to fine ones, and on a lone machine closes the gap by search."""

from copy import copy

import numpy as np
from attrs import evolve

from schedra.plugin import START, Floats, Ints, Unsuited, Worker, at_least, at_most, entry, floats
from schedra_costs.reading.lines import Line
from schedra_costs.reading.workload import Workload
from schedra_costs.sequences.paths import Paths
from schedra_costs.sequences.subsets import FULL, RUNNING, SOLVED, Subsets
from schedra_costs.turns import SLICE, STEPS_PER_WORK, Slices, ascend, horizon, reader_of, scale_for

CELLS_PER_JOB = 4
"""A typical job takes about so many cells on the first level."""
MOST_STEPS = 8_000_000
"""Of one evaluation: the cells of all visits, and of all states."""
COARSE, FINE, BEFORE_SEARCH = 0.03, 0.003, 0.02
ROOMS, MOST_WORDS = (1 << 15, 1 << 18, 1 << 21), 1 << 23


def slices(worker: Worker) -> Slices:
    workload = reader_of(worker).workload()
    if (jobs := lone_machine(workload)) is not None:
        workload = _released_together(workload, jobs)
    start, end = horizon(worker, workload)
    if jobs is not None:
        start = int(workload.earliest[jobs].min())
        end = start + int(workload.shortest[jobs].sum())
    tolls = sum(float(line.tolls.max() + line.first_toll.max()) * len(line.types) for line in workload.lines)
    scale, prizes = scale_for(workload.cost_range(2 * end - start) + tolls), floats(workload.modes.count)
    paths = None
    for shift, is_last in _shifts(workload, end - start):
        paths = Paths(workload, _lines(workload, shift), (start, end), shift, scale, prizes)
        tolerance = COARSE if not is_last else FINE if jobs is None else BEFORE_SEARCH
        yield from ascend(worker, paths, workload.constant, scale, tolerance)
        prizes = paths.centre.astype(float)
    if paths is not None and jobs is not None:
        yield from _search(worker, workload, paths, jobs)


def lone_machine(workload: Workload) -> Ints | None:
    """The modes of a machine without setups, if they are all the work that costs, and are released together."""
    modes, tasks = workload.modes, workload.view.tasks
    for resource in workload.resources:
        jobs = resource.modes
        if (
            resource.machine is not None
            and workload.is_regular
            and not any(line.resource is resource for line in workload.lines)
            and np.isin(workload.ramps.modes(), jobs).all()
            and (np.diff(modes.first)[modes.owner[jobs]] == 1).all()
            and workload.shortest[jobs].min() > 0
            and (workload.shortest[jobs] == workload.longest[jobs]).all()
            and np.ptp(tasks.start_min[modes.leaf[jobs]]) == 0
        ):
            return jobs
    return None


def _released_together(workload: Workload, jobs: Ints) -> Workload:
    """An exchange of two jobs must be possible, so what the kernel has deduced of their starts is left out."""
    loose = copy(workload)
    loose.earliest, loose.first_end, loose.latest = (
        workload.earliest.copy(),
        workload.first_end.copy(),
        workload.latest.copy(),
    )
    loose.earliest[jobs] = loose.first_end[jobs] = workload.earliest[jobs].min()
    loose.latest[jobs] = workload.last_end[jobs]
    loose.resources, loose.lines = [resource for resource in workload.resources if resource.modes is jobs], []
    return loose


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
    used = np.concatenate([resource.modes for resource in workload.resources if resource.machine] or [[]]).astype(int)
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


def _search(worker: Worker, workload: Workload, paths: Paths, jobs: Ints) -> Slices:
    entry(paths, "revisit")()
    prizes: Floats = np.minimum(paths.centre, paths.elsewhere)[workload.modes.owner[jobs]]
    for room in ROOMS:
        subsets = Subsets(workload, jobs, prizes, (paths.scale, paths.start, paths.shift, paths.lowest), room)
        subsets.has_dominance, advance, state = (
            worker.scout.allows("costs.dominance"),
            entry(subsets, "advance"),
            RUNNING,
        )
        while state == RUNNING and worker.best is not None:
            before, state = subsets.work, advance(SLICE, worker.best - workload.constant)
            if state == SOLVED:
                _propose(worker, workload, subsets.order(), paths.start)
            worker.raise_bound(workload.constant + subsets.bound)
            yield (subsets.work - before) // STEPS_PER_WORK + 1
        if state != FULL or 8 * room * subsets.words > MOST_WORDS:
            return


def _propose(worker: Worker, workload: Workload, order: Ints, start: int) -> None:
    lengths, terms = workload.shortest[order], workload.domains.terms[START, workload.modes.leaf[order]]
    starts = (start + np.cumsum(lengths) - lengths) * workload.grain
    pairs = zip(terms.tolist(), starts.tolist(), strict=True)
    worker.propose([bound(term, time) for term, time in pairs for bound in (at_least, at_most)], repair=True)
