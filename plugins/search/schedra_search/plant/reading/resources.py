"""What each mode asks of machines, levels and states."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np
from attrs import Factory, define

from schedra.model import LIMIT, IntervalVar
from schedra.plugin import END, INFINITY, START, Ints, LevelTable, Machine, ScheduleView, StateTable, ints
from schedra_search.levels import deliveries, spares
from schedra_search.plant.reading.modes import NONE, Modes

MACHINE, CREW, STOCK, STATE = range(4)
"""A crew gets back all that each operation takes. A stock is any other level."""
NEVER = -(1 << 50)
"""The time of what is absent, and the end of whatever comes before a machine's first operation."""
MOST_TYPES_FOR_DETOURS = 100
HOLDS, ALIGNS_START, ALIGNS_END = 1, 2, 4


@define(eq=False)
class Resource:
    """Its arrays have one item for each of the `modes` that use it."""

    kind: int
    modes: Ints
    tasks: Any = NONE
    take: Any = 0
    """At the start, or the lowest state."""
    give: Any = 0
    """At the end, or the highest state."""
    types: Any = 0
    """The type on a machine, or the flags for a state."""
    table: int = 0
    """Where its setups or transitions begin."""
    width: int = 0
    """The length of their rows. The last row and column of a machine are for its edges."""
    reach: int = 0
    """The longest setup that may bind between others than neighbours, or the longest transition."""
    steps: list[tuple[int, int]] = Factory(list)
    """The capacity from each time on, or the deliveries."""
    machine: Machine | None = None
    members: Ints = Factory(lambda: ints(0))
    """All the tasks that its constraint names."""


class Resources:
    closures: list[tuple[Ints, list[tuple[int, int]]]]
    """Some modes, and the windows in which pinned work or a fixed state shuts them out."""

    def __init__(self, view: ScheduleView, modes: Modes) -> None:
        self._view, self._modes, self.all, self.closures = view, modes, list[Resource](), []
        self.tables, self.distant_tables, self._filled = [ints(1)], [ints(1)], 1
        self._table_at: dict[object, tuple[int, int, int]] = {}
        self._machine_of = ints(len(modes.owner), NONE)
        for machine in sorted(view.machines, key=lambda machine: machine.sequencing is None):
            self._read_machine(machine)
        for level in (*view.capacities, *view.stocks):
            self._read_level(level)
        for state in view.states:
            self._read_state(state)
        self.all.sort(key=lambda resource: resource.kind)

    def _read_machine(self, machine: Machine) -> None:
        modes = self._modes
        rows, users = modes.of(machine.tasks)
        if (is_cover := modes.is_cover[machine.tasks[rows]]).any():
            ones = ints(len(machine.tasks), 1)
            self._add_level(machine.tasks, ones, ones, np.array([-LIMIT]), ints(1, 1))
        is_kept = ~is_cover & np.isin(np.arange(len(users)), np.unique(users, return_index=True)[1])
        resource = Resource(
            MACHINE, users[is_kept], machine.tasks[rows[is_kept]], machine=machine, members=machine.tasks
        )
        if machine.sequencing is not None:
            resource.types = np.array(machine.sequencing.sequence.types, np.int64)[rows[is_kept]]
            self._read_setups(resource, machine)
        elif (is_pinned := modes.is_pinned[resource.modes]).any() and not is_cover.any():
            starts, lengths = (bound[resource.modes[is_pinned]] for bound in (modes.release, modes.shortest))
            resource.modes, resource.tasks = resource.modes[~is_pinned], resource.tasks[~is_pinned]
            self.closures.append((resource.modes, list(zip(starts.tolist(), (starts + lengths).tolist(), strict=True))))
        if len(np.unique(modes.owner[resource.modes])) > (machine.sequencing is None):
            self._machine_of[resource.modes] = np.where(
                self._machine_of[resource.modes] == NONE, len(self.all), self._machine_of[resource.modes]
            )
            self.all.append(resource)

    def _read_setups(self, resource: Resource, machine: Machine) -> None:
        assert machine.sequencing is not None
        timed = [rule for rule in machine.sequencing.machines if rule.has_setups]
        if not timed:
            return
        key = tuple((id(rule.transitions), rule.direct, rule.startup) for rule in timed)
        if key not in self._table_at:
            size = min(len(table) for rule in timed for table in (rule.transitions, rule.startup) if table is not None)
            direct, always = np.zeros((2, size + 1, size + 1), np.int64)
            for rule in timed:
                if rule.transitions is not None:
                    matrix = np.pad(np.array(rule.transitions, np.int64)[:size, :size], (0, 1))
                    direct, always = np.maximum(direct, matrix), always if rule.direct else np.maximum(always, matrix)
                if rule.startup is not None:
                    direct[-1, :-1] = np.maximum(direct[-1, :-1], np.array(rule.startup[:size]) - NEVER)
            reach = int(always.max())
            if reach and size <= MOST_TYPES_FOR_DETOURS:
                inner = always[:-1, :-1]
                reach *= bool(((inner[:, :, None] + inner[None]).min(axis=1) < inner).any())
            self._table_at[key] = self._add_table(direct, always), size + 1, reach
        resource.table, resource.width, resource.reach = self._table_at[key]

    def _add_table(self, direct: Ints, always: Ints) -> int:
        self.tables.append(direct.ravel())
        self.distant_tables.append(always.ravel())
        self._filled += direct.size
        return self._filled - direct.size

    def _read_level(self, level: LevelTable) -> None:
        """A bound during a task is met if that takes the room which the bound denies to the others."""
        during = [bound for bound in level.bounds if isinstance(bound.during, IntervalVar)]
        for side, times, spare in spares(level):
            change = side * level.amount
            take = np.where((level.point == END) & (change > 0), 0, -change)
            give = np.where(level.point == START, 0, np.where(level.point == END, np.maximum(change, 0), -change))
            limits = {
                task: limit
                for bound in sorted(during, key=lambda bound: _limit(bound, side))
                if abs(limit := _limit(bound, side)) < LIMIT
                for task in [self._view.number[bound.during]]  # type: ignore[index]
            }
            if side > 0:
                held = np.array(list(limits.values()), np.int64)
            else:
                if limits and (spare >= LIMIT).all():
                    base = next(spares(level))[2]
                    spare = max(-min(limits.values()), int(take.max(initial=0) + base.max())) - base
                room = int((np.minimum(spare, LIMIT) + next(spares(level))[2]).max()) if limits else 0
                held = np.array([max(room + limit, 0) for limit in limits.values()], np.int64)
            tasks = np.concatenate([level.tasks, np.array(list(limits), np.int64)])
            if (spare < INFINITY).any():
                self._add_level(tasks, np.append(take, held), np.append(give, held), times, np.minimum(spare, LIMIT))

    def _add_level(self, tasks: Ints, take: Ints, give: Ints, times: Ints, spare: Ints) -> None:
        modes, count = self._modes, len(self._modes.owner)
        rows, users = modes.of(tasks)
        closing = np.where(modes.is_cover[tasks[rows]], modes.first[modes.closer[tasks[rows]]], users)
        taken, given = ints(count), ints(count)
        np.add.at(taken, users, take[rows])
        np.add.at(given, closing, give[rows])
        taken, given = taken + np.maximum(-given, 0), np.maximum(given, 0)
        if not (taken > 0).any():
            return
        if (taken != given).any():
            users = np.flatnonzero((taken != 0) | (given != 0))
            steps = list(deliveries(times, spare))
            self.all.append(Resource(STOCK, users, take=taken[users], give=given[users], steps=steps))
            return
        changes = Counter(dict(zip(times.tolist(), np.diff(spare, prepend=0).tolist(), strict=True)))
        for mode in np.flatnonzero(modes.is_pinned & (taken > 0)).tolist():
            changes[int(modes.release[mode])] -= int(taken[mode])
            changes[int(modes.release[mode] + modes.shortest[mode])] += int(taken[mode])
        moments, users = sorted(changes), np.flatnonzero((taken > 0) & ~modes.is_pinned & (modes.longest > 0))
        capacity = np.cumsum([changes[time] for time in moments]).clip(0)
        if (
            len(users)
            and self._most_at_once(users, taken[users]) > capacity[_first_felt(moments, modes, users) :].min()
        ):
            steps = list(zip(moments, capacity.tolist(), strict=True))[_first_felt(moments, modes, users) :]
            self.all.append(Resource(CREW, users, take=taken[users], give=taken[users], steps=steps, members=tasks))

    def _most_at_once(self, users: Ints, amounts: Ints) -> int:
        """A machine runs one of them at a time."""
        keys = np.where(
            self._machine_of[users] == NONE, len(self.all) + self._modes.owner[users], self._machine_of[users]
        )
        most = ints(int(keys.max()) + 1)
        np.maximum.at(most, keys, amounts)
        return int(most.sum())

    def _read_state(self, state: StateTable) -> None:
        modes, function, own = self._modes, state.function, np.flatnonzero(state.tasks != NONE)
        rows, users = modes.of(state.tasks[own])
        is_kept = ~modes.is_cover[state.tasks[own[rows]]] & (modes.longest[users] > 0)
        demands: defaultdict[int, list[int]] = defaultdict(lambda: [NONE, LIMIT, 0])
        flags = HOLDS * state.holds + ALIGNS_START * state.align_start + ALIGNS_END * state.align_end
        for mode, use in zip(users[is_kept].tolist(), own[rows[is_kept]].tolist(), strict=True):
            least, most, known = demands[mode]
            demands[mode] = [max(least, state.low[use]), min(most, state.high[use]), known | flags[use]]
        low, high, types = np.array(list(demands.values()), np.int64).reshape(-1, 3).T
        resource = Resource(STATE, np.array(list(demands), np.int64), take=low, give=high, types=types)
        if function.transitions:
            matrix = np.array(function.transitions, np.int64)
            resource.table, resource.width = self._add_table(matrix, matrix), len(matrix)
        resource.reach, shut = function.longest_transition, defaultdict(list)
        for use in np.flatnonzero(state.tasks == NONE).tolist():
            margin = resource.reach * int(state.holds[use])
            shut[state.low[use], state.high[use]].append((int(state.start[use]) - margin, int(state.end[use]) + margin))
        for (least, most), windows in shut.items():
            self.closures.append((resource.modes[(low < least) | (low > most)], windows))
        self.all += [resource] * bool(demands)


def _limit(bound: Any, side: int) -> int:
    """Times `side`, so that the highest is the tightest."""
    limit = bound.low if side > 0 else bound.high
    return side * limit if isinstance(limit, int) and (limit or side < 0) else -LIMIT


def _first_felt(moments: list[int], modes: Modes, users: Ints) -> int:
    """The step of a capacity in which the first of its users may start."""
    return max(int(np.searchsorted(moments, modes.release[users].min(), "right")) - 1, 0)
