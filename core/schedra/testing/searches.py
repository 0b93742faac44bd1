"""A brancher, a tactic or a bound against the true optimum."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from itertools import product
from random import Random
from typing import Any

from attrs import define, frozen

from schedra.errors import ModelError, PluginError, suggestion
from schedra.kernel.literals import TRUE, view_of
from schedra.kernel.native import entry
from schedra.kernel.native.layout import blame
from schedra.kernel.propagator import Brancher
from schedra.model import Model, Solution
from schedra.registry.hookspecs import Strategy, hookimpl
from schedra.registry.plugins import Registry
from schedra.search.worker import Worker
from schedra.testing.brute import brute_force
from schedra.testing.failures import CheckError, Fault, smallest
from schedra.testing.models.generators import Generator
from schedra.testing.models.shops import shop_model

STRATEGY, CONFLICTS, TURNS, REFERENCE_WORK = "testing.search", 20, 30, 500_000
MOST_WORK, WAIT = 1_000_000, 10_000_000  # of a tactic on one model, and what passes when it has nothing to do yet
MOST_FOR_BRUTE_FORCE = 6  # intervals


@define
class Effect:
    """What a check that passed has seen of a brancher or a tactic."""

    models: int = 0
    """Those on which it had something to do."""
    decisions: int = 0
    schedules: int = 0
    bounds: int = 0


def check_brancher(
    make: Callable[[Worker], Brancher],
    models: Generator = shop_model,
    *,
    plugins: Iterable[object] = (),
    seeds: Iterable[int] = range(10),
    sizes: Iterable[int] = (2, 3, 4),
) -> Effect:
    """Search each of `models(rng, size)` with the brancher `make(worker)`, across restarts, until it is proved.

    Each decision must be `TRUE` or open, some must be taken, and the optimum must be that of brute force.
    """

    def search(worker: Worker, effect: Effect, optimum: int | None) -> None:
        own = worker.adopt(make(worker))
        blame(own, type(own).__name__)
        watched, before = worker.adopt(_Watched(own, effect)), effect.decisions
        while worker.active:
            worker.search(watched, CONFLICTS + worker.conflicts // 2)
        effect.models += effect.decisions > before

    return _Check(getattr(make, "__name__", "the brancher"), search, list(plugins), ()).run(models, seeds, sizes)


def check_tactic(
    name: str,
    models: Generator = shop_model,
    *,
    plugins: Iterable[object] = (),
    enable: Iterable[str] = (),
    seeds: Iterable[int] = range(10),
    sizes: Iterable[int] = (2, 3, 4),
) -> Effect:
    """Give the tactic `name` its turns on each of `models(rng, size)`, between short plain searches.

    No bound of its may pass the optimum, and nothing that it settles may cut that off. Each step must return its work
    or None, and it must find a schedule or raise the bound on some model. Past six intervals, the best schedule of a
    solve without it stands for the optimum.
    """
    plugins = list(plugins)
    if name not in (tactics := Registry.load(plugins).tactics):
        raise PluginError(f"unknown tactic {name!r}: {suggestion(name, tactics)}")
    return _Check(name, partial(_take_turns, name), plugins, (name, *enable)).run(models, seeds, sizes)


def check_bound(name: str, models: Generator = shop_model, **options: Any) -> Effect:
    """Like `check_tactic`, for a tactic that must raise the bound on some model."""
    if not (effect := check_tactic(name, models, **options)).bounds:
        raise CheckError(name, Fault.IDLE, Model(), {"note": "it never raised the bound: pass models that suit it"})
    return effect


def _take_turns(name: str, worker: Worker, effect: Effect, optimum: int | None) -> None:
    plain, step, before = worker.adopt(Brancher()), worker.named_tactics().get(name), effect.schedules + effect.bounds
    left = MOST_WORK
    for turn in range(TURNS if step else 0):
        finds, gain, began = worker.finds, worker.bound_gain, worker.work
        work = step() if step and worker.active else None
        effect.schedules += worker.finds - finds
        effect.bounds += worker.bound_gain > gain
        if optimum is not None and worker.capped(worker.bound) > optimum:
            raise _Found(Fault.FALSE_BOUND, {"bound": str(worker.bound), "optimum": str(optimum)})
        if work is None:
            break
        if isinstance(work, bool) or not hasattr(work, "__index__") or work < 0:
            raise _Found(Fault.RAISES, {"error": f"a step must return its work or None, not {work!r}"})
        spent = work + worker.work - began
        if (left := left - spent) < 0 and effect.schedules + effect.bounds > before:
            break
        worker.spend(work if spent else WAIT)
        if worker.best is None or turn % 10 == 9:
            worker.search(plain, CONFLICTS)
    effect.models += effect.schedules + effect.bounds > before
    while worker.active and len(worker.problem.view.intervals) <= MOST_FOR_BRUTE_FORCE:
        worker.search(plain, CONFLICTS + worker.conflicts)


class _Found(PluginError):
    """Carries a fault out of the worker's thread."""


class _Watched(Brancher):
    def __init__(self, own: Brancher, effect: Effect) -> None:
        self.effect, self.calls = effect, [entry(own, name) for name in ("decide", "learn", "undo")]

    def decide(self) -> int:
        literal, store = self.calls[0](), self.store
        is_literal = view_of(literal) < len(store.bound)
        if literal != TRUE and not (
            is_literal and store.is_open(literal) and not store.holds(literal) and not store.refuted(literal)
        ):
            raise _Found(Fault.BAD_DECISION, {"note": "return TRUE, or a literal that is neither true nor false yet"})
        self.effect.decisions += literal != TRUE
        return literal

    def learn(self) -> None:
        self.calls[1]()

    def undo(self, level: int) -> None:
        self.calls[2](level)


@frozen
class _Check:
    culprit: str
    search: Callable[[Worker, Effect, int | None], None]
    plugins: list[object]
    enable: tuple[str, ...]

    def run(self, models: Generator, seeds: Iterable[int], sizes: Iterable[int]) -> Effect:
        effect, model = Effect(), Model()
        for size, seed in sorted(product(sizes, seeds)):
            try:
                self.solve(model := models(Random(f"{size} {seed}"), size), effect)
            except CheckError as error:
                is_small = len(model.intervals) <= MOST_FOR_BRUTE_FORCE
                found = smallest(error, lambda smaller: self.solve(smaller, Effect())) if is_small else error
                raise found from found.__cause__
        if not effect.models:
            raise CheckError(self.culprit, Fault.IDLE, model, {"note": "pass models that suit it"})
        return effect

    def solve(self, model: Any, effect: Effect) -> None:
        """Once as users run it, and once held against the best schedule, which switches dominance off."""
        goal, tactics = model.objective, Registry.load(self.plugins).tactics
        best, is_optimal = self.best_of(model)
        optimum = (-1 if goal.maximize else 1) * best[goal.expression] if goal and best else None
        plugins = [*self.plugins, _Offer(lambda worker: partial(self.search, worker, effect, optimum))]
        options = {
            "plugins": plugins,
            "strategy": STRATEGY,
            "workers": 1,
            "enable": self.enable,
            "disable": list(tactics),
        }
        for verify in (False, best) if best and model.intervals else (False,):
            try:
                result = model.solve(verify=verify, **options)
            except _Found as found:
                raise CheckError(self.culprit, found.args[0], model, found.args[1]) from None
            except PluginError as error:
                fault = Fault.FALSE_BOUND if "claimed a bound" in str(error) else Fault.RAISES
                fault = Fault.CUTS_SOLUTION if " settled that " in str(error) else fault
                raise CheckError(self.culprit, fault, model, {"error": str(error)}) from error
            expected = best[goal.written] if goal and best else None
            if is_optimal and (result.objective != expected or (result.solution is None) != (best is None)):
                details = {"solve": repr((result.status, result.objective)), "expected": repr(expected)}
                raise CheckError(self.culprit, Fault.WRONG_ANSWER, model, details)

    def best_of(self, model: Any) -> tuple[Solution | None, bool]:
        """And whether a solve must come to as good a one."""
        goal, is_small = model.objective, len(model.intervals) <= MOST_FOR_BRUTE_FORCE
        with suppress(ModelError):
            if is_small:
                sign = -1 if goal and goal.maximize else 1
                return min(
                    brute_force(model), key=lambda own: sign * own[goal.expression] if goal else 0, default=None
                ), True
        result = model.solve(plugins=self.plugins, disable=self.enable[:1], workers=1, work_limit=REFERENCE_WORK)
        return result.solution, is_small and result.status in ("optimal", "infeasible")


@frozen
class _Offer:
    prepare: Callable[[Worker], Callable[[], None]]

    @hookimpl
    def schedra_strategies(self) -> list[Strategy]:
        return [Strategy(STRATEGY, "Drives what is being checked.", self.prepare, priority=-9)]
