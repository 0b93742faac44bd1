"""A model as operations, options, arcs and machines, if it has that shape."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from attrs import frozen

from schedra.model import (
    LIMIT,
    Alternative,
    Comparison,
    Constraint,
    Expression,
    Extremum,
    IntervalVar,
    Measure,
    NoOverlap,
    Precedence,
    Sequencing,
    linear_form,
)
from schedra.plugin import Ints, Problem, ints
from schedra.toolkit import Transitions
from schedra_search.values import tasks_of

NEVER = -(1 << 60)
"""Before all times. A machine's own node ends then, and an operation that the objective ignores has this tail."""
KINDS = Precedence, Comparison, Sequencing, NoOverlap, Alternative


class NotAShopError(Exception):
    """The model has something that the graph cannot express."""


@frozen(eq=False)
class Plan:
    """A schedule without its times."""

    value: int
    order: Ints
    """The operations, in an order that every precedence and every machine follows."""
    choice: Ints
    """The option of each operation."""


class Shop:
    """An operation is a mandatory interval. Its options are those of its alternative, or else the interval itself.

    Every option has its least length, and one machine: an operation that needs none gets one to itself.
    Deadlines are left out.
    """

    operations: list[IntervalVar]
    options: list[IntervalVar]
    sequencings: list[Sequencing]
    arcs: Ints
    """Rows of source, target, and the delay from end to start."""
    final: Ints
    """Per operation: what the objective adds to its end, or `NEVER`."""
    locked: Ints
    """Per operation, and then per machine: whether its successor on the machine is settled."""

    first_option: Ints
    machine: Ints
    length: Ints
    release: Ints
    row: Ints
    column: Ints
    setups: Ints
    """Between neighbours, at one's row plus the other's column. Row 0 is that of all machines without setups."""
    distant_setups: Ints
    """Likewise between all pairs; empty if there are none."""
    edge_row: Ints
    edge_column: Ints
    reach: Ints
    """Per machine: its longest distant setup."""

    def __init__(self, problem: Problem) -> None:
        constraints = problem.model.requirements()
        _need(all(issubclass(kind, KINDS) for kind in set(map(type, constraints))))
        self.sequencings = [one for one in constraints if isinstance(one, Sequencing)]
        self._read_options(problem, [one for one in constraints if isinstance(one, Alternative)])
        self._read_machines([one for one in constraints if isinstance(one, NoOverlap | Sequencing)])
        self.locked, self.final = ints(len(self.operations) + len(self.reach)), ints(len(self.operations), NEVER)
        self._arcs: list[tuple[int, int, int]] = []
        for constraint in constraints:
            self._read(constraint)
        self.arcs = np.array(self._arcs, np.int64).reshape(-1, 3)

    def count_ends(self, goal: Expression) -> None:
        """Set `final` for a goal that is the largest of some ends, each plus a constant."""
        self.final = final_offsets(goal, self.number, len(self.operations))

    def _read_options(self, problem: Problem, alternatives: list[Alternative]) -> None:
        members = {one.head: one.members for one in alternatives}
        self.operations = [one for one in problem.model.intervals if not one.optional]
        groups = [members.get(one, (one,)) for one in self.operations]
        self.options = [option for group in groups for option in group]
        self.first_option = np.cumsum([0, *map(len, groups)])
        self.number = {one: k for k, group in enumerate(groups) for one in (self.operations[k], *group)}
        _need(self.operations and all(groups) and len(self.number) == len(problem.model.intervals))
        _need(len(self.options) + len(alternatives) == len(self.number) and not any(one.optional for one in members))
        _need(all(option.optional for group in members.values() for option in group))
        own, heads = (_least(problem, intervals) for intervals in (self.options, self.operations))
        release, end, self.length = np.maximum(own, np.repeat(heads, np.diff(self.first_option), axis=0)).T.copy()
        self.release = np.maximum(release, end - self.length)
        self._options_of = {option: range(k, k + 1) for k, option in enumerate(self.options)}
        self._options_of |= {one: range(*self.first_option[self.number[one] :][:2]) for one in members}

    def _read_machines(self, machines: list[NoOverlap | Sequencing]) -> None:
        self.machine, self.row, self.column = (ints(len(self.options), fill) for fill in (-1, 0, 0))
        self._tables, self._table_at = [(ints(1), ints(1))], defaultdict[bytes, int](int)
        edges = []
        for machine, one in enumerate(machines):
            intervals = one.intervals if isinstance(one, NoOverlap) else one.sequence.intervals
            options = [option for interval in intervals for option in self._options_of[interval]]
            _need((self.machine[options] < 0).all() and len(set(options)) == len(options))
            _need(isinstance(one, NoOverlap) or one.machines)
            self.machine[options] = machine
            has_setups = isinstance(one, Sequencing) and options and any(each.has_setups for each in one.machines)
            edges.append(self._read_setups(one, options) if isinstance(one, Sequencing) and has_setups else (0, 0, 0))
        free = np.flatnonzero(self.machine < 0)
        self.machine[free] = len(machines) + np.arange(len(free))
        self.edge_row, self.edge_column, self.reach = np.array(edges + [(0, 0, 0)] * len(free), np.int64).T.copy()
        self.setups, distant = (np.concatenate(tables) for tables in zip(*self._tables, strict=True))
        self.distant_setups = distant if self.reach.any() else ints(0)

    def _read_setups(self, sequencing: Sequencing, options: list[int]) -> tuple[int, int, int]:
        """Machines with equal tables share them. The last row and column are those of the machine's own node."""
        transitions = Transitions.of(sequencing)
        direct, always = np.pad(transitions.direct, (0, 1)), np.pad(transitions.always, (0, 1))
        direct[-1, :-1] = transitions.startup - NEVER
        key, width = direct.tobytes() + always.tobytes(), len(direct)
        if key not in self._table_at:
            self._table_at[key] = sum(len(table) for table, _ in self._tables)
            self._tables.append((direct.ravel(), always.ravel()))
        types = np.repeat(transitions.types, [len(self._options_of[one]) for one in sequencing.sequence.intervals])
        self.row[options], self.column[options] = self._table_at[key] + width * types, types
        return self._table_at[key] + width * (width - 1), width - 1, int(always.max())

    def _read(self, constraint: Constraint) -> None:
        if isinstance(constraint, Precedence):
            self._read_precedence(constraint)
        elif isinstance(constraint, Comparison):
            self._read_bound(constraint)
        elif isinstance(constraint, Sequencing):
            self._read_relations(constraint)

    def _read_precedence(self, precedence: Precedence) -> None:
        first, second, delay = precedence.first, precedence.second, precedence.delay
        _need(not (precedence.exact or first.optional or second.optional))
        for interval, point, usual in (
            (first, precedence.first_point, "end"),
            (second, precedence.second_point, "start"),
        ):
            if point != usual:
                delay -= min(self._lengths(interval))
        _need(delay >= 0 or delay + min(self._lengths(first)) >= 0)
        self._arcs.append((self.number[first], self.number[second], delay))

    def _lengths(self, interval: IntervalVar) -> Ints:
        return self.length[self._options_of[interval]]

    def _read_bound(self, comparison: Comparison) -> None:
        """A start or an end against a constant is a release time or a deadline."""
        factors, constant = linear_form([(1, comparison.left), (-1, comparison.right)])
        measure, factor = next(iter(factors.items()), (None, 0))
        _need(len(factors) == abs(factor) == 1 and comparison.relation != "!=")
        if not isinstance(measure, Measure) or measure.part not in ("start", "end") or measure.interval.optional:
            raise NotAShopError
        if comparison.relation == "==" or (comparison.relation[0] == ">") == (factor > 0):
            options = self._options_of[measure.interval]
            least = min(max(-constant * factor + (len(comparison.relation) == 1), -LIMIT), LIMIT)
            starts = least - self.length[options] * (measure.part == "end")
            self.release[options] = np.maximum(self.release[options], starts)

    def _read_relations(self, sequencing: Sequencing) -> None:
        for relation in sequencing.relations:
            _need(not any(one.optional for one in relation.intervals))
            a, b = (self.number[relation.intervals[k]] for k in (0, -1))
            if relation.kind == "before":
                self._arcs.append((a, b, 0))
            elif relation.kind == "first":
                self.locked[len(self.operations) + self.machine[self.first_option[a]]] = 1
            else:
                self.locked[a] = 1


def final_offsets(goal: Expression, number: dict[IntervalVar, int], count: int) -> Ints:
    """By `number`: what a goal that is the largest of some ends adds to each end, or `NEVER`."""
    final = ints(count, NEVER)
    waiting = [(goal, 0)]
    while waiting:
        expression, offset = waiting.pop()
        factors, constant = ({expression: 1}, 0) if type(expression) is Measure else linear_form([(1, expression)])
        _need(list(factors.values()) in ([], [1]))
        for part in factors:
            if isinstance(part, Extremum) and part.sign > 0:
                waiting += [(one, offset + constant) for one in part.candidates]
            elif isinstance(part, Measure) and part.part == "end":
                operation = number[part.interval]
                final[operation] = max(final[operation], offset + constant)
            else:
                raise NotAShopError
    _need(final.max() > NEVER)
    return final


def _least(problem: Problem, intervals: Iterable[IntervalVar]) -> Ints:
    """Rows of start, end and length."""
    return problem.least(tasks_of(problem, intervals)[:, :3])


def _need(condition: object) -> None:
    if not condition:
        raise NotAShopError
