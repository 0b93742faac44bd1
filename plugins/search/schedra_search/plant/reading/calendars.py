"""All that a mode's calendars say, as one list of steps."""

from collections import defaultdict

import numpy as np

from schedra.model import FULL, LIMIT, StepFunction
from schedra.plugin import END, EXTENT, START, Ints, Native, ScheduleView, ints, native
from schedra_search.plant.reading.modes import NONE, Modes

RATE = 3
"""Beside `START`, `END` and `EXTENT`, what a function can be for."""
DAWN, DUSK = -(1 << 55), 1 << 55
Windows = list[tuple[int, int]]


@native
class Calendars(Native):
    """Each calendar's steps run from `DAWN` to one more at `DUSK`."""

    of_mode: Ints
    """Its calendar, or `NONE`."""
    first: Ints
    time: Ints
    rate: Ints
    bans: Ints
    """The bits `1 << START`, `1 << END` and `1 << EXTENT`."""

    def __init__(self, view: ScheduleView, modes: Modes, closures: list[tuple[Ints, Windows]]) -> None:
        functions = [_steps(function) for function in view.functions] + [_shut(windows) for _, windows in closures]
        mode, entry = _entries(view, modes, closures)
        marks = np.random.default_rng(0).integers(1, 1 << 62, 4 * len(functions) + 1)
        keys = np.where(modes.is_preemptive, marks[-1], 0)
        np.add.at(keys, mode, marks[entry])
        timed = np.unique(mode)
        _, examples, numbers = np.unique(keys[timed], return_index=True, return_inverse=True)
        self.of_mode = ints(len(keys), NONE)
        self.of_mode[timed] = numbers
        entries: defaultdict[int, list[int]] = defaultdict(list)
        for example, own in np.column_stack([mode, entry])[np.isin(mode, timed[examples])].tolist():
            entries[example].append(own)
        tables = [
            _merged([(functions[own // 4], own % 4) for own in entries[example]], modes.is_preemptive[example])
            for example in timed[examples].tolist()
        ]
        self.first = np.cumsum([0, *map(len, tables)])
        self.time, self.rate, self.bans = np.concatenate([ints(0).reshape(0, 3), *tables]).T

    def working_times(self, mode: int, start: int, end: int) -> tuple[tuple[int, int], ...]:
        """The parts of preemptive work. For Python."""
        if (calendar := self.of_mode[mode]) == NONE or start == end:
            return ((start, end),)
        own = slice(self.first[calendar], self.first[calendar + 1])
        edges, is_working = self.time[own].clip(start, end), self.rate[own][:-1] > 0
        is_kept = is_working & (edges[:-1] < edges[1:])
        return tuple(zip(edges[:-1][is_kept].tolist(), edges[1:][is_kept].tolist(), strict=True))


def _entries(view: ScheduleView, modes: Modes, closures: list[tuple[Ints, Windows]]) -> tuple[Ints, Ints]:
    """Modes, each with four times a function plus what that is for."""
    table, paced = view.calendars, np.flatnonzero(modes.intensity != NONE)
    rows, users = modes.of(table.task)
    is_own = ~modes.is_cover[table.task[rows]]
    found = [(users[is_own], (4 * table.function + table.point)[rows[is_own]])]
    found.append((paced, 4 * modes.intensity[paced] + RATE))
    for number, (shut, _) in enumerate(closures, len(view.functions)):
        found.append((shut, ints(len(shut), 4 * number + EXTENT)))
    return np.concatenate([some for some, _ in found]), np.concatenate([entries for _, entries in found])


def _steps(function: StepFunction) -> tuple[Ints, Ints]:
    return np.array([DAWN, *function.times], np.int64), np.array([0, *function.values], np.int64)


def _shut(windows: Windows) -> tuple[Ints, Ints]:
    starts, ends = np.sort(np.array(windows, np.int64), axis=0).T
    times = np.unique([DAWN, *starts, *ends])
    return times, (np.searchsorted(starts, times, "right") == np.searchsorted(ends, times, "right")).astype(np.int64)


def _merged(functions: list[tuple[tuple[Ints, Ints], int]], is_preemptive: bool) -> Ints:
    """Rows of time, rate and bans. Preemptive work pauses where other work may not lie."""
    times = np.unique(np.concatenate([steps[0] for steps, _ in functions]))
    times = times[times <= LIMIT]
    rate, bans = ints(len(times), FULL), ints(len(times))
    for (moments, values), purpose in functions:
        value = values[np.searchsorted(moments, times, "right") - 1]
        if purpose == RATE:
            rate = np.minimum(rate, value)
        elif purpose == EXTENT and is_preemptive:
            rate[value == 0] = 0
        else:
            bans |= (value == 0) << purpose
    bans |= (is_preemptive & (rate == 0)) * (1 << START | 1 << END)
    return np.vstack([np.column_stack([times, rate, bans]), [DUSK, 0, 1 << START | 1 << END | 1 << EXTENT]])
