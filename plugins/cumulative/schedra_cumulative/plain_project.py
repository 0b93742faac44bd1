"""Recognises the models for which the dominance rules are proved."""

import numpy as np

from schedra.plugin import NEVER, ScheduleView
from schedra_cumulative.incompatibility import Network


def is_plain_project(view: ScheduleView) -> bool:
    """Whether any activity may be delayed or advanced, within precedences and resources, at no cost but the makespan.

    Release times may differ. A deadline must be the same for all, so that it only bounds the makespan.
    """
    if not view.parts <= {"lags", "machines", "capacities"} or not view.costs or not view.costs[0].is_makespan:
        return False
    tasks, lags, tails = view.tasks, view.lags, view.costs[0].tails
    if (
        tails is None
        or tasks.is_optional.any()
        or (tasks.length_min != tasks.length_max).any()
        or np.ptp(tasks.end_max)
    ):
        return False
    if (
        not lags.is_forward.all()
        or lags.delay.any()
        or any(level.is_variable or len(level.fixed) for level in view.capacities)
    ):
        return False
    if any(not isinstance(level.bounds[0].high, int) for level in view.capacities):
        return False
    if any(machine.sequencing is not None or not tasks.length_min[machine.tasks].all() for machine in view.machines):
        return False
    is_last = ~np.isin(np.arange(len(tails)), lags.first)
    return (
        len(Network(view).order) == len(tails) and bool((tails[is_last] == tails.max()).all()) and tails.max() > NEVER
    )
