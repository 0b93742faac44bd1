"""When each rule runs unasked. The benchmarks page has the measurements behind these choices."""

from schedra.model import Capacity
from schedra.plugin import Problem
from schedra_cumulative.incompatibility import disjunction_ratio

DISJUNCTIVE = 0.65
"""The share of pairs that can never overlap, from which machines say more than energies do."""
WIDEST_FOR_ENERGY, WIDEST_FOR_ELASTIC = 2000, 200
REWARD = 3
"""The idle runs of an energy rule that one useful run makes up for."""


def energy_pays(problem: Problem, resource: Capacity) -> bool:
    return 3 < len(resource.pulses) <= WIDEST_FOR_ENERGY and disjunction_ratio(problem) < DISJUNCTIVE


def is_wide(problem: Problem, resource: Capacity) -> bool:
    return len(resource.pulses) > WIDEST_FOR_ENERGY


def cliques_pay(problem: Problem, resource: Capacity) -> bool:
    return problem.strategy.endswith("postpone") or disjunction_ratio(problem) >= DISJUNCTIVE


def only_if_asked(problem: Problem, constraint: object) -> bool:
    return False
