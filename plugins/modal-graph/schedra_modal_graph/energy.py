"""The energy of a task's predecessors, on machines and cumulative resources (Laborie 1999, 3.4.1 and 3.4.2)."""

from collections.abc import Iterable, Sequence
from itertools import permutations

import numpy as np

from schedra import StepFunction
from schedra.model import Capacity, Expression, IntervalVar, NoOverlap
from schedra.plugin import FALSE, TRUE, Ints, Problem, at_least, at_most, constant, minus, native, plus
from schedra.toolkit import EnergyPrecedence, Tasks, mirrored
from schedra_modal_graph.lags import Lags

WIDEST = 500
"""Unless the rule is named, a resource with more tasks is cut into parts of this size, so that memory stays linear."""
LEAST_FAN = 16
MOST_INTERVALS_UNASKED = 300


@native
class Energy(EnergyPrecedence):
    """Time bounds also show that `a` precedes `b`: where `a` surely leaves by the time `b` arrives.

    On a cumulative resource these are the end of `a` and the start of `b`. On a machine it is enough that `a` starts
    before `b` ends.
    """

    leaving: Ints  # terms
    arriving: Ints

    def __init__(self, tasks: Tasks, order: Ints, heights: Sequence[int], capacity: int, machine: bool) -> None:
        super().__init__(tasks, order, heights, capacity)
        self.leaving = np.array([plus(start, 1) for start in tasks.start.tolist()]) if machine else tasks.end
        self.arriving = tasks.end if machine else tasks.start

    def wakers(self) -> Iterable[int]:
        return [*super().wakers(), *self.arriving.tolist(), *map(minus, self.leaving.tolist())]

    def precedes(self, a: int, b: int) -> bool:
        if self.store.holds(self.order[a * self.tasks.count + b]):
            return True
        return a != b and self.store.upper(self.leaving[a]) <= self.store.lower(self.arriving[b])

    def because_it_precedes(self, a: int, b: int, event: int) -> bool:
        store, literal = self.store, self.order[a * self.tasks.count + b]
        if store.held_at(literal, event):
            store.because(literal)
            return True
        time = store.upper_at(self.leaving[a], event)
        if a == b or time > store.lower_at(self.arriving[b], event):
            return False
        store.because(at_most(self.leaving[a], time))
        store.because(at_least(self.arriving[b], time))
        return True


def has_wide_fan(problem: Problem, resource: NoOverlap | Capacity) -> bool:
    """Whether, in a small project, many tasks of a cumulative resource directly precede or follow another.

    A constraint that leads backward could close a cycle, around which the rule would raise bounds step by step.
    """
    if not isinstance(resource, Capacity) or len(problem.model.intervals) > MOST_INTERVALS_UNASKED:
        return False
    view, lags = problem.view, problem.view.lags
    users = [
        view.number[pulse.interval] for pulse in resource.pulses if pulse.least_height and pulse.interval in view.number
    ]
    within = np.isin(lags.first, users) & np.isin(lags.second, users)
    fans = np.append(np.bincount(lags.first[within]), np.bincount(lags.second[within]))
    can_go_back = not lags.is_forward.all() or bool(
        view.parts & {"conditions", "spans", "synchronizations", "alternatives"}
    )
    return not can_go_back and fans.max(initial=0) >= LEAST_FAN


def post_energy(problem: Problem, resources: Sequence[NoOverlap | Capacity]) -> None:
    lags, in_model = Lags(problem), set(problem.model.intervals)
    for resource in resources:
        machine = isinstance(resource, NoOverlap)
        users, capacity = _demands(problem, resource)
        users = [user for user in users if user[0] in in_model]  # another rule's stand-ins have no precedences
        width = max(len(users), 1) if problem.is_named else WIDEST
        if len(users) > width:
            problem.hold_back(f"in parts: unless it is named, it takes {WIDEST} tasks of a resource at a time")
        for first in range(0, len(users) - 1, width):
            intervals, heights = zip(*users[first : first + width], strict=True)
            tasks, order = [problem.task(interval) for interval in intervals], _order(problem, lags, intervals, machine)
            for view, matrix in ((tasks, order), (mirrored(tasks), order.T)):
                problem.add(Energy(Tasks(problem.store, view), matrix.ravel(), heights, capacity, machine))


def _demands(problem: Problem, resource: NoOverlap | Capacity) -> tuple[list[tuple[IntervalVar, int]], int]:
    """Each interval with its height, and the most that the capacity ever is, as terms."""

    def term(amount: int | Expression | StepFunction) -> int:
        if isinstance(amount, StepFunction):
            return constant(amount.extremes[1])
        return constant(amount) if isinstance(amount, int) else problem.term(amount)

    if isinstance(resource, NoOverlap):
        return [(interval, constant(1)) for interval in resource.intervals], constant(1)
    return [(pulse.interval, term(pulse.height)) for pulse in resource.pulses], term(resource.capacity)


def _order(problem: Problem, lags: Lags, intervals: Sequence[IntervalVar], machine: bool) -> Ints:
    """`[a, b]` is a literal that implies that `a` ends by the time `b` starts."""
    starts, ends = ([(interval, point) for interval in intervals] for point in ("start", "end"))
    sure = lags.between(ends, starts) >= 0
    if machine:
        sure |= lags.between(starts, ends) > 0
    np.fill_diagonal(sure, False)
    order = np.where(sure, TRUE, FALSE)
    for (i, a), (j, b) in permutations(enumerate(intervals), 2):
        if (literal := problem.known_order(a, b)) is not None and not sure[i, j]:
            order[i, j] = literal
    return order
