"""The mandatory work of a model, as local searches take it: operations with modes, and arcs between them."""

import numpy as np
from attrs import frozen

from schedra.analysis.costs import NEVER
from schedra.analysis.tables import END, NONE, START, GroupTable, LagTable, TaskTable
from schedra.kernel.native import Ints
from schedra.language import Alternative


@frozen(eq=False)
class Operations:
    """An operation is a mandatory task that spans no others. Its modes are its options, or else the task itself."""

    tasks: Ints
    first_mode: Ints
    modes: Ints
    """The task of each mode, operation by operation."""
    of_task: Ints
    """By task: the operation that it is, or is a mode of, or -1."""
    length: Ints
    """By mode: its least, as is `release`."""
    release: Ints
    arcs: Ints
    """Rows of source, target, and the delay from end to start: the lags under which the target cannot start first."""

    @classmethod
    def of(
        cls, tasks: TaskTable, lags: LagTable, alternatives: GroupTable[Alternative], spanning: Ints
    ) -> "Operations":
        is_own = ~tasks.is_optional
        is_own[spanning] = False
        is_free = tasks.is_optional & (np.bincount(alternatives.member, minlength=len(is_own)) == 1)
        heads, free = np.flatnonzero(is_own), is_free.tolist()
        options = {head: some for head, some in alternatives.by_head().items() if some and all(free[k] for k in some)}
        groups = [options.get(head, [head]) for head in heads.tolist()]
        widths = np.array(list(map(len, groups)), np.int64)
        modes, first_mode = (
            np.array([mode for group in groups for mode in group], np.int64),
            np.append(0, np.cumsum(widths)),
        )
        of_task, head_of = np.full(len(is_own), NONE), np.repeat(heads, widths)
        of_task[modes], of_task[heads] = np.repeat(np.arange(len(heads)), widths), np.arange(len(heads))
        length, start, end = (
            np.maximum(least[modes], least[head_of]) for least in (tasks.length_min, tasks.start_min, tasks.end_min)
        )
        shortest = np.zeros(len(is_own), np.int64)
        shortest[heads] = np.minimum.reduceat(length, first_mode[:-1])
        delay = (
            lags.delay
            - shortest[lags.first] * (lags.first_point == START)
            - shortest[lags.second] * (lags.second_point == END)
        )
        kept = (
            is_own[lags.first] & is_own[lags.second] & (lags.first != lags.second) & (delay + shortest[lags.first] >= 0)
        )
        arcs = np.column_stack([of_task[lags.first], of_task[lags.second], delay])[kept]
        arrays = heads, first_mode, modes, of_task, length, np.maximum(start, end - length), arcs
        for array in arrays:
            array.flags.writeable = False
        return cls(*arrays)

    def tails(self, by_task: Ints) -> Ints:
        """By operation, the longest of the `tails` of a cost."""
        tails, counted = np.full(len(self.tasks), NEVER), self.of_task != NONE
        np.maximum.at(tails, self.of_task[counted], by_task[counted])
        return tails
