"""Random groups of intervals, relations between presences, and bounds on levels."""

import operator
from collections.abc import Callable, Sequence
from functools import reduce
from random import Random

import schedra as sd
from schedra.model import Constraint, Expression, IntervalVar, Level, Model, StepFunction
from schedra.testing.models.parts import ASSIGNMENTS, random_expression

GroupMaker = Callable[[IntervalVar, Sequence[IntervalVar]], Constraint]
GROUPS: tuple[GroupMaker, ...] = (sd.alternative, sd.alternative, sd.span, sd.span, sd.synchronize)


def random_group(
    model: Model, rng: Random, count: int, kind: GroupMaker | None = None, *, assignments: int = ASSIGNMENTS
) -> Constraint:
    """A group of `count` new intervals, its head included, that mostly has several ways to hold."""
    kind, placements = kind or rng.choice(GROUPS), min(round(assignments ** (1 / count)), 24)
    origin, shortest = rng.choice((0, 0, 2, -3)), rng.randint(0, 3)

    def interval(length: int, stretch: int, optional: bool) -> IntervalVar:
        first, slack = origin + rng.randint(0, 1), max(placements // (stretch + 1) - 1, 1)
        name = f"t{len(model.intervals) + 1}"
        return model.interval_var(
            start=(first, first + slack), length=(length, length + stretch), optional=optional, name=name
        )

    reach = rng.choice((0, 1, 2, 2, 3))
    head = interval(shortest + (kind is sd.span), reach, rng.random() < 0.4)
    lengths = [max(shortest + rng.randint(-(rng.random() < 0.2), reach), 0) for _ in range(count - 1)]
    optional_share = 0.9 if kind is sd.alternative else 0.7
    return kind(head, [interval(length, rng.choice((0, 0, 1)), rng.random() < optional_share) for length in lengths])


def random_relation(model: Model, rng: Random) -> Constraint:
    """A relation between two presences, in any of the ways to write one."""
    pool = [interval for interval in model.intervals if interval.optional] or model.intervals
    p, q = (sd.presence_of(interval) for interval in (rng.sample(pool, 2) if len(pool) > 1 else rng.choices(pool, k=2)))
    p, q = (~condition if rng.random() < 0.3 else condition for condition in (p, q))
    return rng.choice((sd.if_then(p, q), p | q, ~(p & q), p <= q, p == q, p != q, p + q <= 1))


def random_capacity(model: Model, rng: Random, users: Sequence[IntervalVar], *, plain: bool = False) -> Constraint:
    """Now and then a pulse is higher than the capacity, of height 0, or not the only one of its interval.

    Unless it is `plain`, heights may be variables, some parts fixed, and the capacity a variable or a step function.
    """
    most = rng.randint(1, 4)
    users = [*users, *rng.sample(users, rng.random() < 0.15)]
    heights = [rng.randint(1, most) if rng.random() < 0.9 else rng.choice((0, most + 1)) for _ in users]
    varying = [] if plain else _varying(model, rng, len(users))
    parts = [
        sd.pulse(user, (max(height - 1, 0), height + 1) if k in varying else height)
        for k, (user, height) in enumerate(zip(users, heights, strict=True))
    ]
    parts += [_fixed_part(model, rng, 1) for _ in range(0 if plain else rng.choice((0, 0, 1, 2)))]
    constraint: Constraint = reduce(operator.add, parts) <= (most if plain else _ceiling(model, rng, most))
    return constraint


def random_level(model: Model, rng: Random, users: Sequence[IntervalVar]) -> Level:
    """Pulses and steps of either sign, mostly on top of a first stock."""
    users = [*users, *rng.choices(users, k=rng.choice((0, 0, 1, 2)))]
    varying = _varying(model, rng, len(users))
    parts = [sd.step_at(_extent(model)[0] - rng.randint(0, 1), rng.randint(1, 4))] if rng.random() < 0.75 else []
    for k, user in enumerate(users):
        height = rng.randint(0 if k in varying else 1, 3)
        make = rng.choice((sd.pulse, sd.pulse, sd.step_at_start, sd.step_at_end))
        part = make(user, (height, height + rng.randint(1, 2)) if k in varying else height)
        parts.append(-part if rng.random() < 0.4 else part)
    for _ in range(rng.choice((0, 0, 1, 2))):
        parts.append(-_fixed_part(model, rng, 2) if rng.random() < 0.4 else _fixed_part(model, rng, 2))
    level: Level = reduce(operator.add, parts)
    return level


def random_level_bound(model: Model, rng: Random, level: Level) -> Constraint:
    """A ceiling, a floor, or both during an interval or a window."""
    low = rng.choice((0, 0, 1, 1, 2, 3))
    high = low + rng.choice((0, 1, 2, 3, 9))
    forms: list[Callable[[], Constraint]] = [
        lambda: level <= _ceiling(model, rng, rng.randint(2, 7)),
        lambda: level <= _ceiling(model, rng, rng.randint(2, 7)),
        lambda: level >= rng.choice((0, 0, -1, rng.randint(0, 1))),
        lambda: level >= StepFunction(zip(_window(model, rng, 1), (low, 0), strict=True)),
        lambda: level >= random_expression(model, rng, 0) - rng.randint(2, 5),
        lambda: sd.always_in(level, _window(model, rng, 0), low, high),
        lambda: sd.always_in(level, rng.choice(model.intervals), low, high),
        lambda: sd.always_in(level, rng.choice(model.intervals), low, high),
    ]
    return rng.choice(forms)()


def _varying(model: Model, rng: Random, count: int) -> list[int]:
    """Which parts get a variable height. Each triples the work of brute force, so a model has few."""
    allowed = max(len(model.intervals) // 2, 2) - len(model.hidden_variables())
    return rng.sample(range(count), max(min(rng.choice((0, 0, 1, 1, 2)), allowed, count), 0))


def _ceiling(model: Model, rng: Random, about: int) -> int | Expression | StepFunction:
    draw = rng.random()
    if draw < 0.25:
        dip, back = _window(model, rng, 1)
        return StepFunction([(_extent(model)[0] - 1, about + 1), (dip, rng.randint(0, about)), (back, about)])
    if draw < 0.5:
        return about + (rng.choice(model.integers) if model.integers else random_expression(model, rng, 0) - 1)
    return about


def _fixed_part(model: Model, rng: Random, highest: int) -> Level:
    window, height = _window(model, rng, 0), rng.randint(1, highest)
    return sd.pulse(window, height) if rng.random() < 0.7 else sd.step_at(window[0], height)


def _window(model: Model, rng: Random, shortest: int) -> tuple[int, int]:
    start = rng.randint(*_extent(model))
    return start, start + rng.randint(shortest, 4)


def _extent(model: Model) -> tuple[int, int]:
    """The earliest start, and a time by which much has happened. Deadlines play no part, as they may be far away."""
    first = min(interval.start[0] for interval in model.intervals)
    return first, max(interval.start[0] + interval.length[0] for interval in model.intervals) + 2
