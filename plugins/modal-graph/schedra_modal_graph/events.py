"""Propagators and branchers that the graphs call back (Laborie 1999, 2.3.1 and 2.3.3)."""

from collections.abc import Iterable

from schedra.plugin import TRUE, Brancher, Problem, Propagator, Store, Worker, native
from schedra_modal_graph.journal import CONTRIBUTION, ENTRY, SUCCESSOR, Journal
from schedra_modal_graph.posting import GRAPHS
from schedra_modal_graph.queries import DIRECT_SUCCESSORS, SUCCESSORS, ModalGraphs


class Listener:
    """Each method gets a vertex and one member of its delta set, once on a branch, after the closure is complete.

    In a propagator it may deduce, and returns False on a conflict.
    """

    store: Store
    graphs: ModalGraphs
    journal: Journal
    heard: int  # the cell that says how much of the journal has been passed on

    def when_successors(self, v: int, w: int) -> bool:
        return True

    def when_predecessors(self, v: int, w: int) -> bool:
        return True

    def when_direct_successors(self, v: int, w: int) -> bool:
        return True

    def when_direct_predecessors(self, v: int, w: int) -> bool:
        return True

    def when_possible_next(self, v: int, w: int) -> bool:
        """`w` can no longer come right after `v`."""
        return True

    def when_possible_previous(self, v: int, w: int) -> bool:
        return True

    def when_contribution(self, v: int) -> bool:
        return True

    def listen(self) -> bool:
        store, entries = self.store, self.journal.entries.items
        first, stop = store.cell(self.heard), store.cell(self.journal.size)
        store.set_cell(self.heard, stop)
        for entry in range(first, stop, ENTRY):
            if not self.pass_on(entries[entry], entries[entry + 1], entries[entry + 2]):
                return False
        return True

    def pass_on(self, kind: int, v: int, w: int) -> bool:
        if kind == CONTRIBUTION:
            return self.when_contribution(v)
        if kind != SUCCESSOR:
            return self.when_possible_next(v, w) and self.when_possible_previous(w, v)
        if self.graphs.has(SUCCESSORS, v, w) and not (self.when_successors(v, w) and self.when_predecessors(w, v)):
            return False
        is_direct = self.graphs.has(DIRECT_SUCCESSORS, v, w)
        return not is_direct or (self.when_direct_successors(v, w) and self.when_direct_predecessors(w, v))


@native
class GraphPropagator(Listener, Propagator):
    """Make it in a rule on the `Model`, which is posted after the graphs."""

    def __init__(self, problem: Problem) -> None:
        posted = GRAPHS[problem].posted if problem in GRAPHS else []
        self.graphs, self.heard = ModalGraphs(problem), problem.store.new_cells(1)
        self.journal = GRAPHS[problem].journal if posted else Journal(problem.store)
        self.journal.is_kept = True
        self._literals = [literal for graph in posted for literal, _ in graph.closure.followed()]

    def watched(self) -> Iterable[int]:
        return self._literals

    def propagate(self) -> bool:
        return self.listen()


@native
class GraphBrancher(Listener, Brancher):
    """Define `choose` in place of `decide`. The events since the last decision come before it."""

    def __init__(self, worker: Worker) -> None:
        posted = GRAPHS[worker.problem].posted if worker.problem in GRAPHS else []
        self.journal = worker.copy_of(posted[0].closure).journal if posted else Journal(worker.store)
        self.journal.is_kept, self.heard = True, worker.store.new_cells(1)
        self.graphs = ModalGraphs(worker)

    def decide(self) -> int:
        self.listen()
        return self.choose()

    def choose(self) -> int:
        return TRUE
