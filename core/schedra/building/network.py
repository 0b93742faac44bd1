"""All that is posted while a problem is built: variables, propagators, clauses, and the constraints that still wait."""

from collections import deque
from collections.abc import Callable, Collection

from schedra.algorithms.tasks import Task
from schedra.building.logic import Logic
from schedra.kernel.engine import BY_CLAUSE
from schedra.kernel.literals import FALSE, TRUE, at_least, negation
from schedra.kernel.native import Ints
from schedra.kernel.propagator import Propagator
from schedra.kernel.store import Store
from schedra.language import IntegerVar, IntervalVar
from schedra.registry.hookspecs import Rule


class Network:
    """The builder, the lowering and the rules all write here. Rules see it only through a `Problem`."""

    declared: Ints
    """The lower bound of each view, once all is posted."""

    def __init__(self, heartbeat: Callable[[], None]) -> None:
        """`heartbeat` is called often, and may raise to abandon the work."""
        self.store, self.logic, self.heartbeat = Store(), Logic(), heartbeat
        self.tasks: dict[IntervalVar, Task] = {}
        self.sizes: dict[IntervalVar, int] = {}
        self.integers: dict[IntegerVar, int] = {}
        self.waiting = deque[tuple[object, object]]()  # constraints, each with what it stands for in the model
        self.suggested: dict[int, object] = {}
        self.origin: object = None
        self.rule = ""  # the one that is posting
        self.rules_run: dict[str, None] = {}
        self.reserve: str | None = None  # the rule on which the constraint in hand falls back
        self.declined: dict[str, Rule] = {}
        self.held_back: dict[str, str] = {}
        self.propagators: list[Propagator] = []
        self.explainers, self.credits = [BY_CLAUSE, BY_CLAUSE], ["", ""]  # per cause
        self.clauses: list[int] = []  # laid out as the search's inbox
        self._clause_causes: dict[str, int] = {}
        self._conjunctions: dict[tuple[int, int], int] = {}
        self._conjuncts: dict[int, tuple[int, int]] = {}

    def decline(self, rules: list[Rule]) -> None:
        for rule in rules:
            self.declined[rule.name] = rule

    def size(self, interval: IntervalVar) -> int:
        return self.sizes.get(interval, self.tasks[interval].length)

    def new_literal(self, presence: int = TRUE) -> int:
        return at_least(self.store.new_variable(0, 1, presence), 1)

    def require(self, constraint: object) -> None:
        self.waiting.append((constraint, self.origin))

    def suggest(self, constraint: object) -> None:
        self.suggested[id(constraint)] = constraint
        self.require(constraint)

    def implies(self, premise: int, conclusion: int) -> bool:
        implies, conjuncts = self.logic.implies, self._conjuncts.get(premise)
        if conjuncts is None:
            return implies(premise, conclusion)
        return conclusion in (premise, *conjuncts) or any(implies(conjunct, conclusion) for conjunct in conjuncts)

    def both(self, p: int, q: int) -> int:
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
                self.store_clause(literals)
        return self._conjunctions[key]

    def store_clause(self, literals: Collection[int]) -> None:
        if self.rule not in self._clause_causes:
            self._clause_causes[self.rule] = self.new_cause(BY_CLAUSE, self.rule)
        self.clauses += len(literals), 0, self._clause_causes[self.rule], *literals

    def new_cause(self, explainer: int, credit: str) -> int:
        self.explainers.append(explainer)
        self.credits.append(credit)
        return len(self.credits) - 1
