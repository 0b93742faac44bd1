"""The operations of a relaxation, and the modes in which each can be done."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from schedra.plugin import Ints, ScheduleView, grouped, ints
from schedra.toolkit import spread
from schedra_costs.reading.domains import Domains, Mask

NONE = -1
Path = tuple[int, ...]


class Modes:
    """An operation is a task with the options of one alternative, however deeply nested. A mode is a path from it to an
    option, or its absence. Each further alternative of the task is a twin: an operation at the same time.

    Then each peak of the objective has an operation of length 0. So has a span, which stands for its end alone.
    """

    count: int
    head: Ints
    """By operation: its task, or `NONE` for a peak."""
    first: Ints
    owner: Ints
    """By mode, as are the next two."""
    leaf: Ints
    """The last task of its path, or `NONE`."""
    is_absence: Mask
    pair_mode: Ints
    pair_task: Ints
    """Each mode with each task whose times it has."""
    operation: Ints
    """By task: the one that counts its costs and its uses, or `NONE` if it is absent."""
    twins: list[tuple[int, int]]

    def __init__(self, view: ScheduleView, domains: Domains, peaks: int) -> None:
        self._is_absent, is_present = domains.is_absent.tolist(), domains.is_present.tolist()
        self._options, extra = self._choices(view)
        is_head = ~domains.is_absent
        is_head[list(chain.from_iterable([*self._options.values(), *(some for _, some in extra)]))] = False
        heads = np.flatnonzero(is_head).tolist()
        paths = [list(self._paths(head)) for head in heads]
        extra = [(head, some) for head, some in extra if not self._is_absent[head]]
        paths += [[(head, *path) for option in some for path in self._paths(option)] for head, some in extra]
        own, heads = len(heads), heads + [head for head, _ in extra]
        for head, some in zip(heads, paths, strict=True):
            some += [()] * (not is_present[head]) if some or not is_present[head] else [(head,)]
        self.head, self.count = np.array(heads + [NONE] * peaks, np.int64), len(heads) + peaks
        self.first = np.cumsum([0, *map(len, paths), *[1] * peaks])
        self.owner = np.repeat(np.arange(self.count), np.diff(self.first))
        flat = [*chain.from_iterable(paths), *[()] * peaks]
        self.leaf = np.array([path[-1] if path else NONE for path in flat], np.int64)
        self.is_absence = (self.leaf == NONE) & (self.head[self.owner] != NONE)
        self.pair_mode = np.repeat(np.arange(len(flat)), np.array(list(map(len, flat)), np.int64))
        self.pair_task = np.fromiter(chain.from_iterable(flat), np.int64)
        owner = self.owner[self.pair_mode]
        counts = np.flatnonzero((owner < own) | (self.head[owner] != self.pair_task))
        self.operation = ints(len(is_head), NONE)
        self.operation[self.pair_task[counts]] = owner[counts]
        order, self._first_of_task = grouped(self.pair_task[counts], len(is_head))
        self._of_task = self.pair_mode[counts][order]
        self.twins = [(twin, int(self.operation[heads[twin]])) for twin in range(own, len(heads))]

    def of(self, tasks: Ints) -> tuple[Ints, Ints]:
        """Each position in `tasks`, with each mode that counts that task's costs and uses."""
        rows, places = spread(self._first_of_task, tasks)
        return rows, self._of_task[places]

    def of_task(self, task: int) -> list[int]:
        return self._of_task[self._first_of_task[task] : self._first_of_task[task + 1]].tolist()

    @staticmethod
    def _choices(view: ScheduleView) -> tuple[dict[int, list[int]], list[tuple[int, list[int]]]]:
        """The first alternative of each task, and the others. Their options are in no other, and lead to no cycle."""
        groups, tasks = view.alternatives, view.tasks
        is_free = tasks.is_optional & (np.bincount(groups.member, minlength=len(view.intervals)) == 1)
        is_free[view.spans.head] = False
        free, members, first = (is_free & ~tasks.is_preemptive).tolist(), groups.member.tolist(), groups.first.tolist()
        options, extra, above = dict[int, list[int]](), list[tuple[int, list[int]]](), dict[int, int]()
        spanning = set(view.spans.head.tolist())
        for place, head in enumerate(groups.head.tolist()):
            some, top = members[first[place] : first[place + 1]], head
            while top in above:
                top = above[top]
            if some and head not in spanning and top not in some and all(free[option] for option in some):
                above |= dict.fromkeys(some, head)
                if options.setdefault(head, some) is not some:
                    extra.append((head, some))
        return options, extra

    def _paths(self, task: int) -> Iterator[Path]:
        waiting: list[Path] = [(task,)]
        while waiting:
            path = waiting.pop()
            if path[-1] in self._options and not self._is_absent[path[-1]]:
                waiting += [(*path, option) for option in reversed(self._options[path[-1]])]
            elif not self._is_absent[path[-1]]:
                yield path
