"""The kit catches a broken brancher, tactic, bound and expression."""

from dataclasses import dataclass

import pytest

import schedra as sd
from schedra.model import Expression
from schedra.plugin import TRUE, Brancher, Tactic, at_least, at_most, hookimpl
from schedra.testing import CheckError, Fault, check_bound, check_brancher, check_expression, check_tactic

QUICK = {"seeds": range(5), "sizes": (2, 3)}


def fault_of(check, *arguments, **options):
    with pytest.raises(CheckError) as raised:
        check(*arguments, **options)
    return raised.value.fault


class Halving(Brancher):
    def __init__(self, worker):
        self.starts = [worker.problem.task(interval).start for interval in worker.problem.view.intervals]

    def decide(self):
        start = next(filter(self.store.is_open, self.starts), None)
        return TRUE if start is None else at_most(start, self.middle(self.store.lower(start), self.store.upper(start)))

    def middle(self, low, high):
        return (low + high) // 2


class RoundsUp(Halving):
    def middle(self, low, high):
        return (low + high + 1) // 2


def test_branchers():
    assert check_brancher(Halving, **QUICK).decisions > 10
    assert fault_of(check_brancher, RoundsUp, **QUICK) is Fault.BAD_DECISION
    assert fault_of(check_brancher, lambda worker: Brancher(), **QUICK) is Fault.IDLE


def doing(step):
    class Plugin:
        @hookimpl
        def schedra_strategies(self):
            return [Tactic("test.tactic", "", lambda worker: lambda: step(worker))]

    return {"plugins": [Plugin], **QUICK}


def shave(worker, slip=0):
    if not worker.is_possible([at_most(worker.problem.objective, bound := worker.bound)]):
        worker.raise_bound(worker.capped(bound + 1 + slip))
        return 1
    return None


def postpone_the_first(worker):
    worker.settle([at_least(worker.problem.task(worker.problem.view.intervals[0]).start, 3)])


def test_a_true_bound_passes():
    assert check_bound("test.tactic", **doing(shave)).bounds > 0


@pytest.mark.parametrize(
    ("step", "faults"),
    [
        (lambda worker: shave(worker, 1), {Fault.FALSE_BOUND}),
        (postpone_the_first, {Fault.CUTS_SOLUTION, Fault.WRONG_ANSWER}),
        (lambda worker: True, {Fault.RAISES}),
        (lambda worker: 1 // 0, {Fault.RAISES}),
        (lambda worker: 1, {Fault.IDLE}),
    ],
)
def test_a_broken_tactic_is_caught(step, faults):
    assert fault_of(check_tactic, "test.tactic", **doing(step)) in faults


@dataclass(frozen=True, eq=False, repr=False)
class Distance(Expression):
    time: Expression

    @property
    def operands(self):
        return [self.time]

    def compute(self, operands, solution):
        return abs(operands[0] - 3)

    def bounds(self, operands, horizon):
        return 0, max(abs(time - 3) for time in operands[0])

    def equivalent_form(self):
        return abs(self.time - 3)


class AsIfMonotone(Distance):
    def bounds(self, operands, horizon):
        return tuple(sorted(abs(time - 3) for time in operands[0]))


class OneSided(Distance):
    def equivalent_form(self):
        return sd.max_of(self.time - 3, 0)


def test_expressions():
    def making(kind):
        return lambda model, rng: kind(sd.end_of(model.intervals[0]))

    assert check_expression(making(Distance)) > 2
    assert fault_of(check_expression, making(AsIfMonotone)) is Fault.WRONG_RANGE
    assert fault_of(check_expression, making(OneSided)) is Fault.WRONG_FORM
