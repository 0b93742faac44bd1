"""Finds overloaded machines: optional intervals on a `no_overlap` whose absences cost something."""

from collections import Counter
from functools import cached_property
from weakref import WeakKeyDictionary

from attrs import frozen

from schedra.model import LIMIT, Constant, Expression, IntervalVar, Not, Presence, Sum, range_of
from schedra.plugin import CostFunction, Inequality, Problem, ScheduleView, minus

WIDEST_PACKED = 200
"""Up to so many jobs, the packing tactic is faster by itself on a machine that is the whole model."""
WIDEST_BOUNDED, WIDEST_DETECTED = 5000, 150


@frozen(eq=False)
class Overload:
    """One machine, and what the absence of each of its intervals adds to some sum."""

    intervals: tuple[IntervalVar, ...]
    weights: tuple[int, ...]
    """Never negative, and 0 for a mandatory interval."""
    is_plain: bool
    """Whether the machine is a `no_overlap` without setups or relations, not only bounded by one."""
    is_whole_model: bool = False
    """Whether the model is this plain machine alone, with fixed sizes, no calendar, and these absences to minimise."""


@frozen(eq=False)
class Tally:
    """The late weight of some machines, plus `rest`: the objective to minimise, or else a sum that is at most 0."""

    overloads: tuple[Overload, ...]
    rest: Expression
    is_objective: bool

    @property
    def least_rest(self) -> int:
        return range_of(self.rest)[0]


class Structure:
    """All that this family recognises in one problem."""

    def __init__(self, view: ScheduleView, optimizing: bool) -> None:
        self._view, self._lost = view, dict[Overload, int]()
        self.tallies: list[Tally] = []
        if view.machines and any(interval.optional for interval in view.intervals):
            sums = [*((cost, True) for cost in view.costs[: int(optimizing)]), *((cap, False) for cap in view.caps)]
            self.tallies = [tally for cost in sums if (tally := self._tally(*cost)).overloads]

    @property
    def overloads(self) -> list[Overload]:
        return [overload for tally in self.tallies for overload in tally.overloads]

    @property
    def objective(self) -> Tally | None:
        return next((tally for tally in self.tallies if tally.is_objective), None)

    def lost(self, problem: Problem, overload: Overload) -> int:
        """The term for the weight of the absent intervals, tied to its sum. Only while rules are posted."""
        if overload not in self._lost:
            tally = next(tally for tally in self.tallies if overload in tally.overloads)
            lost = {overload: problem.term(_late_weight(overload)) for overload in tally.overloads}
            if max(map(abs, range_of(tally.rest, _horizon(problem)))) <= LIMIT:  # or else no variable can hold it
                ceiling = [minus(problem.objective)] if tally.is_objective and problem.objective is not None else []
                terms = (*lost.values(), problem.term(tally.rest), *ceiling)
                problem.require(Inequality((1,) * len(terms), terms, 0))
            self._lost |= lost
        return self._lost[overload]

    def part(self, problem: Problem, weights: dict[IntervalVar, int]) -> Overload:
        """Some intervals of a plain machine, as one of their own. Its `lost` is tied to no sum."""
        part = Overload(tuple(weights), tuple(weights.values()), True)
        self._lost[part] = problem.term(_late_weight(part))
        return part

    @cached_property
    def _machines(self) -> list[tuple[tuple[IntervalVar, ...], bool]]:
        machines = [(machine.intervals, machine.sequencing is None) for machine in self._view.machines]
        return sorted(machines, key=lambda machine: -len(machine[0]))

    @cached_property
    def _machine_of(self) -> dict[IntervalVar, int]:
        """An interval on several machines counts for the widest."""
        return {
            interval: k for k, (intervals, _) in reversed(list(enumerate(self._machines))) for interval in intervals
        }

    def _tally(self, total: CostFunction, is_objective: bool) -> Tally:
        costs = Counter({self._view.intervals[task]: price for task, price in total.absences.items()})
        others, offset = list(total.timed), total.constant
        counts = Counter(
            self._machine_of[interval] for interval, cost in costs.items() if cost > 0 and interval in self._machine_of
        )
        if sum(map(abs, costs.values())) + abs(offset) > LIMIT:
            counts.clear()
        overloads = []
        for machine in (machine for machine, count in counts.items() if count > 1):
            intervals, is_plain = self._machines[machine]
            weights = [
                costs.pop(interval) if costs[interval] > 0 and self._machine_of[interval] == machine else 0
                for interval in intervals
            ]
            alone = is_objective and is_plain and not others and not any(costs.values()) and self._is_alone(intervals)
            overloads.append(Overload(intervals, tuple(weights), is_plain, alone))
        others += [(cost, Not(Presence(interval))) for interval, cost in costs.items() if cost]
        return Tally(tuple(overloads), Sum((*others, (1, Constant(offset)))), is_objective)

    def _is_alone(self, intervals: tuple[IntervalVar, ...]) -> bool:
        view = self._view
        is_one_machine = view.parts <= {"machines", "preemption", "integers"} and len(view.machines) == 1
        return is_one_machine and len(intervals) == len(view.intervals) and all(map(_is_simple, intervals))


_found: WeakKeyDictionary[Problem, Structure] = WeakKeyDictionary()


def structure_of(problem: Problem) -> Structure:
    if problem not in _found:
        _found[problem] = Structure(problem.view, problem.objective is not None)
    return _found[problem]


def _horizon(problem: Problem) -> int:
    ends = (problem.task(interval).end for interval in problem.model.intervals if interval.open_ended)
    return max((problem.store.declared(end)[1] for end in ends), default=LIMIT)


def _is_simple(interval: IntervalVar) -> bool:
    """Whether only a release date, a size and a due date describe it."""
    (least, most), (first, last), (soonest, due) = interval.sizes(), *interval.windows()[:2]
    if interval.intensity is not None:
        return False
    if interval.preemptive and first <= last:
        free = interval.length[0] <= least and interval.length[1] == LIMIT
        return least == most and free and (last, soonest) == (due - least, first + least)
    return least >= most or first > last


def _late_weight(overload: Overload) -> Expression:
    pairs = zip(overload.weights, overload.intervals, strict=True)
    return Sum(
        (*((-weight, Presence(interval)) for weight, interval in pairs if weight), (1, Constant(sum(overload.weights))))
    )
