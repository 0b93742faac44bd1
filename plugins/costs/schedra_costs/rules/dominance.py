"""Orders that some best schedule of a lone machine keeps."""

from itertools import combinations

import numpy as np

import schedra as sd
from schedra.plugin import END, Problem
from schedra_costs.reading.charges import Charges
from schedra_costs.reading.curves import MOST_LINES, Curve
from schedra_costs.reading.domains import Domains


def post_dominance(problem: Problem) -> None:
    """A job goes before another that is no shorter, has no earlier deadline, and whose cost never rises faster
    (Emmons 1969; Rinnooy Kan, Lageweg and Lenstra 1975).

    An exchange moves the jobs between the two earlier. So all must be released together, have costs that do not fall,
    and be held by nothing but their machine.
    """
    view = problem.view
    if not problem.optimizing or not view.costs or view.parts != {"machines"} or len(view.machines) != 1:
        return
    tasks, cost = view.tasks, view.costs[0]
    lengths, deadlines = tasks.length_min, np.minimum(tasks.end_max, tasks.start_max + tasks.length_min)
    is_plain = (
        (tasks.length_max == lengths)
        & (lengths > 0)
        & ~tasks.is_optional
        & (tasks.end_min <= tasks.start_min + lengths)
    )
    owners = np.unique(cost.lines[cost.lines[:, 1] >= 0, :3], axis=0)
    is_separable = len(np.unique(owners[:, 0])) == len(owners) and (owners[:, 2] == END).all()
    if not is_plain.all() or np.ptp(tasks.start_min) or cost.rest or cost.transitions or not is_separable:
        return
    charges, first = Charges(view, cost, Domains.of(problem)), int(tasks.start_min[0])
    curves, last = {task: curve for (task, _), curve in charges.curves.items()}, first + int(lengths.sum())
    if curves.keys() != set(owners[:, 1].tolist()) or np.bincount(cost.lines[:, 0]).max(initial=0) > MOST_LINES:
        return
    if any(slope < 0 for curve in curves.values() for slope, _, _ in curve.ramps(first, sd.LIMIT)):
        return

    def rise(task: int) -> int:
        return curves.get(task, Curve()).at(last) - curves.get(task, Curve()).at(first)

    jobs = sorted(set(view.machines[0].tasks.tolist()), key=lambda task: (lengths[task], -rise(task), deadlines[task]))
    before = np.zeros((len(jobs), len(jobs)), bool)
    for (a, one), (b, other) in combinations(enumerate(jobs), 2):
        difference = curves.get(one, Curve()).minus(curves.get(other, Curve()))
        is_steeper = all(slope > 0 for slope, _, _ in difference.ramps(first, last))
        before[a, b] = is_steeper and min(deadlines[one], last) <= deadlines[other]
    for a, b in np.argwhere(before & ~(before @ before)).tolist():
        problem.require(sd.end_before_start(view.intervals[jobs[a]], view.intervals[jobs[b]]))
