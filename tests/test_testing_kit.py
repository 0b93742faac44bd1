"""The kit passes right propagators, and catches each kind of broken one with a small model that runs."""

import pickle
from itertools import permutations
from random import Random

import pytest
from attrs import frozen

import schedra as sd
from schedra.model import NoOverlap
from schedra.plugin import Propagator, Rule, at_least, at_most, bound_in, hookimpl, minus
from schedra.testing import (
    CheckError,
    Fault,
    as_python,
    brute_force,
    check_model,
    check_propagator,
    check_stronger,
    machine_model,
    mixed_model,
    shop_model,
)

QUICK = {"seeds": range(8), "sizes": (2, 3)}


class Follows(Propagator):
    """If `a` cannot end by the time `b` starts, it starts after `b`. Right, and gives no reasons."""

    def __init__(self, a, b):
        self.a, self.b = a, b

    def watched(self):
        return [*self.a, *self.b]

    def applies(self):
        return self.store.holds(self.b.presence) and self.store.lower(self.a.end) > self.store.upper(self.b.start)

    def propagate(self):
        return not self.applies() or self.raise_lower(self.a.start, self.store.lower(self.b.end))


class Explains(Follows):
    def explain(self, literal, note, event):
        latest = self.store.upper_at(self.b.start, event)
        self.store.because(self.b.presence)
        self.store.because(at_most(self.b.start, latest))
        self.store.because(at_least(self.a.end, latest + 1))
        self.store.because(at_least(self.b.end, self.needed(bound_in(literal, self.a.start), event)))

    def needed(self, start, event):
        return start


class PushesTooFar(Follows):
    def propagate(self):
        return not self.applies() or self.raise_lower(self.a.start, self.store.lower(self.b.end) + 1)


class IgnoresPresence(Follows):
    def applies(self):
        return self.store.lower(self.a.end) > self.store.upper(self.b.start)


class AllowsOneUnit(Follows):
    def applies(self):
        return super().applies() and self.store.lower(self.a.end) > self.store.upper(self.b.start) + 1


class Sleeps(Follows):
    def wakers(self):
        return [self.a.end]


class CitesTooLittle(Explains):
    def needed(self, start, event):
        return start - 1


class CitesTooLittleWhenAskedForLess(Explains):
    def needed(self, start, event):
        return start if start == self.store.lower_at(self.b.end, event) else start - 1


class CitesTheFuture(Explains):
    def needed(self, start, event):
        return self.store.lower(self.b.end)


class HidesWhatItReads(Follows):
    def watched(self):
        return self.a

    def wakers(self):
        return [self.a.end, self.b.end, self.b.presence, *map(minus, self.b[:2])]


class RemembersAcrossBacktracking(Follows):
    applied = False

    def applies(self):
        self.applied = self.applied or super().applies()
        return self.applied


class DoesNothing(Follows):
    def propagate(self):
        return True


class Raises(Follows):
    def propagate(self):
        return not self.applies() or 1 // 0


def offering(post, constraint=NoOverlap, enforces=True):
    class Plugin:
        @hookimpl
        def schedra_propagators(self):
            return [Rule("test.rule", "", constraint, post, enforces=enforces)]

    return [Plugin]


def plugins(propagator, enforces=True):
    def post(problem, machine):
        for a, b in permutations(machine.intervals, 2):
            problem.add(propagator(problem.task(a), problem.task(b)))

    return offering(post, enforces=enforces)


def built(script):
    namespace = {}
    exec(script, namespace)
    return namespace["model"]


def caught(*arguments, **options):
    with pytest.raises(CheckError) as raised:
        check_propagator("test.rule", *arguments, **options)
    return raised.value


@pytest.mark.parametrize("propagator", [Follows, Explains])
def test_a_right_propagator_passes(propagator):
    coverage = check_propagator("test.rule", plugins=plugins(propagator), **QUICK)
    assert coverage.models == 16
    assert coverage.reasons > coverage.deductions > 0


@pytest.mark.parametrize(
    ("propagator", "enforces", "fault"),
    [
        (PushesTooFar, True, Fault.CUTS_SOLUTION),
        (IgnoresPresence, True, Fault.CUTS_SOLUTION),
        (RemembersAcrossBacktracking, True, Fault.CUTS_SOLUTION),
        (AllowsOneUnit, True, Fault.ACCEPTS_VIOLATION),
        (Sleeps, True, Fault.ASLEEP),
        (Sleeps, False, Fault.ASLEEP),
        (DoesNothing, True, Fault.ACCEPTS_VIOLATION),
        (CitesTooLittle, True, Fault.WEAK_REASON),
        (CitesTooLittleWhenAskedForLess, True, Fault.WEAK_REASON),
        (HidesWhatItReads, True, Fault.WEAK_REASON),
        (CitesTheFuture, True, Fault.FALSE_REASON),
        (Raises, False, Fault.RAISES),
    ],
)
def test_a_broken_propagator_is_caught_on_a_small_model(propagator, enforces, fault):
    error = caught(plugins=plugins(propagator, enforces))
    assert error.fault is fault
    assert str(error).startswith(f"test.rule {fault}")
    model = built(str(error).partition("\n")[2])
    assert (len(model.intervals), len(model.constraints)) == (2, 1)
    assert caught(lambda rng, size: model, plugins=plugins(propagator, enforces), sizes=[2]).fault is fault


def test_a_rule_that_never_deduces_fails():
    assert caught(plugins=plugins(DoesNothing, enforces=False), **QUICK).fault is Fault.IDLE


def test_a_weak_rule_passes_if_it_claims_no_more():
    assert check_propagator("test.rule", plugins=plugins(AllowsOneUnit, enforces=False), **QUICK).deductions


def test_a_rule_may_say_that_it_sleeps_on_purpose():
    assert check_propagator("test.rule", plugins=plugins(Sleeps, enforces=False), wakeups=False, **QUICK).deductions


class Creeps(Follows):
    """It moves one unit in a call, and its own move does not wake it."""

    def wakers(self):
        return [self.a.end, self.b.end, self.b.presence, minus(self.b.start)]

    def propagate(self):
        step = min(self.store.lower(self.b.end), self.store.lower(self.a.start) + 1)
        return not self.applies() or self.raise_lower(self.a.start, step)


def test_a_rule_that_stops_short_of_its_fixpoint_is_caught():
    def stretchy(rng, size):
        model = sd.Model()
        model.add(sd.no_overlap([model.interval_var(start=(0, 6), end=9), model.interval_var(start=(0, 1), length=4)]))
        return model

    assert caught(stretchy, plugins=plugins(Creeps, enforces=False)).fault is Fault.NO_FIXPOINT


def test_a_rule_must_take_a_machine_without_tasks():
    def post(problem, machine):
        first = problem.task(machine.intervals[0])
        for other in machine.intervals[1:]:
            problem.add(Follows(first, problem.task(other)))

    error = caught(cluttered, plugins=offering(post, enforces=False), sizes=[2])
    assert error.fault is Fault.RAISES
    assert "IndexError" in str(error)


def test_one_rule_is_held_against_another():
    weak = plugins(AllowsOneUnit, enforces=False)
    assert check_stronger("disjunctive.pairs", "test.rule", shop_model, plugins=weak, **QUICK) > 0
    with pytest.raises(CheckError, match=r"only disjunctive\.pairs deduces") as raised:
        check_stronger("test.rule", "disjunctive.pairs", shop_model, plugins=weak, **QUICK)
    assert raised.value.fault is Fault.WEAKER


def test_a_rule_may_work_through_other_constraints():
    def post(problem, machine):
        lasting = [task for task in machine.intervals if task.length[0] > 0]
        if lasting:
            problem.require(sum(sd.pulse(task, 1) for task in lasting) <= 1)

    assert check_propagator("test.rule", plugins=offering(post, enforces=False), **QUICK).deductions


def cluttered(rng, size):
    model = sd.Model()
    a, b, c = (model.interval_var(start=(0, 5), length=2, name=name) for name in ("J1.1", "model", "idle"))
    model.add([sd.start_before_start(a, c, -4), sd.no_overlap([a, b]), model.integer_var(0, 3) >= 1])
    model.minimize(sd.end_of(c))
    return model


def test_the_failure_is_shrunk_and_told_in_the_names_of_its_script():
    error = caught(cluttered, plugins=plugins(CitesTooLittle))
    assert error.script.splitlines()[3:] == [
        "J1_1 = model.interval_var(start=(0, 5), length=2, name='J1_1')",
        "model_ = model.interval_var(start=(0, 5), length=2, name='model_')",
        "model.add(no_overlap([J1_1, model_]))",
    ]
    details = dict(line[2:].split(": ") for line in str(error).splitlines() if line.startswith("# "))
    assert list(details) == ["decisions", "deduction", "reason", "counterexample"]
    assert "start_of(J1_1)" in details["reason"]
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


@frozen(eq=False)
class Odd(sd.Constraint):
    integer: object

    def scope(self):
        return [self.integer]

    def violation(self, solution):
        return None if solution[self.integer] % 2 else "it is even"


class Rounds(Propagator):
    def __init__(self, term):
        self.term = term

    def watched(self):
        return [self.term]

    def propagate(self):
        return self.raise_lower(self.term, self.store.lower(self.term) | 1)


def test_a_new_constraint_brings_its_own_models():
    def models(rng, size):
        model = sd.Model()
        model.add(Odd(model.integer_var(-rng.randint(0, 5), size)))
        return model

    offer = offering(lambda problem, odd: problem.add(Rounds(problem.integer(odd.integer))), Odd)
    assert check_propagator("test.rule", models, plugins=offer, **QUICK).deductions
    with pytest.raises(sd.PluginError, match="pass your own"):
        check_propagator("test.rule", plugins=offer)


def test_an_unknown_rule_gets_a_suggestion():
    with pytest.raises(sd.PluginError, match=r"did you mean 'disjunctive\.pairs'"):
        check_propagator("disjunctive.pair")


def test_check_model_catches_a_lost_solution():
    options = {"plugins": plugins(PushesTooFar), "disable": "disjunctive", "workers": 1}
    with pytest.raises(CheckError) as raised:
        check_model(cluttered(None, 0), **options)
    assert raised.value.fault is Fault.WRONG_ANSWER
    assert len(raised.value.model.constraints) == 1


def test_brute_force_counts():
    model = sd.Model()
    a = model.interval_var(end=(0, 3), length=(1, 2))  # three places of length 1, two of length 2
    b = model.interval_var(start=1, length=1, optional=True)
    model.add(sd.no_overlap([a, b]))  # with b, only [0, 1) and [2, 3) are left
    model.add(model.integer_var(0, 2) != 1)
    assert len(brute_force(model)) == (5 + 2) * 2
    model.add(False)
    assert brute_force(model) == []


def test_brute_force_refuses_what_it_cannot_finish():
    model = sd.Model()
    model.interval_var(length=1, name="endless")
    with pytest.raises(sd.ModelError, match="endless has too many values"):
        brute_force(model)


@pytest.mark.parametrize("models", [mixed_model, machine_model])
def test_a_script_builds_the_same_model(models):
    def meaning(model):
        goal = model.objective.expression if model.objective else None
        return [
            ([*one.intervals.values()], [*one.integers.values()], goal is None or one[goal])
            for one in brute_force(model)
        ]

    for seed in range(100):
        model = models(Random(seed), 2)
        assert meaning(built(as_python(model))) == meaning(model), as_python(model)
