"""List scheduling with forward-backward improvement, for projects."""

from collections.abc import Callable

from schedra.plugin import Unsuited, Worker

FEWEST_ACTIVITIES = 40


def prepare_lists(worker: Worker) -> Callable[[], int | None]:
    if len(worker.problem.view.intervals) < FEWEST_ACTIVITIES:
        raise Unsuited("so small a model is proved sooner without it")
    from schedra_search.lists.tactic import list_search

    return list_search(worker)
