"""When the rules run unasked. The family's README has the measurements behind these choices."""

from schedra.model import NoOverlap, Sequencing
from schedra.plugin import Problem
from schedra_modal_graph import least_commitment

WIDEST_FOR_COMMITMENT = 200


def closure_pays(problem: Problem, resource: NoOverlap | Sequencing) -> bool:
    return False


def guides_commitment(problem: Problem, resource: object) -> bool:
    """The energy rule makes the bounds on which `least-commitment` judges an order."""
    is_machine = isinstance(resource, NoOverlap) and len(resource.intervals) <= WIDEST_FOR_COMMITMENT
    return is_machine and problem.strategy == least_commitment.NAME
