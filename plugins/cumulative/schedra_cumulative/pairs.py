"""The disjunctive constraint on tasks that together ask for more than there is (Baptiste, C.3.2)."""

from collections.abc import Iterator
from itertools import islice

from schedra.model import Capacity, IntervalVar
from schedra.plugin import Problem
from schedra_cumulative.demands import demands

MAX_PAIRS = 5000


def _exclusive_pairs(problem: Problem, resource: Capacity) -> Iterator[tuple[IntervalVar, IntervalVar]]:
    """An interval that may have length 0 may lie inside another, so it has no order."""
    heights = demands(problem, resource)
    lasting = [interval for interval in heights if problem.store.declared(problem.task(interval).length)[0] > 0]
    for rank, lower in enumerate(lasting):
        for higher in islice(lasting, rank):
            if heights[higher] + heights[lower] <= resource.capacity:
                break
            yield higher, lower


def pairs_pay(problem: Problem, resource: Capacity) -> bool:
    return next(islice(_exclusive_pairs(problem, resource), MAX_PAIRS, None), None) is None


def post_pairs(problem: Problem, resource: Capacity) -> None:
    for a, b in _exclusive_pairs(problem, resource):
        problem.order(a, b)
