"""Random small models with preemptive intervals."""

from random import Random

import schedra as sd
from schedra.model import Model, StepFunction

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
