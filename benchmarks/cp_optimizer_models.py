"""Seeded random models that mix the whole interval language, and the features that each one has."""

from collections.abc import Callable
from random import Random

import schedra as sd
from schedra import testing
from schedra.language.functions import contents
from schedra.model import (
    Capacity,
    Constraint,
    Expression,
    Hidden,
    LevelBound,
    Model,
    Relation,
    SequencedNoOverlap,
    StateUse,
    Step,
    StepFunction,
)

TRIES = 4
"""How often a stage is drawn again because propagation alone refutes it. Most models should have schedules."""
CAREFUL = 0.85
"""The share of models whose stages are drawn again."""

Stage = Callable[[Model, Random], None]


def random_model(seed: int) -> Model:
    """About 5 to 12 intervals with up to 24 placements each, and several constraints of any kind."""
    rng = Random(seed)
    careful = rng.random() < CAREFUL
    return drawn([_begin, *[_extend] * rng.randint(3, 7), *[_aim] * (rng.random() < 0.92)], rng, careful)


def drawn(stages: list[Stage], rng: Random, careful: bool) -> Model:
    draws: list[tuple[Stage, int]] = []
    for stage in stages:
        for _ in range(TRIES):
            draw = stage, rng.getrandbits(32)
            if not careful or _built([*draws, draw]).propagate().feasible:
                break
        draws.append(draw)
    return _built(draws)


def _built(draws: list[tuple[Stage, int]]) -> Model:
    model = Model()
    for stage, seed in draws:
        stage(model, Random(seed))
    return model


def _begin(model: Model, rng: Random) -> None:
    for _ in range(rng.choice((0, 1, 1, 2))):
        model.add(testing.random_group(model, rng, rng.randint(3, 4), assignments=10**9))
    testing.random_intervals(model, rng, max(rng.randint(5, 8) - len(model.intervals), 2), assignments=10**9)
    for number in range(rng.choice((0, 0, 1, 2))):
        model.integer_var(rng.randint(-3, 0), rng.randint(1, 5), f"x{number + 1}")


def _aim(model: Model, rng: Random) -> None:
    terms = [testing.random_expression(model, rng, rng.randint(0, 2)) for _ in range(rng.randint(1, 3))]
    terms += [rng.randint(-2, 3) * sd.end_of(one, rng.randint(0, 12)) for one in rng.sample(model.intervals, 3)]
    rng.choice((model.minimize, model.maximize))(sum(terms))


def _extend(model: Model, rng: Random) -> None:
    kind = rng.random()
    if kind < 0.15:
        testing.add_random_calendars(model, rng)
    elif kind < 0.3:
        testing.add_random_states(model, rng, rng.sample(model.intervals, rng.randint(2, 5)), triangular=True)
    else:
        model.add(testing.random_constraint(model, rng))


def features_of(model: Model) -> set[str]:
    scope = [item for constraint in model.constraints for item in constraint.scope()]
    items = list(contents([*scope, model.objective.expression] if model.objective else scope))
    found = {type(item).__name__ for item in items}
    found -= {"IntervalVar", "Constant", "Hidden"}
    found |= {"optional interval" for interval in model.intervals if interval.optional}
    found |= {"intensity" for interval in model.intervals if interval.intensity is not None}
    found |= _sequence_features(model)
    return found.union(*map(_features, model.constraints))


def _sequence_features(model: Model) -> set[str]:
    machines = [constraint.sequence for constraint in model.constraints if isinstance(constraint, SequencedNoOverlap)]
    sequences = model.sequences
    checks = {
        "sequence without no_overlap": any(sequence not in machines for sequence in sequences),
        "sequence with two no_overlaps": len(set(machines)) < len(machines),
        "two sequences of the same intervals": len({frozenset(sequence.intervals) for sequence in sequences})
        < len(sequences),
        "ties of length 0 in a sequence": any(machine.tiebreaks for machine in machines),
    }
    return {name for name, holds in checks.items() if holds}


def _features(constraint: Constraint) -> set[str]:
    if isinstance(constraint, StateUse):
        found = {f"{repr(constraint).partition('(')[0]} on a state"}
        found |= {"alignment"} if constraint.align_start or constraint.align_end else set()
        return found | {"transitions"} if constraint.function.transitions else found
    found = {constraint.kind if isinstance(constraint, Relation) else type(constraint).__name__}
    if isinstance(constraint, SequencedNoOverlap):
        found |= {"startup"} if constraint.startup else set()
        if constraint.transitions:
            found.add("setups between neighbours" if constraint.direct else "setups between all pairs")
    if isinstance(constraint, LevelBound):
        parts, limits = constraint.level.parts(), (constraint.low, constraint.high)
        found |= {"variable height" for _, part in parts if isinstance(part.height, Hidden)}
        found |= {"step" for _, part in parts if isinstance(part, Step)}
        found |= {"negative part" for sign, _ in parts if sign < 0}
        found |= {"variable limit" for limit in limits if isinstance(limit, Expression)}
        found |= {"limit that changes" for limit in limits if isinstance(limit, StepFunction)}
        if not isinstance(constraint, Capacity) and constraint.during is not None:
            found.add("always_in on a level")
    return found
