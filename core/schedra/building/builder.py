"""Builds a problem: makes the model's variables, lowers its constraints, and offers them to the rules."""

from collections.abc import Callable
from typing import Any

from attrs import evolve

from schedra.algorithms.tasks import Task
from schedra.analysis.horizon import Horizon, horizon_of
from schedra.analysis.view import ScheduleView
from schedra.building.built import Built
from schedra.building.definitions import BY_DEFINITION, can_define
from schedra.building.lowering import ABOVE, Lowering
from schedra.building.network import Network
from schedra.building.orders import Orders
from schedra.building.primitives import Arc, Clause
from schedra.building.problem import Problem
from schedra.building.reformulator import Reformulator
from schedra.building.translator import Translator
from schedra.errors import PluginError
from schedra.kernel.literals import FALSE, TRUE, constant, minus, negation, plus, value_of, view_of
from schedra.kernel.store import LEARNED
from schedra.language import LIMIT, Condition, Constraint, Expression, Hidden, IntervalVar, Neighbour, Rank, Sequencing
from schedra.language.functions import contents
from schedra.language.values import brief, collector_paused
from schedra.registry.hookspecs import Rule
from schedra.registry.plugins import blaming, failed_loads
from schedra.registry.selection import Selection

ARCS_PER_HEARTBEAT = 256
LATEST_HINT = 1 << 32


@collector_paused()
def build(
    view: ScheduleView,
    selection: Selection,
    optimizing: bool,
    heartbeat: Callable[[], None] = lambda: None,
    strategy: str = "",
    whole: bool = True,
    hinted_until: int = 0,
    keeps_all: bool = False,
) -> Built:
    """`heartbeat` is called often, and may raise to abandon the work. Only a `whole` model gets a horizon.

    If it `keeps_all`, no rule may drop a solution for another that is as good.
    """
    horizon = horizon_of(view, optimizing, heartbeat)
    if later := min(max(hinted_until, 0), LATEST_HINT):  # so that the rest fits after what is hinted
        horizon = evolve(horizon, proved=min(horizon.proved + later, LIMIT))
    return _Builder(view, selection, horizon, optimizing and whole, heartbeat, keeps_all).build(optimizing, strategy)


class _Builder:
    def __init__(
        self,
        view: ScheduleView,
        selection: Selection,
        horizon: Horizon,
        is_bounded: bool,
        heartbeat: Callable[[], None],
        keeps_all: bool,
    ) -> None:
        self._may_drop = not keeps_all
        self._model, self._requirements, self._selection = view.model, view.model.requirements(), selection
        self._horizon, self._end = horizon, horizon.proved if is_bounded else LIMIT
        self._network = network = Network(heartbeat)
        self._lowering = Lowering(network, view, self._end, horizon.estimate)
        self._orders = Orders(network, [order for order in self._requirements if isinstance(order, Sequencing)])
        self._translator: Any = Translator(network, self._lowering, self._orders, selection)
        self._problem = Problem(view, network, self._lowering, self._orders, selection)
        self._reformulators: dict[int, tuple[str, Reformulator]] = {}
        for offer in selection.reformulations:
            for constraint in self._requirements:
                if type(constraint) is offer.constraint:
                    with blaming(offer.name):
                        self._reformulators[id(constraint)] = (
                            offer.name,
                            offer.prepare(view, constraint, is_bounded and not keeps_all),
                        )
        self._windows = {
            interval for _, reformulator in self._reformulators.values() for interval in reformulator.windows
        }
        self._batches: dict[str, tuple[Rule, list[object]]] = {}
        self._takers: dict[
            tuple[type, bool], list[Rule]
        ] = {}  # for the types whose constraints all go to the same rules

    def build(self, optimizing: bool, strategy: str) -> Built:
        model, network, problem = self._model, self._network, self._problem
        problem.optimizing, problem.strategy = optimizing and self._may_drop, strategy
        user_views, model_views = self._declare()
        are_lowered = []
        for network.origin in self._requirements:
            network.heartbeat()
            are_lowered.append(self._lower(network.origin))
        self._lower_neighbours()
        clipped = self._lowering.clipped[:]
        if model.objective and optimizing:
            network.origin = goal = model.objective.expression
            goal = -goal if model.objective.maximize else goal
            problem.objective, problem.costs = self._lowering.term(goal, ABOVE), self._lowering.summands(goal)
        self._close_logic()
        for network.origin, is_lowered in zip(self._requirements, are_lowered, strict=True):
            self._offer(network.origin, is_lowered)
        self._drain()
        network.origin = model
        declined: list[Rule] = []
        for rule in self._selection.wanted(problem, model, declined):
            self._post(rule, model)
        network.decline(declined)
        self._drain()
        while self._batches:
            self._post(*self._batches.pop(next(iter(self._batches))))
            self._drain()
        network.store.open(len(network.credits))
        network.declared = network.store.bound.copy()
        reformulators = [reformulator for _, reformulator in self._reformulators.values()]
        parts = self._lowering, self._orders, self._selection, self._horizon
        return Built(problem, network, *parts, reformulators, user_views, model_views, clipped)

    # Variables.

    def _declare(self) -> tuple[int, int]:
        """Returns how many views the user's variables have, and how many with the hidden ones."""
        network, model, store = self._network, self._model, self._network.store
        network.tasks |= {interval: self._new_task(interval) for interval in model.intervals}
        network.integers |= {integer: store.new_variable(integer.min, integer.max) for integer in model.integers}
        network.sizes |= {interval: self._new_size(interval) for interval in model.intervals if interval.preemptive}
        user_views = store.view_count()
        network.sizes |= {
            task: self._new_size(task) for task in model.intervals if task.intensity and not task.preemptive
        }
        network.integers |= {hidden: self._new_hidden(hidden) for hidden in model.hidden_variables()}
        return user_views, store.view_count()

    def _new_task(self, interval: IntervalVar) -> Task:
        network, new_variable = self._network, self._network.store.new_variable
        network.heartbeat()
        starts, ends, (shortest, longest) = interval.windows(self._end if interval.is_far_ended else LIMIT)
        if starts[0] > starts[1] or ends[0] > ends[1] or shortest > longest:
            if not interval.optional:
                network.clauses += 0, 0, LEARNED
            nowhere = new_variable(0, 0, FALSE if interval.optional else TRUE)
            return Task(nowhere, nowhere, constant(0), network.store.declared_presence(nowhere))
        presence = network.new_literal() if interval.optional else TRUE
        start = new_variable(*starts, presence)
        if shortest == longest:
            return Task(start, plus(start, shortest), constant(shortest), presence)
        if interval in self._windows:  # nothing asks for its length
            return Task(start, new_variable(*ends, presence), constant(shortest), presence)
        end, length = new_variable(*ends, presence), new_variable(shortest, longest, presence)
        network.origin = interval
        network.require(Arc(start, end, stretch=length))
        network.require(Arc(end, start, stretch=minus(length)))
        return Task(start, end, length, presence)

    def _new_size(self, interval: IntervalVar) -> int:
        low, high = interval.sizes(self._end if interval.is_far_ended else LIMIT)
        presence = self._network.tasks[interval].presence
        return self._network.store.new_variable(low, high, presence) if low < high else constant(low)

    def _new_hidden(self, hidden: Hidden) -> int:
        presence = self._network.tasks[hidden.interval].presence if isinstance(hidden, Rank) else TRUE
        return self._network.store.new_variable(hidden.min, hidden.max, presence)

    # Lowering.

    def _lower(self, constraint: object) -> bool:
        """Returns whether that says it all, so that it needs no rule."""
        if not isinstance(constraint, Constraint):
            return False
        name, reformulator = self._reformulators.get(id(constraint), (None, None))
        try:
            if reformulator is None:
                return constraint.lower_into(self._translator)
            reformulator.post(self._problem)
            return True
        except (Exception, SystemExit):
            with blaming(name or f"that defines {type(constraint).__name__}"):
                raise

    def _lower_neighbours(self) -> None:
        """A rule may ask for such an expression, as for the limit of a level, after its sequence has been posted."""
        for constraint in self._model.constraints if self._orders.sequencings else ():
            self._network.origin = constraint
            for item in () if isinstance(constraint, Condition) else constraint.scope():
                if isinstance(item, Expression) and any(isinstance(part, Neighbour) for part in contents([item])):
                    self._problem.term(item)

    def _close_logic(self) -> None:
        """The clauses of two literals that the model has come to, before any rule asks what implies what."""
        network, declared = self._network, self._network.store.declared
        if any(interval.optional for interval in self._model.intervals):
            for clause, _ in network.waiting:
                if isinstance(clause, Clause):
                    possible = [
                        literal for literal in clause.literals if declared(view_of(literal))[1] >= value_of(literal)
                    ]
                    if len(possible) == 2 and TRUE not in possible:
                        network.logic.add(negation(possible[0]), possible[1])
        network.logic.close()

    # Posting.

    def _drain(self) -> None:
        network = self._network
        while network.waiting:
            constraint, network.origin = network.waiting.popleft()
            self._offer(constraint, self._lower(constraint))
            if type(constraint) is Arc:
                self._pass_on_arcs()

    def _pass_on_arcs(self) -> None:
        """Most primitives are arcs. If batches take them all, those next in line join these unasked."""
        network, waiting, takers = self._network, self._network.waiting, self._takers.get((Arc, False), ())
        if takers and all(rule.name in self._batches for rule in takers):
            arcs, suggested = list[object](), network.suggested
            while len(arcs) < ARCS_PER_HEARTBEAT and waiting and type(waiting[0][0]) is Arc:
                if id(waiting[0][0]) in suggested:
                    break
                arc, network.origin = waiting.popleft()
                arcs.append(arc)
            for rule in takers:
                self._batches[rule.name][1].extend(arcs)

    def _offer(self, constraint: object, is_lowered: bool) -> None:
        self._network.heartbeat()
        self._network.reserve = None
        for rule in self._rules_for(constraint, is_lowered):
            if not rule.batch:
                self._post(rule, constraint)
            elif rule.name in self._batches:
                self._batches[rule.name][1].append(constraint)
            else:
                self._batches[rule.name] = rule, [constraint]

    def _rules_for(self, constraint: object, is_lowered: bool) -> list[Rule]:
        selection, network, kind = self._selection, self._network, type(constraint)
        is_suggested, declined = id(constraint) in network.suggested, list[Rule]()
        if not is_suggested and (kind, is_lowered) in self._takers:
            return self._takers[kind, is_lowered]
        rules = selection.wanted(self._problem, constraint, declined)
        if is_suggested:
            rules = [rule for rule in rules if not isinstance(constraint, rule.on_request)]
        elif not is_lowered and not any(rule.enforces for rule in rules):
            if (enforcer := selection.enforcer(constraint, network.origin)) is None and not can_define(constraint):
                cause = f"no plugin has a rule for {kind.__name__}{failed_loads()}"
                raise PluginError(f"nothing enforces {brief(network.origin)}: {cause}")
            enforcer = enforcer or BY_DEFINITION
            network.reserve = enforcer.name
            rules = [*(rule for rule in rules if rule.name != enforcer.name), enforcer]
            declined = [rule for rule in declined if rule is not enforcer]
        elif selection.is_uniform(kind):
            self._takers[kind, is_lowered] = rules
        network.decline(declined)
        return rules

    def _post(self, rule: Rule, constraint: Any) -> None:
        self._network.rule, self._network.rules_run[rule.name] = rule.name, None
        try:
            rule.post(self._problem, constraint)
        except (Exception, SystemExit):
            with blaming(rule.name):
                raise
