"""The depth-first schemes of Baptiste's part C find the optima that the default search proves."""

from itertools import pairwise
from random import Random

import pytest
from plugins.cumulative.tests.test_cumulative_dominance import random_project

import schedra as sd
from schedra.testing import as_python, check_model, mixed_model


def random_shop(rng, jobs, machines, preemptive=False):
    model, users, ends = sd.Model(), [[] for _ in range(machines)], []
    for _ in range(jobs):
        release, route = rng.choice((0, 0, 3)), rng.choices(range(machines), k=machines)
        tasks = [
            model.interval_var(start=(release, sd.LIMIT), size=rng.randint(1, 9), preemptive=preemptive) for _ in route
        ]
        model.add(sd.end_before_start(a, b, rng.choice((0, 0, 0, 2))) for a, b in pairwise(tasks))
        for task, machine in zip(tasks, route, strict=True):
            users[machine].append(task)
        ends.append(sd.end_of(tasks[-1]))
    model.add(sd.no_overlap(tasks) for tasks in users if tasks)
    model.minimize(sd.max_of(ends))
    return model


KINDS = {
    "edge-finding": lambda rng: random_shop(rng, 5, 4),
    "preemptive-ordering": lambda rng: random_shop(rng, 4, 3, preemptive=True),
    "preemptive-chronological": lambda rng: random_shop(rng, 4, 3, preemptive=True),
    "postpone": lambda rng: random_project(rng, 9),
    "edge-finding-postpone": lambda rng: random_project(rng, 9),
}
TACTICS = [
    "disjunctive.ranking", "preemptive.ordering", "preemptive.chronological", "cumulative.postponing",
    "cumulative.ranking",
]  # fmt: skip


def outcome(model, **options):
    result = model.solve(**{"workers": 1} | options)
    return result.status, result.objective


@pytest.mark.parametrize(("strategy", "tactic"), list(zip(KINDS, TACTICS, strict=True)))
def test_each_scheme_proves_the_optimum(strategy, tactic):
    for seed in range(15):
        model = KINDS[strategy](Random(seed))
        expected = outcome(model)
        assert outcome(model, strategy=strategy, workers=1 + seed % 2) == expected, as_python(model)
        assert outcome(model, disable=["search", "preemptive.jackson"], enable=tactic) == expected, as_python(model)


@pytest.mark.parametrize("off", [(), ("cumulative.decomposition",), ("cumulative.dominance",)])
def test_the_rules_of_dominance_keep_a_shortest_schedule_at_every_node(off):
    prunings = 0
    for seed in range(100, 130):
        model = random_project(Random(seed), 6 + seed % 6)
        result = model.solve(strategy="postpone", workers=1, disable=off)
        assert (result.status, result.objective) == outcome(model), as_python(model)
        rules = result.stats.get("propagators", {})
        assert not set(off) & set(rules)
        prunings += sum(
            rules.get(f"cumulative.{name}", {}).get("prunings", 0) for name in ("dominance", "decomposition")
        )
    assert prunings > 20


def test_ranking_takes_any_model_with_machines():
    for seed in range(15):
        model = mixed_model(Random(seed), 2)
        model.add(sd.no_overlap([model.interval_var(start=(0, 3), size=size) for size in (1, 2)]))
        check_model(model, strategy="edge-finding", workers=1)


@pytest.mark.parametrize("strategy", list(KINDS)[1:])
def test_a_scheme_says_what_it_needs(strategy):
    model = random_shop(Random(0), 2, 2)
    model.add(sd.start_of(model.intervals[0]) != 1)
    with pytest.raises(sd.PluginError, match=f"{strategy} does not suit the model: it needs"):
        model.solve(strategy=strategy)


def test_a_scheme_is_no_tactic_unless_it_is_named():
    model = random_shop(Random(1), 6, 6)
    by_family, by_name = (model.solve(workers=1, enable=name) for name in ("disjunctive", "disjunctive.ranking"))
    assert by_family.stats["tactics"]["disjunctive.ranking"] != by_name.stats["tactics"]["disjunctive.ranking"]
    assert "name" in by_family.stats["tactics"]["disjunctive.ranking"]["reason"]
