"""Random intensities and forbidden times."""

from random import Random

import schedra as sd
from schedra.model import Constraint, IntervalVar, Model, StepFunction
from schedra.testing.models.parts import random_intervals, random_precedence

PALETTES = ((0, 100), (0, 100), (0, 50, 100), (0, 30, 70, 100), (40, 100), (0, 1, 60, 99))
FORBIDS = (sd.forbid_start, sd.forbid_end, sd.forbid_extent, sd.forbid_extent)


def random_calendar(rng: Random, first: int, last: int) -> StepFunction:
    """Percentages that change every few units from about `first` to about `last`. Most begin and end above 0."""
    palette, time, widest = rng.choice(PALETTES), first + rng.choice((-3, -1, 0, 0, 1)), rng.choice((2, 3, 5))
    steps = [(time, rng.choice(palette[1:]))]
    while time < last - 2:
        time += rng.randint(1, widest) if steps[-1][1] else rng.randint(1, 2)
        steps.append((time, rng.choice([value for value in palette if value != steps[-1][1]])))
    return StepFunction(steps)


def random_paced_interval(model: Model, rng: Random, width: int = 6) -> IntervalVar:
    """An interval with an intensity and about `width` starts. Some are optional, or vary in size, or bound a length."""
    first, size = rng.choice((0, 0, 1, -4)), rng.choice((0, 1, 1, 2, 2, 3))
    last, shortest = first + width + size + rng.randint(0, 3), size + rng.choice((-size, 0, 1, 2))
    return model.interval_var(
        start=(first, first + width),
        end=(first + rng.choice((0, 0, 3)), last + 1),
        length=(shortest, shortest + rng.choice((0, 1, 2, 3))) if rng.random() < 0.4 else None,
        size=(size, size + rng.choice((0, 0, 1, 3))),
        optional=rng.random() < 0.3,
        intensity=random_calendar(rng, first, last),
        name=f"t{len(model.intervals) + 1}",
    )


def random_forbid(model: Model, rng: Random) -> Constraint:
    """One of the three, on one of the model's intervals. Where that has an intensity, it is often the function."""
    interval = rng.choice(model.intervals)
    if interval.intensity is not None and rng.random() < 0.6:
        return rng.choice(FORBIDS)(interval, interval.intensity)
    first = interval.start[0]
    return rng.choice(FORBIDS)(interval, random_calendar(rng, first, min(interval.end[1], first + 30)))


def add_random_calendars(model: Model, rng: Random) -> None:
    """Forbid some times, and perhaps add an interval with an intensity, which has about 15 placements."""
    others = list(model.intervals)
    if not others or rng.random() < 0.6:
        paced = random_paced_interval(model, rng, rng.randint(2, 4))
        if others:
            model.add(
                sd.no_overlap([paced, rng.choice(others)]) if rng.random() < 0.5 else random_precedence(model, rng)
            )
    model.add(random_forbid(model, rng) for _ in range(rng.randint(len(model.intervals) == len(others), 2)))


def intensity_model(rng: Random, size: int) -> Model:
    """One interval in a wide window, or two on a machine."""
    model = Model()
    if size < 5:
        random_paced_interval(model, rng, 4 * size)
    else:
        model.add(sd.no_overlap([random_paced_interval(model, rng, 5) for _ in range(2)]))
    return model


def forbid_model(rng: Random, size: int) -> Model:
    """One elastic interval in a wide window, or two on a machine."""
    model = Model()
    if size < 5:
        first, shortest = rng.choice((0, -4)), rng.randint(0, 3)
        window, lengths = (first, first + 6 * size), (shortest, shortest + rng.choice((0, 2, 5)))
        model.interval_var(start=window, end=window, length=lengths, optional=rng.random() < 0.3, name="t1")
    else:
        model.add(sd.no_overlap(random_intervals(model, rng, 2)))
    model.add(random_forbid(model, rng) for _ in range(rng.randint(1, 2)))
    return model
