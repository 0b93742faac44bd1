"""Climbs from coarse buckets and pooled machines to fine ones, and prunes with what each level ends on."""

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import END, START, Floats, Worker, at_least, at_most, entry, floats, negation
from schedra_costs.ascent import Ascent
from schedra_costs.capacities.buckets import Buckets
from schedra_costs.capacities.forest import Forest
from schedra_costs.capacities.relaxation import Relaxation
from schedra_costs.capacities.timing import Timing
from schedra_costs.reading.modes import NONE
from schedra_costs.reading.workload import Workload
from schedra_costs.turns import STEPS_PER_WORK, Slices, ascend, best_of, horizon, reader_of, rounds, scale_for

FIRST_CELLS, WORK_PER_LEVEL = 12, 20_000
MOST_CELLS, MOST_FOR_MACHINES = 6_000_000, 1_500_000
"""Of all modes together: at all, and with a price for each machine of a group."""
FIRST_ROUND, ROUND = (30, 1.5), (25, 1.0)
"""The steps and the boldness on the first level, and on later ones."""
MOST_TO_PRUNE = 0.3
"""With a wider gap, as a share of the costs, a job alone seldom overdraws it."""


class Level:
    """The relaxation with one width of the buckets."""

    forest: Forest
    ascent: Ascent

    def __init__(self, worker: Worker, workload: Workload, width: int, is_pooled: bool, before: "Level | None") -> None:
        start, end = horizon(worker, workload)
        self.workload, self.scale = workload, scale_for(workload.cost_range(end + 2 * width))
        self.forest = forest = before.forest if before and before.workload is workload else Forest(workload)
        self.buckets = buckets = Buckets(
            workload, workload.pools if is_pooled else workload.resources, start, end, width
        )
        self.timing = Timing(workload, forest, buckets, end, self.scale)
        prices = floats(len(buckets.supply) + len(forest.loose))
        if before is not None:
            old = before.ascent.centre.astype(np.float64) * (
                self.scale / before.scale * workload.grain / before.workload.grain
            )
            prices[: len(buckets.supply)] = buckets.carried_over(before.buckets, old)
            pulls = dict(
                zip(map(tuple, before.forest.loose[:, ::2].tolist()), old[len(before.buckets.supply) :], strict=True)
            )
            links = [pulls.get(tuple(ends), 0) for ends in forest.loose[:, ::2].tolist()]
            prices[len(buckets.supply) :] = np.array(links) * width / before.buckets.width
        self.relaxation = Relaxation(workload, forest, buckets, self.timing)
        self.ascent = Ascent(self.relaxation, prices)

    def lead(self) -> Floats:
        """By task, its mean start in the last solutions."""
        workload = self.workload
        return self.relaxation.mean_start[workload.modes.operation] * workload.grain

    def deductions(self, best: int) -> list[int]:
        """What holds in every schedule that beats `best`."""
        workload, relaxation, timing = self.workload, self.relaxation, self.timing
        modes, domains, grain, late = workload.modes, workload.domains, workload.grain, workload.grain - 1
        self.ascent.revisit()
        entry(relaxation, "narrow")(max((best - 1 - workload.constant) * self.scale - relaxation.total, 0))
        first = (timing.origin + (relaxation.first_kept << timing.shift)) * grain - late * (not workload.is_regular)
        last = (timing.origin + (relaxation.last_kept + 1 << timing.shift) - 1) * grain + late
        literals = []
        for operation in np.flatnonzero((modes.head != NONE) & (relaxation.last_kept >= 0)).tolist():
            task = int(modes.head[operation])
            point = END if workload.is_span[task] else START
            if not workload.view.tasks.is_preemptive[task]:
                term = int(domains.terms[point, task])
                if relaxation.first_kept[operation] > 0 and first[operation] > domains.low[point, task]:
                    literals.append(at_least(term, int(first[operation])))
                if relaxation.last_kept[operation] < timing.cells[operation] - 1:
                    literals.append(at_most(term, int(last[operation])))
        for mode in np.flatnonzero(
            (relaxation.is_kept[timing.stand_in] == 0) & (modes.head[modes.owner] != NONE)
        ).tolist():
            task = modes.head[modes.owner[mode]] if modes.is_absence[mode] else modes.leaf[mode]
            literal = int(domains.presence[task])
            literals.append(literal if modes.is_absence[mode] else negation(literal))
        return literals


def slices(worker: Worker) -> Slices:
    reader, level, width, is_pooled = reader_of(worker), None, LIMIT, True
    while True:
        workload = reader.workload()
        (start, end), modes = horizon(worker, workload), workload.modes.count if is_pooled else len(workload.work)
        finest = 1 << (modes * (end - start) // MOST_CELLS).bit_length()
        width = max(min(width, 1 << max((end - start) // FIRST_CELLS, 1).bit_length() - 1), finest)
        plan, level = ROUND if level else FIRST_ROUND, Level(worker, workload, width, is_pooled, level)
        yield WORK_PER_LEVEL + 20 * modes
        may_split = is_pooled and len(workload.pools) < len(workload.resources)
        is_fine = width == finest or width <= workload.work.mean() / 8
        splits = may_split and is_fine and len(workload.work) * (end - start) // width <= MOST_FOR_MACHINES
        ascent, bound = level.ascent, worker.bound
        steps = ascent.glide(*plan) if width > finest or splits else rounds(ascent, ascent.glide, *plan)
        yield from ascend(worker, ascent, steps, workload.constant, level.scale)
        best, worker.scout.lead = best_of(worker), level.lead()
        if best - worker.bound < MOST_TO_PRUNE * (best - workload.constant):
            before = level.relaxation.work
            worker.settle(level.deductions(best))
            yield (level.relaxation.work - before) // STEPS_PER_WORK + 10 * modes
        if splits:
            is_pooled = False
        elif width > finest:
            width = width // 2 if width > 4 else 1
        elif worker.bound == bound:
            while worker.best == best:
                yield 0
