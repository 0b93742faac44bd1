"""The dominance rules keep the optimum, prune where the thesis says, and stay off where they are not proved."""

from dataclasses import dataclass
from itertools import combinations
from random import Random

import pytest

import schedra as sd
from schedra.plugin import Rule, ScheduleView, hookimpl
from schedra.testing import check_model, check_propagator
from schedra_cumulative.dominance import Dominance
from schedra_cumulative.immediate import ImmediateScheduling
from schedra_cumulative.incompatibility import Incompatibilities, activities_of, members
from schedra_cumulative.plain_project import is_plain_project

RULE = "cumulative.dominance"


def project(sizes, heights, capacity, precedences="", **special):
    """Activities A, B, ... on one resource. `special` has further arguments for some of them."""
    model = sd.Model()
    names = "ABCDEF"[: len(sizes)]
    tasks = {
        name: model.interval_var(name=name, **{"size": size} | special.get(name, {}))
        for name, size in zip(names, sizes, strict=True)
    }
    model.add(sum(map(sd.pulse, tasks.values(), heights)) <= capacity)
    model.add(sd.end_before_start(tasks[a], tasks[b]) for a, b in precedences.split())
    model.minimize(sd.max_of(map(sd.end_of, tasks.values())))
    return model


def deductions(model):
    graph = Incompatibilities(ScheduleView(model), activities_of(ScheduleView(model)))
    dominance, names = Dominance(graph), [activity.name for activity in graph.activities]
    dominance.run()
    cuts = [tuple("".join(names[k] for k in members(side)) for side in cut) for cut in dominance.cuts]
    return {names[k]: start for k, start in dominance.starts.items()}, cuts


def prunings(result):
    return result.stats["propagators"].get(RULE, {}).get("prunings", 0)


def random_project(rng, size, unit=1, deadline=None):
    model = sd.Model()
    deadline = deadline or rng.choice([sd.LIMIT, sd.LIMIT, unit * rng.randint(size, 3 * size)])
    late, density, origin = rng.choice([0, 0, 0.3]), rng.choice([0, 0.15, 0.3]), rng.choice([0, 0, -2, 1])
    releases = [unit * (origin + (rng.random() < late) * rng.randint(1, 5)) for _ in range(size)]
    tasks = [
        model.interval_var(start=(release, sd.LIMIT), end=(-sd.LIMIT, deadline), size=unit * rng.randint(0, 4))
        for release in releases
    ]
    rng.shuffle(tasks)
    model.add(sd.end_before_start(a, b) for a, b in combinations(tasks, 2) if rng.random() < density)
    for _ in range(rng.randint(1, 2)):
        capacity = rng.randint(2, 5)
        model.add(sum(sd.pulse(task, unit * rng.randint(0, capacity)) for task in tasks) <= unit * capacity)
    if rng.random() < 0.2:
        model.add(sd.no_overlap(task for task in tasks if task.size[0] and rng.random() < 0.5))
    model.minimize(sd.max_of(map(sd.end_of, tasks)))
    return model


def test_immediate_scheduling():
    # A fits beside B and C, but those three with D do not; D is released only when A can have ended.
    model = project((2, 5, 5, 5), (1, 1, 1, 2), 3, D={"start": (2, sd.LIMIT)})
    assert deductions(model) == ({"A": 0}, [])


def test_single_incompatibility():
    assert deductions(project((3, 2, 2, 2), (2, 1, 1, 1), 2)) == ({"A": 0}, [])


def test_a_late_release_is_no_single_incompatibility():
    assert deductions(project((3, 2, 2, 2), (2, 1, 1, 1), 2, A={"start": (1, sd.LIMIT)}))[0] == {}


def test_the_decomposition_of_the_thesis():
    model = project((2, 3, 4, 3, 2, 2), (2, 3, 1, 2, 1, 2), 4, "AD AE BE CD CE EF")
    assert deductions(model)[1] == [("ABC", "DEF")]
    result = model.solve(enable=RULE, workers=1)
    assert result.objective == 9  # A then B beside C, and E then F beside D
    assert prunings(result)


def test_the_rules_feed_each_other():
    starts, _ = deductions(project((1, 2, 3, 4), (2, 1, 1, 2), 2, "AB AC BD CD"))
    assert starts == {"A": 0, "B": 1, "C": 1, "D": 4}


@pytest.mark.parametrize("workers", [1, 2])
def test_the_optimum_stays(workers, seeds=range(100)):
    pruned = 0
    for seed in seeds:
        rng = Random(f"{workers} {seed}")
        model = random_project(rng, rng.randint(3, 8), unit=rng.choice([1, 1, 1, 2**32]))
        assert is_plain_project(ScheduleView(model)) or any(
            interval.windows()[0][0] > interval.windows()[0][1] for interval in model.intervals
        )
        plain = model.solve(disable=[RULE, "cumulative.cliques"], workers=1)
        result = model.solve(enable=[RULE, "cumulative.cliques"][: 1 + seed % 2], workers=workers)
        assert (result.status, result.objective) == (plain.status, plain.objective), seed
        pruned += prunings(result) > 0
    assert pruned > len(seeds) // 3


def test_against_brute_force_and_with_every_solution():
    for seed in range(12):
        check_model(random_project(Random(seed), 3, deadline=6), enable=RULE, workers=1)


def test_propagate_is_left_alone():
    model = project((3, 2, 2, 2), (2, 1, 1, 1), 2)
    assert prunings(model.solve(enable=RULE, workers=1))
    assert model.propagate(enable=RULE)[model.intervals[0]].start_max > 0


@dataclass(frozen=True)
class Foreign(sd.Constraint):
    def scope(self):
        return []


def test_it_stays_off_without_an_objective_or_beside_a_plugin_or_a_point_on_a_machine():
    aimless = sd.Model()
    aimless.interval_var(size=1)
    foreign, point = project((3, 2), (1, 1), 1), project((3, 0), (1, 1), 1)
    foreign.add(Foreign())
    point.add(sd.no_overlap(point.intervals))
    assert not any(is_plain_project(ScheduleView(other)) for other in (aimless, foreign, point))


class Active(sd.Constraint):
    """No activity alone can move left. For such schedules, immediate scheduling is an ordinary deduction."""

    def __init__(self, model):
        self.intervals, self.rules = list(model.intervals), model.requirements()

    def scope(self):
        return self.intervals

    def violation(self, solution):
        placed = {interval: solution[interval] for interval in self.intervals}
        for one, value in placed.items():
            for start in range(one.start[0], value.start):
                moved = sd.Solution(placed | {one: sd.IntervalValue(start, start + value.size)}, {})
                if not any(rule.violation(moved) for rule in self.rules):
                    return f"{one.name} can start at {start}"
        return None


def post_immediate(problem, active):
    model = problem.model
    graph = Incompatibilities(ScheduleView(model), activities_of(ScheduleView(model)))
    order = list(dict.fromkeys([*graph.activities, *model.intervals]))
    predecessors = [[order.index(other) for other in graph.network.predecessors[one]] for one in order]
    problem.add(ImmediateScheduling([problem.task(one) for one in order], predecessors, graph.resources))


def test_each_reason_of_immediate_scheduling_holds_for_every_active_schedule(seeds=range(15)):
    class Plugin:
        @hookimpl
        def schedra_propagators(self):
            return [Rule("test.immediate", "", Active, post_immediate)]

    def models(rng, size):
        model = random_project(rng, size, deadline=7)
        model.add(Active(model))
        return model

    assert check_propagator("test.immediate", models, plugins=[Plugin], seeds=seeds, sizes=(3, 4), dives=20).reasons
