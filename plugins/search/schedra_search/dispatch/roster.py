"""Which intervals make up each of the dispatcher's tasks, and when it may run."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from itertools import chain

import numpy as np

from schedra.model import LIMIT, IntervalVar, Span
from schedra.plugin import Ints, Problem, ScheduleView
from schedra.toolkit import components
from schedra_search.values import Mask, hold, negations, opposites, tasks_of, values

Wanted = Callable[[IntervalVar], bool]


class Roster:
    """A task is a head with its chosen option, and whatever is synchronized with them.

    A span is two tasks of length 0: one opens it before its parts, and one closes it after them.
    """

    intervals: list[IntervalVar]
    """All that belong to a task, task by task."""
    number: dict[IntervalVar, int]
    """The task with which each of them starts."""
    of_task: Ints
    """The same for each task of the view, or -1."""
    closer: dict[int, int]
    """For the task that opens a span, the one that closes it."""
    spans: list[Span]
    terms: Ints
    """Per interval: its start, end, length and presence."""
    task: Ints
    release: Ints
    """Per task, but for the closers, as are the following."""
    latest: Ints
    length: Ints
    is_needed: Mask
    pinned: dict[int, tuple[int, int]]
    """The start and end of each needed task that can start at one time only."""

    def __init__(
        self, problem: Problem, bounds: Ints, chosen: Mapping[IntervalVar, IntervalVar], wanted: Wanted
    ) -> None:
        """`chosen` is the option of each head, and `bounds` hold at the root."""
        spans = list(problem.view.spans)
        groups = _synchronized(problem.view, _groups(problem.view, chosen, spans, wanted))
        self.intervals = list(chain.from_iterable(groups))
        self.number = {interval: k for k, group in enumerate(groups) for interval in group}
        self.of_task = np.array([self.number.get(interval, -1) for interval in problem.view.intervals], np.int64)
        self.spans = [span for span in spans if span.head in self.number]
        openers = sorted({self.number[span.head] for span in self.spans})
        self.closer = {opener: len(groups) + k for k, opener in enumerate(openers)}
        self.terms = tasks_of(problem, self.intervals)
        self.task = np.repeat(np.arange(len(groups)), np.fromiter(map(len, groups), np.int64))
        starts, presences = self.terms[:, 0], self.terms[:, 3]
        self.release, ends, self.length = map(self._greatest, values(self.terms[:, :3], bounds).T)
        is_absent = hold(negations(presences), bounds)
        self.latest = -self._greatest(np.where(is_absent, LIMIT + 1, values(opposites(starts), bounds)))
        self.is_needed = self._greatest(hold(presences, bounds)) > 0
        is_pinned = (self.release == self.latest) & self.is_needed
        is_pinned[openers], self.is_needed[openers], self.length[openers] = False, True, 0
        self.pinned = {k: (int(self.release[k]), int(ends[k])) for k in np.flatnonzero(is_pinned).tolist()}

    def task_at(self, interval: IntervalVar, point: str) -> int:
        """The task whose start, or end, is that of `interval`."""
        task = self.number[interval]
        return self.closer.get(task, task) if point == "end" else task

    def _greatest(self, by_interval: Ints) -> Ints:
        firsts = np.flatnonzero(np.diff(self.task, prepend=-1))
        return np.maximum.reduceat(by_interval.astype(np.int64), firsts)


def _groups(
    view: ScheduleView, chosen: Mapping[IntervalVar, IntervalVar], spans: list[Span], wanted: Wanted
) -> list[list[IntervalVar]]:
    """An option counts only if it is chosen, and an optional part of a span only if the span counts."""
    options = {option for alternative in view.alternatives for option in alternative.members if option.optional}
    parts = defaultdict[IntervalVar, list[IntervalVar]](list)
    for span in spans:
        parts[span.head] += [member for member in span.members if member.optional and member not in options]
    dependent = options.union(*parts.values())
    heads = [interval for interval in view.intervals if interval not in dependent]
    groups, seen = list[list[IntervalVar]](), set[IntervalVar]()
    for interval in heads:
        if interval in seen or (interval.optional and not wanted(interval)):
            continue
        groups.append([])
        while interval not in seen:
            seen.add(interval)
            groups[-1].append(interval)
            heads += parts.get(interval, ())
            interval = chosen.get(interval, interval)
    return groups


def _synchronized(view: ScheduleView, groups: list[list[IntervalVar]]) -> list[list[IntervalVar]]:
    ties = [(group.head, member) for group in view.synchronizations for member in group.members]
    if not ties:
        return groups
    number = {interval: k for k, group in enumerate(groups) for interval in group}
    pairs = [(number[a], number[b]) for a, b in ties if a in number and b in number]
    merged = defaultdict[int, list[IntervalVar]](list)
    for root, group in zip(components(len(groups), pairs).tolist(), groups, strict=True):
        merged[root] += group
    return list(merged.values())
