"""Tabu search on a large shop, one window of time after another."""

import copy

import numpy as np

from schedra.plugin import NEVER, Ints, entry, ints
from schedra_search.tabu.graph import Graph
from schedra_search.tabu.shop import Plan, Shop
from schedra_search.tabu.walk import Walk

SMALLEST, LARGEST = 1200, 3500  # operations in a window
FIRST_PATIENCE, PATIENCE_GROWTH, MOST_PATIENCE = 0.05, 1.3, 20
"""How many moves in a row may bring nothing, for each operation of a window, and how that grows when sweeps stall."""
STALL = 0.002
ADVANCE = 0.3, 0.7  # the share of a window that the next one leaves behind
TENURES = 2, 3, 4
WINDOW_WORK, MOST_WORK = 300_000, 40_000_000  # to cut a window out, and to search it
NOBODY = -1


class Sweeps:
    """A window is a stretch of a topological order, so any order within it fits the rest.

    What lies before it gives release times, and what lies after it tails. Those tails hold for a whole sweep from
    left to right, so a move costs time in proportion to the window, and the whole shop is timed once in a sweep.
    """

    best: Plan

    def __init__(self, shop: Shop, seed: int) -> None:
        self._shop, self._graph, self._random = shop, Graph(shop), np.random.default_rng(seed)
        self._load, self._patience = entry(self._graph, "load"), FIRST_PATIENCE
        self._local = ints(self._graph.count, NOBODY)

    def adopt(self, plan: Plan) -> None:
        self.best = plan
        self._begin_sweep(plan.order, plan.choice)

    def advance(self, work: int) -> int:
        done, graph = 0, self._graph
        while done < work:
            stop = min(self._position + self._size, graph.count)
            done += self._improve(self._position, stop) + WINDOW_WORK
            if stop == graph.count:
                self._end_sweep()
                return done + 10 * graph.count
        return done

    def _begin_sweep(self, order: Ints, choice: Ints) -> None:
        """Sort by some time between the earliest and the latest start, so that no two sweeps cut alike."""
        graph, count = self._graph, self._graph.count
        graph.order[:], graph.choice[:] = order, choice
        self._load()
        late, share = np.minimum(graph.makespan - graph.tail[:count], graph.makespan), self._random.integers(1, 8)
        times = share * late + (8 - share) * (graph.end - graph.length)[:count]
        self._order, self._choice = np.lexsort((graph.rank, times)), choice.copy()
        self._last, self._next = ints(len(self._shop.reach), NOBODY), graph.next[count:].copy()
        self._size = int(self._random.uniform(SMALLEST, LARGEST))
        self._position = self._entered = 0

    def _end_sweep(self) -> None:
        self._begin_sweep(order := self._order, self._choice)
        if self._graph.makespan >= self.best.value - abs(self.best.value) * STALL:
            self._patience = min(self._patience * PATIENCE_GROWTH, MOST_PATIENCE)
        if self._graph.makespan <= self.best.value:
            self.best = Plan(self._graph.makespan, order, self._choice.copy())
        else:  # setups between distant operations were misjudged
            self._begin_sweep(self.best.order, self.best.choice)

    def _improve(self, first: int, stop: int) -> int:
        """Search one window, and leave a part of it behind."""
        graph, shop, entering = self._graph, self._shop, self._order[self._entered : stop]
        self._next[shop.machine[self._choice[entering]]], self._entered = graph.next[entering], stop
        part, operations, options, choice = self._part(self._order[first:stop])
        small = Graph(part)
        walk, load = Walk(small, int(self._random.integers(1 << 30))), entry(small, "load")
        small.order[:], small.choice[:] = np.arange(small.count), choice
        load()
        entry(walk, "begin")(0, int(self._patience * small.count) + 1, int(self._random.choice(TENURES)))
        entry(walk, "run")(MOST_WORK)
        small.order[:], small.choice[:] = walk.best_order, walk.best_choice
        load()
        order = np.lexsort((small.rank, (small.end - small.length)[: small.count]))
        order = order[self._local[operations[order]] != NOBODY]
        self._local[operations] = NOBODY
        self._order[first:stop] = inside = operations[order]
        self._choice[inside], graph.end[inside] = options[small.choice[order]], small.end[order]
        self._position = first + int((stop - first) * self._random.uniform(*ADVANCE)) + 1
        passed = self._order[first : self._position]
        self._last[shop.machine[self._choice[passed]]] = passed
        return int(small.work)

    def _part(self, inside: Ints) -> tuple[Shop, Ints, Ints, Ints]:
        """The window as a shop. On each machine, the operation before it and the one after it are locked in place.

        Also returns the operations and options that the part's stand for, and its choice.
        """
        shop, graph, local = self._shop, self._graph, self._local
        machines = np.unique(shop.machine[_ranges(shop.first_option, inside)])
        left, right = self._last[machines], self._next[machines]
        has_left, left, right = left != NOBODY, left[left != NOBODY], right[right < graph.count]
        operations, middle = np.concatenate([left, inside, right]), slice(len(left), len(left) + len(inside))
        local[inside] = np.arange(middle.start, middle.stop)
        options = _ranges(shop.first_option, operations)
        widths = shop.first_option[operations + 1] - shop.first_option[operations]

        release, final = ints(len(operations), NEVER), shop.final[operations]
        release[: len(left)] = graph.end[left] - shop.length[self._choice[left]]
        final[: len(left)], final[middle.stop :] = NEVER, graph.tail[right] - graph.length[right]
        arcs = _ranges(graph.first_in, inside)
        source, target, delay = graph.source[arcs], _owners(graph.first_in, inside) + middle.start, graph.delay_in[arcs]
        within = local[source] != NOBODY
        np.maximum.at(release, target[~within], (graph.end[source] + delay)[~within])
        leaving = _ranges(graph.first_out, inside)
        beyond, owner = local[graph.target[leaving]] == NOBODY, _owners(graph.first_out, inside) + middle.start
        np.maximum.at(final, owner[beyond], (graph.tail[graph.target[leaving]] + graph.delay_out[leaving])[beyond])

        part = copy.copy(shop)
        part.operations, part.first_option = shop.operations[: len(operations)], np.concatenate([[0], widths.cumsum()])
        part.machine = np.minimum(np.searchsorted(machines, shop.machine[options]), len(machines) - 1)
        part.length, part.row, part.column = shop.length[options], shop.row[options], shop.column[options]
        part.release, part.final = np.maximum(shop.release[options], np.repeat(release, widths)), final
        part.arcs = np.column_stack([local[source], target, delay])[within]
        part.reach, part.edge_row, part.edge_column = (
            one[machines] for one in (shop.reach, shop.edge_row, shop.edge_column)
        )
        part.locked = np.concatenate([shop.locked[operations], shop.locked[graph.count + machines] | has_left])
        part.locked[middle.stop : len(operations)] = 1
        if final.max() <= NEVER // 2:
            part.final = ints(len(operations))
        return (
            part,
            operations,
            options,
            part.first_option[:-1] + self._choice[operations] - shop.first_option[operations],
        )


def _owners(first: Ints, rows: Ints) -> Ints:
    """For each item of `_ranges`, the position of its row."""
    return np.repeat(np.arange(len(rows)), first[rows + 1] - first[rows])


def _ranges(first: Ints, rows: Ints) -> Ints:
    """The numbers from `first[row]` up to `first[row + 1]`, for each row in turn."""
    widths = first[rows + 1] - first[rows]
    return np.arange(widths.sum()) + np.repeat(first[rows] - widths.cumsum() + widths, widths)
