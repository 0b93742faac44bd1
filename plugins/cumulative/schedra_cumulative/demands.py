"""What the tasks ask of a resource."""

from collections import Counter

from schedra.model import Capacity, IntervalVar
from schedra.plugin import Problem


def demands(problem: Problem, resource: Capacity) -> dict[IntervalVar, int]:
    """The total height of each interval that can use any of the resource, highest first."""
    heights: Counter[IntervalVar] = Counter()
    for pulse in resource.pulses:
        if pulse.height and problem.store.declared(problem.task(pulse.interval).length)[1] > 0:
            heights[pulse.interval] += pulse.height
    return {interval: min(height, max(resource.capacity, 0) + 1) for interval, height in heights.most_common()}
