"""The disjunctive constraint on each two tasks (Baptiste, B.1.2)."""

from itertools import combinations

from schedra.model import NoOverlap
from schedra.plugin import Problem


def post_pairs(problem: Problem, machine: NoOverlap) -> None:
    """One of each two tasks ends before the other starts. The temporal network propagates the order literals."""
    for a, b in combinations(machine.intervals, 2):
        problem.order(a, b)
