"""A model in the kernel's terms, as rules see it while they post their propagators."""

from __future__ import annotations

import copy
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any

import numpy as np
from attrs import evolve

from schedra.errors import PluginError
from schedra.hookspecs import Rule
from schedra.kernel.engine import BY_CLAUSE, Engine
from schedra.kernel.literals import (
    FALSE,
    TRUE,
    VIEW_BITS,
    VIEW_MASK,
    at_least,
    constant,
    minus,
    negation,
    plus,
    value_of,
    view_of,
)
from schedra.kernel.native import Ints
from schedra.kernel.propagator import Propagator
from schedra.kernel.search import Search
from schedra.kernel.store import LEARNED, Store
from schedra.model import (
    LIMIT,
    Condition,
    Expression,
    Hidden,
    IntegerVar,
    IntervalVar,
    Model,
    Neighbour,
    NoOverlap,
    Precedence,
    Preemption,
    Rank,
    SequenceVar,
    Sequencing,
)
from schedra.model.functions import contents
from schedra.model.structure import Group
from schedra.registry import blaming
from schedra.solving.groups import primitives_of
from schedra.solving.horizon import horizon_of
from schedra.solving.logic import Logic
from schedra.solving.lowering import ABOVE, BELOW, Lowering
from schedra.solving.orders import Orders
from schedra.solving.preemption import Preemptions
from schedra.solving.primitives import Arc, Clause, Lookup, Task
from schedra.solving.selection import Selection
from schedra.solving.shrinking import shrinkable


class Problem:
    """Gives rules the terms of the model's variables, and takes their propagators and further constraints."""

    model: Model
    store: Store
    optimizing: bool
    """Whether one best solution is enough. Only then may a rule remove solutions, as dominance does."""
    objective: int | None
    """The term to minimise: minus the model's objective if that is maximised. None unless `optimizing`."""
    costs: dict[int, int]
    """The terms that the objective adds up, each with its positive factor."""
    strategy: str
    """The name of the strategy that will search, for a rule that pays only with some. Empty unless `optimizing`."""

    def __init__(
        self,
        model: Model,
        selection: Selection,
        optimizing: bool,
        pulse: Callable[[], None],
        strategy: str = "",
        whole: bool = True,
    ) -> None:
        """`pulse` is called often, and may raise to abandon the work. Only a `whole` model gets a horizon."""
        self.strategy = strategy
        self.model, self.store, self.optimizing, self.objective = model, Store(), optimizing, None
        self.costs, self._selection, self._pulse = {}, selection, pulse
        self._horizon = horizon_of(model, optimizing)
        self._end = self._horizon.proved if optimizing and whole else LIMIT
        self._lowering = Lowering(self, self._end, self._horizon.estimate)
        self._waiting = deque[tuple[object, object]]()  # constraints, each with what it stands for in the model
        self._batches: dict[str, tuple[Rule, list[object]]] = {}
        self._origin: object = None
        self._rule = ""
        self._rules_run: dict[str, None] = {}
        self._propagators: list[Propagator] = []
        self._explainers = [BY_CLAUSE, BY_CLAUSE]  # per cause
        self._credits = ["", ""]
        self._clause_causes: dict[str, int] = {}
        self._clauses: list[int] = []  # laid out as the search's inbox
        self._suggested: dict[int, object] = {}
        self._requirements = model.requirements()
        self._orders = Orders(self, [one for one in self._requirements if isinstance(one, Sequencing)])
        self._conjunctions: dict[tuple[int, int], int] = {}
        self._conjuncts: dict[int, tuple[int, int]] = {}
        self._logic = Logic()

        self._loose = shrinkable(model, self._requirements) if optimizing and whole else set()
        self._options = {one for each in model.constraints if isinstance(each, Group) for one in each.members}
        self._preemptions: Preemptions | None = None
        self._tasks = {interval: self._new_task(interval) for interval in model.intervals}
        self._integers = {integer: self.new_variable(integer.min, integer.max) for integer in model.integers}
        self._sizes = {one: self._new_size(one) for one in model.intervals if one.preemptive}
        self._user_views = self.store.view_count()
        self._sizes |= {one: self._new_size(one) for one in model.intervals if one.intensity and not one.preemptive}
        self._integers |= {hidden: self._new_hidden(hidden) for hidden in model.hidden_variables()}
        self._model_views = self.store.view_count()
        self._post_all()

    # Variables.

    def task(self, interval: IntervalVar) -> Task:
        return self._tasks[interval]

    def least(self, terms: Ints) -> Ints:
        """The lowest values that an array of terms were made with. Only for a problem that is built."""
        least: Ints = self._declared[terms & VIEW_MASK] + (terms >> VIEW_BITS)
        return least

    def size(self, interval: IntervalVar) -> int:
        """The term for the work that `interval` does: its length, unless it has an intensity or is preemptive."""
        return self._sizes.get(interval, self._tasks[interval].length)

    def integer(self, variable: IntegerVar) -> int:
        return self._integers[variable]

    def term(self, expression: Expression) -> int:
        """A term that equals `expression`."""
        return self._lowering.term(expression, ABOVE, BELOW)

    def literal(self, condition: Condition) -> int:
        """A literal that holds exactly where `condition` does."""
        return at_least(self.term(condition), 1)

    def variables(self) -> range:
        """The terms of all variables so far."""
        return range(2, self.store.view_count(), 2)

    def new_variable(self, low: int, high: int, presence: int = TRUE) -> int:
        return self.store.new_variable(low, high, presence)

    def new_literal(self, presence: int = TRUE) -> int:
        return at_least(self.new_variable(0, 1, presence), 1)

    # What plugins share.

    def implies(self, premise: int, conclusion: int) -> bool:
        """Whether the model's implications between presences lead from one literal to the other."""
        implies, conjuncts = self._logic.implies, self._conjuncts.get(premise)
        if conjuncts is None:
            return implies(premise, conclusion)
        return conclusion in (premise, *conjuncts) or any(implies(one, conclusion) for one in conjuncts)

    def forced_literals(self) -> list[int]:
        """Those that hold because, by the same implications, their negations imply them."""
        return self._logic.forced()

    def both(self, p: int, q: int) -> int:
        """The literal that two presence literals hold."""
        if self.implies(p, q):
            return p
        if self.implies(q, p):
            return q
        if p == negation(q) or self.implies(p, negation(q)):
            return FALSE
        key = min(p, q), max(p, q)
        if key not in self._conjunctions:
            both = self._conjunctions[key] = self.new_literal()
            self._conjuncts[both] = key
            for literals in ((negation(both), p), (negation(both), q), (negation(p), negation(q), both)):
                self._store_clause(literals)
        return self._conjunctions[key]

    def before(self, a: IntervalVar, b: IntervalVar) -> int:
        """The one literal that says, if both are present, that `a` ends by the time `b` starts."""
        return self._orders.before(a, b)

    def known_order(self, a: IntervalVar, b: IntervalVar) -> int | None:
        """The literal of `before(a, b)`, if somebody has asked for it already."""
        return self._orders.befores.get((a, b))

    def order(self, a: IntervalVar, b: IntervalVar) -> int:
        """Require that one of two intervals ends by the time the other starts, if both are present.

        Returns the literal that `a` goes first; its negation says that `b` does. These are `before(a, b)` and
        `before(b, a)`, unless both intervals can have length 0 and so each come before the other.
        """
        return self._orders.order(a, b)

    def orders(self) -> Iterator[tuple[IntervalVar, IntervalVar, int]]:
        """Each two intervals that `order` or `precedes` was asked about, with the literal that the first goes first."""
        return iter(self._orders.choices)

    def precedes(self, sequence: SequenceVar, a: IntervalVar, b: IntervalVar) -> int:
        """The one literal that says, if both are present, that `a` comes before `b` in `sequence`."""
        return self._orders.precedes(sequence, a, b)

    def adjacent(self, sequence: SequenceVar, a: IntervalVar | None, b: IntervalVar | None) -> int:
        """The one literal that says that both are present, and `b` comes right after `a`. None is the sequence's edge.

        Whoever asks for it must tie it to the order, or rely on a rule that does.
        """
        return self._orders.adjacent(sequence, a, b)

    def sequencings(self) -> list[Sequencing]:
        """One for each sequence whose order matters."""
        return list(self._orders.sequencings.values())

    def lookups(self, sequence: SequenceVar) -> list[Lookup]:
        """The model's expressions about neighbours in `sequence`. Whatever enforces its `Sequencing` enforces them."""
        return list(self._lowering.lookups[sequence].values())

    # What rules add.

    @property
    def is_forced(self) -> bool:
        """Whether the user enabled the rule that is posting. If so, it must not rest to save time."""
        return self._selection.is_enabled(self._rule)

    def require(self, constraint: object) -> None:
        """Add a constraint of the model's language, or a primitive, for whichever rules are on to enforce."""
        self._waiting.append((constraint, self._origin))

    def suggest(self, constraint: object) -> None:
        """Add a constraint that others imply. Whichever rules are on reason about it, and none has to."""
        self._suggested[id(constraint)] = constraint
        self.require(constraint)

    def stand_in(self, task: Task, interval: IntervalVar) -> IntervalVar:
        """An interval for a rule's own `task`, which is present with `interval` and shares its order literals."""
        twin = evolve(interval)
        self._tasks[twin], self._orders.originals[twin] = task, interval
        return twin

    def add(self, propagator: Propagator) -> None:
        if not isinstance(propagator, Propagator):
            raise PluginError(f"the plugin {self._rule} added {propagator!r}, which is not a Propagator")
        propagator.store, propagator._plugin = self.store, self._rule
        propagator.scope = np.array([*propagator.watched(), *(term for term, _ in propagator.followed())], np.int64)
        wakers = propagator.wakers()
        propagator._wakers = None if wakers is None else list(wakers)
        self._propagators.append(propagator)
        propagator.cause = self.extra_cause(self._rule)

    def extra_cause(self, credit: str) -> int:
        """Another cause for the propagator added last, whose deductions count for the rule named `credit`."""
        return self._new_cause(len(self._propagators) - 1, credit)

    def add_clause(self, literals: Iterable[int]) -> None:
        """Have the kernel enforce that one of `literals` holds. None may be about an optional variable."""
        weakest: dict[int, int] = {}
        for literal in literals:
            weakest[view_of(literal)] = min(literal, weakest.get(view_of(literal), literal))
        if any(view ^ 1 in weakest and weakest[view ^ 1] <= negation(literal) for view, literal in weakest.items()):
            return  # it always holds
        self._store_clause(weakest.values())

    def _store_clause(self, literals: Collection[int]) -> None:
        if self._rule not in self._clause_causes:
            self._clause_causes[self._rule] = self._new_cause(BY_CLAUSE, self._rule)
        self._clauses += len(literals), 0, self._clause_causes[self._rule], *literals

    def _new_cause(self, explainer: int, credit: str) -> int:
        self._explainers.append(explainer)
        self._credits.append(credit)
        return len(self._credits) - 1

    # Building.

    def _new_task(self, interval: IntervalVar) -> Task:
        self._pulse()
        windows = interval.windows(self._end if interval.open_ended else LIMIT)
        if any(low > high for low, high in windows):
            if not interval.optional:
                self._clauses += 0, 0, LEARNED
            nowhere = self.new_variable(0, 0, FALSE if interval.optional else TRUE)
            return Task(nowhere, nowhere, constant(0), self.store.declared_presence(nowhere))
        presence = self.new_literal() if interval.optional else TRUE
        start, (shortest, longest) = self.new_variable(*windows[0], presence), windows[2]
        if shortest == longest:
            return Task(start, plus(start, shortest), constant(shortest), presence)
        if interval in self._loose and interval not in self._options:  # nothing asks for its length
            return Task(start, self.new_variable(*windows[1], presence), constant(shortest), presence)
        end, length = self.new_variable(*windows[1], presence), self.new_variable(shortest, longest, presence)
        self._origin = interval
        self.require(Arc(start, end, stretch=length))
        self.require(Arc(end, start, stretch=minus(length)))
        return Task(start, end, length, presence)

    def _place(self, interval: IntervalVar, presence: int) -> None:
        """Give a task to an interval of fixed length that is not the model's."""
        starts, _, (length, _) = interval.windows()
        start = self.new_variable(*starts, presence)
        self._tasks[interval] = Task(start, plus(start, length), constant(length), presence)

    def _new_size(self, interval: IntervalVar) -> int:
        low, high = interval.sizes(self._end if interval.open_ended else LIMIT)
        return self.new_variable(low, high, self._tasks[interval].presence) if low < high else constant(low)

    def _new_hidden(self, hidden: Hidden) -> int:
        presence = self._tasks[hidden.interval].presence if isinstance(hidden, Rank) else TRUE
        return self.new_variable(hidden.min, hidden.max, presence)

    def _post_all(self) -> None:
        model, requirements = self.model, self._requirements
        for self._origin in requirements:
            self._pulse()
            self._lower(self._origin)
        self._lower_neighbours()
        self._clipped_in_constraints = self._lowering.clipped[:]
        if model.objective and self.optimizing:
            self._origin = goal = model.objective.expression
            goal = -goal if model.objective.maximize else goal
            self.objective, self.costs = self._lowering.term(goal, ABOVE), self._lowering.summands(goal)
        self._close_logic()
        self._drain(requirements)
        self._origin = model
        for rule in self._selection.wanted(self, model):
            self._post(rule, model)
        self._drain()
        while self._batches:
            self._post(*self._batches.pop(next(iter(self._batches))))
            self._drain()
        self.store.open(len(self._credits))
        self._declared = self.store.bound.copy()

    def _lower(self, constraint: object) -> None:
        if isinstance(constraint, Group):
            for primitive in primitives_of(self, constraint):
                self.require(primitive)
        elif isinstance(constraint, Precedence | Condition):
            self._lowering.require(constraint)
        elif isinstance(constraint, Preemption):
            self._preemptions = Preemptions(self, constraint, self._loose)
            self._preemptions.post()
        elif isinstance(constraint, Sequencing) and constraint.machines:
            lasting = tuple(one for one in constraint.sequence.intervals if one.windows()[2][1] > 0)
            self.suggest(NoOverlap(lasting, constraint.machines[0].name))

    def _lower_neighbours(self) -> None:
        """A rule may ask for such an expression, as for the limit of a level, after its sequence has been posted."""
        constraints = self.model.constraints if self._orders.sequencings else ()
        for self._origin in constraints:
            for one in () if isinstance(self._origin, Condition) else self._origin.scope():
                if isinstance(one, Expression) and any(isinstance(part, Neighbour) for part in contents([one])):
                    self.term(one)

    def _close_logic(self) -> None:
        """The clauses of two literals that the model has come to, before any rule asks what implies what."""
        if any(interval.optional for interval in self.model.intervals):
            for clause, _ in self._waiting:
                if isinstance(clause, Clause):
                    possible = [one for one in clause.literals if self.store.declared(view_of(one))[1] >= value_of(one)]
                    if len(possible) == 2 and TRUE not in possible:
                        self._logic.add(negation(possible[0]), possible[1])
        self._logic.close()

    def _drain(self, lowered: Iterable[object] = ()) -> None:
        """Offer the rules some constraints of the model, and then all that is waiting."""
        for self._origin in lowered:
            self._offer(self._origin)
        while self._waiting:
            constraint, self._origin = self._waiting.popleft()
            self._lower(constraint)
            self._offer(constraint)

    def _offer(self, constraint: object) -> None:
        self._pulse()
        rules = self._selection.wanted(self, constraint)
        if id(constraint) in self._suggested:
            rules = [rule for rule in rules if not isinstance(constraint, rule.on_request)]
        elif not isinstance(constraint, Precedence | Condition | Group | Preemption) and not any(
            rule.enforces for rule in rules
        ):
            rules.append(self._selection.enforcer(constraint, self._origin))
        for rule in rules:
            if rule.batch:
                self._batches.setdefault(rule.name, (rule, []))[1].append(constraint)
            else:
                self._post(rule, constraint)

    def _post(self, rule: Rule, constraint: Any) -> None:
        self._rule, self._rules_run[rule.name] = rule.name, None
        with blaming(rule.name):
            rule.post(self, constraint)

    def _searches(self, count: int) -> list[Search]:
        """Independent copies of the kernel with all its propagators. Call once."""
        states = [(self.store, self._propagators)]
        with blaming("that holds something which cannot be copied for each worker"):
            states += [copy.deepcopy(states[0]) for _ in range(count - 1)]
        searches: list[Search] = []
        for store, propagators in states:
            self._pulse()
            searches.append(
                Search(Engine(store, propagators, self._explainers, searches[0].engine if searches else None))
            )
            searches[-1].inbox.assign(self._clauses)
        return searches
