"""Straight scheduling and decomposition (Baptiste, C.4.1.3.2 and C.4.1.3.3), on the jobs' declared windows."""

from collections.abc import Iterable, Sequence
from heapq import heapify, heappop, heappush

from attrs import frozen

from schedra.model import LIMIT, IntervalVar

MOST_STEPS = 1_000_000


@frozen(eq=False)
class Job:
    interval: IntervalVar
    release: int
    due: int
    size: int
    weight: int


def straight_starts(jobs: Iterable[Job]) -> dict[Job, int]:
    """If all the jobs that may run between two times fit there, some best schedule has them so.

    The windows of the others keep clear of such a block, so they are a problem of their own, and the rule applies anew.
    """
    left, starts, steps = sorted(jobs, key=lambda job: job.release), dict[Job, int](), MOST_STEPS
    while steps > 0:
        waiting, arrived = list[int](), 0
        for time in (-LIMIT - 1, *sorted({job.due for job in left})):
            while arrived < len(left) and left[arrived].release <= time:
                waiting.append(arrived)
                arrived += 1
            waiting = [k for k in waiting if left[k].due > time and left[k] not in starts]
            block, fits = _block(left, waiting, arrived, time, starts)
            if fits:
                starts |= block
            if (steps := steps - 1 - len(waiting) - len(block)) <= 0:
                break
        count, left = len(left), [job for job in left if job not in starts]
        if len(left) == count:
            break
    return starts


def _block(
    jobs: Sequence[Job], waiting: list[int], arrived: int, time: int, fixed: dict[Job, int]
) -> tuple[dict[Job, int], bool]:
    """Algorithm C-1: run by earliest due date from `time`, until a job is late or no other could have begun."""
    ready, block = [(jobs[k].due, k) for k in waiting], dict[Job, int]()
    heapify(ready)
    while True:
        while arrived < len(jobs) and (jobs[arrived].release < time or not (ready or block)):
            if jobs[arrived] not in fixed:
                time = max(time, jobs[arrived].release)
                heappush(ready, (jobs[arrived].due, arrived))
            arrived += 1
        if not ready:
            return block, True
        while arrived < len(jobs) and jobs[arrived].release == time:
            if jobs[arrived] not in fixed:
                heappush(ready, (jobs[arrived].due, arrived))
            arrived += 1
        job = jobs[heappop(ready)[1]]
        block[job], time = time, time + job.size
        if time > job.due:
            return block, False


def stretches(jobs: Iterable[Job]) -> list[list[Job]]:
    """The jobs, cut at each time that no window spans."""
    found, reach = list[list[Job]](), -LIMIT - 1
    for job in sorted(jobs, key=lambda job: (job.release, job.due)):
        if job.release >= reach:
            found.append([])
        found[-1].append(job)
        reach = max(reach, job.due)
    return found
