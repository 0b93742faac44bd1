"""Finds the pools among a model's machines and capacities."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from schedra import StepFunction
from schedra.model import LIMIT, Capacity, Expression, FixedPart, IntervalVar, NoOverlap, Solution
from schedra.plugin import Job, Problem, Store, constant
from schedra.toolkit import components
from schedra_preemptive.sharing.pool import Pool, Supply

Resource = NoOverlap | Capacity
MOST_LANES = 1 << 20


def users_of(resource: Resource) -> list[IntervalVar]:
    return (
        list(resource.intervals) if isinstance(resource, NoOverlap) else [pulse.interval for pulse in resource.pulses]
    )


def linked(
    resources: Sequence[Resource], leaves: Callable[[IntervalVar], Iterable[IntervalVar]]
) -> list[list[Resource]]:
    """Those that preemptive work ties together. A machine that is tied to nothing is left out."""
    first: dict[IntervalVar, int] = {}
    pairs = [
        (first.setdefault(leaf, k), k)
        for k, resource in enumerate(resources)
        for user in users_of(resource)
        for leaf in leaves(user)
        if leaf.preemptive
    ]
    groups, shared = defaultdict[int, list[Resource]](list), {k for _, k in pairs}
    for k, group in enumerate(components(len(resources), pairs).tolist()):
        groups[group] += [resources[k]] * (k in shared)
    return [group for group in groups.values() if len(group) > 1 or any(isinstance(one, Capacity) for one in group)]


def pool_of(
    problem: Problem,
    resources: Sequence[Resource],
    leaves: Callable[[IntervalVar], Iterable[IntervalVar]],
    job: Callable[[IntervalVar], Job],
) -> Pool:
    shares = defaultdict[IntervalVar, dict[int, int]](dict)
    for supply, resource in enumerate(resources):
        for user, height in _heights(problem, resource):
            for leaf in leaves(user):
                shares[leaf][supply] = shares[leaf].get(supply, 0) + height  # all but one of them are constants
    supplies = tuple(_supply(problem, resource) for resource in resources)
    return Pool(tuple(map(job, shares)), tuple(shares.values()), supplies)


def _heights(problem: Problem, resource: Resource) -> Iterator[tuple[IntervalVar, int]]:
    if isinstance(resource, NoOverlap):
        return ((interval, constant(1)) for interval in resource.intervals)
    return (
        (pulse.interval, constant(pulse.height) if isinstance(pulse.height, int) else problem.integer(pulse.height))
        for pulse in resource.pulses
    )


def _supply(problem: Problem, resource: Resource) -> Supply:
    if isinstance(resource, NoOverlap):
        return Supply(constant(1), StepFunction([]))
    capacity = resource.capacity
    fixed = sum((part for _, part in resource.level.parts() if isinstance(part, FixedPart)), FixedPart(0, 0, height=0))
    taken = Solution({})[fixed]
    if not isinstance(capacity, StepFunction):
        return Supply(problem.term(capacity) if isinstance(capacity, Expression) else constant(capacity), taken)
    times = sorted({*taken.times, *capacity.times})
    return Supply(constant(0), StepFunction((time, min(taken(time) - capacity(time), LIMIT)) for time in times))


def lane_of(store: Store, pool: Pool) -> int:
    """If a flow is exact, the height that all preemptive jobs have and that divides the others. Otherwise 0."""
    ranges = [store.declared(height) for shares in pool.shares for height in shares.values()]
    if len(pool.supplies) > 1 or any(low != high for low, high in ranges):
        return 0
    heights = [low for low, _ in ranges]
    lanes = {height for job, height in zip(pool.jobs, heights, strict=True) if job.interval.preemptive}
    lane = max(lanes)
    is_exact = len(lanes) == 1 and min(heights) > 0 and not any(height % lane for height in heights)
    return lane if is_exact and 3 * sum(heights) <= MOST_LANES * lane else 0
