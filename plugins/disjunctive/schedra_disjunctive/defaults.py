"""When each rule runs unasked. The family's README has the measurements behind these choices."""

from schedra.model import NoOverlap
from schedra.plugin import Problem

RANKING = "edge-finding"
"""The strategy, which branches on the literals of the pairs."""
WIDEST_FOR_PAIRS = 200
MOST_OPTIONAL_FOR_PAIRS = 20
MAX_PAIRS = 150_000
WIDEST_FOR_EDGE_FINDING = 500
PAIRS = (
    f"on machines of up to {WIDEST_FOR_PAIRS} tasks, at most {MOST_OPTIONAL_FOR_PAIRS} of them optional, "
    f"while the model would have up to {MAX_PAIRS:,} pairs"
)


def pairs_pay(problem: Problem, machine: NoOverlap) -> bool:
    """While the pairs would be few enough to build quickly, were every interval on a machine this wide."""
    width = len(machine.intervals)
    if problem.strategy == RANKING:
        return True
    if sum(interval.optional for interval in machine.intervals) > MOST_OPTIONAL_FOR_PAIRS:
        return False  # most of those pairs never meet
    return width <= WIDEST_FOR_PAIRS and width * len(problem.model.intervals) // 2 <= MAX_PAIRS


def edge_finding_pays(problem: Problem, machine: NoOverlap) -> bool:
    return 3 < len(machine.intervals) <= WIDEST_FOR_EDGE_FINDING


def overload_pays(problem: Problem, machine: NoOverlap) -> bool:
    """Where edge finding, which includes it, costs too much. It is what bounds the makespan by a machine's load."""
    return len(machine.intervals) > WIDEST_FOR_EDGE_FINDING


def only_if_asked(problem: Problem, machine: NoOverlap) -> bool:
    """Edge finding leaves these rules too little to do. The timetable also steps in where there are no pairs."""
    return False
