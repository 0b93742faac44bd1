"""Each rule against brute force, and against a plain version of itself: the hull of the placements that are valid."""

from random import Random

import pytest

import schedra as sd
from schedra.testing import (
    add_random_calendars,
    brute_force,
    check_model,
    check_propagator,
    forbid_model,
    intensity_model,
    random_calendar,
    random_expression,
    random_intervals,
)


@pytest.mark.parametrize("rule", ["calendar.intensity", "calendar.least-length", "calendar.forbid"])
def test_rule_is_sound_and_explains_itself(rule):
    company = "calendar.intensity" if rule == "calendar.least-length" else ()
    assert check_propagator(rule, enable=company, seeds=range(20), dives=25).reasons > 20


def placements(model):
    return [place for solution in brute_force(model) if (place := solution.placed(model.intervals[0]))]


@pytest.mark.parametrize("generator", [intensity_model, forbid_model])
def test_bounds_are_those_of_the_valid_placements(generator):
    for seed in range(250):
        model = generator(Random(seed), 3)
        (a,), places, domains = model.intervals, placements(model), model.propagate()
        if not places:
            assert not domains.feasible or domains[a].present is False, seed
            continue
        (starts, ends), left = zip(*places, strict=True), domains[a]
        assert (left.start_min, left.start_max) == (min(starts), max(starts)), seed
        assert (left.end_min, left.end_max) == (min(ends), max(ends)), seed
        if generator is forbid_model and [constraint.word for constraint in model.constraints] == ["forbid_extent"]:
            assert left.length_max == max(end - start for start, end in places), seed


def test_least_length_is_the_shortest_placement():
    for seed in range(200):
        rng, model = Random(seed), sd.Model()
        first, calendar = rng.randint(0, 8), random_calendar(rng, 0, 40)
        a = model.interval_var(
            start=(first, first + rng.randint(0, 12)), end=(0, 40), size=rng.randint(1, 6), intensity=calendar
        )
        if places := placements(model):
            assert model.propagate()[a].length_min == min(end - start for start, end in places), seed


def test_mixed_models_agree_with_brute_force():
    for seed in range(60):
        rng, model = Random(seed), sd.Model()
        random_intervals(model, rng, rng.randint(1, 2), assignments=16)
        add_random_calendars(model, rng)
        rng.choice((model.minimize, model.maximize))(random_expression(model, rng, 2))
        check_model(model, workers=1)


def open_model(seed, end):
    rng, model = Random(seed), sd.Model()
    for _ in range(3):
        calendar, size = random_calendar(rng, 0, rng.randint(0, 12)), rng.randint(0, 4)
        paced = rng.random() < 0.7
        a = model.interval_var(size=(size, size + rng.choice((0, 9))), end=end, intensity=calendar if paced else None)
        if not paced or rng.random() < 0.3:
            model.add(rng.choice((sd.forbid_start, sd.forbid_end, sd.forbid_extent))(a, calendar))
        if rng.random() < 0.3:
            model.add(sd.size_of(a) >= size + rng.randint(0, 8))
    model.add(sd.no_overlap(model.intervals))
    model.minimize(sd.max_of(map(sd.end_of, model.intervals)))
    return model


def test_the_horizon_loses_no_schedule():
    for seed in range(80):
        free, bounded = (open_model(seed, end).solve(workers=1) for end in (None, (0, 5000)))
        assert (free.status, free.objective) == (bounded.status, bounded.objective), seed


def shifted_machine(rng, size):
    model, shifts = sd.Model(), sd.StepFunction((time, rng.choice((0, 50, 100, 100))) for time in range(0, 10, 2))
    tasks = []
    for _ in range(3):
        is_paced, start = rng.random() < 0.8, rng.randint(0, 3)
        window = {"start": (start, start + 4), "end": (0, 9), "optional": rng.random() < 0.2}
        tasks.append(model.interval_var(size=rng.randint(1, 2), **window, intensity=shifts if is_paced else None))
        model.add([sd.forbid_extent(tasks[-1], shifts)] * (not is_paced))
    model.add(sd.no_overlap(tasks))
    return model


def test_working_time_is_sound_and_explains_itself():
    assert check_propagator("calendar.working-time", shifted_machine, seeds=range(30), sizes=[3], dives=25).reasons > 20
