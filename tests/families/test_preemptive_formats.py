"""What `plugins/formats/tests/test_preemptive_formats.py` cannot test without other families."""

import pytest
from plugins.formats.tests.test_preemptive_formats import REFUSING, SAMPLES

import schedra as sd


@pytest.mark.parametrize("name", sorted(path.name for path in SAMPLES.iterdir() if path.name not in REFUSING))
def test_preemption_changes_only_the_intervals_and_never_costs(name):
    plain, loose = (sd.read(SAMPLES / name, preemptive=wish) for wish in (False, True))
    assert [(interval.name, interval.size, True) for interval in plain.intervals if not interval.preemptive] == [
        (interval.name, interval.size, interval.preemptive) for interval in loose.intervals
    ]
    assert list(map(repr, plain.constraints)) == list(map(repr, loose.constraints))
    result = loose.solve(workers=1)
    assert result.status == "optimal" and result.objective <= plain.solve(workers=1).objective


@pytest.mark.parametrize(
    ("format", "content", "whole", "interrupted"),
    [
        # The second job needs machine 1 from 2 to 3 to end at 5. The first takes 4 there, or 9 elsewhere.
        ("fjsp", "2 3\n1 2 1 4 3 9\n3 1 2 2 1 1 1 1 3 2\n", 7, 5),
        # Three activities of 2 units share two places, which 6 units of work fill until 3.
        ("patterson", "3 1\n2\n2 1 0\n2 1 0\n2 1 0\n", 4, 3),
    ],
)
def test_an_interruption_pays(tmp_path, format, content, whole, interrupted):
    (path := tmp_path / "input").write_text(content)
    optima = [sd.read(path, format, preemptive=wish).solve(workers=1).objective for wish in (False, True)]
    assert optima == [whole, interrupted]
