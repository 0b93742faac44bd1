"""Parts for the preemptive jobs of a pool, once their windows are known to hold them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from schedra.plugin import entry, value_of, view_of
from schedra_preemptive.parts.layout import merged
from schedra_preemptive.sharing.cells import CELL, COUNT, MEMBERS, TIME, Cells
from schedra_preemptive.sharing.knapsack import Knapsack
from schedra_preemptive.sharing.lanes import Lanes
from schedra_preemptive.sharing.pool import Parts, Pool, demands_of
from schedra_preemptive.sharing.programme import Programme
from schedra_preemptive.sharing.rounding import whole_runs

Stretch = tuple[int, int, int]
"""A demand, and when it begins and ends to work."""


def lay_out_pool(pool: Pool, lane: int, value: Callable[[int], int]) -> Parts:
    """By the `value` of each term in a solution. Work that does not fit is left out, for the checker to refuse."""
    demands = list(demands_of(pool))
    cells, present = (
        Cells(pool, demands),
        [value(view_of(job.task.presence)) >= value_of(job.task.presence) for job in pool.jobs],
    )
    for k, (job, start, end, spent, most) in enumerate(demands):
        if present[job]:
            cells.release[k], cells.deadline[k] = value(start), value(end)
            cells.amount[k] = max(min(value(pool.jobs[job].task.length) - spent, most), 0)
            for supply, height in pool.shares[job].items():
                cells.height[k * cells.supplies + supply] = value(height)
    cells.capacity[:] = [value(supply.capacity) for supply in pool.supplies]
    left, parts = cells.amount.tolist(), defaultdict[int, list[tuple[int, int]]](list)
    for demand, start, end in _stretches(cells, lane):
        if (time := min(end - start, left[demand])) > 0:
            parts[demands[demand].job].append((start, start + time))
            left[demand] -= time
    return {job.interval: merged(parts[k]) for k, job in enumerate(pool.jobs) if present[k] and job.interval.preemptive}


def _stretches(cells: Cells, lane: int) -> Iterator[Stretch]:
    entry(cells, "cut")()
    if entry(cells, "dispatch")():
        return _in_turn(cells, _dispatched(cells))
    if lane:
        entry(lanes := Lanes(cells, lane), "solve")()
        return _wrapped(cells, lanes)
    runs = whole_runs(Programme(cells, Knapsack(cells, 0)))
    by_cell = sorted(runs.items(), key=lambda run: run[0][0]) if runs else []
    return _in_turn(cells, [(cell, time, members) for (cell, members), time in by_cell])


def _dispatched(cells: Cells) -> Iterator[tuple[int, int, Iterable[int]]]:
    runs, run = cells.runs.contents().tolist(), 0
    while run < len(runs):
        yield runs[run + CELL], runs[run + TIME], runs[run + MEMBERS : run + MEMBERS + runs[run + COUNT]]
        run += MEMBERS + runs[run + COUNT]


def _in_turn(cells: Cells, runs: Iterable[tuple[int, int, Iterable[int]]]) -> Iterator[Stretch]:
    now = cells.point.tolist()
    for cell, time, members in runs:
        yield from ((demand, now[cell], now[cell] + time) for demand in members)
        now[cell] += time


def _wrapped(cells: Cells, lanes: Lanes) -> Iterator[Stretch]:
    """McNaughton's rule: in each cell, those that do not work throughout follow each other around the lanes."""
    for cell in range(cells.count):
        begin, end = cells.point[cell : cell + 2].tolist()
        now = begin
        for demand in ((cells.first <= cell) & (cell < cells.stop) & (cells.amount > 0)).nonzero()[0].tolist():
            time = int(lanes.share(demand, cell) // lanes.width[demand])
            if time == end - begin:
                yield demand, begin, end
            else:
                yield demand, now, min(now + time, end)
                if (now := now + time) >= end:
                    yield demand, begin, (now := now - end + begin)
