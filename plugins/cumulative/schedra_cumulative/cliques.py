"""Redundant machines: sets of activities of which no two can overlap (Baptiste, C.3.2)."""

from collections.abc import Sequence

from schedra.model import Capacity, IntervalVar, NoOverlap
from schedra.plugin import Problem, ScheduleView
from schedra_cumulative.incompatibility import MOST_ACTIVITIES, Incompatibilities, activities_of, lowest, members

MOST_CLIQUES = 8
NARROWEST, WIDEST = 3, 64


def cliques_of(view: ScheduleView, most: int | None = MOST_ACTIVITIES) -> list[tuple[IntervalVar, ...]]:
    """One for each resource, from those that take more than half of it, and one from nothing. The most work first."""
    longest_first = sorted(activities_of(view), key=lambda interval: -interval.windows()[2][0])
    graph = Incompatibilities(view, longest_first[:most])
    contested = sum(1 << k for k, others in enumerate(graph.by_capacity) if others)
    seeds = [
        sum(1 << k for k, height in resource.heights.items() if 2 * height > resource.capacity)
        for resource in graph.resources
    ]
    grown = {_grow(graph, [seed & contested, contested]) for seed in {*seeds, 0}} if contested else set()

    machines = [set(machine.intervals) for machine in view.machines]
    chosen: list[tuple[IntervalVar, ...]] = []
    for clique in sorted(grown, key=lambda clique: (-sum(graph.lengths[k] for k in members(clique)), clique)):
        intervals = tuple(graph.activities[k] for k in members(clique))
        is_new = not any(machine.issuperset(intervals) for machine in machines)
        if is_new and len(intervals) >= NARROWEST:
            chosen.append(intervals)
            machines.append(set(intervals))
        if len(chosen) == MOST_CLIQUES:
            break
    return chosen


def _grow(graph: Incompatibilities, preferred: Sequence[int]) -> int:
    """Add the longest activity that fits: by capacity from each preferred set in turn, and then for any cause."""
    clique, by_capacity, by_any = 0, graph.everything, graph.everything
    while by_any and clique.bit_count() < WIDEST:
        longest = lowest(next((some & by_capacity for some in preferred if some & by_capacity), by_any))
        clique |= 1 << longest
        by_capacity &= graph.by_capacity[longest]
        by_any &= graph.by_any[longest]
    return clique


def post_cliques(problem: Problem, resources: Sequence[Capacity]) -> None:
    most = None if problem.is_named else MOST_ACTIVITIES
    if most and len(activities_of(problem.view)) > most:
        problem.hold_back(f"on the {most:,} longest activities alone, unless it is named")
    for clique in cliques_of(problem.view, most):
        problem.suggest(NoOverlap(clique))
