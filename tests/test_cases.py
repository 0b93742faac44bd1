"""Small models of the kinds that scheduling solvers are known to get wrong."""

from itertools import combinations

import pytest

import schedra as sd
from schedra.registry.plugins import Registry


def minimize_makespan(model):
    model.minimize(sd.max_of(sd.end_of(interval) for interval in model.intervals))


def choices(family):
    """`enable` and `disable` for each one or two rules of a family that can enforce its constraint, and for all."""
    rules = [rule for name, rule in Registry.load().rules.items() if name.startswith(f"{family}.")]
    for size in (1, 2, len(rules)):
        for subset in combinations(rules, size):
            if any(rule.enforces and rule.constraint is not sd.model.ElasticCapacity for rule in subset):
                yield {"disable": family, "enable": [rule.name for rule in subset]}


@pytest.mark.parametrize(
    ("family", "constraint", "starts"),
    [
        ("disjunctive", lambda a, z: sd.no_overlap([a, z]), [0, 4]),
        ("cumulative", lambda a, z: sd.pulse(a, 1) + sd.pulse(z, 1) <= 1, [0, 1, 2, 3, 4]),
    ],
)
def test_length_zero_takes_a_place_on_a_machine_but_uses_no_capacity(family, constraint, starts):
    model = sd.Model()
    a, z = model.interval_var(start=0, size=4), model.interval_var(start=(0, 4), size=0)
    model.add(constraint(a, z))
    for choice in choices(family):
        assert sorted(solution[z].start for solution in model.solutions(**choice)) == starts, choice


def test_a_demand_above_the_capacity_leaves_length_zero():
    model = sd.Model()
    a = model.interval_var(length=(0, 2))
    model.add(sd.pulse(a, 3) <= 2)
    model.maximize(sd.length_of(a))
    result = model.solve()
    assert (result.status, result.objective) == ("optimal", 0)


def test_strength_changes_no_answer():
    model = sd.Model()
    model.add(sum(sd.pulse(model.interval_var(size=size), demand) for size, demand in [(2, 2), (3, 2), (4, 1)]) <= 3)
    minimize_makespan(model)
    for choice in choices("cumulative"):
        result = model.solve(**choice)
        assert (result.status, result.objective) == ("optimal", 5), choice


def test_an_absent_interval_takes_no_room():
    model = sd.Model()
    absent, present = model.interval_var(size=5, optional=True), model.interval_var(size=2)
    model.add([sd.no_overlap([absent, present]), ~sd.presence_of(absent)])
    minimize_makespan(model)
    for choice in choices("disjunctive"):
        result = model.solve(**choice)
        assert (result.status, result.objective, result[absent].present) == ("optimal", 2, False), choice


def test_a_huge_value_is_refused_with_the_limit_named():
    with pytest.raises(sd.ModelError, match=r"start of late is 1099511627776, past the limit of ±2\^38"):
        sd.Model().interval_var(start=(0, 1 << 40), name="late")


@pytest.mark.parametrize("machine", [sd.no_overlap, lambda both: sum(sd.pulse(one, 1) for one in both) <= 1])
def test_long_durations_cost_nothing(machine):
    model = sd.Model()
    model.add(machine([model.interval_var(size=10**9) for _ in range(2)]))
    minimize_makespan(model)
    result = model.solve(workers=1, conflict_limit=100)
    assert (result.status, result.objective) == ("optimal", 2 * 10**9)


def test_taillards_layout_is_a_job_shop(tmp_path):
    file = tmp_path / "shop"
    file.write_text("Nb of jobs, Nb of Machines\n2 2\nTimes\n3 2\n4 1\nMachines\n1 2\n2 1\n")
    assert sd.read(file).solve().objective == 6
