"""A small resource as clauses on orders (Igelmund and Radermacher 1983), which hold whatever the unit of time."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice, permutations

from schedra.model import Capacity, IntervalVar
from schedra.plugin import Problem, at_most, negation
from schedra_cumulative.pairs import highest_capacity

MOST_PULSES, MOST_SETS = 12, 300


def _minimal_sets(problem: Problem, resource: Capacity) -> Iterator[tuple[IntervalVar, ...]]:
    """Each asks for more than the capacity, but would not without any one of its intervals."""
    heights = Counter[IntervalVar]()
    for pulse in resource.pulses:
        heights[pulse.interval] += pulse.least_height
    ranked = (+heights).most_common()
    waiting: list[tuple[tuple[IntervalVar, ...], int, int]] = [((), 0, highest_capacity(problem, resource))]
    while waiting:
        chosen, first, room = waiting.pop()
        if sum(height for _, height in ranked[first:]) > room:
            for rank, (interval, height) in enumerate(ranked[first:], first):
                if height > room:
                    yield *chosen, interval
                else:
                    waiting.append(((*chosen, interval), rank + 1, room - height))


def forbidden_sets_pay(problem: Problem, resource: Capacity) -> bool:
    """Under a sum, the timetable may have to refute the same overlap at each time."""
    is_small = len(problem.costs) > 1 and len(resource.pulses) <= MOST_PULSES
    return is_small and next(islice(_minimal_sets(problem, resource), MOST_SETS, None), None) is None


def post_forbidden_sets(problem: Problem, resource: Capacity) -> None:
    """Intervals that overlap two by two have a time in common. The number of sets can grow exponentially."""
    for intervals in _minimal_sets(problem, resource):
        tasks = [problem.task(interval) for interval in intervals]
        ways_out = [literal for task in tasks for literal in (negation(task.presence), at_most(task.length, 0))]
        problem.add_clause([*ways_out, *(problem.before(a, b) for a, b in permutations(intervals, 2))])
