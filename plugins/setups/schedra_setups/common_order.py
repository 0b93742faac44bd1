"""One order for the corresponding intervals of two sequences."""

from collections.abc import Iterable
from itertools import combinations

from schedra.model import CommonOrder
from schedra.plugin import Cost, Problem, Propagator, at_least, at_most, bound_in, native, negation
from schedra.toolkit import Tasks, mirrored

MOST_PAIRS = 100_000
"""Over all such constraints of a model. Past that, no literal is made for a pair."""


def post_common_orders(problem: Problem, orders: list[CommonOrder]) -> None:
    has_literals = sum(len(order.sides[0]) ** 2 for order in orders) <= 2 * MOST_PAIRS or problem.is_named
    if not has_literals:
        problem.hold_back(f"without literals for the pairs: it makes up to {MOST_PAIRS:,} unasked")
    ranked = {sequencing.sequence for sequencing in problem.sequencings() if sequencing.ranks}
    for order in orders:
        if has_literals or not ranked.isdisjoint(order.sequences):
            _equate_literals(problem, order)
            continue
        left, right = ([problem.task(interval) for interval in side] for side in order.sides)
        for known, other in (
            (left, right),
            (right, left),
            (mirrored(left), mirrored(right)),
            (mirrored(right), mirrored(left)),
        ):
            problem.add(SameOrder(Tasks(problem.store, known), Tasks(problem.store, other)))


def _equate_literals(problem: Problem, order: CommonOrder) -> None:
    first, second = order.sequences
    for (a, b), (c, d) in combinations(zip(*order.sides, strict=True), 2):
        absences = [negation(problem.task(interval).presence) for interval in (a, b, c, d) if interval.optional]
        here, there = problem.precedes(first, a, c), problem.precedes(second, b, d)
        problem.add_clause([*absences, negation(here), there])
        problem.add_clause([*absences, here, negation(there)])


@native
class SameOrder(Propagator):
    """If a task cannot end by the start of another on the machine `known`, its partner follows the other's. O(n log n).

    All tasks have a length, and those of each side share a machine.
    """

    known: Tasks
    other: Tasks

    cost = Cost.LOG_LINEAR

    def __init__(self, known: Tasks, other: Tasks) -> None:
        self.known, self.other = known, other

    def watched(self) -> Iterable[int]:
        return [*self.known.terms(), *self.other.terms()]

    def propagate(self) -> bool:
        known, other = self.known, self.other
        known.refresh()
        other.refresh()
        by_lst, passed, latest, runner_up = known.by_lst(), 0, -1, -1
        for task in known.by_ect():
            while passed < known.count and known.lst[by_lst[passed]] < known.ect[task]:
                earlier, passed = by_lst[passed], passed + 1
                if known.is_present(earlier) and other.is_present(earlier):
                    if latest < 0 or other.ect[earlier] > other.ect[latest]:
                        latest, runner_up = earlier, latest
                    elif runner_up < 0 or other.ect[earlier] > other.ect[runner_up]:
                        runner_up = earlier
            earlier = runner_up if latest == task else latest
            if earlier < 0 or not known.is_present(task) or other.ect[earlier] <= other.est[task]:
                continue
            if not self.raise_lower(other.start[task], other.ect[earlier], self.remember(task, earlier)):
                return False
        return True

    def explain(self, literal: int, note: int, event: int) -> None:
        store, known, other = self.store, self.known, self.other
        task, earlier, _, _ = self.recall(note)
        start = store.upper_at(known.start[earlier], event)
        store.because(known.presence[task])
        store.because(known.presence[earlier])
        store.because(other.presence[earlier])
        store.because(at_most(known.start[earlier], start))
        store.because(at_least(known.end[task], start + 1))
        store.because(at_least(other.end[earlier], bound_in(literal, other.start[task])))
