"""When the rules run unasked. The family's README has the measurements behind these choices."""

import numpy as np

from schedra.model import NoOverlap, Sequencing
from schedra.plugin import Problem
from schedra_modal_graph import least_commitment
from schedra_modal_graph.resources import Resource

MOST_PAIRS_FOR_COMMITMENT = 40_000  # were every interval on a machine this wide
WIDEST, MOST_PAIRS, INTERVALS_PER_PRECEDENCE = 150, 100_000, 3
CLOSURE = (
    f"on a sequence of up to {WIDEST} intervals with a precedence among them for each {INTERVALS_PER_PRECEDENCE}, "
    f"while the model would have up to {MOST_PAIRS:,} pairs"
)


def closure_pays(problem: Problem, resource: Resource) -> bool:
    """On a sequence whose own intervals have many precedences among them, while its pairs are quick to build."""
    if not isinstance(resource, Sequencing) or not resource.machines:
        return False
    members = set(resource.sequence.intervals)
    if len(members) > WIDEST or len(members) * len(problem.model.intervals) // 2 > MOST_PAIRS:
        return False
    lags, tasks = problem.view.lags, [problem.view.number[interval] for interval in members]
    within = np.isin(lags.first, tasks) & np.isin(lags.second, tasks)
    return len(set(zip(lags.first[within], lags.second[within], strict=True))) * INTERVALS_PER_PRECEDENCE >= len(
        members
    )


def guides_commitment(problem: Problem, resource: object) -> bool:
    """The energy rule makes the bounds on which `least-commitment` judges an order."""
    if problem.strategy != least_commitment.NAME or not isinstance(resource, NoOverlap):
        return False
    return len(resource.intervals) * len(problem.model.intervals) // 2 <= MOST_PAIRS_FOR_COMMITMENT
