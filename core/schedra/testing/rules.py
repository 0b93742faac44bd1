"""One rule against brute force."""

from collections.abc import Iterable, Iterator
from itertools import product
from operator import is_not
from random import Random
from typing import Any

from attrs import evolve, frozen

from schedra.analysis.view import ScheduleView
from schedra.building.builder import build
from schedra.building.primitives import SharedMachine
from schedra.building.problem import Problem, network_of
from schedra.errors import PluginError, suggestion
from schedra.explaining.relaxations import is_built_in, is_resource, narrowed
from schedra.language.model import submodel
from schedra.model import Model
from schedra.registry.hookspecs import Rule
from schedra.registry.plugins import Registry
from schedra.registry.selection import Selection
from schedra.solving.options import Options
from schedra.testing.audit import Audit
from schedra.testing.failures import CheckError, Fault, smallest
from schedra.testing.models.generators import GENERATORS, Generator

CUT_DOWN = 8
"""The models whose constraints are also tried on fewer tasks."""
IDLE = Rule("testing.idle", "Lets a constraint go unenforced.", object, lambda problem, constraint: None)


@frozen
class Coverage:
    """How much a check that passed has seen of the rule."""

    models: int
    deductions: int
    """Conflicts count too."""
    reasons: int


def check_propagator(
    name: str,
    models: Generator | None = None,
    *,
    plugins: Iterable[object] = (),
    enable: str | Iterable[str] = (),
    seeds: Iterable[int] = range(40),
    sizes: Iterable[int] = (2, 3, 4, 5),
    dives: int = 50,
    wakeups: bool = True,
) -> Coverage:
    """Hold the rule `name` against brute force, on `models(rng, size)` for each size and seed.

    In each model, random decisions are made and undone. The rule must cut no solution, accept no violation if it
    claims to enforce its constraint, and give reasons that held at the time and imply what it deduced, or any weaker
    bound that it is asked about. It must also deduce something. If not, `CheckError` shows the smallest failing model.

    At each fixpoint it must have nothing more to deduce, unless it is woken less often on purpose: `wakeups=False`.
    It also gets its constraints cut down to no task and to one, as `explain` makes them.

    Without `models`, those of `GENERATORS` serve. Only the rules in `enable` share the rule's constraints.
    """
    selection = alone(name, plugins, enable)
    models = models or default_models(selection.rule)

    def audit(model: Model, seed: int, dives: int) -> Audit:
        try:
            selection.unenforced = False
            built = build(ScheduleView(model), selection, optimizing=False)
            done = Audit(built, name, not selection.unenforced, Random(seed), wakeups)
            done.run(dives)
        except PluginError as error:
            raise CheckError(name, Fault.RAISES, model, {"error": str(error)}) from error
        return done

    cases = sorted(product(sizes, seeds))
    model, deductions, reasons = Model(), 0, 0
    for case, (size, seed) in enumerate(cases):
        model = models(Random(f"{size} {seed}"), size)
        try:
            done = audit(model, seed, dives)
            for part in _cut_down(model) if case < CUT_DOWN else ():
                audit(part, seed, 2)
        except CheckError as error:
            found = smallest(error, lambda smaller: audit(smaller, 0, 10 * dives))
            raise found from found.__cause__
        delegates = selection.delegates and name not in done.built.network.credits
        deductions += done.deductions.total() if delegates else done.deductions[name]
        reasons += done.reasons.total() if delegates else done.reasons[name]
    if not deductions:
        advice = f"this is the last of {len(cases)} models; if none of them suits the rule, pass your own as `models`"
        raise CheckError(name, Fault.IDLE, model, {"note": advice})
    return Coverage(len(cases), deductions, reasons)


def _cut_down(model: Model) -> Iterator[Model]:
    """Not beside a plugin's constraint that stays whole, since that may rest on the others."""
    if not all(is_built_in(constraint) or is_resource(constraint) for constraint in model.constraints):
        return
    for tasks in ([], *([interval] for interval in model.intervals[:2])):
        constraints = [narrowed(constraint, tasks) for constraint in model.constraints]
        if any(map(is_not, constraints, model.constraints)):
            yield submodel(model, constraints, [*model.intervals, *model.integers, *model.state_functions])


def alone(name: str, plugins: Iterable[object], enable: str | Iterable[str]) -> "_Alone":
    options = Options.of(plugins=plugins, enable=enable)
    registry = Registry.load(options.plugins)
    if name not in registry.rules:
        raise PluginError(f"unknown propagator {name!r}: {suggestion(name, registry.rules)}")
    return _Alone(registry, name, options.enable)


def default_models(rule: Rule) -> Generator:
    kinds = rule.constraint if isinstance(rule.constraint, tuple) else (rule.constraint,)
    generators = [generator for kind, generator in GENERATORS.items() if issubclass(kind, kinds)]
    if not generators:
        raise PluginError(f"there are no built-in models with the constraint of {rule.name}: pass your own as `models`")
    return lambda rng, size: rng.choice(generators)(rng, size)


class _Alone(Selection):
    """One rule and the company that it was given. Any other constraint gets the first rule that enforces it."""

    def __init__(self, registry: Registry, name: str, enable: Iterable[str]) -> None:
        self.rule = registry.rules[name]
        rules = registry.rules | {name: evolve(self.rule, post=self._post)}
        super().__init__(evolve(registry, rules=rules, tactics={}), [name, *enable])
        self.unenforced = False
        self.delegates = False  # whether the rule works by requiring other constraints

    def _post(self, problem: Problem, constraint: Any) -> None:
        waiting = len(network_of(problem).waiting)
        self.rule.post(problem, constraint)
        self.delegates |= len(network_of(problem).waiting) > waiting

    def wanted(self, problem: object, constraint: object, declined: list[Rule] | None = None) -> list[Rule]:
        return [rule for rule in self.rules_for(type(constraint)) if self.is_enabled(rule.name)]

    def enforcer(self, constraint: object, origin: object) -> Rule | None:
        """An enforcer would hide the rule's work. Primitives that define auxiliary variables keep theirs."""
        if isinstance(constraint, self.rule.suffices):
            return self._rules[self.rule.name]
        if (constraint is origin or isinstance(constraint, SharedMachine)) and isinstance(
            constraint, self.rule.constraint
        ):
            self.unenforced = True
            return IDLE
        return super().enforcer(constraint, origin)
