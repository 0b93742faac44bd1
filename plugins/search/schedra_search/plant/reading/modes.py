"""Which operations a model has, and the modes in which each can be done."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import START, Ints, ScheduleView, grouped, ints
from schedra.toolkit import spread
from schedra_search.plant.reading.setup_tasks import SetupTask, setup_tasks

NONE = -1


class Modes:
    """An operation is a task with its options, however deeply nested. A mode is a set of them that is present together.

    The last mode of an optional operation is its absence. A task that covers others is two operations of length 0: one
    opens it and one closes it.
    """

    count: int
    first: Ints
    """By operation, as is the next."""
    absence: Ints
    owner: Ints
    """By mode: its operation."""
    opener: Ints
    """By task: the operation that has its start. The next has its end."""
    closer: Ints
    covers: list[tuple[int, list[int], bool]]
    """A span or an alternative that gives no modes: its head, its members, and whether just one of them is present."""
    setups: dict[int, SetupTask]
    """They are no operations, and in no mode."""
    stand_in: Ints
    """By task: the task itself or, for a setup, the one that it prepares."""
    gates: dict[int, tuple[int, int]]
    """By charge of the objective: a task, and the time before which it starts only for that fee.

    Such a task has each mode twice. The one waits for that time, and the other `is_early` and pays.
    """

    def __init__(self, view: ScheduleView) -> None:
        tasks, options = view.tasks, self._options(view)
        self.is_head = np.ones(len(view.intervals), bool)
        self.setups, self.stand_in = setup_tasks(view), np.arange(len(view.intervals))
        self.stand_in[list(self.setups)] = [setup.served for setup in self.setups.values()]
        self.is_head[[*chain.from_iterable(options.values()), *self.setups]] = False
        heads, covering = np.flatnonzero(self.is_head), np.unique(np.array([head for head, _, _ in self.covers], int))
        paths = [list(_paths(head, options)) if head in options else [(head,)] for head in heads.tolist()]
        self.gates = _gates(view, self.is_head & ~np.isin(np.arange(len(self.is_head)), covering))
        gated = {task: time for task, time in self.gates.values() if time > tasks.start_min[task]}
        paths = (
            [own * (1 + (head in gated)) for head, own in zip(heads.tolist(), paths, strict=True)] if gated else paths
        )
        self.is_optional = tasks.is_optional[np.concatenate([heads, covering])]
        widths = np.array([*map(len, paths), *[1] * len(covering)], np.int64)
        self.count, self.first = len(widths), np.append(0, np.cumsum(widths + self.is_optional))
        self.owner = np.repeat(np.arange(self.count), np.diff(self.first))
        self.absence = np.where(self.is_optional, self.first[1:] - 1, NONE)
        present = np.setdiff1d(np.arange(self.first[len(heads)]), self.absence, assume_unique=True)
        flat = list(chain.from_iterable(paths))
        self.pair_mode = np.repeat(present, np.array(list(map(len, flat)), np.int64))
        self.pair_task = np.fromiter(chain.from_iterable(flat), np.int64)
        self._by_task, self._first_of_task = grouped(self.pair_task, len(view.intervals))
        self.opener = ints(len(view.intervals))
        self.opener[self.pair_task] = self.owner[self.pair_mode]
        self.opener = self.opener[self.stand_in]
        self.closer = self.opener.copy()
        self.closer[covering] = len(heads) + np.arange(len(covering))
        self.is_cover = self.opener != self.closer
        self._read_windows(view, covering, gated)

    def of(self, tasks: Ints) -> tuple[Ints, Ints]:
        """Each position in `tasks`, with each mode in which that task is present."""
        rows, places = spread(self._first_of_task, tasks)
        return rows, self.pair_mode[self._by_task[places]]

    def conditions(self, tasks: Ints) -> tuple[Ints, Ints]:
        """The same, but `NONE` stands for all the modes of an operation."""
        heads, options = np.flatnonzero(self.is_head[tasks]), np.flatnonzero(~self.is_head[tasks])
        rows, modes = self.of(tasks[options])
        return np.concatenate([heads, options[rows]]), np.concatenate([ints(len(heads), NONE), modes])

    def _options(self, view: ScheduleView) -> dict[int, list[int]]:
        groups, size = view.alternatives, len(view.intervals)
        heading = np.bincount(np.concatenate([groups.head, view.spans.head, view.spans.head]), minlength=size)
        is_free = (view.tasks.is_optional & (np.bincount(groups.member, minlength=size) == 1) & (heading < 2)).tolist()
        options = {head: some for head, some in groups.by_head().items() if heading[head] == 1 and some}
        is_plain: dict[int, bool] = {}
        while len(is_plain) < len(options):  # inner ones first; those in a cycle are never reached
            known = len(is_plain)
            for head, some in options.items():
                if head not in is_plain and all(member in is_plain or member not in options for member in some):
                    is_plain[head] = all(is_free[k] and is_plain.get(k, not heading[k]) for k in some)
            if len(is_plain) == known:
                break
        self.covers = [
            (head, table.member[table.first[k] : table.first[k + 1]].tolist(), table is groups)
            for table in (groups, view.spans)
            for k, head in enumerate(table.head.tolist())
            if not is_plain.get(head)
        ]
        return {head: some for head, some in options.items() if is_plain.get(head)}

    def _read_windows(self, view: ScheduleView, covering: Ints, gated: dict[int, int]) -> None:
        tasks, count, is_own = view.tasks, len(self.owner), ~self.is_cover[self.pair_task]
        task, mode = self.pair_task[is_own], self.pair_mode[is_own]

        def tightest(sign: int, bounds: Ints, fill: int) -> Ints:
            found = ints(count, sign * fill)
            np.maximum.at(found, mode, sign * bounds[task])
            return sign * found

        self.release, self.first_end = tightest(1, tasks.start_min, -LIMIT), tightest(1, tasks.end_min, -LIMIT)
        self.last_start, self.deadline = tightest(-1, tasks.start_max, LIMIT), tightest(-1, tasks.end_max, LIMIT)
        self.shortest, self.longest = tightest(1, tasks.length_min, 0), tightest(-1, tasks.length_max, LIMIT)
        self.intensity = tightest(1, tasks.intensity, NONE)
        self.is_preemptive = tightest(1, tasks.is_preemptive.astype(np.int64), 0) > 0
        is_paced = (tasks.intensity != NONE) | tasks.is_preemptive
        size = tightest(1, np.where(is_paced, tasks.size_min, NONE), NONE)
        self.size = np.where(size == NONE, self.shortest, size)
        self.may_stretch = tightest(-1, np.where(is_paced, tasks.size_max, LIMIT), LIMIT) >= LIMIT // 2
        self.may_stretch &= ~self.is_preemptive
        opening, closing = self.first[self.opener[covering]], self.first[self.closer[covering]]
        self.release[opening], self.last_start[opening] = tasks.start_min[covering], tasks.start_max[covering]
        self.release[closing], self.deadline[closing] = tasks.end_min[covering], tasks.end_max[covering]
        self.longest[opening] = self.longest[closing] = 0
        self.is_early = np.zeros(count, bool)
        for head, time in gated.items():
            first, stop = self.first[self.opener[head] :][:2]
            half = (stop - first) // 2
            self.release[first : first + half] = self.release[first : first + half].clip(time)
            self.is_early[first + half : first + 2 * half] = True
        self.is_present = np.ones(count, bool)
        self.is_present[self.absence[self.is_optional]] = False
        self.is_possible = (self.release <= self.last_start) & (self.first_end <= self.deadline)
        self.is_possible &= self.shortest <= self.longest
        self.is_pinned = (self.release == self.last_start) & (self.shortest == self.longest) & (self.shortest > 0)
        self.is_pinned &= np.diff(self.first)[self.owner] == 1


def _gates(view: ScheduleView, is_operation: Any) -> dict[int, tuple[int, int]]:
    if not view.costs or not view.costs[0].charges[:, 1].any():
        return {}
    charges, lines = view.costs[0].charges, view.costs[0].lines
    is_single = (np.bincount(lines[:, 0], minlength=len(charges)) == 1) & (charges[:, 0] > 0) & (charges[:, 1] > 0)
    found = {
        task: (charge, -(offset // slope))
        for charge, task, point, slope, offset, absent in lines[is_single[lines[:, 0]]].tolist()
        if task != NONE and is_operation[task] and point == START and slope < 0
        if slope * absent + offset <= 0 or not view.tasks.is_optional[task]
    }
    return {charge: (task, time) for task, (charge, time) in found.items()}


def _paths(head: int, options: dict[int, list[int]]) -> Iterator[tuple[int, ...]]:
    waiting: list[tuple[int, ...]] = [(head,)]
    while waiting:
        path = waiting.pop()
        if path[-1] in options:
            waiting += [(*path, member) for member in reversed(options[path[-1]])]
        else:
            yield path
