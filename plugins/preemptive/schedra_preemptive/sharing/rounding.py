"""Runs of whole lengths, from the fractional ones of the linear programme: by diving, and if need be by branching."""

from collections import Counter
from math import floor

from schedra import ModelError
from schedra.plugin import INFINITY, entry
from schedra.toolkit import NOBODY
from schedra_preemptive.sharing.cells import CELL, COUNT, MEMBERS
from schedra_preemptive.sharing.programme import REFUTED, SERVED, Programme

Run = tuple[int, frozenset[int]]
"""A cell, and the demands that work side by side in it."""
TOLERANCE = 1e-4


class Undecided(Exception):
    """The nodes that were allowed are used up."""


def whole_runs(programme: Programme, nodes: int = INFINITY) -> Counter[Run] | None:
    """How long each run lasts, or None if no whole lengths will do. The cells must have been `cut`."""
    waiting = [(Counter[Run](), dict[Run, int]())]
    while waiting:
        if (nodes := nodes - 1) < 0:
            raise Undecided
        given, limits = waiting.pop()
        if (times := _relaxed(programme, given, limits)) is None:
            continue
        if (found := _dive(programme, given, times)) is not None:
            return found
        run = max(times, key=lambda run: abs(times[run] - round(times[run])))
        below = floor(times[run])
        if abs(times[run] - round(times[run])) < TOLERANCE / 100:
            raise _too_fine()
        waiting.append((given, limits | {run: below}))
        if _has_room(programme, given, run, below + 1):
            left = {run: limits[run] - below - 1} if run in limits else {}
            waiting.append((given + Counter({run: below + 1}), limits | left))
    return None


def _has_room(programme: Programme, given: Counter[Run], run: Run, time: int) -> bool:
    points = programme.cells.point
    return time + sum(given[other] for other in given if other[0] == run[0]) <= points[run[0] + 1] - points[run[0]]


def _dive(programme: Programme, given: Counter[Run], times: dict[Run, float] | None) -> Counter[Run] | None:
    """Keep the whole part of each time, or else one unit of the longest, and solve for the rest."""
    while times is not None:
        more = +Counter({run: floor(time + TOLERANCE) for run, time in times.items()})
        given = given + (more or Counter(sorted(times, key=times.__getitem__)[-1:]))
        _give(programme, given)
        cells = programme.cells
        if (cells.span[: cells.count] < 0).any() or not (times or (cells.need <= 0).all()):
            return None
        if (cells.need <= 0).all():
            return given
        times = _relaxed(programme, given, {})
    return None


def _give(programme: Programme, given: Counter[Run]) -> None:
    cells = programme.cells
    entry(cells, "cut")()
    for (cell, members), time in given.items():
        cells.span[cell] -= time
        cells.need[list(members)] -= time


def _relaxed(programme: Programme, given: Counter[Run], limits: dict[Run, int]) -> dict[Run, float] | None:
    """The times that the linear programme adds to the `given` ones."""
    cells, rows = programme.cells, [(cell, time, len(members), *members) for (cell, members), time in limits.items()]
    _give(programme, given)
    programme.knapsack.limits.assign([field for row in rows for field in row])
    try:
        outcome = entry(programme, "solve")(INFINITY)
    finally:
        programme.knapsack.limits.size = 0
    if outcome == REFUTED:
        return None
    if outcome != SERVED:
        raise _too_fine()
    times, runs = dict[Run, float](), programme.runs.items
    for run, time in zip(programme.basic[: programme.rows].tolist(), programme.value.tolist(), strict=False):
        if run >= 0 and time > TOLERANCE / 100:
            key = int(runs[run + CELL]), frozenset(runs[run + MEMBERS :][: runs[run + COUNT]].tolist())
            times[key] = times.get(key, 0) + time
    is_open = entry(cells, "is_open")
    for cell in range(cells.count):
        if programme.cell_row[cell] == NOBODY and cells.span[cell] > 0:
            within = ((cells.first <= cell) & (cell < cells.stop) & (cells.need > 0)).nonzero()[0].tolist()
            if members := frozenset(demand for demand in within if is_open(demand, cell)):
                times[cell, members] = int(cells.span[cell])
    return times


def _too_fine() -> ModelError:
    return ModelError("preemptive work fits its capacities so narrowly that rounding cannot decide: use a coarser unit")
