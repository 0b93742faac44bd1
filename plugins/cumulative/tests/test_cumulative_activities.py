"""Elastic activities: their meaning against all heights, and their rule against brute force and its definition."""

from itertools import product
from random import Random

import pytest

import schedra as sd
from schedra.model import ElasticCapacity
from schedra.testing import GENERATORS, as_python, check_model, check_propagator

RULE = "cumulative.elastic-activities"


def is_paced(heights, pace):
    runs = [side[:count] for side in (heights, heights[::-1]) for count in range(len(heights) + 1)]
    return pace is None or all(sum(run) <= pace * len(run) for run in runs)


def has_heights(rows, room):
    if not rows:
        return True
    (start, end, energy, pace), *rest = rows
    return any(
        has_heights(rest, [*room[:start], *map(int.__sub__, room[start:end], heights), *room[end:]])
        for heights in product(*(range(left + 1) for left in room[start:end]))
        if sum(heights) == energy and is_paced(heights, pace)
    )


def random_rows(rng, horizon, most):
    windows = [sorted(rng.sample(range(horizon + 1), 2)) for _ in range(rng.randint(2, 4))]
    return [(a, b, rng.randint(1, (b - a) * most * 2 // 3 + 1), rng.choice((None, 1, 2))) for a, b in windows]


def test_fixed_activities_fit_exactly_if_some_heights_do():
    fitting = 0
    for seed in range(120):
        rng = Random(seed)
        rows, room = random_rows(rng, 5, 2), [rng.choice((2, 3, 3)) for _ in range(5)]
        model = sd.Model()
        tasks = [model.interval_var(start=start, end=end) for start, end, *_ in rows]
        limit = sum(sd.elastic(task, *row[2:]) for task, row in zip(tasks, rows, strict=True)) <= sd.StepFunction(
            list(enumerate(room))
        )
        model.add(limit)
        result = model.solve(workers=1)
        assert (result.status == "feasible") == has_heights(rows, room), as_python(model)
        if result.solution:
            fitting += 1
            heights = [[result[limit][task](time) for time in range(5)] for task in tasks]
            assert all(sum(column) <= left for *column, left in zip(*heights, room, strict=True))
            for own, (start, end, energy, pace) in zip(heights, rows, strict=True):
                assert sum(own) == sum(own[start:end]) == energy and is_paced(own[start:end], pace)
    assert 20 < fitting < 100


def plain_ends(rows, capacity):
    """The least ends of activities with fixed starts, by every window. None if one is overloaded."""

    def need(start, end, energy, pace, since, until):
        outside = max(since - start, 0) + max(end - until, 0)
        return max(energy - min(pace or capacity, capacity) * outside, 0)

    def fits(rows):
        windows = [(a, b) for a in range(10) for b in range(a, 10)]
        return all(sum(need(*row, a, b) for row in rows) <= capacity * (b - a) for a, b in windows)

    def least(k, start, *rest):
        return next(end for end in range(start, 10) if fits([*rows[:k], (start, end, *rest[1:]), *rows[k + 1 :]]))

    return [least(k, *row) for k, row in enumerate(rows)] if fits(rows) else None


def test_it_finds_every_overload_and_moves_no_end_past_the_plain_rule():
    moved = 0
    for seed in range(100):
        rows, model = [*random_rows(Random(seed), 9, 3), (0, 9, 6 + seed % 9, None)], sd.Model()
        tasks = [model.interval_var(start=start, end=(start, end)) for start, end, *_ in rows]
        model.add(sum(sd.elastic(task, *row[2:]) for task, row in zip(tasks, rows, strict=True)) <= 3)
        left, ends = model.propagate(), plain_ends(rows, 3)
        assert left.feasible == (ends is not None), as_python(model)
        for task, end, (start, _, energy, pace) in zip(tasks, ends or (), rows, strict=False):
            assert left[task].end_min <= end
            moved += left[task].end_min > start - energy // -(pace or 3)
    assert moved > 10


def test_against_brute_force():
    assert check_propagator(RULE, seeds=range(12), sizes=(2, 3), dives=20).reasons > 100
    for seed in range(12):
        check_model(GENERATORS[ElasticCapacity](Random(seed), 3), workers=1)


def test_the_work_may_be_of_any_size():
    model = sd.Model()
    first, second = model.interval_var(), model.interval_var()
    model.add(sd.elastic(first, 10**9) + sd.elastic(second, 2 * 10**9, pace=3) <= 4)
    model.minimize(sd.max_of([sd.end_of(first), sd.end_of(second)]))
    result = model.solve(workers=1)
    assert (result.status, result.objective) == ("optimal", 75 * 10**7)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda a: sd.elastic(a, -1), "energy of a"),
        (lambda a: sd.elastic(a, 1, 0), "pace of a"),
        (lambda a: sd.elastic(a, 1) >= 1, "<="),
        (lambda a: sd.elastic(a, 1) + sd.step_at_end(a, 1) <= 1, "only pulses"),
        (lambda a: sd.elastic(a, 1) <= 2**20, "at most 524288"),
    ],
)
def test_misuse_is_named(build, message):
    with pytest.raises(sd.ModelError, match=message):
        build(sd.Model().interval_var(name="a"))
