"""`verify` names a faulty propagator and no sound one, and `profile` times them all."""

from dataclasses import dataclass
from random import Random

import pytest

import schedra as sd
from schedra import testing
from schedra.plugin import Propagator, Rule, at_least, bound_in, hookimpl, minus, native

SOUND, MISSING, UNTRUE, GREEDY, GREEDY_LATER = range(5)


@dataclass(frozen=True)
class OnGrid(sd.Constraint):
    interval: sd.IntervalVar

    def scope(self):
        return [self.interval]

    def violation(self, solution):
        return "off the grid" if (solution[self.interval].start or 0) % 15 else None


@native
class RoundUp(Propagator):
    term: int
    flaw: int

    def __init__(self, term, flaw):
        self.term, self.flaw = term, flaw

    def watched(self):
        return [self.term]

    def step(self, bound: int) -> int:
        return 30 if self.flaw == GREEDY or (self.flaw == GREEDY_LATER and bound > 30) else 15

    def propagate(self) -> bool:
        lower = self.store.lower(self.term)
        return self.raise_lower(self.term, lower + -lower % self.step(lower))

    def explain(self, literal: int, note: int, event: int) -> None:
        bound = bound_in(literal, self.term)
        if self.flaw == UNTRUE:
            self.store.because(literal)
        elif self.flaw != MISSING:
            self.store.because(at_least(self.term, (bound - 1) // self.step(bound) * self.step(bound) + 1))


def grid(flaw):
    def post(problem, constraint):
        start = problem.task(constraint.interval).start
        problem.add(RoundUp(start, flaw))
        problem.add(RoundUp(minus(start), SOUND))

    class Grid:
        @hookimpl
        def schedra_propagators(self):
            return [Rule("grid.round", "Rounds.", OnGrid, post, enforces=True)]

    return Grid


def solve(flaw, **options):
    model = sd.Model()
    trips = [model.interval_var(size=size, end=(0, 200 + size), name=f"trip{size}") for size in (10, 25, 40)]
    model.add(sd.no_overlap(trips))
    model.add(OnGrid(trip) for trip in trips)
    model.minimize(sd.max_of(sd.end_of(trip) for trip in trips))
    return model.solve(plugins=[grid(flaw)], **{"workers": 1} | options)


@pytest.mark.parametrize(
    ("flaw", "words"),
    [
        (MISSING, "does not imply its deduction"),
        (UNTRUE, "did not hold at the time"),
        (GREEDY, "cut off a valid schedule"),
        (GREEDY_LATER, "cut off a valid schedule"),
    ],
)
def test_a_fault_is_named_in_the_words_of_the_model(either_mode, flaw, words):
    with pytest.raises(sd.PluginError, match=rf"(?s)grid\.round .*{words}.*RoundUp.*deduction: start_of\(trip"):
        solve(flaw, verify=True)


def test_too_much_pruning_is_found_in_a_larger_model(job_shop):
    model = job_shop(15, 10)
    model.add(map(OnGrid, model.intervals[3::7]))
    with pytest.raises(sd.PluginError, match=r"grid\.round cut off a valid schedule"):
        model.solve(plugins=[grid(GREEDY)], verify=True, workers=1, work_limit=20_000)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_sound_plugin_passes(workers):
    assert solve(SOUND, verify=True, profile=True, workers=workers).objective == 85


@pytest.mark.parametrize("generator", [testing.mixed_model, testing.sequence_model, testing.preemptive_model])
def test_the_built_in_rules_pass(generator):
    for seed in range(3):
        model = generator(Random(seed), 5)
        plain, verified = model.solve(workers=1), model.solve(workers=1, verify=True)
        assert (verified.status, verified.objective) == (plain.status, plain.objective)


def test_a_profile_adds_times_and_changes_nothing_else(either_mode):
    plain, timed = (solve(SOUND, profile=profile).stats for profile in (False, True))
    seconds = {name: row.pop("seconds") for name, row in timed["propagators"].items()}
    assert timed["propagators"] == plain["propagators"]
    assert 0 < seconds["grid.round"] < sum(seconds.values()) < timed["solve_seconds"]
