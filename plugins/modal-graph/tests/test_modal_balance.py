"""The balance rule: against brute force, against a plain version, and on cases whose answer is known."""

from itertools import pairwise
from random import Random

import pytest

import schedra as sd
from schedra.model import LIMIT
from schedra.testing import (
    as_python,
    check_model,
    check_propagator,
    level_model,
    random_intervals,
    random_precedence,
    random_relation,
)

RULE = "modal-graph.balance"


def stock_model(rng, size):
    model = sd.Model()
    varying = rng.random() < 0.4
    tasks = random_intervals(model, rng, size, lanes=3, assignments=200 if varying else 700)
    level = sd.step_at(-5, rng.randint(0, 3))
    for number, task in enumerate([*tasks, *rng.sample(tasks, rng.randint(0, 2))]):
        height = rng.randint(1, 3)
        step = rng.choice((sd.step_at_start, sd.step_at_end))(task, (0, height) if varying and number < 2 else height)
        level += step if rng.random() < 0.55 else -step
    model.add(level <= rng.randint(3, 5) if rng.random() < 0.5 else level >= 0)
    model.add(random_precedence(model, rng) for _ in range(rng.randint(0, 2)))
    if rng.random() < 0.3:
        model.add(sd.no_overlap(rng.sample(tasks, 2)))
    if rng.random() < 0.2:
        model.add(random_relation(model, rng))
    return model


@pytest.mark.parametrize("models", [stock_model, level_model])
def test_against_brute_force(models):
    assert check_propagator(RULE, models, seeds=range(12), sizes=(2, 3, 4), dives=12).reasons > 100


def test_solutions_and_status_are_those_of_brute_force():
    for seed in range(10):
        check_model(stock_model(Random(seed), 2 + seed % 3), enable=RULE, workers=1)


CHAINS = {
    "precedences": sd.end_before_start,
    "comparisons": lambda a, b: sd.end_of(a) <= sd.start_of(b),
    "delays": lambda a, b: sd.start_before_start(a, b, a.size[0]),
}
BOUNDS = {
    "ceiling": lambda level: [level <= 10],
    "both": lambda level: [level >= 0, level <= 10],
    "window": lambda level: [sd.always_in(level, (0, 1000), 0, 10)],
    "function": lambda level: [level <= sd.StepFunction([(0, 10)])],
}


@pytest.mark.parametrize("bounds", BOUNDS)
@pytest.mark.parametrize("chain", CHAINS)
@pytest.mark.parametrize("window", [{}, {"end": (0, 1000)}])
@pytest.mark.usefixtures("unrelated_tasks")
def test_example_22(window, chain, bounds):
    """C0 waits for P0, so it starts at 10 and C3 at 70. The tank has room for P2 only once C3 has started."""
    model = sd.Model()
    consumers = [model.interval_var(size=20, **window) for _ in range(5)]
    producers = [model.interval_var(size=10, **window) for _ in range(3)]
    model.add(CHAINS[chain](a, b) for tasks in (consumers, producers) for a, b in pairwise(tasks))
    level = sum(sd.step_at_end(producer, 10) for producer in producers) - sum(
        sd.step_at_start(consumer, 5) for consumer in consumers
    )
    model.add(BOUNDS[bounds](level))
    domains = model.propagate(enable=[RULE])
    assert [domains[producer].end_min for producer in producers] == [10, 30, 70]
    assert [domains[consumer].start_min for consumer in consumers] == [10, 30, 50, 70, 90]
    assert model.propagate(disable=["modal-graph"])[producers[2]].end_min < 70


def plain_earliest(events, arcs, initial):
    """Property 10 on events `[earliest, amount]`, of which `(a, b)` in the transitive `arcs` puts `b` 1 after `a`."""
    while True:
        old = [earliest for earliest, _ in events]
        for a, b in arcs:
            events[b][0] = max(events[b][0], events[a][0] + 1)
        for x, event in enumerate(events):
            if event[1] < 0:
                lack = -initial - event[1] - sum(min(events[a][1], 0) for a, b in arcs if b == x)
                for earliest, amount in sorted(e for p, e in enumerate(events) if e[1] > 0 and (x, p) not in arcs):
                    if lack > 0:
                        lack, event[0] = lack - amount, max(event[0], earliest)
                if lack > 0 or event[0] > 100:
                    return None
        if old == [earliest for earliest, _ in events]:
            return old


def test_the_fixpoint_is_at_least_that_of_the_plain_rule():
    equal = moved = 0
    for seed in range(80):
        rng, model = Random(seed), sd.Model()
        amounts = rng.sample((-3, -2, -2, -1, 2, 3, 4), 7)
        events = [[rng.randint(0, 30) * (amount > 0), amount] for amount in amounts]
        arcs = {(a, b) for b in range(7) for a in range(b) if rng.random() < 0.3}
        tasks, initial = [model.interval_var(start=(first, 100), size=1) for first, _ in events], rng.randint(0, 3)
        model.add(sd.end_before_start(tasks[a], tasks[b]) for a, b in sorted(arcs))
        steps = [(sd.step_at_start(task, abs(amount)), amount) for task, (_, amount) in zip(tasks, events, strict=True)]
        model.add(sd.step_at(0, initial) + sum(step if amount > 0 else -step for step, amount in steps) >= 0)
        for middle in range(7):
            arcs |= {(a, d) for a, b in arcs for c, d in arcs if b == c == middle}
        expected, domains = plain_earliest(events, arcs, initial), model.propagate(enable=[RULE])
        assert expected or not domains.feasible, as_python(model)
        if domains.feasible:
            found, without = ([one[t].start_min for t in tasks] for one in (domains, model.propagate(disable=[RULE])))
            assert all(ours >= plain for ours, plain in zip(found, expected, strict=True)), as_python(model)
            equal, moved = equal + (found == expected), moved + (found != without)
    assert equal > 30
    assert moved > 5


def test_a_new_precedence_reaches_the_temporal_network():
    """Each of the two needs what the other makes, so their precedences form a cycle. No time window shows that."""
    model = sd.Model()
    a, b = model.interval_var(size=1), model.interval_var(size=1)
    model.add(sd.step_at_end(x, 1) - sd.step_at_start(y, 1) >= 0 for x, y in ((a, b), (b, a)))
    assert not model.propagate(enable=[RULE]).feasible


def test_a_needed_gain_is_present_high_enough_and_early_enough():
    model = sd.Model()
    make = model.interval_var(size=5, optional=True)
    first, second = model.interval_var(size=2), model.interval_var(size=2, end=(0, 50))
    level = sd.step_at_end(make, (0, 9)) - sd.step_at_start(first, 3) - sd.step_at_start(second, 4)
    made = model.integer_var(0, 9)
    model.add([level >= 0, sd.end_before_start(first, second), made == sd.height_at_end(make, level)])
    domains = model.propagate(enable=[RULE])
    assert (domains[make].present, domains[make].end_max, domains[made].min) == (True, 46, 7)


def test_an_optional_loss_that_nothing_can_cover_is_absent():
    model = sd.Model()
    first, extra = model.interval_var(size=2), model.interval_var(size=2, optional=True)
    model.add(sd.step_at(0, 5) - sd.step_at_start(first, 3) - sd.step_at_start(extra, 3) >= 0)
    model.add(sd.end_before_start(first, extra))
    assert model.propagate(enable=[RULE])[extra].present is False


def test_steps_at_the_same_moment_are_netted():
    model = sd.Model()
    make, use = model.interval_var(size=5), model.interval_var(size=5)
    model.add(sd.step_at_end(make, 7) - sd.step_at_start(use, 7) <= 0)
    model.add(sd.end_before_start(make, use))
    model.add(sd.start_of(use) >= 20)
    assert model.propagate(enable=[RULE])[make].end_min == 20
    result = model.solve(enable=[RULE], workers=1)
    assert result[make].end == result[use].start


def test_amounts_and_times_near_the_limit():
    model, amount = sd.Model(), LIMIT // 4
    makes = [model.interval_var(size=size) for size in (5, LIMIT - 10)]
    uses = [model.interval_var(size=1) for _ in range(2)]
    model.add(sum(sd.step_at_end(make, amount) for make in makes) - sum(sd.step_at_start(u, amount) for u in uses) >= 0)
    model.add(sd.end_before_start(*uses))
    domains = model.propagate(enable=[RULE])
    assert [domains[use].start_min for use in uses] == [5, LIMIT - 10]
