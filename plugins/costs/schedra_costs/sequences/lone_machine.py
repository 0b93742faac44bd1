"""Where all the costs are on one machine, the search over subsets closes the gap."""

from collections.abc import Generator
from copy import copy

import numpy as np

from schedra.plugin import START, Ints, Worker, at_least, at_most, entry
from schedra_costs.reading.workload import Workload
from schedra_costs.sequences.paths import Paths
from schedra_costs.sequences.subsets import FULL, RUNNING, SOLVED, WORD, Subsets
from schedra_costs.turns import SLICE, STEPS_PER_WORK, best_of

ROOMS, MOST_WORDS = (1 << 14, 1 << 16, 1 << 18, 1 << 21), 1 << 22
"""The nodes of each try, and the most that their sets may take."""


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


def released_together(workload: Workload, jobs: Ints) -> Workload:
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


def rooms_for(jobs: int) -> list[int]:
    return [min(room, 1 << (MOST_WORDS // -(-jobs // WORD)).bit_length() - 1) for room in ROOMS]


def search_subsets(
    worker: Worker, workload: Workload, paths: Paths, jobs: Ints, room: int
) -> Generator[int, None, bool]:
    """With the prizes that `paths` was evaluated at. Returns whether so many nodes were enough."""
    prizes = np.minimum(paths.price, paths.elsewhere)[workload.modes.owner[jobs]]
    subsets = Subsets(workload, jobs, prizes, (paths.scale, paths.start, paths.shift, paths.lowest), room)
    subsets.has_dominance, advance, state = worker.scout.allows("costs.dominance"), entry(subsets, "advance"), RUNNING
    while state == RUNNING:
        before, state = subsets.work, advance(SLICE, best_of(worker) - workload.constant)
        if state == SOLVED:
            _propose(worker, workload, subsets.order(), paths.start)
        worker.raise_bound(worker.capped(workload.constant + subsets.bound))
        yield (subsets.work - before) // STEPS_PER_WORK + 1
    return state != FULL


def _propose(worker: Worker, workload: Workload, order: Ints, start: int) -> None:
    lengths, terms = workload.shortest[order], workload.domains.terms[START, workload.modes.leaf[order]]
    starts = (start + np.cumsum(lengths) - lengths) * workload.grain
    pairs = zip(terms.tolist(), starts.tolist(), strict=True)
    worker.propose([bound(term, time) for term, time in pairs for bound in (at_least, at_most)], repair=True)
