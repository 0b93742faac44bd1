"""Each kind of resource as a graph sees it: who uses it, who cannot overlap, and the time that lies between two."""

from collections import Counter
from typing import Any

import numpy as np
from attrs import frozen

from schedra import StepFunction
from schedra.model import Capacity, IntervalVar, LevelBound, NoOverlap, Sequencing, Timeline, range_of
from schedra.plugin import Ints, Problem, ints
from schedra.toolkit import Transitions

Resource = NoOverlap | Sequencing | LevelBound | Timeline
NO_GAPS = np.zeros((1, 1), np.int64)


@frozen(eq=False)
class Users:
    """Two cannot overlap if their heights pass the capacity, or if both need a state and these differ."""

    intervals: tuple[IntervalVar, ...]
    heights: Ints
    capacity: int
    types: Ints
    transitions: Any = NO_GAPS
    """The least gap between an ordered pair, by their types."""
    states: Any = None
    """Rows of the lowest and the highest state that each allows, and whether it needs one."""

    @property
    def has_gaps(self) -> bool:
        return bool(self.transitions.any())

    def clashes(self) -> Any:
        if self.states is None:
            return np.add.outer(self.heights, self.heights) > self.capacity
        low, high, needs = self.states
        differ = np.greater.outer(low, high) & np.logical_or.outer(needs, needs)
        return differ | differ.T

    def gaps(self, some: Ints) -> Any:
        return self.transitions[np.ix_(self.types[some], self.types[some])]


def users_of(problem: Problem, resource: Resource) -> Users:
    """Only the model's own intervals count."""
    if isinstance(resource, Sequencing):
        return _machine(resource.sequence.intervals, Transitions.of(resource) if resource.machines else None)
    own = tuple(item for item in dict.fromkeys(resource.scope()) if item in problem.view.number)
    if isinstance(resource, NoOverlap):
        return _machine(own, None)
    return _level(own, resource) if isinstance(resource, LevelBound) else _states(own, resource)


def _machine(intervals: Any, setups: Transitions | None) -> Users:
    types, gaps = (setups.types, setups.least) if setups else (ints(len(intervals)), NO_GAPS)
    return Users(intervals, ints(len(intervals), 1), 1, types, gaps)


def _level(intervals: Any, bound: LevelBound) -> Users:
    """On a reservoir any two may overlap."""
    heights, capacity = Counter[IntervalVar](), 0
    if isinstance(bound, Capacity):
        for pulse in bound.pulses:
            heights[pulse.interval] += pulse.least_height * _lasts(pulse.interval)
        most = bound.capacity
        most = (
            most.extremes[1] if isinstance(most, StepFunction) else most if isinstance(most, int) else range_of(most)[1]
        )
        capacity = max(most, *heights.values(), 0)
    return Users(intervals, np.array([heights[item] for item in intervals], np.int64), capacity, ints(len(intervals)))


def _states(intervals: Any, timeline: Timeline) -> Users:
    """An interval's type is the range of its first use. Two that could share a segment need no gap."""
    uses = {use.during: use for use in reversed(timeline.uses)}
    rows = [(*uses[item].values, uses[item].holds) if _lasts(item) else (-1, 1 << 62, False) for item in intervals]
    kinds, types = np.unique(np.array(rows, np.int64).reshape(-1, 3), axis=0, return_inverse=True)
    gaps = np.zeros((len(kinds), len(kinds)), np.int64)
    if timeline.function.transitions:
        matrix, needy = np.array(timeline.function.transitions), np.flatnonzero(kinds[:, 2])
        fixed = needy[kinds[needy, 0] == kinds[needy, 1]]  # the others may take any state
        gaps[np.ix_(fixed, fixed)] = matrix[np.ix_(kinds[fixed, 0], kinds[fixed, 0])]
        np.fill_diagonal(gaps, 0)
    return Users(intervals, ints(0), 0, types.ravel(), gaps, kinds[types.ravel()].T)


def _lasts(interval: IntervalVar) -> bool:
    return interval.windows()[2][0] > 0
