"""A model in the kernel's terms, as rules see it while they post their propagators."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve

from schedra.errors import PluginError
from schedra.kernel.engine import BY_CLAUSE
from schedra.kernel.literals import FALSE, TRUE, VIEW_BITS, VIEW_MASK, at_least, constant, negation, plus
from schedra.kernel.native import Ints
from schedra.kernel.propagator import Propagator
from schedra.kernel.search import Search
from schedra.kernel.store import Store
from schedra.model import Condition, Expression, IntegerVar, IntervalVar, Model, SequenceVar, Sequencing
from schedra.solving.building import Builder, searches_of, uncollected
from schedra.solving.logic import Logic
from schedra.solving.lowering import ABOVE, BELOW, Lowering
from schedra.solving.orders import Orders
from schedra.solving.primitives import Lookup, Task
from schedra.solving.selection import Selection

if TYPE_CHECKING:
    from schedra.solving.horizon import Horizon
    from schedra.solving.preemption import Preemptions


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

    # The builder sets these.
    _horizon: Horizon
    _lowering: Lowering
    _orders: Orders
    _user_views: int
    _model_views: int
    _clipped_in_constraints: list[Expression]
    _declared: Ints

    def __init__(
        self,
        model: Model,
        selection: Selection,
        optimizing: bool,
        pulse: Callable[[], None],
        strategy: str = "",
        whole: bool = True,
        hinted_until: int = 0,
    ) -> None:
        """`pulse` is called often, and may raise to abandon the work. Only a `whole` model gets a horizon."""
        self.strategy, self._hinted_until = strategy, hinted_until
        self.model, self.store, self.optimizing, self.objective = model, Store(), optimizing, None
        self.costs, self._selection, self._pulse = {}, selection, pulse
        self._waiting = deque[tuple[object, object]]()  # constraints, each with what it stands for in the model
        self._origin: object = None
        self._rule = ""
        self._rules_run: dict[str, None] = {}
        self._propagators: list[Propagator] = []
        self._explainers = [BY_CLAUSE, BY_CLAUSE]  # per cause
        self._credits = ["", ""]
        self._clause_causes: dict[str, int] = {}
        self._clauses: list[int] = []  # laid out as the search's inbox
        self._suggested: dict[int, object] = {}
        self._conjunctions: dict[tuple[int, int], int] = {}
        self._conjuncts: dict[int, tuple[int, int]] = {}
        self._logic = Logic()
        self._preemptions: Preemptions | None = None
        self._tasks: dict[IntervalVar, Task] = {}
        self._sizes: dict[IntervalVar, int] = {}
        self._integers: dict[IntegerVar, int] = {}
        with uncollected():
            Builder(self, whole).build()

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
        """Have the kernel enforce that one of `literals` holds. A literal of an absent variable holds."""
        weakest: dict[int, int] = {}
        for literal in literals:
            view = literal & VIEW_MASK
            if literal < weakest.setdefault(view, literal):
                weakest[view] = literal
        for view, literal in weakest.items():
            if view ^ 1 in weakest and weakest[view ^ 1] <= negation(literal):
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

    def _place(self, interval: IntervalVar, presence: int) -> None:
        """Give a task to an interval of fixed length that is not the model's."""
        starts, _, (length, _) = interval.windows()
        start = self.new_variable(*starts, presence)
        self._tasks[interval] = Task(start, plus(start, length), constant(length), presence)

    def _searches(self, count: int) -> list[Search]:
        """Call once."""
        with uncollected():
            return searches_of(self, count)
