"""Finds overloaded machines: optional intervals on a `no_overlap` whose absences cost something."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from weakref import WeakKeyDictionary

from attrs import frozen

from schedra.model import (
    LIMIT,
    Comparison,
    Connective,
    Constant,
    Expression,
    IntervalVar,
    Measure,
    Model,
    NoOverlap,
    Not,
    Preemption,
    Presence,
    Sequencing,
    Sum,
    bottom_up,
    linear_form,
)
from schedra.plugin import Inequality, Problem, minus

SIGNS = {"<=": [(1, 0)], "<": [(1, 1)], ">=": [(-1, 0)], ">": [(-1, 1)], "==": [(1, 0), (-1, 0)], "!=": []}
"""`left relation right` implies `sign * (left - right) + gap <= 0`."""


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
        return self.range_of_rest(LIMIT)[0]

    def range_of_rest(self, horizon: int) -> tuple[int, int]:
        ranges: dict[Expression, tuple[int, int]] = {}
        for node in bottom_up([self.rest]):
            ranges[node] = node.bounds([ranges[operand] for operand in node.operands], horizon)
        return ranges[self.rest]


class Structure:
    """All that this family recognises in one problem."""

    def __init__(self, model: Model, optimizing: bool) -> None:
        self._model, self._lost = model, dict[Overload, int]()
        self.tallies: list[Tally] = []
        if any(interval.optional for interval in model.intervals):
            goal = model.objective if optimizing else None
            sums = [(-goal.expression if goal.maximize else goal.expression, True)] if goal else []
            sums += [(one, False) for one in _bounded_sums(model)]
            self.tallies = [tally for one in sums if (tally := self._tally(*one)).overloads]

    @property
    def overloads(self) -> list[Overload]:
        return [overload for tally in self.tallies for overload in tally.overloads]

    @property
    def objective(self) -> Tally | None:
        return next((tally for tally in self.tallies if tally.is_objective), None)

    def lost(self, problem: Problem, overload: Overload) -> int:
        """The term for the weight of the absent intervals, tied to its sum. Only while rules are posted."""
        if overload not in self._lost:
            tally = next(one for one in self.tallies if overload in one.overloads)
            lost = {one: problem.term(_late_weight(one)) for one in tally.overloads}
            if max(map(abs, tally.range_of_rest(_horizon(problem)))) <= LIMIT:  # or else no variable can hold it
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
        machines = []
        for requirement in self._model.requirements():
            for one in requirement.constraints if isinstance(requirement, Preemption) else (requirement,):
                if isinstance(one, NoOverlap):
                    machines.append((one.intervals, True))
                elif isinstance(one, Sequencing) and one.machines:
                    machines.append((one.sequence.intervals, False))
        return sorted(machines, key=lambda machine: -len(machine[0]))

    @cached_property
    def _machine_of(self) -> dict[IntervalVar, int]:
        """An interval on several machines counts for the widest."""
        return {one: k for k, (intervals, _) in reversed(list(enumerate(self._machines))) for one in intervals}

    def _tally(self, total: Expression, is_objective: bool) -> Tally:
        factors, offset = linear_form([(1, total)])
        costs, others = Counter[IntervalVar](), list[tuple[int, Expression]]()
        for node, factor in factors.items():
            if (values := _by_presence(node)) is None:
                others.append((factor, node))
            else:
                interval, if_present, if_absent = values
                costs[interval] += factor * (if_absent - if_present) * interval.optional
                offset += factor * if_present
        counts = Counter(self._machine_of[one] for one, cost in costs.items() if cost > 0 and one in self._machine_of)
        if sum(map(abs, costs.values())) + abs(offset) > LIMIT:
            counts.clear()
        overloads = []
        for machine in (machine for machine, count in counts.items() if count > 1):
            intervals, is_plain = self._machines[machine]
            weights = [
                costs.pop(one) if costs[one] > 0 and self._machine_of[one] == machine else 0 for one in intervals
            ]
            alone = is_objective and is_plain and not others and not any(costs.values()) and self._is_alone(intervals)
            overloads.append(Overload(intervals, tuple(weights), is_plain, alone))
        others += [(cost, Not(Presence(interval))) for interval, cost in costs.items() if cost]
        return Tally(tuple(overloads), Sum((*others, (1, Constant(offset)))), is_objective)

    def _is_alone(self, intervals: tuple[IntervalVar, ...]) -> bool:
        model = self._model
        return (
            len(model.constraints) == len(model.requirements()) == 1
            and len(intervals) == len(model.intervals)
            and all(map(_is_simple, intervals))
        )


_found: WeakKeyDictionary[Problem, Structure] = WeakKeyDictionary()


def structure_of(problem: Problem) -> Structure:
    if problem not in _found:
        _found[problem] = Structure(problem.model, problem.optimizing)
    return _found[problem]


def _horizon(problem: Problem) -> int:
    ends = (problem.task(one).end for one in problem.model.intervals if one.open_ended)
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


def _bounded_sums(model: Model) -> Iterator[Expression]:
    stack: list[object] = list(model.constraints)
    while stack:
        constraint = stack.pop()
        if isinstance(constraint, Connective) and constraint.symbol == "&":
            stack += constraint.conditions
        elif isinstance(constraint, Comparison):
            for sign, gap in SIGNS[constraint.relation]:
                yield Sum(((sign, constraint.left), (-sign, constraint.right), (1, Constant(gap))))


def _late_weight(overload: Overload) -> Expression:
    pairs = zip(overload.weights, overload.intervals, strict=True)
    return Sum((*((-weight, Presence(one)) for weight, one in pairs if weight), (1, Constant(sum(overload.weights)))))


def _by_presence(node: Expression) -> tuple[IntervalVar, int, int] | None:
    """If an interval's presence alone settles `node`: the interval, and the value if present and if absent."""
    match node:
        case Presence():
            return node.interval, 1, 0
        case Not(condition=Presence(interval=interval)):
            return interval, 0, 1
        case Comparison(left=Presence(interval=interval), relation="==", right=Constant(value=value)):
            return interval, int(value == 1), int(value == 0)
        case Measure(part="size" | "length", interval=interval):
            least, most = interval.sizes() if node.part == "size" else interval.windows()[2]
            return (interval, least, node.absent_value) if least == most else None
    return None
