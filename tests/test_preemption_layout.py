"""The parts that a machine's jobs get, once their windows are fixed."""

from itertools import groupby
from random import Random

import pytest

from schedra import StepFunction
from schedra_preemptive.parts.joins import Work
from schedra_preemptive.parts.layout import lay_out


def planted(rng, jobs, horizon, unit=1):
    """Windows, pins and calendars that leave room for one random schedule, and often for little else."""
    owners = [rng.randrange(jobs + 1) for _ in range(horizon)]
    works = []
    for job in sorted(set(owners) - {jobs}):
        slots = [slot for slot, owner in enumerate(owners) if owner == job]
        pinned = rng.random() < 0.3
        start, end = slots[0] - rng.randint(0, 3) * (not pinned), slots[-1] + 1 + rng.randint(0, 3) * (not pinned)
        steps = [(slot * unit, int(slot in slots or rng.random() < 0.5)) for slot in range(start, end)]
        calendar = StepFunction(steps) if rng.random() < 0.7 else None
        works.append(Work(start * unit, end * unit, len(slots) * unit, calendar, pinned))
    return works


def checked(works):
    layout = lay_out(works)
    for (start, end, size, calendar, pinned), parts in zip(works, layout, strict=True):
        assert sum(b - a for a, b in parts) == size
        assert all(start <= a < b <= end and (not calendar or calendar.integral(a, b) == b - a) for a, b in parts)
        assert not pinned or (parts[0][0], parts[-1][1]) == (start, end)
        assert not {a for a, _ in parts} & {b for _, b in parts}
    line = sorted(part for parts in layout for part in parts)
    assert all(line[k][1] <= line[k + 1][0] for k in range(len(line) - 1))
    return layout


@pytest.mark.parametrize("unit", [1, 10**9])
def test_all_work_is_placed_where_it_can_be(unit):
    for seed in range(120):
        checked(planted(Random(seed), 2 + seed % 5, 6 + seed % 20, unit))


def test_the_earlier_deadline_waits_for_a_job_that_is_about_to_pause():
    mornings = StepFunction([(0, 1), (2, 0), (5, 1)])
    assert checked([Work(0, 4, 2, None, False), Work(0, 5, 2, mornings, False)]) == [[(2, 4)], [(0, 2)]]


def test_the_running_job_finishes_if_the_newcomer_can_wait():
    assert checked([Work(0, 10, 5, None, False), Work(2, 8, 3, None, False)]) == [[(0, 5)], [(5, 8)]]
    assert list(map(len, checked([Work(0, 9, 5, None, False), Work(2, 7, 3, None, False)]))) == [2, 1]


def test_a_job_waits_if_it_can_then_run_through():
    assert checked([Work(0, 10, 5, None, False), Work(2, 5, 3, None, False)])[0] == [(5, 10)]
    assert checked([Work(0, 10, 4, StepFunction([(0, 1), (3, 0), (5, 1)]), False)]) == [[(5, 9)]]


def test_a_pinned_job_needs_only_two_parts():
    layout = checked([Work(0, 12, 6, None, True), Work(2, 9, 2, None, False), Work(5, 10, 2, None, False)])
    assert list(map(len, layout)) == [2, 1, 1]


def test_windows_around_an_uninterrupted_schedule_get_almost_no_interruptions():
    interruptions = 0
    for seed in range(200):
        rng = Random(seed)
        slots = sorted(rng.choices(range(8), k=30))
        runs = [(slots.index(job), len(list(run))) for job, run in groupby(slots)]
        works = [Work(at - rng.randint(0, 9), at + size + rng.randint(0, 9), size, None, False) for at, size in runs]
        interruptions += sum(len(parts) - 1 for parts in checked(works))
    assert interruptions <= 4
