"""Local search on the disjunctive graph."""

from collections.abc import Callable

from schedra.plugin import Unsuited, Worker

FEWEST_INTERVALS = 120  # smaller shops without setups are proved sooner without it


def prepare_tabu(worker: Worker) -> Callable[[], int]:
    view = worker.problem.view
    has_setups = "setups" in view.parts or (view.sequencings and view.costs and view.costs[0].transitions)
    if len(view.intervals) < FEWEST_INTERVALS and not has_setups:
        raise Unsuited("so small a model is proved sooner without it")
    if view.common_orders:
        raise Unsuited("its moves would break the common order of the machines")
    from schedra_search.tabu.tactic import local_search

    return local_search(worker)
