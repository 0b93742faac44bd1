"""Random small models with preemptive intervals."""

from collections.abc import Callable
from random import Random

import schedra as sd
from schedra.language.constraints.groups import Group
from schedra.language.intervals import Window
from schedra.language.values import Range
from schedra.model import LIMIT, Constraint, IntervalVar, Model, StepFunction
from schedra.testing.models.calendars import FORBIDS
from schedra.testing.models.features import random_capacity, random_level
from schedra.testing.models.parts import random_condition, random_expression, random_precedence

SIZES = (0, 1, 1, 2, 2, 2, 3, 3, 3, 4)
SLACKS = {1: 6, 2: 5, 3: 4, 4: 3}
"""By the number of jobs, how much wider than its work a window may be. With more jobs it is 2."""


def preemptive_model(rng: Random, size: int, *, mixed: bool | None = None, calendars: bool | None = None) -> Model:
    """One machine whose jobs barely fit. Some are optional, or vary in size, or have no work.

    `mixed` says whether some may be ordinary, and `calendars` whether some may have to pause. None leaves it to chance.
    """
    mixed = rng.random() < 0.5 if mixed is None else mixed
    calendars = rng.random() < 0.3 if calendars is None else calendars
    model, works = Model(), [rng.choice(SIZES) for _ in range(size)]
    origin, horizon = rng.choice((0, 0, 1, -4)), sum(works) + rng.randint(0, 3) + calendars
    optional_share, elastic_share = rng.choice((0, 0.3, 0.6)), rng.choice((0, 0, 0.4))
    interruptible, shared = rng.randrange(size), random_pauses(rng, origin, origin + horizon)
    for job, work in enumerate(works):
        preemptive = job == interruptible or not mixed or rng.random() < 0.5
        slack = max(SLACKS.get(size, 2) - rng.choice((0, 0, 1, 2)), 1)
        first = origin + rng.randint(0, max(horizon - work - slack, 1))
        last, pauses = first + work + slack, None
        if calendars and preemptive and rng.random() < 0.7:
            pauses = shared if rng.random() < 0.4 else random_pauses(rng, first, last)
        by_intensity = rng.random() < 0.5
        interval = model.interval_var(
            start=(first, last),
            end=(first, last),
            size=(work, work + (rng.randint(1, 2) if rng.random() < elastic_share else 0)),
            optional=rng.random() < optional_share,
            intensity=pauses if by_intensity else None,
            preemptive=preemptive,
            name=f"t{job + 1}",
        )
        if pauses is not None and not by_intensity:
            model.add(sd.forbid_extent(interval, pauses))
    model.add(sd.no_overlap(model.intervals))
    return model


def random_pauses(rng: Random, first: int, last: int) -> StepFunction:
    """100 from about `first` on, but for a few short stretches of 0 before `last`."""
    time = first + rng.choice((-2, -1, 0, 0, 1))
    steps = [(time, 100)]
    while (time := time + rng.randint(1, 5)) < last:
        steps += [(time, 0), (time := time + rng.choice((1, 1, 2)), 100)]
    return StepFunction(steps)


def preemptive_shop_model(rng: Random, size: int) -> Model:
    """Preemptive intervals among the rest of the vocabulary, mostly with an objective."""
    model, origin = Model(), rng.choice((0, 0, 0, -3))
    horizon, plain = origin + {1: 9, 2: 8, 3: 6}.get(size, 5), rng.random() < 0.5
    tasks: list[IntervalVar] = []
    while (left := size - len(model.intervals)) > 0:
        if left > 1 and rng.random() < 0.3:
            tasks.append(_group(model, rng, rng.randint(1, min(left - 1, 2)), (origin, horizon), plain))
        else:
            tasks.append(_interval(model, rng, (origin, horizon), plain, rng.random() < 0.75, rng.random() < 0.2))
    lanes = [rng.randrange(rng.choice((1, 1, 2))) for _ in model.intervals]
    heads = {group.head for group in model.constraints if isinstance(group, Group)}
    users = tasks if rng.random() < 0.3 else [interval for interval in model.intervals if interval not in heads]
    for lane in set(lanes):
        model.add(sd.no_overlap(interval for interval, own in zip(users, lanes, strict=False) if own == lane))
    for _ in range(rng.choice((0, 1, 1, 2))):
        model.add(_side_constraint(model, rng, (origin, horizon), plain))
    if rng.random() < 0.4:
        model.minimize(sd.max_of(sd.end_of(task, horizon + 1) for task in tasks))
    elif rng.random() < 0.6:
        signs = (1, 1, 1, 2, -1)
        ends = [rng.choice(signs) * sd.end_of(task, horizon + 1) for task in tasks]
        model.minimize(sum(ends) - rng.choice(signs) * sd.start_of(rng.choice(model.intervals)))
    elif rng.random() < 0.8:
        rng.choice((model.minimize, model.maximize))(random_expression(model, rng, rng.randint(0, 3)))
    return model


def _interval(
    model: Model, rng: Random, window: Window, plain: bool, preemptive: bool, optional: bool, size: Range | None = None
) -> IntervalVar:
    """A `plain` one has no more than a release date, a deadline and a calendar, so that it can shrink."""

    def odd(share: float = 0.2) -> bool:
        return not plain and rng.random() < share

    first, last = window[0] + rng.choice((0, 0, 0, 1, 2)), window[1] - rng.choice((0, 0, 0, 1))
    work = rng.choice((1, 2, 2, 3)) if plain else rng.choice(SIZES[:-1])
    return model.interval_var(
        start=(first, first + rng.randint(0, 2) if odd() else last),
        end=(last - rng.randint(0, 2) if odd() else first, last),
        length=(rng.randint(0, 3), rng.choice((3, 4, LIMIT))) if odd() else None,
        size=size or (work, work + odd(0.3)),
        optional=optional,
        intensity=random_pauses(rng, *window) if rng.random() < 0.15 else None,
        preemptive=preemptive,
        name=f"t{len(model.intervals) + 1}",
    )


def _group(model: Model, rng: Random, count: int, window: Window, plain: bool) -> IntervalVar:
    """The head of `count` new intervals, which may be a group themselves, and perhaps of an older one."""
    kind = rng.choice((sd.alternative, sd.alternative, sd.alternative, sd.span, sd.synchronize))
    older = rng.sample(model.intervals, bool(model.intervals) and rng.random() < 0.15)
    if count > 1 and rng.random() < 0.2:
        members = [_group(model, rng, count - 1, window, plain)]
    else:
        members = [_interval(model, rng, window, plain, rng.random() < 0.85, rng.random() < 0.9) for _ in range(count)]
    preemptive = all(interval.preemptive for interval in (*members, *older)) and rng.random() < 0.6
    head = _interval(model, rng, window, plain, preemptive, rng.random() < 0.3, (0, LIMIT))
    model.add(kind(head, [*members, *older]))
    return head


def _side_constraint(model: Model, rng: Random, window: Window, plain: bool) -> Constraint:
    a, b = rng.choices(model.intervals, k=2)
    some = rng.sample(model.intervals, min(len(model.intervals), rng.randint(2, 3)))
    forms: list[Callable[[], Constraint]] = [
        lambda: sd.end_before_start(some[0], some[-1], rng.randint(-3, 1)),
        lambda: random_precedence(model, rng),
        lambda: rng.choice(FORBIDS)(a, random_pauses(rng, *window)),
        lambda: random_condition(model, rng, rng.randint(0, 2)),
    ]
    heavy: list[Callable[[], Constraint]] = [
        lambda: sd.no_overlap(some),
        lambda: random_capacity(model, rng, some, plain=rng.random() < 0.6),
        lambda: random_level(model, rng, some) <= rng.randint(2, 6),
        lambda: sd.always_in(sd.pulse(a, 1) + sd.pulse(b, 1), (window[0] + 1, window[0] + 3), rng.randint(0, 1), 1),
    ]
    return rng.choice(forms if plain else forms + heavy)()
