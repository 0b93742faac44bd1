"""A model in the kernel's terms, as rules see it while they post their propagators."""

from collections.abc import Iterable, Iterator

import numpy as np
from attrs import evolve

from schedra.algorithms.tasks import Task
from schedra.analysis.view import ScheduleView
from schedra.building.lowering import ABOVE, BELOW, Lowering
from schedra.building.network import Network
from schedra.building.orders import Orders
from schedra.building.primitives import Lookup
from schedra.errors import PluginError
from schedra.kernel.literals import TRUE, VIEW_BITS, VIEW_MASK, at_least, constant, negation, plus
from schedra.kernel.native import Ints
from schedra.kernel.native.layout import blame
from schedra.kernel.propagator import Propagator, settle_wakers
from schedra.kernel.slips import refuse_slips
from schedra.kernel.store import Store
from schedra.language import Condition, Expression, IntegerVar, IntervalVar, Model, SequenceVar, Sequencing
from schedra.registry.selection import Selection


class Problem:
    """Gives rules the terms of the model's variables, and takes their propagators and further constraints."""

    model: Model
    view: ScheduleView
    """What kind of problem it is. Read this, and not the model's constraints."""
    store: Store
    optimizing: bool
    """Whether one best solution is enough. Only then may a rule remove solutions, as dominance does."""
    objective: int | None
    """The term to minimise: minus the model's objective if that is maximised. None if there is none to search for."""
    costs: dict[int, int]
    """The terms that the objective adds up, each with its positive factor."""
    strategy: str
    """The name of the strategy that will search, for a rule that pays only with some. Empty outside a solve."""

    def __init__(
        self, view: ScheduleView, network: Network, lowering: Lowering, orders: Orders, selection: Selection
    ) -> None:
        self.model, self.view, self.store = view.model, view, network.store
        self.optimizing, self.objective, self.costs, self.strategy = False, None, {}, ""
        self._network, self._lowering, self._orders, self._selection = network, lowering, orders, selection
        self._tasks = network.tasks

    # Variables.

    def task(self, interval: IntervalVar) -> Task:
        return self._tasks[interval]

    def least(self, terms: Ints) -> Ints:
        """The lowest values that an array of terms were made with. Only for a problem that is built."""
        least: Ints = self._network.declared[terms & VIEW_MASK] + (terms >> VIEW_BITS)
        return least

    def size(self, interval: IntervalVar) -> int:
        """The term for the work that `interval` does: its length, unless it has an intensity or is preemptive."""
        return self._network.size(interval)

    def integer(self, variable: IntegerVar) -> int:
        return self._network.integers[variable]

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
        return self._network.new_literal(presence)

    def new_task(self, interval: IntervalVar, presence: int) -> Task:
        """Give a task to an interval of fixed length that is not the model's, so that constraints may speak of it."""
        starts, _, (length, _) = interval.windows()
        start = self.new_variable(*starts, presence)
        self._tasks[interval] = Task(start, plus(start, length), constant(length), presence)
        return self._tasks[interval]

    # What plugins share.

    def implies(self, premise: int, conclusion: int) -> bool:
        """Whether the model's implications between presences lead from one literal to the other."""
        return self._network.implies(premise, conclusion)

    def forced_literals(self) -> list[int]:
        """Those that hold because, by the same implications, their negations imply them."""
        return self._network.logic.forced()

    def both(self, p: int, q: int) -> int:
        """The literal that two presence literals hold."""
        return self._network.both(p, q)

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
        return self._selection.is_forced(self._network.rule)

    @property
    def is_named(self) -> bool:
        """Whether the user enabled it by its own name. If so, it must not spare a constraint for its size."""
        return self._selection.is_named(self._network.rule)

    @property
    def is_alone(self) -> bool:
        """Whether no other rule enforces the constraint in hand, for a rule that `suffices` for it."""
        return self._network.reserve == self._network.rule

    def inference(self, kind: str) -> str | None:
        """The inference level that the user has set for a kind of constraint."""
        return self._selection.levels.get(kind)

    def hold_back(self, reason: str) -> None:
        """Have the statistics say that the rule which is posting does less than it could, and why."""
        self._network.held_back.setdefault(self._network.rule, reason)

    def require(self, constraint: object) -> None:
        """Add a constraint of the model's language, or a primitive, for whichever rules are on to enforce."""
        self._network.require(constraint)

    def suggest(self, constraint: object) -> None:
        """Add a constraint that others imply. Whichever rules are on reason about it, and none has to."""
        self._network.suggest(constraint)

    def stand_in(self, task: Task, interval: IntervalVar) -> IntervalVar:
        """An interval for a rule's own `task`, which is present with `interval` and shares its order literals."""
        twin = evolve(interval)
        self._tasks[twin], self._orders.originals[twin] = task, interval
        return twin

    def add(self, propagator: Propagator) -> None:
        if not isinstance(propagator, Propagator):
            raise PluginError(f"the plugin {self._network.rule} added {propagator!r}, which is not a Propagator")
        propagator.store = self.store
        blame(propagator, self._network.rule)
        refuse_slips(propagator, Propagator, self._network.rule)
        propagator.scope = np.array([*propagator.watched(), *(term for term, _ in propagator.followed())], np.int64)
        settle_wakers(propagator)
        self._network.propagators.append(propagator)
        propagator.cause = self.extra_cause(self._network.rule)

    def extra_cause(self, credit: str) -> int:
        """Another cause for the propagator added last, whose deductions count for the rule named `credit`."""
        return self._network.new_cause(len(self._network.propagators) - 1, credit)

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
        self._network.store_clause(weakest.values())


def network_of(problem: Problem) -> Network:
    return problem._network
