"""What `plugins/cumulative/tests/test_cumulative_dominance.py` cannot test without other families."""

import pytest
from plugins.cumulative.tests.test_cumulative_dominance import RULE, project, prunings

import schedra as sd
from schedra.plugin import ScheduleView
from schedra_cumulative.plain_project import is_plain_project


def crew(tasks):
    return sum(sd.pulse(task, 1) for task in tasks)


UNKNOWN = {
    "delay": lambda model, a, b, *_: model.add(sd.end_before_start(a, b, 1)),
    "negative lag": lambda model, a, b, *_: model.add(sd.end_before_start(b, a, -3)),
    "exact": lambda model, a, b, *_: model.add(sd.end_at_start(a, b)),
    "start to start": lambda model, a, b, *_: model.add(sd.start_before_start(b, a)),
    "cycle": lambda model, a, b, *_: model.add([sd.end_before_start(a, b), sd.end_before_start(b, a)]),
    "condition": lambda model, a, *_: model.add(sd.start_of(a) != 0),
    "integer": lambda model, *_: model.integer_var(0, 1),
    "calendar": lambda model, *tasks: model.add(crew(tasks) <= sd.StepFunction([(0, 1), (4, 2)])),
    "fixed pulse": lambda model, *tasks: model.add(crew(tasks) + sd.pulse((3, 4), 1) <= 2),
    "variable height": lambda model, a, *rest: model.add(crew(rest) + sd.pulse(a, (1, 2)) <= 2),
    "variable capacity": lambda model, a, *rest: model.add(crew(rest) <= sd.start_of(a)),
    "stock": lambda model, a, b, *_: model.add(sd.step_at_end(b, 1) - sd.step_at_start(a, 1) >= 0),
    "setups": lambda model, a, b, *_: model.add(sd.no_overlap([a, b], [[0, 5], [0, 0]])),
    "group": lambda model, _, b, c, __: model.add(sd.synchronize(b, [c])),
    "sum of ends": lambda model, *tasks: model.minimize(sum(map(sd.end_of, tasks))),
    "some ends": lambda model, _, *rest: model.minimize(sd.max_of(map(sd.end_of, rest))),
    "starts": lambda model, *tasks: model.minimize(sd.max_of(map(sd.start_of, tasks))),
    "first end": lambda model, *tasks: model.minimize(sd.min_of(map(sd.end_of, tasks))),
    "maximum": lambda model, *tasks: model.maximize(sd.max_of(map(sd.end_of, tasks))),
}


@pytest.mark.parametrize("change", UNKNOWN)
def test_it_stays_off_beside_what_it_does_not_know(change):
    model = project((3, 2, 2, 2), (2, 1, 1, 1), 2, **{name: {"end": (0, 20)} for name in "ABCD"})
    assert is_plain_project(ScheduleView(model))
    UNKNOWN[change](model, *model.intervals)
    assert not is_plain_project(ScheduleView(model))
    assert not prunings(model.solve(enable=RULE, workers=1))


@pytest.mark.parametrize(
    "special",
    [{"optional": True}, {"size": (1, 2)}, {"end": (0, 2)}, {"start": 0}, {"intensity": sd.StepFunction([(0, 50)])}],
)
def test_it_stays_off_beside_other_kinds_of_interval(special):
    assert not prunings(project((3, 2, 2, 2), (2, 1, 1, 1), 2, B=special).solve(enable=RULE, workers=1))
