"""Writes seeded random job shops in the `setups` format."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from random import Random
from typing import Annotated

from schedra import InputError
from schedra.model import LIMIT
from schedra.plugin import Generator, Source
from schedra_formats.generators.flags import require_within
from schedra_formats.rows import MAX_COUNT, MAX_WORDS
from schedra_formats.shops import jobshop
from schedra_formats.shops.setups import obstacle
from schedra_formats.shops.shop import Changeovers, Jobs, Operation

JOBS, MACHINES, LONGEST = 10, 5, 99


def write(
    *,
    jobs: Annotated[int | None, f"The number of jobs. By default {JOBS}."] = None,
    machines: Annotated[int | None, f"The number of machines. By default {MACHINES}."] = None,
    shop: Annotated[Path | None, "Take the jobs from this job shop file."] = None,
    types: Annotated[int | None, "The number of types. By default each job has its own."] = None,
    max_setup: Annotated[int, "The longest setup between two types."] = 60,
    max_startup: Annotated[int, "The longest setup before a machine's first operation."] = 0,
    all_pairs: Annotated[bool, "Setups hold between all pairs, not only between neighbours."] = False,
    shared: Annotated[bool, "All machines have the same setups."] = False,
    seed: Annotated[int, "The seed of random choices."] = 0,
) -> str:
    """Durations are uniform in 1 to 99, and setups from 0. A job keeps its type, and equal types need no setup."""
    for flag, count in (("jobs", jobs), ("machines", machines), ("types", types)):
        require_within(flag, count, 1, MAX_COUNT)
    for flag, time in (("max-setup", max_setup), ("max-startup", max_startup)):
        require_within(flag, time, 0, LIMIT)
    if shop and (jobs or machines):
        raise InputError("--shop gives the jobs and the machines, so it cannot go with --jobs or --machines")
    chance = Random(str(seed))  # as integers, -1 and 1 are the same seed
    routes = _jobs_in(shop) if shop else _random_jobs(jobs or JOBS, machines or MACHINES, chance)
    used = sorted({step.machine for job in routes for step in job})
    types = types or len(routes)
    tables = 1 if shared else len(used)
    if 3 * sum(map(len, routes)) + tables * (types * (types + 1) + 7) + 7 > MAX_WORDS:
        raise InputError(
            f"with {types:,} types, the file would pass the limit of {MAX_WORDS:,} numbers and words: "
            "ask for fewer with --types, or for one matrix with --shared"
        )
    kinds = [job % types for job in range(len(routes))]
    if types < len(routes):
        chance.shuffle(kinds)
    routes = [[step._replace(type=kind) for step in job] for job, kind in zip(routes, kinds, strict=True)]
    drawn = [_random_changeovers(types, max_setup, max_startup, not all_pairs, chance) for _ in range(tables)]
    changeovers = {machine: drawn[place % tables] for place, machine in enumerate(used)}
    if found := obstacle(routes, changeovers):
        raise InputError(f"the shop does not fit the format: {found[1]}")
    lines = [f"jobs {len(routes)} machines {used[-1] + (used[0] == 0)} types {types}", "# machine duration type"]
    lines += ["  ".join(map(_spaced, job)) for job in routes]
    for machine, table in zip(used, drawn, strict=False):
        lines += _table_lines(table, "" if shared else f" machine {machine}")
    return "\n".join([*lines, "end", ""])


def _jobs_in(path: Path) -> Jobs:
    jobs = jobshop.parse(source := Source.load(path))
    if not all(jobs):
        raise source.error(None, f"job {jobs.index([]) + 1} has no operation, which the setups format does not allow")
    return jobs


def _random_jobs(jobs: int, machines: int, chance: Random) -> Jobs:
    if jobs * machines > MAX_COUNT:
        raise InputError(f"{jobs} × {machines} operations pass the limit of {MAX_COUNT:,}")
    routes = (chance.sample(range(machines), machines) for _ in range(jobs))
    return [[Operation(machine, chance.randint(1, LONGEST)) for machine in route] for route in routes]


def _random_changeovers(types: int, max_setup: int, max_startup: int, direct: bool, chance: Random) -> Changeovers:
    matrix = [[0 if old == new else chance.randint(0, max_setup) for new in range(types)] for old in range(types)]
    return Changeovers(matrix, direct, [chance.randint(0, max_startup) for _ in range(types)] if max_startup else None)


def _table_lines(table: Changeovers, owner: str) -> Iterator[str]:
    if table.transitions:
        yield f"setups {'direct' if table.direct else 'all-pairs'}{owner}"
        yield from map(_spaced, table.transitions)
    if table.startup:
        yield f"startups{owner}"
        yield _spaced(table.startup)


def _spaced(numbers: Iterable[int]) -> str:
    return " ".join(map(str, numbers))


RANDOM_SETUPS = Generator("setups", "A job shop with random asymmetric setup times, in the setups format", write)
