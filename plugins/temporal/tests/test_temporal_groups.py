"""Alternatives, spans and synchronize: against brute force, a plain version of the rule, and the slides."""

from random import Random

import pytest

import schedra as sd
from schedra.model import Alternative, Span, Synchronize
from schedra.testing import GENERATORS, as_python, check_model, check_propagator, group_model

SIDES = [(f"{part}_min", f"{part}_max") for part in ("start", "end", "length")]


def test_the_alternative_against_brute_force():
    assert check_propagator("temporal.alternative", seeds=range(12), dives=30).reasons > 300


def two_choices(rng, size):
    model = sd.Model()
    for count in rng.sample((1, size), 2):
        head = model.interval_var(start=(0, 2), end=(0, 4), length=(1, 2), optional=rng.random() < 0.3)
        starts = [(first, first + 1) for first in rng.choices((0, 1, 2), k=count)]
        options = [model.interval_var(start=start, length=rng.randint(1, 3), optional=True) for start in starts]
        model.add(sd.alternative(head, options))
    return model


def test_alternatives_in_one_propagator_keep_their_own_options():
    assert check_propagator("temporal.alternative", two_choices, sizes=(2, 3), seeds=range(8), dives=15).reasons > 50


@pytest.mark.parametrize("rule", ["temporal.network", "arithmetic.maximum"])
def test_the_rules_behind_a_span_against_brute_force(rule):
    assert check_propagator(rule, GENERATORS[Span], seeds=range(8), sizes=(2, 3, 4), dives=30).reasons > 50


@pytest.mark.parametrize("kind", [Alternative, Span, Synchronize])
def test_solutions_and_status_are_those_of_brute_force(kind):
    for seed in range(15):
        check_model(GENERATORS[kind](Random(seed), 1 + seed % 4), workers=1)


def test_the_head_is_the_hull_of_the_options_that_are_left():
    several = 0
    for seed in range(150):
        rng = Random(seed)
        model = group_model(rng, rng.randint(2, 6), sd.alternative)
        group = model.constraints[0]
        if rng.random() < 0.3:
            model.add(sd.presence_of(rng.choice(group.members)))
        left = model.propagate()
        if not left.feasible:
            continue
        head, options = (
            left[group.head],
            [left[member] for member in group.members if left[member].present is not False],
        )
        assert bool(options) == (head.present is not False), as_python(model)
        assert len(options) == 1 or not any(option.present for option in options), as_python(model)
        for low, high in SIDES if options else ():
            assert getattr(head, low) == min(getattr(option, low) for option in options), as_python(model)
            assert getattr(head, high) == max(getattr(option, high) for option in options), as_python(model)
        several += len(options) > 1
    assert several > 40


def test_the_head_takes_the_length_of_the_chosen_option():
    model = sd.Model()
    head = model.interval_var(end=(0, 100))
    quick, slow = (model.interval_var(length=length, optional=True) for length in (2, 5))
    model.add([sd.alternative(head, [quick, slow]), sd.presence_of(slow)])
    left = model.propagate()
    assert (left[head].length_min, left[head].length_max, left[quick].present) == (5, 5, False)


def test_train_plane_or_car():
    # From the slides, in minutes. They give no travel times, so the test supplies them.
    model = sd.Model()
    journey = model.interval_var(end=(0, 14 * 60))
    train, plane, car = (
        model.interval_var(start=(first, 24 * 60), length=length, optional=True)
        for first, length in ((9 * 60, 240), (9 * 60 + 20, 90), (8 * 60, 200))
    )
    model.add(sd.alternative(journey, [train, plane, car]))
    assert model.propagate()[journey].start_min == 8 * 60
    model.add(sd.no_overlap([car, model.interval_var(start=0, end=15 * 60)]))
    left = model.propagate()
    assert [left[one].present for one in (train, plane, car)] == [None, None, False]
    assert left[journey].start_min == 9 * 60


def test_the_piston():
    # From the slides. The scan lost the arrows, the name of the second option and the length of the step that clears
    # the tube: the test supplies the order of the steps, 40 to buy a tube and 20 to clear one.
    def piston(deadline):
        model = sd.Model()
        lengths = {"material": 1, "kit": 1, "saw rod": 10, "clear rod": 2, "weld rod": 15, "weld tube": 15}
        lengths |= {"assemble kit": 5, "assemble": 5, "ship": 0, "get": None}
        choices = {"buy": 40, "make": None, "saw tube": 30, "clear tube": 20}
        step = {
            name: model.interval_var(length=length, end=(0, deadline), optional=name in choices, name=name)
            for name, length in (lengths | choices).items()
        }
        for chain in (
            ["material", "get", "weld tube", "assemble", "ship"],
            ["material", "saw rod", "clear rod", "weld rod", "assemble"],
            ["kit", "assemble kit", "assemble"],
            ["saw tube", "clear tube"],
        ):
            model.add(map(sd.end_before_start, map(step.get, chain), map(step.get, chain[1:])))
        model.add(sd.alternative(step["get"], [step["buy"], step["make"]]))
        model.add(sd.span(step["make"], [step["saw tube"], step["clear tube"]]))
        model.add(sd.presence_of(step["make"]) == sd.presence_of(step[name]) for name in ("saw tube", "clear tube"))
        left = model.propagate()
        return {name: left[interval] for name, interval in step.items()}

    # Making a tube would end at 1 + 30 + 20, and the piston 15 + 5 later: at 71.
    left = piston(71)
    assert (left["make"].present, left["clear tube"].start_min, left["saw tube"].end_max) == (None, 31, 31)
    left = piston(70)
    assert [left[name].present for name in ("buy", "make", "saw tube", "clear tube")] == [True, False, False, False]
    assert left["ship"].start_min == 61


def test_a_span_follows_its_present_parts_only():
    model = sd.Model()
    whole = model.interval_var(optional=True)
    parts = [model.interval_var(start=start, length=length, optional=True) for start, length in ((1, 2), (7, 0))]
    model.add(sd.span(whole, parts))
    assert {solution.placed(whole) for solution in model.solutions()} == {None, (1, 3), (7, 7), (1, 7)}


def test_synchronize_binds_nothing_while_its_head_is_absent():
    model = sd.Model()
    head, other = model.interval_var(start=2, length=1, optional=True), model.interval_var(start=(1, 2), length=1)
    model.add(sd.synchronize(head, [other]))
    assert {(solution[head].start, solution[other].start) for solution in model.solutions()} == {
        (None, 1),
        (None, 2),
        (2, 2),
    }


@pytest.mark.parametrize("group", [sd.alternative, sd.span])
def test_a_head_without_members_is_absent(group):
    model = sd.Model()
    head = model.interval_var(optional=True)
    model.add(group(head, []))
    assert model.propagate()[head].present is False


def test_many_options_still_exclude_each_other():
    model = sd.Model()
    options = [model.interval_var(start=0, length=1, optional=True) for _ in range(12)]
    model.add(sd.alternative(model.interval_var(), options))
    assert len(list(model.solutions())) == 12
