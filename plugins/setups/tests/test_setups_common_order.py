"""`same_sequence` and `same_common_subsequence`."""

from itertools import permutations
from random import Random

import pytest

import schedra as sd
from schedra.testing import check_propagator
from schedra_setups import common_order


@pytest.fixture(params=["literals", "bounds"])
def either_form(request, monkeypatch):
    if request.param == "bounds":
        monkeypatch.setattr(common_order, "MOST_PAIRS", 0)


def two_machines(count, optional=False):
    model = sd.Model()
    sides = [[model.interval_var(size=1, end=(0, count), optional=optional) for _ in range(count)] for _ in range(2)]
    orders = [model.sequence_var(side) for side in sides]
    model.add(map(sd.no_overlap, orders))
    return model, orders, sides


def test_against_brute_force(either_form):
    check_propagator("setups.common-order", seeds=range(15), sizes=(2, 3, 4))


def test_the_number_of_schedules(either_form):
    model, orders, _ = two_machines(3)
    model.add(sd.same_sequence(*orders))
    assert len(list(model.solutions())) == 6
    model, orders, (left, right) = two_machines(3)
    model.add(sd.same_common_subsequence(*orders, left[:2], right[:0:-1]))
    assert len(list(model.solutions())) == 6 * 3
    for make, count in ((sd.same_sequence, 1 + 2 * 2 * 2 + 2), (sd.same_common_subsequence, 7 * 7 - 2)):
        model, orders, _ = two_machines(2, optional=True)  # a machine has 1 + 2 * 2 + 2 schedules
        model.add(make(*orders))
        assert len(list(model.solutions())) == count


@pytest.mark.parametrize("seed", range(20))
def test_the_bounds_are_those_of_the_plain_rule(seed, monkeypatch):
    monkeypatch.setattr(common_order, "MOST_PAIRS", 0)
    rng, model = Random(seed), sd.Model()
    left = [
        model.interval_var(size=2, start=(start, start + rng.randint(0, 3))) for start in rng.sample(range(0, 30, 5), 4)
    ]
    right = [model.interval_var(size=rng.randint(1, 5), start=(rng.randint(0, 9), 99)) for _ in left]
    orders = [model.sequence_var(side) for side in (left, right)]
    model.add([*map(sd.no_overlap, orders), sd.same_sequence(*orders)])
    earliest = {task: task.start[0] for task in right}
    for (a, b), (c, d) in list(permutations(zip(left, right, strict=True), 2)) * 4:
        if c.start[0] + 2 > a.start[1]:
            earliest[d] = max(earliest[d], earliest[b] + b.size[0])
    domains = model.propagate()
    assert {task: domains[task].start_min for task in right} == earliest


@pytest.mark.parametrize(
    ("lists", "words"),
    [
        (lambda left, right: (left, None), "both lists"),
        (lambda left, right: (left, right[:1]), "pairs 2 intervals"),
        (lambda left, right: (left[:1], right[:1]), "see same_common_subsequence"),
        (lambda left, right: (right, right), "not in the sequence"),
    ],
)
def test_lists_that_do_not_match_are_refused(lists, words):
    _, orders, sides = two_machines(2)
    with pytest.raises(sd.ModelError, match=words):
        sd.same_sequence(*orders, *lists(*sides))
