"""Fills a problem: makes the model's variables, lowers its constraints, and offers them to the rules."""

from __future__ import annotations

import copy
import gc
import weakref
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from attrs import evolve

from schedra.hookspecs import Rule
from schedra.kernel.engine import Engine
from schedra.kernel.literals import FALSE, TRUE, constant, minus, negation, plus, value_of, view_of
from schedra.kernel.search import Search
from schedra.kernel.store import LEARNED
from schedra.model import (
    LIMIT,
    Condition,
    Expression,
    Hidden,
    IntervalVar,
    Neighbour,
    NoOverlap,
    Precedence,
    Preemption,
    Rank,
    Sequencing,
)
from schedra.model.functions import contents
from schedra.model.structure import Group
from schedra.registry import blaming
from schedra.solving.groups import primitives_of
from schedra.solving.horizon import horizon_of
from schedra.solving.lowering import ABOVE, Lowering
from schedra.solving.orders import Orders
from schedra.solving.preemption import Preemptions
from schedra.solving.primitives import Arc, Choice, Clause, Task
from schedra.solving.shrinking import shrinkable

if TYPE_CHECKING:
    from schedra.solving.problem import Problem

LOWERED = (Precedence, Condition, Group, Preemption)
"""The constraints that become primitives, and so need no rule of their own."""
ARCS_PER_PULSE = 256

LATEST_HINT = 1 << 32


@contextmanager
def uncollected() -> Iterator[None]:
    """Building makes many objects and little garbage, so the collector would only walk them again and again."""
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


class Builder:
    def __init__(self, problem: Problem, whole: bool) -> None:
        model, bounded = problem.model, problem.optimizing and whole
        self._problem, self._requirements = problem, model.requirements()
        problem._horizon = horizon_of(model, problem.optimizing, self._requirements, problem._pulse)
        if later := min(max(problem._hinted_until, 0), LATEST_HINT):  # so that the rest fits after what is hinted
            problem._horizon = evolve(problem._horizon, proved=min(problem._horizon.proved + later, LIMIT))
        self._end = problem._horizon.proved if bounded else LIMIT
        self._owner = owner = weakref.proxy(problem)  # with no cycle, a finished problem is freed at once
        problem._lowering = Lowering(owner, self._end, problem._horizon.estimate)
        problem._orders = Orders(owner, [one for one in self._requirements if isinstance(one, Sequencing)])
        self._loose = shrinkable(model, self._requirements) if bounded else set()
        self._options = {one for each in model.constraints if isinstance(each, Group) for one in each.members}
        self._batches: dict[str, tuple[Rule, list[object]]] = {}
        self._takers: dict[type, list[Rule]] = {}  # for the types whose constraints all go to the same rules

    def build(self) -> None:
        problem = self._problem
        self._declare()
        self._lower_model()
        self._close_logic()
        self._drain(self._requirements)
        problem._origin = problem.model
        for rule in problem._selection.wanted(problem, problem.model):
            self._post(rule, problem.model)
        self._drain()
        while self._batches:
            self._post(*self._batches.pop(next(iter(self._batches))))
            self._drain()
        problem.store.open(len(problem._credits))
        problem._declared = problem.store.bound.copy()

    # Variables.

    def _declare(self) -> None:
        problem, model = self._problem, self._problem.model
        problem._tasks = {interval: self._new_task(interval) for interval in model.intervals}
        problem._integers = {integer: problem.new_variable(integer.min, integer.max) for integer in model.integers}
        problem._sizes = {one: self._new_size(one) for one in model.intervals if one.preemptive}
        problem._user_views = problem.store.view_count()
        problem._sizes |= {one: self._new_size(one) for one in model.intervals if one.intensity and not one.preemptive}
        problem._integers |= {hidden: self._new_hidden(hidden) for hidden in model.hidden_variables()}
        problem._model_views = problem.store.view_count()

    def _new_task(self, interval: IntervalVar) -> Task:
        problem, new_variable = self._problem, self._problem.store.new_variable
        problem._pulse()
        starts, ends, (shortest, longest) = interval.windows(self._end if interval.open_ended else LIMIT)
        if starts[0] > starts[1] or ends[0] > ends[1] or shortest > longest:
            if not interval.optional:
                problem._clauses += 0, 0, LEARNED
            nowhere = new_variable(0, 0, FALSE if interval.optional else TRUE)
            return Task(nowhere, nowhere, constant(0), problem.store.declared_presence(nowhere))
        presence = problem.new_literal() if interval.optional else TRUE
        start = new_variable(*starts, presence)
        if shortest == longest:
            return Task(start, plus(start, shortest), constant(shortest), presence)
        if interval in self._loose and interval not in self._options:  # nothing asks for its length
            return Task(start, new_variable(*ends, presence), constant(shortest), presence)
        end, length = new_variable(*ends, presence), new_variable(shortest, longest, presence)
        problem._origin = interval
        problem.require(Arc(start, end, stretch=length))
        problem.require(Arc(end, start, stretch=minus(length)))
        return Task(start, end, length, presence)

    def _new_size(self, interval: IntervalVar) -> int:
        low, high = interval.sizes(self._end if interval.open_ended else LIMIT)
        presence = self._problem.task(interval).presence
        return self._problem.new_variable(low, high, presence) if low < high else constant(low)

    def _new_hidden(self, hidden: Hidden) -> int:
        presence = self._problem.task(hidden.interval).presence if isinstance(hidden, Rank) else TRUE
        return self._problem.new_variable(hidden.min, hidden.max, presence)

    # Lowering.

    def _lower_model(self) -> None:
        problem, objective, lowering = self._problem, self._problem.model.objective, self._problem._lowering
        for problem._origin in self._requirements:
            problem._pulse()
            self._lower(problem._origin)
        self._lower_neighbours()
        problem._clipped_in_constraints = lowering.clipped[:]
        if objective and problem.optimizing:
            problem._origin = goal = objective.expression
            goal = -goal if objective.maximize else goal
            problem.objective, problem.costs = lowering.term(goal, ABOVE), lowering.summands(goal)

    def _lower(self, constraint: object) -> None:
        problem = self._problem
        if isinstance(constraint, Group):
            for primitive in primitives_of(problem, constraint):
                problem.require(primitive)
        elif isinstance(constraint, (Precedence, Condition)):
            problem._lowering.require(constraint)
        elif isinstance(constraint, Preemption):
            problem._preemptions = Preemptions(self._owner, constraint, self._loose)
            problem._preemptions.post()
        elif isinstance(constraint, Sequencing) and constraint.machines:
            lasting = tuple(one for one in constraint.sequence.intervals if one.windows()[2][1] > 0)
            problem.suggest(NoOverlap(lasting, constraint.machines[0].name))

    def _lower_neighbours(self) -> None:
        """A rule may ask for such an expression, as for the limit of a level, after its sequence has been posted."""
        problem = self._problem
        for constraint in problem.model.constraints if problem._orders.sequencings else ():
            problem._origin = constraint
            for one in () if isinstance(constraint, Condition) else constraint.scope():
                if isinstance(one, Expression) and any(isinstance(part, Neighbour) for part in contents([one])):
                    problem.term(one)

    def _close_logic(self) -> None:
        """The clauses of two literals that the model has come to, before any rule asks what implies what."""
        problem, declared = self._problem, self._problem.store.declared
        if any(interval.optional for interval in problem.model.intervals):
            for clause, _ in problem._waiting:
                if isinstance(clause, Clause):
                    possible = [one for one in clause.literals if declared(view_of(one))[1] >= value_of(one)]
                    if len(possible) == 2 and TRUE not in possible:
                        problem._logic.add(negation(possible[0]), possible[1])
        problem._logic.close()

    # Posting.

    def _drain(self, lowered: Iterable[object] = ()) -> None:
        """Offer the rules some constraints of the model, and then all that is waiting."""
        problem, waiting = self._problem, self._problem._waiting
        for problem._origin in lowered:
            self._offer(problem._origin)
        while waiting:
            constraint, problem._origin = waiting.popleft()
            if not isinstance(constraint, (Arc, Clause, Choice)):
                self._lower(constraint)
            self._offer(constraint)
            if type(constraint) is Arc:
                self._pass_on_arcs()

    def _pass_on_arcs(self) -> None:
        """Most primitives are arcs. If batches take them all, those next in line join these unasked."""
        problem, waiting, takers = self._problem, self._problem._waiting, self._takers.get(Arc, ())
        if takers and all(rule.name in self._batches for rule in takers):
            arcs, suggested = list[object](), problem._suggested
            while len(arcs) < ARCS_PER_PULSE and waiting and type(waiting[0][0]) is Arc:
                if id(waiting[0][0]) in suggested:
                    break
                arc, problem._origin = waiting.popleft()
                arcs.append(arc)
            for rule in takers:
                self._batches[rule.name][1].extend(arcs)

    def _offer(self, constraint: object) -> None:
        self._problem._pulse()
        for rule in self._rules_for(constraint):
            if not rule.batch:
                self._post(rule, constraint)
            elif rule.name in self._batches:
                self._batches[rule.name][1].append(constraint)
            else:
                self._batches[rule.name] = rule, [constraint]

    def _rules_for(self, constraint: object) -> list[Rule]:
        problem, selection, kind = self._problem, self._problem._selection, type(constraint)
        if id(constraint) in problem._suggested:
            rules = selection.wanted(problem, constraint)
            return [rule for rule in rules if not isinstance(constraint, rule.on_request)]
        if kind in self._takers:
            return self._takers[kind]
        rules = selection.wanted(problem, constraint)
        if not isinstance(constraint, LOWERED) and not any(rule.enforces for rule in rules):
            rules.append(selection.enforcer(constraint, problem._origin))
        elif selection.is_uniform(kind):
            self._takers[kind] = rules
        return rules

    def _post(self, rule: Rule, constraint: Any) -> None:
        problem = self._problem
        problem._rule, problem._rules_run[rule.name] = rule.name, None
        try:
            rule.post(problem, constraint)
        except (Exception, SystemExit):
            with blaming(rule.name):
                raise


def searches_of(problem: Problem, count: int) -> list[Search]:
    """Independent copies of the kernel with all its propagators."""
    states = [(problem.store, problem._propagators)]
    with blaming("that holds something which cannot be copied for each worker"):
        states += [copy.deepcopy(states[0]) for _ in range(count - 1)]
    searches: list[Search] = []
    for store, propagators in states:
        problem._pulse()
        twin = searches[0].engine if searches else None
        searches.append(Search(Engine(store, propagators, problem._explainers, twin)))
        searches[-1].engine.creep.is_curbed = problem.optimizing
        searches[-1].inbox.assign(problem._clauses)
    return searches
