"""Neighbourhoods of a large model. A try sees only one region, so its cost does not grow with the model."""

import numpy as np

from schedra import SchedraError
from schedra.model import LIMIT, IntegerVar, IntervalVar
from schedra.plugin import Ints, Worker, at_least, at_most, minus
from schedra_search.lns.costs import Costs
from schedra_search.lns.draft import Draft
from schedra_search.lns.improver import Improver
from schedra_search.lns.intervals import Layout
from schedra_search.lns.region import Index, Region
from schedra_search.values import Mask, all_at_least, all_at_most, values

UNITS, MOST_UNITS, ADVANCE = 160, 300, 0.6
"""The size of a region in the first sweep and at most, and by how much of it the next one moves on."""
EFFORT = 0.7
"""The work on a region's tries, against that of cutting it out. It grows by as much with each sweep."""
WORK_PER_INTERVAL = 40
"""What it costs to read a schedule of the whole model."""
MOST_REFUSALS = 5
OWN_COST = 0.7
"""How often a region minimises its part of the objective, if that can fall."""
BOTH = at_least, at_most


class Regions:
    """Sweeps through the schedule from its start. Each region is cut out as a small model, with its border pinned.

    What one region gains leaves a gap that the next one closes, so it travels to the end of the schedule.
    """

    def __init__(self, worker: Worker) -> None:
        view, self._worker, self._layout = worker.problem.view, worker, Layout(worker.problem)
        self._index, self._costs = Index(view, lambda: worker.active), Costs(view, self._layout)
        self._random = np.random.default_rng(worker.seed)
        self._base: int | None = None  # the value of the schedule that the draft was made from
        self._position = self._sweeps = self._gain = self._refusals = self._unbuilt = self._proposed_at = 0
        worker.spend(WORK_PER_INTERVAL * len(view.model.constraints))

    def step(self) -> int | None:
        worker, size = self._worker, min(UNITS + 20 * self._sweeps, MOST_UNITS)
        if worker.best != self._base and (self._costs.is_sum or self._position == 0):  # a makespan needs whole sweeps
            self._adopt()
        units = self._order[self._position : self._position + size]
        units = units[self._draft.present[units]]  # the last region may have left some out
        if len(units) and worker.active:
            self._improve(self._region(units))
        is_last = self._position + size >= len(self._order)
        self._position = 0 if is_last else self._position + int(size * ADVANCE)
        if is_last or (self._gain and worker.work > self._proposed_at + 4 * WORK_PER_INTERVAL * self._layout.count):
            self._propose()
        if is_last:
            self._sweeps += 1
            self._look()
        return 0 if max(self._refusals, self._unbuilt) < MOST_REFUSALS else None

    def _adopt(self) -> None:
        worker = self._worker
        self._base, bounds = worker.best, worker.best_bounds
        assert bounds is not None
        self._draft, self._gain = Draft(worker.problem, self._layout, bounds), 0
        self._look()

    def _look(self) -> None:
        layout, draft = self._layout, self._draft
        leaders = (layout.unit == np.arange(layout.count)) & ~layout.is_span
        placed, self._left_out = np.flatnonzero(leaders & draft.present), np.flatnonzero(leaders & ~draft.present)
        self._order = placed[np.argsort(draft.starts[placed], kind="stable")]
        self._costs.look_at(draft)
        self._worker.spend(WORK_PER_INTERVAL * layout.count // 4)

    def _region(self, units: Ints) -> Region:
        """With some absent intervals that could lie here, and the spans of its jobs."""
        layout, draft, bound = self._layout, self._draft, self._worker.store.bound
        begin, end = int(draft.starts[units].min()), int(draft.ends[units].max())
        out = self._left_out[~draft.present[self._left_out]]
        out = out[(values(layout.start[out], bound) < end) & (-values(minus(layout.end[out]), bound) > begin)]
        chosen, jobs = np.zeros(layout.count, bool), np.zeros(layout.count, bool)
        chosen[units] = chosen[self._random.permutation(out)[: len(units) // 3]] = jobs[layout.job[units]] = True
        spans = layout.is_span & jobs[layout.job] & (draft.starts <= end) & (draft.ends >= begin)
        return Region(self._index, draft, chosen[layout.unit] | spans, begin, min(end + (end - begin) // 4, LIMIT))

    def _cut_out(self, region: Region, intervals: list[IntervalVar]) -> tuple[Improver, set[IntegerVar], bool]:
        """Also the integers that it may change, and whether its cost is its part of the objective."""
        draft, (constraints, loose) = self._draft, region.constraints()
        part, (largest, total) = self._costs.own_part(intervals), self._costs.lateness(region, intervals)
        now, goal = draft.solution(), largest if part is None else part
        is_hopeful = now[goal] != 0 if part is not None else region.end >= draft.ends[draft.present].max()
        cost = goal if is_hopeful and self._random.random() < OWN_COST else total
        constraints += [] if cost is goal else [goal <= now[goal]]
        return Improver(self._worker, (intervals, constraints, cost)), loose, cost is part

    def _improve(self, region: Region) -> None:
        worker, draft, intervals, began = self._worker, self._draft, region.intervals, self._worker.work
        try:
            improver, loose, is_own = self._cut_out(region, intervals)
        except SchedraError:  # a region may pass a limit, or need a rule, that the model does not
            self._unbuilt += 1
            return
        self._unbuilt = 0
        own, numbers = improver.layout, np.array([self._layout.number[interval] for interval in improver.layout.number])
        movable = region.movable[numbers]
        self._pin(improver, region, numbers, loose)
        if not improver.adopt(draft.literals(own, movable, numbers[movable])):
            return
        before, stop = improver.value, worker.work + EFFORT * (worker.work - began) * (1 + self._sweeps)
        while worker.active and worker.work < stop and improver.record > improver.floor:
            improver.try_one(improver.floor)
        improver.close_gaps()
        for table, new in zip((draft.starts, draft.ends, draft.present), own.read(improver.solution), strict=True):
            table[numbers[movable]] = new[movable]
        for integer in loose:
            draft.integers[integer] = int(values(improver.subsolver.problem.integer(integer), improver.solution))
        self._gain += (before - improver.value) * is_own

    def _pin(self, improver: Improver, region: Region, numbers: Ints, loose: set[IntegerVar]) -> None:
        own, problem, draft = improver.layout, improver.subsolver.problem, self._draft
        movable: Mask = region.movable[numbers]
        inside, literals = movable & ~self._layout.is_span[numbers], draft.literals(own, ~movable, numbers[~movable])
        literals = np.concatenate([literals, all_at_least(own.start[inside], region.begin)])
        pins = np.concatenate([literals, all_at_most(own.end[inside], region.end)]).tolist()
        for integer in (*problem.model.integers, *problem.model.hidden_variables()):
            if integer in draft.integers and integer not in loose:
                pins += (bound(problem.integer(integer), draft.integers[integer]) for bound in BOTH)
        improver.subsolver.settle(pins)
        improver.confine(movable)

    def _propose(self) -> None:
        """Without the integers first, since one of them may be the objective."""
        worker, draft, everything = self._worker, self._draft, slice(None)
        literals, problem = draft.literals(self._layout, everything, everything), worker.problem
        integers = [
            bound(problem.integer(integer), draft.integers[integer])
            for integer in problem.model.integers
            for bound in BOTH
        ]
        if worker.propose(literals) or (integers and worker.propose([*literals.tolist(), *integers])):
            self._base, self._refusals = worker.best, 0
        elif self._gain:
            self._base, self._refusals = None, self._refusals + (worker.best == self._base)
        self._gain, self._proposed_at = 0, worker.work
