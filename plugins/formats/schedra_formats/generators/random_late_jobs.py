"""Writes seeded random tables in the `late-jobs` format. Baptiste 1998, C.4.2."""

from math import inf
from random import Random
from typing import Annotated

from schedra import InputError
from schedra.model import LIMIT
from schedra.plugin import Generator
from schedra_formats.generators.flags import require_within
from schedra_formats.rows import MAX_COUNT


def write(
    *,
    jobs: Annotated[int, "The number of jobs."] = 100,
    load: Annotated[float, "The total work, over the time in which most of it is to be done."] = 1.5,
    margin: Annotated[int, "The most by which a job's window exceeds its duration."] = 200,
    min_duration: Annotated[int, "The shortest duration."] = 1,
    max_duration: Annotated[int, "The longest duration."] = 100,
    max_weight: Annotated[int | None, "Weights are from 1 to this. By default there are none."] = None,
    seed: Annotated[int, "The seed of random choices."] = 0,
) -> str:
    """Durations, margins and weights are uniform. Release dates are normal, as widely spread as the load asks."""
    require_within("jobs", jobs, 1, MAX_COUNT)
    require_within("margin", margin, 0, LIMIT)
    require_within("min-duration", min_duration, 0, LIMIT)
    require_within("max-duration", max_duration, 0, LIMIT)
    require_within("max-weight", max_weight, 1, LIMIT // jobs)
    if min_duration > max_duration:
        raise InputError(f"--min-duration ({min_duration}) is above --max-duration ({max_duration})")
    if not 0 < load < inf:
        raise InputError(f"--load must be a number above 0, not {load}")
    # load = work / (4 * deviation + max_duration + margin), since most release dates lie within two deviations
    work = jobs * (min_duration + max_duration) / 2
    deviation = max(0, (work / load - max_duration - margin) / 4)
    if deviation > LIMIT:
        raise _too_long()
    chance = Random(str(seed))  # as integers, -1 and 1 are the same seed
    releases = [round(chance.gauss(0, deviation)) for _ in range(jobs)]
    first, rows = min(releases), []
    for release in releases:
        duration = chance.randint(min_duration, max_duration)
        rows.append([release - first, duration, release - first + duration + chance.randint(0, margin)])
    if max(due for _, _, due in rows) > LIMIT:
        raise _too_long()
    if max_weight:  # drawn last, so that a seed gives the same jobs with and without them
        rows = [[*row, chance.randint(1, max_weight)] for row in rows]
    lines = [",".join([f"J{number}", *map(str, row)]) for number, row in enumerate(rows, 1)]
    return "\n".join([f"job,release,duration,due{',weight' if max_weight else ''}", *lines, ""])


def _too_long() -> InputError:
    return InputError("the due dates would pass the limit of 2^38: raise --load, or lower --max-duration or --margin")


RANDOM_LATE_JOBS = Generator("late-jobs", "Jobs that overload one machine, in the late-jobs format", write)
