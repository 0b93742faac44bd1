"""The graph of incompatibilities, its cliques, and the disjunction ratio."""

from itertools import combinations, permutations
from random import Random

import pytest

import schedra as sd
from schedra.model import Model
from schedra.plugin import Rule, ScheduleView, hookimpl
from schedra.testing import brute_force, random_capacity, random_precedence
from schedra_cumulative.cliques import MOST_CLIQUES, WIDEST, cliques_of
from schedra_cumulative.incompatibility import Incompatibilities, activities_of, disjunction_ratio

RULE = "cumulative.cliques"


def thesis_example(deadline=sd.LIMIT):
    model = sd.Model()
    sizes = zip("ABCDE", (3, 6, 3, 2, 5), strict=True)
    a, b, c, _, e = tasks = [model.interval_var(size=size, end=(0, deadline), name=name) for name, size in sizes]
    model.add(sum(map(sd.pulse, tasks, (3, 2, 1, 4, 1))) <= 4)
    model.add(sd.end_before_start(first, second) for first in (a, b) for second in (c, e))
    model.minimize(sd.max_of(map(sd.end_of, tasks)))
    return model


def ratio(model):
    found = []

    class Probe:
        @hookimpl
        def schedra_propagators(self):
            return [Rule("test.ratio", "", Model, lambda problem, _: found.append(disjunction_ratio(problem)))]

    model.propagate(plugins=[Probe])
    return found[0]


def tangle(rng, size):
    """Optional intervals, lengths that vary or are 0, any precedence, and options that two heads may share."""
    model = sd.Model()
    tasks = []
    for _ in range(size):
        release, length = rng.randint(0, 3), rng.choice([0, 1, 1, 1, 2, 2, (1, 2), (0, 1)])
        tasks.append(model.interval_var(start=(release, release + 3), size=length, optional=rng.random() < 0.3))
    model.add(sum(sd.pulse(task, rng.choice([1, 2, 2, 3, (1, 2)][: 4 + (size < 4)])) for task in tasks) <= 3)
    for _ in range(rng.randint(0, 3)):
        a, b = sorted(rng.sample(range(size), 2))
        plain = sd.end_before_start(tasks[a], tasks[b], rng.choice([0, 0, 0, -1, 1]))
        model.add(plain if rng.random() < 0.7 else random_precedence(model, rng))
    if size < 4 and rng.random() < 0.5:
        model.add(random_capacity(model, rng, tasks))
    for _ in range(rng.choice([0, 0, 0, 1, 2])):
        head, *options = rng.sample(tasks, rng.randint(2, 3))
        model.add(sd.alternative(head, options))
    model.minimize(sd.max_of(map(sd.end_of, tasks)))
    return model


def test_the_example_of_the_thesis():
    model = thesis_example()
    assert [sorted(one.name for one in clique) for clique in cliques_of(ScheduleView(model))] == [["A", "B", "D", "E"]]
    assert ratio(model) == 0.9  # only C and E can overlap
    result = model.solve(enable=RULE, workers=1)
    assert result.objective == 16
    assert RULE in result.stats["propagators"]


@pytest.mark.parametrize(
    ("middle", "delay", "apart"),
    [
        ({"size": 1}, 0, True),
        ({"size": 0}, 0, True),
        ({"size": 1, "optional": True}, 0, False),
        ({"size": 0}, -1, False),
    ],
)
def test_a_chain_of_precedences(middle, delay, apart):
    model = sd.Model()
    a, b, c = model.interval_var(size=2), model.interval_var(**middle), model.interval_var(size=2)
    model.add([sd.end_before_start(a, b), sd.end_before_start(b, c, delay)])
    assert Incompatibilities(ScheduleView(model), [a, c]).by_any == ([2, 1] if apart else [0, 0])


def test_lags_and_windows():
    model = sd.Model()
    a, b, c = (model.interval_var(size=2) for _ in range(3))
    early, late = model.interval_var(size=1, end=(0, 5)), model.interval_var(size=1, start=(5, 9))
    model.add([sd.start_before_start(a, b, 2), sd.start_before_start(a, c, 1)])
    assert Incompatibilities(ScheduleView(model), [a, b, c, early, late]).by_any == [2, 1, 0, 16, 8]


def test_a_head_stands_for_its_modes():
    model = sd.Model()
    heads, pulses = [model.interval_var(size=(1, 2)) for _ in range(4)], []
    for head, least in zip(heads, (3, 3, 3, 1), strict=True):
        modes = [model.interval_var(size=size, optional=True) for size in (1, 2)]
        model.add(sd.alternative(head, modes))
        pulses += map(sd.pulse, modes, (4, least))
    model.add(sum(pulses) <= 4)
    assert cliques_of(ScheduleView(model)) == [tuple(heads[:3])]


def test_heads_that_share_an_option_overlap():
    model = sd.Model()
    a, b, shared = (model.interval_var(size=1) for _ in range(3))
    model.add([sd.alternative(a, [shared]), sd.alternative(b, [shared]), sd.pulse(shared, 1) <= 1])
    assert Incompatibilities(ScheduleView(model), [a, b]).by_any == [0, 0]


def test_no_solution_overlaps_an_incompatible_pair(seeds=range(60)):
    pairs = 0
    for seed in seeds:
        model = tangle(Random(seed), 3 + seed % 2)
        graph, solutions = (
            Incompatibilities(ScheduleView(model), activities_of(ScheduleView(model))),
            brute_force(model),
        )
        for (i, a), (j, b) in permutations(enumerate(graph.activities), 2):
            if graph.by_any[i] >> j & 1:
                places = [
                    (solution[a], solution[b]) for solution in solutions if solution[a].present and solution[b].present
                ]
                assert all(p.end <= q.start or q.end <= p.start for p, q in places), seed
                pairs += bool(places)
    assert pairs > len(seeds) // 2


def test_a_large_project_gets_few_and_narrow_machines():
    model, rng = sd.Model(), Random(0)
    tasks = [model.interval_var(size=rng.randint(1, 9)) for _ in range(2000)]
    heights = [{one: rng.randint(1, 10) for one in rng.sample(tasks, 500)} for _ in range(12)]
    model.add(sum(map(sd.pulse, some, some.values())) <= 10 for some in heights)
    cliques = cliques_of(ScheduleView(model))
    assert [len(clique) for clique in cliques] == [WIDEST] * MOST_CLIQUES
    for a, b in (pair for clique in cliques for pair in combinations(clique, 2)):
        assert any(some.get(a, 0) + some.get(b, 0) > 10 for some in heights)


def test_the_ratio_of_a_large_model_is_close():
    model = sd.Model()
    tasks = [model.interval_var(size=1) for _ in range(1500)]
    model.add(sd.end_before_start(a, b) for a, b in zip(tasks, tasks[3:], strict=False))
    assert ratio(model) == pytest.approx(1 / 3, abs=0.01)  # three chains
    assert ratio(sd.Model()) == 0
