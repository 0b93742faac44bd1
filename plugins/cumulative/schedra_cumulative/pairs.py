"""The disjunctive constraint on tasks that together ask for more than there is (Baptiste, C.3.2)."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice

from schedra import StepFunction
from schedra.model import Capacity, Expression, IntervalVar
from schedra.plugin import Problem

MAX_PAIRS = 5000


def highest_capacity(problem: Problem, resource: Capacity) -> int:
    capacity = resource.capacity
    if isinstance(capacity, Expression):
        return problem.store.declared(problem.term(capacity))[1]
    return max((0, *capacity.values)) if isinstance(capacity, StepFunction) else capacity


def _exclusive_pairs(problem: Problem, resource: Capacity) -> Iterator[tuple[IntervalVar, IntervalVar]]:
    """An interval that may have length 0 may lie inside another, so it has no order."""
    capacity, heights = highest_capacity(problem, resource), Counter[IntervalVar]()
    for pulse in resource.pulses:
        if problem.store.declared(problem.task(pulse.interval).length)[0] > 0:
            heights[pulse.interval] += pulse.least_height
    ranked = (+heights).most_common()
    for rank, (lower, low) in enumerate(ranked):
        for higher, high in islice(ranked, rank):
            if high + low <= capacity:
                break
            yield higher, lower


def pairs_pay(problem: Problem, resource: Capacity) -> bool:
    return next(islice(_exclusive_pairs(problem, resource), MAX_PAIRS, None), None) is None


def post_pairs(problem: Problem, resource: Capacity) -> None:
    for a, b in _exclusive_pairs(problem, resource):
        problem.order(a, b)
