"""Resources that preemptive work ties together, and what is asked of them."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from schedra.model import LIMIT, IntervalVar, StepFunction
from schedra.plugin import Job, plus


class Supply(NamedTuple):
    """At any time, a resource has the term `capacity` less what `taken` then is."""

    capacity: int
    taken: StepFunction


class Pool(NamedTuple):
    """Each present job gets its work done between its start and its end, with all its shares of supplies at once."""

    jobs: tuple[Job, ...]
    shares: tuple[Mapping[int, int], ...]
    """Per job: by supply, the term for its height."""
    supplies: tuple[Supply, ...]


class Demand(NamedTuple):
    """So much time between two terms: the job's size less `spent`, but at most `most`."""

    job: int
    start: int
    end: int
    spent: int = 0
    most: int = LIMIT


def demands_of(pool: Pool) -> Iterator[Demand]:
    """A pinned job asks for its first unit, its last unit and the bulk between them, which is exact."""
    for number, (_, task, _, pinned) in enumerate(pool.jobs):
        if pinned:
            yield Demand(number, task.start, plus(task.start, 1), 0, 1)
            yield Demand(number, plus(task.end, -1), task.end, 1, 1)
            yield Demand(number, plus(task.start, 1), plus(task.end, -1), 2)
        else:
            yield Demand(number, task.start, task.end)


Parts = dict[IntervalVar, list[tuple[int, int]]]
