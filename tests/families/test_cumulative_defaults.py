"""What `plugins/cumulative/tests/test_cumulative_defaults.py` cannot test without other families."""

import pytest

import schedra as sd


def project(heights, capacity, size=3):
    model = sd.Model()
    tasks = [model.interval_var(size=size) for _ in heights]
    model.add(sum(map(sd.pulse, tasks, heights)) <= capacity)
    model.minimize(sd.max_of(map(sd.end_of, tasks)))
    return model


@pytest.mark.parametrize(
    ("heights", "rule", "other"),
    [([1] * 12, "timetable-edge-finding", "cliques"), ([3] * 12, "cliques", "timetable-edge-finding")],
)
def test_the_default_follows_the_disjunction_ratio_and_proves_a_bound_without_search(heights, rule, other):
    result = project(heights, 4).solve(workers=1, conflict_limit=1)
    assert f"cumulative.{rule}" in result.stats["propagators"]
    assert f"cumulative.{other}" not in result.stats["propagators"]
    assert (result.status, result.objective) == ("optimal", 3 * 12 // (4 // heights[0]))
