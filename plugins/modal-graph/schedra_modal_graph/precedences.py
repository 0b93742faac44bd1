"""Transitions along the model's own precedences (Laborie 1999, 3.2.5 and 3.3.1), without a literal for any pair."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from schedra.model import Sequencing, Timeline
from schedra.plugin import Arc, Problem
from schedra_modal_graph.lags import Lags
from schedra_modal_graph.resources import users_of

MOST_STEPS = 50_000_000
"""Of the searches for paths, unless the rule is named."""


def has_transitions(problem: Problem, resource: Sequencing | Timeline) -> bool | None:
    if isinstance(resource, Timeline):
        return bool(resource.function.transitions and len(problem.view.lags.first)) or None
    is_related = len(problem.view.lags.first) or resource.relations
    return bool(is_related and any(machine.transitions for machine in resource.machines)) or None


def post_precedences(problem: Problem, resources: Sequence[Sequencing | Timeline]) -> None:
    """Where a path orders two users, an arc keeps their transition, unless the path is that long already."""
    lags, steps = Lags(problem), 0
    component = lags.components()
    sizes = np.bincount(component)
    for resource in resources:
        users, linked = users_of(problem, resource), defaultdict[int, list[int]](list)
        for k, interval in enumerate(users.intervals if users.has_gaps else ()):
            linked[component[problem.view.number[interval]]].append(k)
        for part, members in linked.items():
            steps += len(members) * sizes[part] * (len(members) > 1)
            if steps > MOST_STEPS and not problem.is_named:
                problem.hold_back(f"off for some resources: unless it is named, it takes up to {MOST_STEPS:,} steps")
                return
            if len(members) > 1:
                intervals, gaps = [users.intervals[k] for k in members], users.gaps(np.array(members))
                starts, ends = ([(interval, point) for interval in intervals] for point in ("start", "end"))
                is_ordered = lags.between(starts, ends) + gaps.T > 0
                is_new = is_ordered & (gaps > 0) & (lags.between(ends, starts) < gaps)
                np.fill_diagonal(is_new, False)
                for v, w in np.argwhere(is_new).tolist():
                    first, second = problem.task(intervals[v]), problem.task(intervals[w])
                    problem.require(Arc(first.end, second.start, int(gaps[v, w]), credit="modal-graph.precedences"))
