"""Laborie 1999, 2.3.5: the time of one change to a random graph, at the densities that the paper found worst."""

import time
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations, pairwise
from math import log
from random import Random
from statistics import fmean, linear_regression

import schedra as sd
from schedra.model import Sequencing
from schedra.plugin import Findings, Lab, Problem, Rule, Strategy, Worker, hookimpl
from schedra_papers.trials import Cell, Method, only

FACTORS = {"successor": 0.2, "next": 0.45, "contribution": 1.4}
"""The paper's curves are this times n√n, plus 50 µs."""
SIZES, GRAPHS, ROUNDS, CHANGES = (25, 50, 100, 200), 3, 20, 10
NAME = "papers.changes"
METHODS: tuple[Method, ...] = only(NAME, "modal-graph.closure", NAME), {"strategy": NAME}
HEADINGS = ["change", "vertices", "paper, µs", "rerun, µs", "default, µs"]


def run(lab: Lab) -> Findings:
    rows: list[Sequence[Cell]] = []
    for kind, factor in FACTORS.items():
        times = {}
        for size in SIZES[: max(lab.most or len(SIZES), 2)]:
            lab.announce(f"{kind}, {size} vertices")
            graphs = [RandomGraph(kind, size, seed) for seed in lab.sample(range(GRAPHS))]
            times[size] = [fmean(graph.microseconds(method) for graph in graphs) for method in METHODS]
            rows.append([kind, size, factor * size**1.5 + 50, *times[size]])
        slopes = [
            linear_regression(list(map(log, times)), list(map(log, column))).slope
            for column in zip(*times.values(), strict=True)
        ]
        rows.append([kind, "exponent", 1.5, *slopes])
    return Findings(HEADINGS, rows, ["A rerun's time includes undoing the change. The paper's are from its curves."])


class RandomGraph:
    """A plugin that times changes. All edges agree with one hidden order, so that no change fails."""

    def __init__(self, kind: str, size: int, seed: int) -> None:
        self._kind, self._rng, self._model = kind, Random(f"{size} {seed}"), sd.Model()
        absent = 0.9 if kind == "contribution" else 0
        tasks = [self._model.interval_var(size=1, optional=self._rng.random() < absent) for _ in range(size)]
        self._sequence, self._tasks = self._model.sequence_var(tasks), self._rng.sample(tasks, size)
        edges = self._edges(0.6 if absent else 0.4)
        self._model.add(sd.before(self._sequence, self._tasks[v], self._tasks[w]) for v, w in edges)
        self._literals: list[int] = []
        self._seconds = 0.0

    def _edges(self, density: float) -> Iterable[tuple[int, int]]:
        """Until so many of the pairs are ranked. Order passes only through a vertex that contributes."""
        size = len(self._tasks)
        pairs, later = list(combinations(range(size), 2)), [0] * size
        for v, w in self._rng.sample(pairs, len(pairs)):
            if sum(map(int.bit_count, later)) >= density * len(pairs):
                return
            if not later[v] >> w & 1:
                gained = 1 << w | (0 if self._tasks[w].optional else later[w])
                for u in range(v + 1):
                    if u == v or (later[u] >> v & 1 and not self._tasks[v].optional):
                        later[u] |= gained
                yield v, w

    def microseconds(self, method: Method) -> float:
        self._model.solve(workers=1, plugins=[self], **method)
        return self._seconds * 1e6

    @hookimpl
    def schedra_propagators(self) -> Iterable[Rule]:
        return [Rule(NAME, "Asks for the literals of the changes.", Sequencing, self._post, enforces=True)]

    @hookimpl
    def schedra_strategies(self) -> Iterable[Strategy]:
        return [Strategy(NAME, "Times changes, and finds no schedule.", self._prepare, priority=-1)]

    def _post(self, problem: Problem, _: Sequencing) -> None:
        if self._kind == "successor":
            self._literals = [problem.precedes(self._sequence, a, b) for a, b in combinations(self._tasks, 2)]
        elif self._kind == "next":
            self._literals = [problem.adjacent(self._sequence, a, b) for a, b in pairwise(self._tasks)]
        else:
            self._literals = [problem.task(task).presence for task in self._tasks]

    def _prepare(self, worker: Worker) -> Callable[[], None]:
        def measure() -> None:
            worker.is_possible([])
            changes = [literal for literal in self._literals if worker.store.is_open(literal)]
            rounds = [self._rng.sample(changes, min(CHANGES, len(changes))) for _ in range(ROUNDS)]
            began = time.perf_counter()
            for literals in rounds:
                worker.is_possible(literals)
            self._seconds = (time.perf_counter() - began) / sum(map(len, rounds))

        return measure
