"""A local search for preemptive shops, on the dominance of Baptiste's C.2.1."""

from collections.abc import Callable

from schedra.plugin import Unsuited, Worker


def prepare_jackson(worker: Worker) -> Callable[[], int | None] | None:
    if "preemption" not in worker.problem.view.parts:
        raise Unsuited("it is for the makespan of preemptive work")
    from schedra_preemptive.jackson.tactic import local_search

    return local_search(worker)
