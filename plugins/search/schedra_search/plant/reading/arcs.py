"""The lags between operations."""

from itertools import chain

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import END, START, Ints, Native, ScheduleView, grouped, ints, native
from schedra.toolkit import spread, strong_components
from schedra_search.plant.reading.modes import NONE, Modes


@native
class Arcs(Native):
    """The point `target` is at least `lag` after `source`. The points of an operation `k` are `2 k` and `2 k + 1`.

    They are sorted by the target's operation.
    """

    source: Ints
    target: Ints
    lag: Ints
    source_mode: Ints
    """The only mode in which it holds, or `NONE`, as is the next."""
    target_mode: Ints
    is_conditional: bool
    is_plain: bool
    """Whether all lead to a start, in any mode."""
    first_into: Ints
    out: Ints
    successor: Ints
    """By place in `out`, the operation of the target."""
    first_out: Ints

    def __init__(self, rows: Ints, count: int) -> None:
        order, self.first_into = grouped(rows[:, 1] >> 1, count)
        self.source, self.target, self.lag, self.source_mode, self.target_mode = rows[order].T
        self.out, self.first_out = grouped(self.source >> 1, count)
        self.is_conditional = bool((rows[:, 3:] != NONE).any())
        self.successor, self.is_plain = (
            self.target[self.out] >> 1,
            not self.is_conditional and not (self.target & 1).any(),
        )

    def holds(self, arc: int, mode: Ints) -> bool:
        if not self.is_conditional:
            return True
        first, second = self.source_mode[arc], self.target_mode[arc]
        return (first == NONE or first == mode[self.source[arc] >> 1]) and (
            second == NONE or second == mode[self.target[arc] >> 1]
        )


def read_arcs(view: ScheduleView, modes: Modes) -> tuple[Arcs, Arcs, Ints]:
    """The forward arcs, which have no cycle, the backward ones, and the operations in an order that the first allow."""
    rows = _between_operations(_between_tasks(view, modes), modes)
    shortest = np.minimum.reduceat(np.where(modes.is_present, modes.shortest, LIMIT), modes.first[:-1])
    source, target = rows[:, 0] >> 1, rows[:, 1] >> 1
    lead = rows[:, 2] + shortest[source] * (rows[:, 0] & 1) - shortest[target] * (rows[:, 1] & 1)
    is_forward = source != target
    order = _topological(modes.count, source[is_forward], target[is_forward])
    if len(order) < modes.count:
        is_forward &= _leads(modes.count, source, target, lead, rows[:, 1] & 1)
        order = _topological(modes.count, source[is_forward], target[is_forward])
    return Arcs(rows[is_forward], modes.count), Arcs(rows[~is_forward], modes.count), order


def _between_tasks(view: ScheduleView, modes: Modes) -> Ints:
    """Rows of a task and its point, another and its point, and the lag."""
    lags, tasks, rows = view.lags, view.tasks, list[tuple[int, ...]]()
    given = np.column_stack([lags.first, lags.first_point, lags.second, lags.second_point, lags.delay])
    mirrored = given[lags.is_exact > 0][:, [2, 3, 0, 1, 4]] * [1, 1, 1, 1, -1]
    for head, members, _ in modes.covers:
        rows.append((head, START, head, END, int(tasks.length_min[head])))
        rows += [(head, END, head, START, -int(tasks.length_max[head]))] * int(tasks.length_max[head] < LIMIT // 2)
        rows += chain.from_iterable(((head, START, k, START, 0), (k, END, head, END, 0)) for k in members)
    for member, head in view.synchronizations.pairs().tolist():
        rows += [(a, point, b, point, 0) for a, b in ((head, member), (member, head)) for point in (START, END)]
    for machine in view.machines:
        for relation in machine.sequencing.relations if machine.sequencing is not None else ():
            a, b = (view.number[relation.intervals[k]] for k in (0, -1))
            others = [task for task in machine.tasks.tolist() if task != a] if len(relation.intervals) == 1 else [b]
            rows += [(k, END, a, START, 0) if relation.kind == "last" else (a, END, k, START, 0) for k in others]
    return np.concatenate([given, mirrored, np.array(rows, np.int64).reshape(-1, 5)])


def _between_operations(rows: Ints, modes: Modes) -> Ints:
    """Rows of source, target, lag, and the modes in which they hold."""
    kept, source_mode = modes.conditions(rows[:, 0])
    again, target_mode = modes.conditions(rows[kept, 2])
    rows = rows[kept[again]]
    source, target = (
        np.where(point == END, 2 * modes.closer[task] + 1, 2 * modes.opener[task])
        for task, point in (rows.T[:2], rows.T[2:4])
    )
    return np.column_stack([source, target, rows[:, 4], source_mode[again], target_mode])


def _topological(count: int, source: Ints, target: Ints) -> Ints:
    """Without those that lie on a cycle or after one."""
    by_source, first = grouped(source, count)
    waiting, later, begins = np.bincount(target, minlength=count).tolist(), target[by_source].tolist(), first.tolist()
    order = [operation for operation, left in enumerate(waiting) if not left]
    for operation in order:
        for other in later[begins[operation] : begins[operation + 1]]:
            waiting[other] -= 1
            if not waiting[other]:
                order.append(other)
    return np.array(order, np.int64)


def _leads(count: int, source: Ints, target: Ints, lead: Ints, to_end: Ints) -> Ints:
    """Which arcs to keep, so that no cycle is left. In a cycle, those go that let the target start first."""
    is_kept = np.ones(len(source), bool)
    for is_weak in (lead < 0, (lead == 0) & (to_end > 0) & (source > target), source > target):
        by_source, first = grouped(source[is_kept], count)
        rows, places = spread(first, np.arange(count))
        later: dict[int, list[int]] = {operation: [] for operation in range(count)}
        for a, b in zip(rows.tolist(), target[is_kept][by_source[places]].tolist(), strict=True):
            later[a].append(b)
        component = ints(count)
        for number, members in enumerate(strong_components(range(count), later)):
            component[members] = number
        if not (in_cycle := is_kept & (component[source] == component[target]) & (source != target)).any():
            break
        is_kept &= ~(in_cycle & is_weak)
    return is_kept
