"""Tabu search on the critical path."""

from schedra.plugin import INFINITY, Ints, Native, ints, native
from schedra.toolkit import Random
from schedra_search.tabu.graph import Graph
from schedra_search.tabu.moves import Moves


@native
class Walk(Native):
    """Makes the best move that is not tabu, again and again, and keeps the best schedule on its way."""

    graph: Graph
    moves: Moves
    random: Random
    tenure: int  # a move is tabu for at least so many moves, and for less than three times as many
    kicks: int  # random moves to make first
    patience: int  # how many moves in a row may bring nothing
    stale: int
    best: int
    best_order: Ints
    best_choice: Ints

    _entries = ("begin", "run")

    def __init__(self, graph: Graph, seed: int) -> None:
        self.graph, self.random = graph, Random(seed)
        self.moves = Moves(graph, self.random)
        self.best_order, self.best_choice = ints(graph.count), ints(graph.count)

    def begin(self, kicks: int, patience: int, tenure: int) -> None:
        """Start from the schedule that the graph holds."""
        self.kicks, self.patience, self.tenure, self.best = kicks, patience, tenure, INFINITY
        self.moves.now += 6 * tenure
        self.stale = 0
        if kicks == 0:
            self.keep()

    def run(self, work: int) -> bool:
        """Go on for so much work. False once the patience is used up."""
        graph, moves = self.graph, self.moves
        stop = graph.work + work
        while graph.work < stop and self.stale < self.patience:
            if self.kicks > 0:
                self.kicks -= 1
                moves.choose_any()
            else:
                self.stale += 1
                moves.choose_best(self.best)
            moves.make(self.tenure + self.random.below(2 * self.tenure))
            if self.kicks == 0 and graph.makespan < self.best:
                self.keep()
        return self.stale < self.patience

    def keep(self) -> None:
        graph = self.graph
        self.best, self.stale = graph.makespan, 0
        for k in range(graph.count):
            self.best_order[k], self.best_choice[k] = graph.order[k], graph.choice[k]
        graph.work += graph.count // 4
