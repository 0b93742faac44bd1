"""The energy rule: against brute force, against a plain version, and on cases whose answer is known."""

from itertools import combinations, pairwise
from random import Random

import pytest

import schedra as sd
from schedra.model import LIMIT
from schedra.testing import (
    as_python,
    check_model,
    check_propagator,
    random_capacity,
    random_group,
    random_intervals,
    random_precedence,
    random_relation,
)

RULE = "modal-graph.energy"
STRONGER = ["cumulative.cliques", "cumulative.timetable-edge-finding"]  # these would hide what the rule alone deduces


def ordered_model(rng, size):
    """A machine or a cumulative resource on most of the intervals, with precedences that mostly lead forward."""
    model, machine = sd.Model(), rng.random() < 0.4
    if rng.random() < 0.15:
        model.add(random_group(model, rng, size, assignments=300))
    else:
        random_intervals(model, rng, size, lanes=rng.randint(1, 2), assignments=1000 if machine else 300)
    tasks = sorted(model.intervals, key=lambda task: task.start)
    users = rng.sample(tasks, max(size - rng.randint(0, 1), 2))
    model.add(sd.no_overlap(users) if machine else random_capacity(model, rng, users, plain=rng.random() < 0.6))
    for a, b in combinations(tasks, 2):
        if rng.random() < 0.3:
            model.add(rng.choice((sd.end_before_start, sd.start_before_start))(a, b, rng.choice((-1, 0, 0, 0, 1))))
    if rng.random() < 0.3:
        model.add(rng.choice((random_precedence, random_relation))(model, rng))
    return model


@pytest.mark.parametrize("company", [(), ("disjunctive.pairs", "cumulative.pairs")])
def test_against_brute_force(company):
    assert check_propagator(RULE, ordered_model, enable=company, seeds=range(14), sizes=(3, 4), dives=12).reasons > 20


def test_solutions_and_status_are_those_of_brute_force():
    for seed in range(10):
        check_model(ordered_model(Random(seed), 3 + seed % 2), enable=RULE, workers=1)


def plain_earliest(earliest, lengths, heights, capacity, arcs):
    """Property 8 over every set of predecessors. The arcs are transitive, and lead to higher numbers."""
    for task in range(len(earliest)):
        before = [a for a, b in arcs if b == task]
        earliest[task] = max([earliest[task], *(earliest[a] + lengths[a] for a in before)])
        users = [a for a in before if heights[a]] if heights[task] else []
        for some in (some for size in range(len(users)) for some in combinations(users, size + 1)):
            time = -(-sum(lengths[a] * heights[a] for a in some) // capacity)
            earliest[task] = max(earliest[task], min(earliest[a] for a in some) + time)
    return earliest


@pytest.mark.parametrize("backward", [False, True])
@pytest.mark.parametrize("unit", [1, 2**31 - 1])
def test_the_fixpoint_is_that_of_the_plain_rule(backward, unit):
    moved = 0
    for seed in range(25):
        rng, model = Random(seed), sd.Model()
        machine = seed % 3 == 0
        capacity = 1 if machine else rng.randint(2 * unit, 5 * unit)
        heights = [rng.randint((capacity + 1) // 2, capacity) * (rng.random() < 0.8) for _ in range(8)]
        earliest, lengths = ([rng.randint(1, most * unit) for _ in range(8)] for most in (5, 6))
        arcs, horizon = {(a, b) for b in range(8) for a in range(b) if rng.random() < 0.35}, 127 * unit
        tasks = [
            model.interval_var(
                size=length, **{"end": (0, horizon - first)} if backward else {"start": (first, horizon)}
            )
            for first, length in zip(earliest, lengths, strict=True)
        ]
        model.add(sd.end_before_start(*(tasks[one] for one in sorted(arc, reverse=backward))) for arc in sorted(arcs))
        users = {task: height for task, height in zip(tasks, heights, strict=True) if height}
        model.add(sd.no_overlap(users) if machine else sum(sd.pulse(*user) for user in users.items()) <= capacity)
        for middle in range(8):
            arcs |= {(a, d) for a, b in arcs for c, d in arcs if b == c == middle}
        domains = model.propagate(
            disable=["disjunctive.*", "cumulative.pairs", *STRONGER], enable=[RULE, "disjunctive.timetable"]
        )
        found = [horizon - domains[task].end_max if backward else domains[task].start_min for task in tasks]
        assert found == plain_earliest(earliest[:], lengths, heights, capacity, arcs), as_python(model)
        moved += found != plain_earliest(earliest, lengths, [0] * 8, capacity, arcs)
    assert moved > 10


COMPANY = [
    {"enable": [RULE]},
    {"enable": ["modal-graph"]},
    {"disable": ["disjunctive", "modal-graph"], "enable": [RULE, "disjunctive.timetable"]},
]
LINKS = [sd.end_before_start, lambda a, b: sd.start_of(b) >= sd.end_of(a)]


@pytest.mark.parametrize("choice", COMPANY)
@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("window", [{}, {"end": (0, 100)}])
@pytest.mark.parametrize("machine", [sd.no_overlap, lambda tasks: sum(sd.pulse(task, 1) for task in tasks) <= 1])
@pytest.mark.usefixtures("unrelated_tasks")
def test_example_20(machine, window, link, choice):
    """A, B and C take 50 before D. Its direct predecessors alone would give 40."""
    model = sd.Model()
    a, b, c, d = tasks = [model.interval_var(size=size, **window) for size in (10, 20, 20, 10)]
    model.add([machine(tasks), link(a, b), link(b, d), link(c, d)])
    assert model.propagate(**choice)[d].start_min == 50


@pytest.mark.parametrize("window", [{}, {"end": (0, 100)}])
@pytest.mark.usefixtures("unrelated_tasks")
def test_example_21(window):
    """A to D need 150 units of energy before E, at 5 in each unit of time."""
    model = sd.Model()
    a, b, c, d, e = tasks = [model.interval_var(size=10, **window) for _ in range(5)]
    model.add(sum(sd.pulse(task, height) for task, height in zip(tasks, (4, 3, 4, 4, 1), strict=True)) <= 5)
    model.add(sd.end_before_start(*arc) for arc in ((a, c), (b, d), (c, e), (d, e)))
    assert model.propagate(enable=[RULE], disable=STRONGER)[e].start_min == 30
    assert model.propagate(disable=["modal-graph", *STRONGER])[e].start_min == 20


def start_after_detour(optional=False, delay=0, more=lambda a, via, last: []):
    """Of the last task, which two of length 10 on its resource precede: one directly, and one through `via`."""
    model = sd.Model()
    a, b = model.interval_var(size=10), model.interval_var(size=10)
    via, last = model.interval_var(size=2, optional=optional), model.interval_var(size=10, optional=optional)
    model.add(sum(sd.pulse(task, 2) for task in (a, b, last)) <= 2)
    model.add([sd.end_before_start(a, via), sd.end_before_start(via, last, delay), sd.end_before_start(b, last)])
    model.add(more(a, via, last))
    return model.propagate(enable=[RULE], disable=["cumulative.pairs", *STRONGER])[last].start_min


def test_a_path_counts_only_if_it_is_long_enough():
    assert [start_after_detour(delay=delay) for delay in (0, -2, -3)] == [20, 20, 10]


def test_a_path_counts_only_if_it_is_present():
    present = sd.presence_of
    assert start_after_detour(optional=True) == 10
    assert start_after_detour(optional=True, more=lambda a, via, last: [present(via) == 1]) == 20
    assert start_after_detour(optional=True, more=lambda a, via, last: [sd.if_then(present(last), present(via))]) == 20


def test_a_path_runs_through_alternatives():
    model = sd.Model()
    heads = [model.interval_var(size=10) for _ in range(3)]
    options = [[model.interval_var(size=10, optional=True) for _ in range(2)] for _ in heads]
    model.add(map(sd.alternative, heads, options))
    model.add(sd.no_overlap(own[0] for own in options))
    model.add(sd.end_before_start(head, heads[2]) for head in heads[:2])
    model.add(sd.presence_of(own[0]) for own in options[:2])
    domains = model.propagate(disable=["disjunctive"], enable=[RULE, "disjunctive.timetable"])
    assert [domains[option].start_min for option in options[2]] == [20, 10]


def test_a_positive_cycle_is_infeasible():
    model = sd.Model()
    tasks = [model.interval_var(size=3) for _ in range(3)]
    model.add([sd.no_overlap(tasks), *(sd.end_before_start(a, b) for a, b in pairwise([*tasks, tasks[0]]))])
    assert not model.propagate(enable=[RULE], disable=STRONGER).feasible


def test_energies_at_the_limit():
    model, length, height = sd.Model(), LIMIT // 4 - 1, LIMIT // 2 - 1
    *early, last = tasks = [model.interval_var(size=length) for _ in range(4)]
    model.add(sum(sd.pulse(task, height) for task in tasks) <= LIMIT)
    model.add(sd.end_before_start(task, last) for task in early)
    assert model.propagate(enable=[RULE], disable=STRONGER)[last].start_min == -(-3 * length * height // LIMIT)


@pytest.mark.parametrize(("count", "delay", "runs"), [(16, 0, True), (15, 0, False), (16, -1, False)])
def test_it_runs_unasked_on_a_wide_fan_of_plain_precedences(count, delay, runs):
    model = sd.Model()
    *early, last = tasks = [model.interval_var(size=4) for _ in range(count + 1)]
    model.add(sum(sd.pulse(task, 1) for task in tasks) <= 2)
    model.add(sd.end_before_start(task, last, delay) for task in early)
    assert model.propagate()[last].start_min == (32 if runs else 4 + delay)
