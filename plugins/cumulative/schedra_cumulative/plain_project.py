"""Recognises the models for which the dominance rules are proved."""

from schedra.model import Capacity, Constraint, Extremum, IntervalVar, Measure, Model, NoOverlap, Precedence
from schedra_cumulative.incompatibility import Network


def is_plain_project(model: Model) -> bool:
    """Whether any activity may be delayed or advanced, within precedences and resources, at no cost but the makespan.

    Release times may differ. A deadline must be the same for all, so that it only bounds the makespan.
    """
    requirements, windows = model.requirements(), [one.windows() for one in model.intervals]
    if model.integers or not all(map(_is_plain, requirements)):
        return False
    if any(type(one) is not IntervalVar or one.optional for one in model.intervals):
        return False
    if any(shortest != longest for _, _, (shortest, longest) in windows) or len({end[1] for _, end, _ in windows}) != 1:
        return False
    network = Network(model.intervals, requirements)
    last = {one for one in model.intervals if not network.successors[one]}
    return len(network.order) == len(model.intervals) and last <= _latest_end_minimised(model)


def _is_plain(constraint: Constraint) -> bool:
    """A subclass may mean something else."""
    if type(constraint) is Precedence:
        points = constraint.first_point, constraint.second_point
        return points == ("end", "start") and not constraint.delay and not constraint.exact
    if type(constraint) is NoOverlap:
        return all(one.windows()[2][0] > 0 for one in constraint.intervals)
    if type(constraint) is Capacity:
        amounts = constraint.capacity, *(pulse.height for pulse in constraint.pulses)
        return len(constraint.level.parts()) == len(constraint.pulses) and all(isinstance(one, int) for one in amounts)
    return False


def _latest_end_minimised(model: Model) -> set[IntervalVar]:
    """The intervals whose latest end is the objective. None if it is anything else."""
    if model.objective is None or model.objective.maximize:
        return set()
    goal = model.objective.expression
    candidates = goal.candidates if type(goal) is Extremum and goal.sign > 0 else (goal,)
    ends = [one.interval for one in candidates if type(one) is Measure and one.part == "end"]
    return set(ends) if len(ends) == len(candidates) else set()
