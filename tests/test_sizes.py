"""Input from Python that passes a limit is refused before it is laid out."""

import itertools

import pytest

import schedra as sd

HUGE = range(10**11)


@pytest.mark.parametrize(
    "build",
    [
        lambda model: sd.weekly({"mon-fri": (8, 16)}, weeks=10_000_000),
        lambda model: sd.weekly({"mon-fri": (8, 16)}, weeks=1, holidays=HUGE),
        lambda model: sd.weekly({"mon-fri": range(10**30)}, weeks=1),
        lambda model: sd.StepFunction(HUGE),
        lambda model: sd.StepFunction(itertools.repeat((1, 1))),
        lambda model: sd.element(HUGE, model.integer_var(0, 1)),
        lambda model: model.state_function(HUGE),
        lambda model: model.state_function([HUGE]),
        lambda model: model.sequence_var([model.interval_var()], HUGE),
    ],
)
def test_too_many_items(build):
    with pytest.raises(sd.ModelError, match="limit of"):
        build(sd.Model())


def test_a_long_range_is_not_a_pair():
    with pytest.raises(sd.ModelError, match="not over 1,000 numbers"):
        sd.Model().interval_var(size=HUGE)
    with pytest.raises(sd.ModelError, match=r"must be \(time, value\)"):
        sd.StepFunction([HUGE])


def test_weeks_without_shifts_cost_nothing():
    assert sd.weekly({}, weeks=10**9).steps == []
