"""Random small models for each kind of constraint. A new kind adds a function, and a line to `GENERATORS`."""

import operator
from collections.abc import Callable
from functools import partial, reduce
from random import Random
from typing import Any

import schedra as sd
from schedra.building.primitives import Arc, Choice, Clause, Inequality, Maximum, SharedMachine
from schedra.model import (
    Alternative,
    Capacity,
    CommonOrder,
    Condition,
    Constraint,
    ElasticCapacity,
    Forbid,
    IntegerVar,
    Intensity,
    IntervalVar,
    LevelBound,
    Model,
    NoOverlap,
    Precedence,
    Rounded,
    Sequencing,
    Span,
    Synchronize,
    Timeline,
    VariablePrecedence,
)
from schedra.testing.models.calendars import add_random_calendars, forbid_model, intensity_model
from schedra.testing.models.features import (
    GROUPS,
    GroupMaker,
    random_capacity,
    random_group,
    random_level,
    random_level_bound,
    random_relation,
)
from schedra.testing.models.nonlinear import nonlinear_model
from schedra.testing.models.parts import (
    ASSIGNMENTS,
    random_condition,
    random_expression,
    random_intervals,
    random_precedence,
)
from schedra.testing.models.preemption import preemptive_model
from schedra.testing.models.sequences import common_order_model, sequence_model
from schedra.testing.models.states import add_random_states, state_model

Generator = Callable[[Random, int], Model]
"""Makes a model of about so many variables, small enough for brute force, with no other source of chance."""


def machine_model(rng: Random, size: int) -> Model:
    model = Model()
    model.add(sd.no_overlap(random_intervals(model, rng, size)))
    return model


def capacity_model(rng: Random, size: int) -> Model:
    model = Model()
    plain = rng.random() < 0.5
    intervals = random_intervals(model, rng, size, lanes=rng.randint(1, 2), assignments=ASSIGNMENTS if plain else 500)
    _integers(model, rng, not plain and rng.random() < 0.3, assignments=3)
    model.add(random_capacity(model, rng, intervals, plain=plain))
    return model


def elastic_model(rng: Random, size: int) -> Model:
    """Fully and partially elastic activities, and perhaps pulses, that barely fit."""
    model = Model()
    intervals, most = random_intervals(model, rng, size, lanes=2, assignments=600), rng.randint(1, 4)
    parts: list[Any] = []
    for interval in intervals:
        if parts and rng.random() < 0.3:
            parts.append(sd.pulse(interval, rng.choice((1, 2, (1, 2)))))
        else:
            pace, length = rng.choice((None, 1, 2)), rng.randint(*interval.windows()[2]) if _fits(interval) else 1
            parts.append(sd.elastic(interval, rng.randint(0, max(length * (pace or most), 1)), pace))
    origin = min(interval.start[0] for interval in intervals)
    parts += [sd.pulse((origin + 1, origin + 3), 1)] * (rng.random() < 0.2)
    steps = [(origin + rng.randint(-1, 1), most), (origin + rng.randint(2, 5), rng.randint(1, 4))]
    kind = rng.randrange(5)
    level = sum(parts[1:], parts[0])
    model.add(level <= (most if kind > 1 else sd.StepFunction(steps) if kind else model.integer_var(0, most)))
    return model


def _fits(interval: IntervalVar) -> bool:
    return all(low <= high for low, high in interval.windows())


def delay_model(rng: Random, size: int) -> Model:
    """Precedences whose delays are expressions."""
    model = Model()
    intervals, delay = random_intervals(model, rng, size, lanes=2, assignments=300), model.integer_var(-1, 2)
    for _ in range(rng.randint(1, 2)):
        points, link = rng.choices(("start", "end"), k=2), rng.choice(("before", "before", "at"))
        expression = rng.choice((delay, delay, 1 - delay, 2 * delay, sd.length_of(rng.choice(intervals))))
        model.add(getattr(sd, f"{points[0]}_{link}_{points[1]}")(*rng.choices(intervals, k=2), expression))
    return model


def temporal_model(rng: Random, size: int) -> Model:
    """Precedences, with some that hang on a condition or on the order of two intervals."""
    model = Model()
    intervals = random_intervals(model, rng, size, lanes=2, assignments=1000)
    model.add(random_precedence(model, rng) for _ in range(rng.randint(1, size)))
    if size > 1 and rng.random() < 0.6:
        a, b = rng.sample(intervals, 2)
        model.add((sd.end_of(a) <= sd.start_of(b) + rng.randint(-1, 2)) | (sd.start_of(b) + 1 <= sd.start_of(a)))
    if size > 1 and rng.random() < 0.3:
        model.add(sd.no_overlap(rng.sample(intervals, 2)))
    return model


def linear_model(rng: Random, size: int) -> Model:
    model = Model()
    integers = _integers(model, rng, size)
    total = reduce(operator.add, (rng.choice((-5, -3, -2, -1, 1, 1, 2, 3)) * integer for integer in integers))
    condition = rng.choice((operator.le, operator.ge, operator.eq))(total, rng.randint(-6, 6))
    model.add(sd.if_then(model.integer_var(0, 1, "guard") >= 1, condition) if rng.random() < 0.5 else condition)
    return model


def maximum_model(rng: Random, size: int) -> Model:
    """An extremum of integers and of the ends of intervals, which may be absent."""
    model = Model()
    intervals = random_intervals(model, rng, rng.randint(1, 2), assignments=16) if rng.random() < 0.6 else []
    result, *integers = _integers(model, rng, max(size - len(intervals), 1), assignments=150)
    candidates = [*integers, *(sd.end_of(interval, rng.randint(-2, 4)) for interval in intervals)] or [-result]
    extremum = rng.choice((sd.max_of, sd.min_of))(candidates)
    model.add(result == (abs(extremum) if rng.random() < 0.2 else extremum))
    return model


def clause_model(rng: Random, size: int) -> Model:
    model = Model()
    integers = _integers(model, rng, size, assignments=500)
    for _ in range(rng.randint(1, size + 1)):
        chosen = rng.choices(integers, k=rng.randint(2, 4))
        bounds = [
            rng.choice((operator.lt, operator.ge))(integer, rng.randint(integer.min + 1, integer.max))
            for integer in chosen
        ]
        model.add(reduce(operator.or_, bounds))
    return model


def group_model(rng: Random, size: int, kind: GroupMaker | None = None) -> Model:
    """An alternative, a span or a synchronize, at times with a second group or a precedence on its intervals."""
    model = Model()
    model.add(random_group(model, rng, size, kind))
    if rng.random() < 0.2:
        model.add(_regrouped(model, rng))
    if rng.random() < 0.3:
        model.add(random_precedence(model, rng))
    return model


def logic_model(rng: Random, size: int) -> Model:
    """Relations between two presences, and precedences that may lean on them."""
    model = Model()
    for _ in range(size):
        first, name = rng.randint(0, 2), f"t{len(model.intervals) + 1}"
        model.interval_var(start=(first, first + 8 // size), length=rng.randint(0, 2), optional=True, name=name)
    model.add(random_relation(model, rng) for _ in range(rng.randint(1, size + 1)))
    model.add(random_precedence(model, rng) for _ in range(rng.randint(0, 2)))
    return model


def level_model(rng: Random, size: int) -> Model:
    model = Model()
    intervals = random_intervals(model, rng, size, lanes=2, assignments=min(12**size, 500))
    _integers(model, rng, rng.random() < 0.2, assignments=3)
    level = random_level(model, rng, rng.sample(intervals, max(size - rng.randint(0, 1), 1)))
    model.add(random_level_bound(model, rng, level) for _ in range(rng.randint(1, 2)))
    return model


def mixed_model(rng: Random, size: int) -> Model:
    """The whole vocabulary, mostly with an objective."""
    model = Model()
    has_calendars, has_states = size > 1 and rng.random() < 0.25, rng.random() < 0.25
    size -= has_calendars
    count = max(size - rng.choice((0, 0, 1, 2)), 1)
    if count > 1 and rng.random() < 0.35:
        model.add(random_group(model, rng, count, assignments=min(7**count, 500)))
    else:
        random_intervals(model, rng, count, lanes=rng.randint(1, 2), assignments=min(6**count, 400))
    _integers(model, rng, size - count, assignments=9)
    if has_calendars:
        add_random_calendars(model, rng)
    if has_states:
        add_random_states(model, rng, rng.sample(model.intervals, min(len(model.intervals), rng.randint(2, 3))))
    for _ in range(max(rng.randint(1, 4) - len(model.constraints), has_calendars or has_states)):
        model.add(random_constraint(model, rng))
    if rng.random() < 0.85:
        rng.choice((model.minimize, model.maximize))(random_expression(model, rng, rng.randint(0, 3)))
    return model


def random_constraint(model: Model, rng: Random) -> Constraint:
    """One of any kind, on the variables that the model has. A level may get a second bound."""
    count = len(model.intervals)
    some = rng.sample(model.intervals, rng.randint(min(2, count), min(count, 6)))
    levels = [constraint.level for constraint in model.constraints if isinstance(constraint, LevelBound)]
    forms: list[Callable[[], Constraint]] = [
        lambda: random_precedence(model, rng),
        lambda: random_condition(model, rng, rng.randint(0, 3)),
        lambda: random_condition(model, rng, rng.randint(1, 2)),
        lambda: random_relation(model, rng) if rng.random() < 0.6 else _regrouped(model, rng),
        lambda: sd.no_overlap(some),
        lambda: random_capacity(model, rng, some, plain=rng.random() < 0.5),
        lambda: random_level_bound(model, rng, random_level(model, rng, some)),
    ]
    if levels:
        forms.append(lambda: random_level_bound(model, rng, rng.choice(levels)))
    return rng.choice(forms)()


def _regrouped(model: Model, rng: Random) -> Constraint:
    head, *others = rng.sample(model.intervals, min(len(model.intervals), rng.randint(2, 4)))
    return rng.choice(GROUPS)(head, others)


def _integers(model: Model, rng: Random, count: int, assignments: int = 1000) -> list[IntegerVar]:
    width = min(max(round(assignments ** (1 / max(count, 1))) - 1, 1), 7)
    lows = [rng.randint(-width, 1) for _ in range(count)]
    return [model.integer_var(low, low + width, f"x{len(model.integers) + 1}") for low in lows]


GENERATORS: dict[type, Generator] = {
    NoOverlap: machine_model,
    SharedMachine: preemptive_model,
    Capacity: capacity_model,
    LevelBound: level_model,
    Alternative: partial(group_model, kind=sd.alternative),
    Choice: partial(group_model, kind=sd.alternative),
    Span: partial(group_model, kind=sd.span),
    Synchronize: partial(group_model, kind=sd.synchronize),
    Precedence: temporal_model,
    VariablePrecedence: delay_model,
    ElasticCapacity: elastic_model,
    Arc: temporal_model,
    Inequality: linear_model,
    Rounded: nonlinear_model,
    Maximum: maximum_model,
    Clause: clause_model,
    Sequencing: sequence_model,
    CommonOrder: common_order_model,
    Timeline: state_model,
    Intensity: intensity_model,
    Forbid: forbid_model,
    Condition: mixed_model,
    Model: mixed_model,
}
"""The models on which a rule is checked by default, by the type of its constraint."""
