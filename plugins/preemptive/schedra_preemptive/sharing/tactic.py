"""Tries makespans with the widest windows, which leave a pool the most ways to share out its time."""

from collections.abc import Callable, Iterator

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import Unsuited, Worker, at_most

CONFLICTS, WORK_PER_TASK = 20, 20_000


def prepare_wide_windows(worker: Worker) -> Callable[[], int | None]:
    view, objective = worker.problem.view, worker.problem.objective
    is_pooled = any(
        view.tasks.is_preemptive[level.tasks].any() for level in view.capacities if "preemption" in view.parts
    )
    if objective is None or not is_pooled or not view.costs[0].is_makespan:
        raise Unsuited("it is for the makespan of preemptive work under a capacity")
    running = _bisect(worker, objective)
    return lambda: next(running, None)


def _bisect(worker: Worker, objective: int) -> Iterator[int]:
    """Without precedences a makespan is met so if it can be met at all."""
    view, terms, wishes = worker.problem.view, [objective], list[int]()
    for task in np.flatnonzero(view.tasks.is_preemptive).tolist():
        start, end, _, _ = worker.problem.task(view.intervals[task])
        for term, wish, tied in ((start, -LIMIT, view.lags.second), (end, LIMIT, view.lags.first)):
            if task not in tied:
                terms.append(term)
                wishes.append(wish)
    while worker.best is None:
        yield 0
    least = worker.bound
    while worker.active and (least := max(least, worker.bound)) < worker.best:
        target = (least + worker.best - 1) // 2
        if not worker.is_possible([at_most(objective, target)]):
            worker.raise_bound(target + 1)
        elif not worker.follow(terms, [target, *wishes], CONFLICTS, WORK_PER_TASK * len(view.intervals)):
            least = target + 1
        yield 0
