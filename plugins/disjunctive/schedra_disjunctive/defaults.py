"""When each rule runs unasked. The family's README has the measurements behind these choices."""

from schedra.model import NoOverlap
from schedra.plugin import Problem


def pairs_pay(problem: Problem, machine: NoOverlap) -> bool:
    return len(machine.intervals) <= 100


def timetable_pays(problem: Problem, machine: NoOverlap) -> bool:
    return False


def overload_pays(problem: Problem, machine: NoOverlap) -> bool:
    return False


def detectable_precedences_pay(problem: Problem, machine: NoOverlap) -> bool:
    return False


def not_first_last_pays(problem: Problem, machine: NoOverlap) -> bool:
    return False


def edge_finding_pays(problem: Problem, machine: NoOverlap) -> bool:
    return False
