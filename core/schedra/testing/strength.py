"""One rule against another."""

from collections.abc import Iterable
from functools import partial
from itertools import product
from random import Random

from schedra.analysis.view import ScheduleView
from schedra.building.builder import build
from schedra.building.literal_names import LiteralNames
from schedra.kernel.literals import FALSE, TRUE, at_least
from schedra.kernel.store import Store
from schedra.model import Model
from schedra.registry.selection import Selection
from schedra.search.kernel import kernels
from schedra.testing.failures import CheckError, Fault, smallest
from schedra.testing.models.generators import Generator
from schedra.testing.rules import alone, default_models


def check_stronger(
    name: str,
    than: str,
    models: Generator | None = None,
    *,
    plugins: Iterable[object] = (),
    enable: str | Iterable[str] = (),
    seeds: Iterable[int] = range(20),
    sizes: Iterable[int] = (2, 3, 4, 5),
    dives: int = 20,
) -> int:
    """Require that the rule `name` leaves no variable a value that the rule `than` removes, after the same decisions.

    Returns at how many fixpoints it has removed more. The other arguments are those of `check_propagator`.
    """
    plugins, enable = list(plugins), [enable] if isinstance(enable, str) else list(enable)
    strong, weak = (alone(rule, plugins, enable) for rule in (name, than))
    compare, models, more = partial(_compare, name, than, strong, weak), models or default_models(strong.rule), 0
    for size, seed in sorted(product(sizes, seeds)):
        try:
            more += compare(models(Random(f"{size} {seed}"), size), Random(seed), dives)
        except CheckError as error:
            raise smallest(error, lambda smaller: compare(smaller, Random(0), 10 * dives)) from None
    return more


def _compare(name: str, than: str, strong: Selection, weak: Selection, model: Model, rng: Random, dives: int) -> int:
    """The model's variables have the same views in both kernels."""
    built, other_built = (build(ScheduleView(model), selection, optimizing=False) for selection in (strong, weak))
    own, other, more, views = kernels(built, 1)[0], kernels(other_built, 1)[0], 0, range(2, built.model_views)
    for _ in range(dives):
        decisions = [TRUE]
        while True:
            for kernel in (own, other):
                if not kernel.store.failed:
                    kernel.decide(decisions[-1])
                    kernel.propagate()
            if missed := _beyond(other.store, own.store, views):
                names = LiteralNames(built)
                details = {"decisions": names.literals(decisions[1:]), f"only {than} deduces": names.literal(missed)}
                raise CheckError(name, Fault.WEAKER, model, details)
            more += bool(_beyond(own.store, other.store, views))
            if own.store.failed or not (open_views := list(filter(own.store.is_open, views))):
                break
            view = rng.choice(open_views)
            decisions.append(at_least(view, rng.randint(int(own.store.lower(view)) + 1, int(own.store.upper(view)))))
        if len(decisions) == 1:
            break
        for kernel in (own, other):
            kernel.back_to(1)
    return more


def _beyond(store: Store, other: Store, views: range) -> int:
    """A literal that `store` knows and `other` does not, or `TRUE`."""
    if other.failed or store.failed:
        return TRUE if other.failed else FALSE
    present = (view for view in views if not other.refuted(other.presence[view]))
    return next(
        (at_least(view, int(store.bound[view])) for view in present if store.bound[view] > other.bound[view]), TRUE
    )
