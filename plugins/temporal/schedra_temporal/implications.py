"""The logical network during the search (Laborie and Rogerie 2008, as in IBM's slides)."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

import numpy as np

from schedra.model import Model
from schedra.plugin import (
    END,
    START,
    Ints,
    Problem,
    Propagator,
    ScheduleView,
    Stack,
    at_least,
    at_most,
    bound_in,
    ints,
    minus,
    native,
    negation,
)
from schedra.toolkit import NOBODY, BitRows

MOST_OPTIONAL = 300
MOST_EXCLUSIONS = 8  # options of an alternative
MOST_PUSHES = 64
"""Of one arc for each decision. Intervals that are not yet present can push each other around a cycle."""
PREMISE, CONCLUSION, CAUSE, TIME, EDGE = 0, 1, 2, 3, 4  # the fields of an implication, and their number
Lag = tuple[int, int, int, int, int]
"""A task and its point, another and its point, and the delay."""


@native
class Implications(Propagator):
    """Closes the implications between presences as the search finds them, and lets precedences use them.

    A clause with two literals left is an implication, and so is a precedence that two intervals cannot both meet.
    A presence that implies its opposite is false. An arc moves its target once that implies the source.
    The node `2k` says that the optional interval `k` is present, and `2k + 1` that it is absent.
    An implication costs O(n² / word) at worst, and a query O(1).
    """

    literal: Ints  # per node
    reach: BitRows
    first_member: Ints  # per clause, into:
    members: Ints
    source: Ints  # per arc: two terms,
    target: Ints
    lag: Ints
    source_node: Ints  # and the nodes of their presences
    target_node: Ints
    pushes: int  # the first of one cell for each arc
    edges: Stack  # those found on this branch,
    edges_size: int  # of which this cell says how many
    via: Ints  # per node, while explaining: the edge by which it was reached

    def __init__(self, problem: Problem, clauses: Sequence[Sequence[tuple[int, bool]]], lags: Sequence[Lag]) -> None:
        store, tasks = problem.store, [problem.task(interval) for interval in problem.view.intervals]
        known = [*(task for clause in clauses for task, _ in clause), *(task for lag in lags for task in lag[0:3:2])]
        node = {task: 2 * k for k, task in enumerate(dict.fromkeys(known))}
        self.literal = np.array([sign(tasks[task].presence) for task in node for sign in (int, negation)])
        self.reach, self.via = BitRows(store, 2 * len(node), 2 * len(node)), ints(2 * len(node))
        self.members = np.array([node[task] + (not is_there) for clause in clauses for task, is_there in clause])
        self.first_member = np.cumsum([0, *map(len, clauses)])
        arcs = [(tasks[a][at_a], tasks[b][at_b], delay, node[a], node[b]) for a, at_a, b, at_b, delay in lags]
        arcs += [(minus(target), minus(source), delay, b, a) for source, target, delay, a, b in arcs]
        self.source, self.target, self.lag, self.source_node, self.target_node = np.array(arcs).reshape(-1, 5).T
        self.pushes, self.edges, self.edges_size = store.new_cells(len(arcs)), Stack(), store.new_cells(1)

    def watched(self) -> Iterable[int]:
        return [*self.literal.tolist(), *self.source.tolist()]

    def propagate(self) -> bool:
        store = self.store
        self.edges.size = store.cell(self.edges_size)
        for clause in range(len(self.first_member) - 1):
            if not self.read_clause(clause):
                return False
        for arc in range(len(self.source)):
            source, target = self.source_node[arc], self.target_node[arc]
            earliest = store.lower(self.source[arc]) + self.lag[arc]
            if self.is_open(source) and self.is_open(target) and earliest > store.lower(self.target[arc]):
                if earliest > store.upper(self.target[arc]) and not self.add(source, target ^ 1, ~arc, earliest):
                    return False
                if self.reach.has(target, source) and self.may_push(arc):
                    note = self.remember(target, source, arc, self.edges.size)
                    if not self.raise_lower(self.target[arc], earliest, note):
                        return False
        return True

    def is_open(self, node: int) -> bool:
        return self.store.is_open(self.literal[node])

    def may_push(self, arc: int) -> bool:
        count = max(self.store.cell(self.pushes + arc), self.store.level * MOST_PUSHES)
        if count >= (self.store.level + 1) * MOST_PUSHES:
            return False
        self.store.set_cell(self.pushes + arc, count + 1)
        return True

    def read_clause(self, clause: int) -> bool:
        first = second = NOBODY
        for node in self.members[self.first_member[clause] : self.first_member[clause + 1]]:
            if not self.store.refuted(self.literal[node]):
                if second != NOBODY or self.store.holds(self.literal[node]):
                    return True
                first, second = node, first
        return second == NOBODY or self.add(first ^ 1, second, clause, 0)

    def add(self, premise: int, conclusion: int, cause: int, time: int) -> bool:
        """`cause` is a clause, or the complement of an arc whose target cannot wait until `time`."""
        if self.reach.has(premise, conclusion):
            return True
        for p, q in ((premise, conclusion), (conclusion ^ 1, premise ^ 1)):
            for field in (p, q, cause, time):
                self.edges.push(field)
            for node in range(len(self.literal)):
                if node == p or self.reach.has(node, p):
                    self.reach.add(node, q)
                    self.reach.join(node, q)
        self.store.set_cell(self.edges_size, self.edges.size)
        for node in range(len(self.literal)):
            if self.reach.has(node, node ^ 1) and not self.store.refuted(self.literal[node]):
                note = self.remember(node, node ^ 1, NOBODY, self.edges.size)
                if not self.deduce(self.literal[node ^ 1], note):
                    return False
        return True

    def explain(self, literal: int, note: int, event: int) -> None:
        premise, conclusion, arc, size = self.recall(note)
        if arc != NOBODY:
            self.store.because(at_least(self.source[arc], bound_in(literal, self.target[arc]) - self.lag[arc]))
        self.find_path(premise, conclusion, size)
        while conclusion != premise:
            self.because_of_edge(self.via[conclusion])
            conclusion = self.edges.items[self.via[conclusion] + PREMISE]

    def find_path(self, premise: int, conclusion: int, size: int) -> None:
        edges, via = self.edges.items, self.via
        for node in range(len(via)):
            via[node] = NOBODY
        via[premise] = size
        while via[conclusion] == NOBODY:
            for edge in range(0, size, EDGE):
                if via[edges[edge + PREMISE]] != NOBODY and via[edges[edge + CONCLUSION]] == NOBODY:
                    via[edges[edge + CONCLUSION]] = edge

    def because_of_edge(self, edge: int) -> None:
        store, edges = self.store, self.edges.items
        cause, time = edges[edge + CAUSE], edges[edge + TIME]
        if cause < 0:
            store.because(at_least(self.source[~cause], time - self.lag[~cause]))
            store.because(at_most(self.target[~cause], time - 1))
            return
        for node in self.members[self.first_member[cause] : self.first_member[cause + 1]]:
            if node != edges[edge + PREMISE] ^ 1 and node != edges[edge + CONCLUSION]:
                store.because(self.literal[node ^ 1])


def _clauses(view: ScheduleView) -> Iterator[list[tuple[int, bool]]]:
    """Those that the mandatory tasks do not meet already, without these."""
    found = [list(clause) for clause in view.clauses]
    for groups in (view.alternatives, view.spans):
        for group in groups:
            head, members = view.number[group.head], [view.number[member] for member in group.members]
            found += [[(member, False), (head, True)] for member in members]
            found.append([(head, False), *((member, True) for member in members)])
            if groups is view.alternatives and len(members) <= MOST_EXCLUSIONS:
                found += [[(a, False), (b, False)] for a, b in combinations(members, 2)]
    is_optional = view.tasks.is_optional
    for clause in found:
        left = [member for member in dict.fromkeys(clause) if is_optional[member[0]]]
        is_met = any(is_there and not is_optional[task] for task, is_there in clause)
        if not is_met and len({task for task, _ in left}) == len(left) > 1:
            yield left


def _lags(view: ScheduleView) -> list[Lag]:
    """Those between two optional tasks."""
    lags = view.lags
    rows = np.column_stack([lags.first, lags.first_point, lags.second, lags.second_point, lags.delay])
    found = [*rows.tolist(), *(rows[lags.is_exact > 0][:, [2, 3, 0, 1, 4]] * [1, 1, 1, 1, -1]).tolist()]
    for member, head in view.spans.pairs().tolist():
        found += [head, START, member, START, 0], [member, END, head, END, 0]
    is_optional = view.tasks.is_optional
    return [tuple(lag) for lag in found if lag[0] != lag[2] and is_optional[lag[0]] and is_optional[lag[2]]]


def implications_pay(problem: Problem, model: Model) -> bool | None:
    """Where a precedence between optional intervals waits for an implication, and a clause could bring it."""
    view = problem.view
    if view.parts.isdisjoint(("conditions", "alternatives", "spans")) or not view.tasks.is_optional.any():
        return None
    if not (view.tasks.is_optional[view.lags.first] & view.tasks.is_optional[view.lags.second]).any():
        return None
    if view.tasks.is_optional.sum() > MOST_OPTIONAL:
        return False
    presences = [problem.task(interval).presence for interval in view.intervals]
    pairs = [(presences[a], presences[b]) for a, b in zip(view.lags.first, view.lags.second, strict=True)]
    is_waiting = any(not (problem.implies(p, q) and problem.implies(q, p)) for p, q in pairs)
    return (is_waiting and any(len(clause) > 2 for clause in _clauses(view))) or None


def post_implications(problem: Problem, model: Model) -> None:
    clauses, lags = list(_clauses(problem.view)), _lags(problem.view)
    if clauses or lags:
        problem.add(Implications(problem, clauses, lags))
