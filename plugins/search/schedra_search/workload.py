"""A model as the dispatcher sees it: tasks, arcs, demands on resources, and calendars."""

from collections.abc import Mapping

import numpy as np

from schedra.model import (
    Capacity,
    FixedPart,
    Forbid,
    ForbidEnd,
    ForbidStart,
    IntervalVar,
    NoOverlap,
    Precedence,
    Sequencing,
    StepFunction,
)
from schedra.plugin import Ints, Problem, Store
from schedra.toolkit import Transitions
from schedra_search.calendars import remainder
from schedra_search.changeovers import chain_pairs, followers, related_pairs
from schedra_search.values import hold, opposites, tasks_of, values

NONE = -1
START, END, EXTENT = 0, 1, 2


class Workload:
    """A head and its chosen option count as one task, and the other options as none.

    A present task that can start at one time only is *pinned*: its demands are taken off the capacities beforehand.
    """

    number: dict[IntervalVar, int]
    intervals: list[IntervalVar]
    """Per task: the chosen option, or the interval itself."""
    arcs: Ints
    """Rows of source, target, lag from the source's start or end to the target's start, and 1 if from the end."""
    demands: Ints
    """Rows of task, resource, amount, slot in the changeovers, and the task that must have the resource next."""
    forbids: Ints
    """Rows of task, function, and what of the task it forbids."""
    capacity: list[int]
    supply: list[int]
    """Per resource: the function that stands for a capacity which changes."""

    def __init__(self, problem: Problem, store: Store, chosen: Mapping[IntervalVar, IntervalVar]) -> None:
        """`chosen` has an entry for each task, and `store` is at its first fixpoint."""
        self.intervals = list(chosen.values())
        self.number = number = {one: k for k, pair in enumerate(chosen.items()) for one in pair}
        self.functions: dict[StepFunction, int] = {}
        tasks = tasks_of(problem, self.intervals)
        starts, ends, lengths = values(tasks[:, :3], store.bound).T
        self.length: list[int] = lengths.tolist()
        worked = [option if option.intensity else head for head, option in chosen.items()]
        self.intensity = [self._function(one.intensity) if one.intensity else NONE for one in worked]
        self.size = [one.size[0] for one in worked]
        is_pinned = (starts == -values(opposites(tasks[:, 0]), store.bound)) & hold(tasks[:, 3], store.bound)
        self.pinned = {k: (int(starts[k]), int(ends[k])) for k in np.flatnonzero(is_pinned).tolist()}
        self.sequencings = [one for one in problem.sequencings() if one.machines]
        self.transitions = list(map(Transitions.of, self.sequencings))
        self.capacity, self.supply, self._demands = [], [], list[tuple[int, int, int, int, int]]()
        arcs, forbids, leading = [], [], {one.machines[0] for one in self.sequencings}
        for one in problem.model.constraints:
            if isinstance(one, Precedence) and one.first in number and one.second in number:
                a, b, from_end = number[one.first], number[one.second], one.first_point == "end"
                lag = one.delay - self.length[b] * (one.second_point == "end")
                arcs += [(a, b, lag, int(from_end))] * (lag + self.length[a] * from_end >= 0)
            elif isinstance(one, NoOverlap) and one not in leading:
                self._add_resource(1, [(number[each], 1, NONE, NONE) for each in one.intervals if each in number], [])
            elif isinstance(one, Capacity) and isinstance(one.capacity, int | StepFunction):
                self._read_capacity(one, one.capacity)
            elif isinstance(one, Forbid) and one.interval in number:
                kind = START if isinstance(one, ForbidStart) else END if isinstance(one, ForbidEnd) else EXTENT
                forbids.append((number[one.interval], self._function(one.function), kind))
        for sequencing in self.sequencings:
            arcs += [(a, b, 0, 1) for a, b in related_pairs(sequencing, number)]
        first_slot = 0
        for sequencing, setups in zip(self.sequencings, self.transitions, strict=True):
            arcs += [(a, b, 0, 1) for a, b in chain_pairs(sequencing, number, arcs)]
            self._read_sequence(sequencing, setups, first_slot)
            first_slot += len(setups.startup)
        self.arcs, self.forbids = np.array(arcs, np.int64).reshape(-1, 4), np.array(forbids, np.int64).reshape(-1, 3)
        self.demands = np.array(self._demands, np.int64).reshape(-1, 5)

    def _function(self, function: StepFunction) -> int:
        return self.functions.setdefault(function, len(self.functions))

    def _read_capacity(self, constraint: Capacity, capacity: int | StepFunction) -> None:
        pulses = [one for one in constraint.pulses if one.interval in self.number]
        parts = constraint.level.parts() if len(constraint.level.parts()) > len(constraint.pulses) else []
        fixed = [(one.start, one.end, one.least_height) for _, one in parts if isinstance(one, FixedPart)]
        self._add_resource(
            capacity, [(self.number[one.interval], one.least_height, NONE, NONE) for one in pulses], fixed
        )

    def _read_sequence(self, sequencing: Sequencing, setups: Transitions, first_slot: int) -> None:
        follower, rows, margins = followers(sequencing, self.number), [], []
        for interval, kind in zip(sequencing.sequence.intervals, setups.types.tolist(), strict=True):
            if (task := self.number.get(interval)) is not None:
                rows.append((task, 1, first_slot + kind, follower.get(task, NONE)))
                if task in self.pinned:
                    margins.append((self.pinned[task][0] - int(setups.direct[:, kind].max()), self.pinned[task][0], 1))
        self._add_resource(1, rows, margins)

    def _add_resource(
        self, capacity: int | StepFunction, rows: list[tuple[int, int, int, int]], taken: list[tuple[int, int, int]]
    ) -> None:
        pinned, resource = self.pinned, len(self.capacity)
        taken = taken + [(*pinned[task], amount) for task, amount, _, _ in rows if task in pinned]
        self._demands += [(task, resource, amount * (task not in pinned), *rest) for task, amount, *rest in rows]  # type: ignore[misc]
        is_constant = isinstance(capacity, int) and not taken
        self.capacity.append(capacity if isinstance(capacity, int) else capacity.extremes[1])
        self.supply.append(NONE if is_constant else self._function(remainder(capacity, taken)))
