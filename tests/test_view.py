"""The schedule view against the model's own definitions."""

from dataclasses import dataclass
from random import Random

import numpy as np
import pytest

import schedra as sd
from schedra import testing
from schedra.language.model import variant
from schedra.model import NoOverlap
from schedra.plugin import NEVER, ScheduleView

GENERATORS = (
    testing.mixed_model,
    testing.linear_model,
    testing.logic_model,
    testing.maximum_model,
    testing.sequence_model,
)


def value_of(cost, view, solution):
    """By the tables alone."""
    places = [solution[interval] for interval in view.intervals]
    total = cost.constant + sum(factor * solution[term] for factor, term in cost.rest)
    total += sum(price for task, price in cost.absences.items() if not places[task].present)
    heights = [[] for _ in cost.charges]
    for charge, task, point, slope, offset, if_absent in cost.lines.tolist():
        at = places[task] if task >= 0 and places[task].present else None
        heights[charge].append(
            offset + slope * ((at.start, at.end, at.end - at.start, at.size)[point] if at else if_absent)
        )
    for (weight, is_fee, base), own in zip(cost.charges.tolist(), heights, strict=True):
        total += base + weight * (max(own) > 0 if is_fee else max(own))
    for price in cost.transitions:
        around = price.sequence.positions(solution).get(view.intervals[price.task])
        neighbour = around and around[price.forward]
        total += (
            price.if_absent
            if not around
            else price.by_type[price.sequence.type_of[neighbour]]
            if neighbour
            else price.at_edge
        )
    return total


@pytest.mark.parametrize("generator", GENERATORS)
def test_costs_add_up_and_all_that_is_described_holds(generator):
    described = 0
    for seed in range(40):
        rng = Random(seed)
        model = generator(rng, 3)
        if model.intervals:
            (model.minimize, model.maximize)[seed % 2](sum(testing.random_expression(model, rng, 2) for _ in range(3)))
        view, sign = ScheduleView(model), -1 if seed % 2 else 1
        for solution in testing.brute_force(model)[::7]:
            assert all(
                value_of(cost, view, solution) == sign * solution[model.objective.expression] for cost in view.costs
            )
            assert all(value_of(cap, view, solution) <= 0 for cap in view.caps)
            assert not any(lag.violation(solution) for lag in view.lags.constraints)
            assert all(
                any(solution[view.intervals[task]].present == wish for task, wish in clause) for clause in view.clauses
            )
            for task, at in enumerate(map(solution.placed, view.intervals)):
                assert not at or view.tasks.start_min[task] <= at[0] <= view.tasks.start_max[task]
                assert not at or view.tasks.end_min[task] <= at[1] <= view.tasks.end_max[task]
            described += len(view.caps) + sum(len(cost.charges) + len(cost.transitions) for cost in view.costs)
    assert described > 50


@pytest.fixture
def shop():
    model = sd.Model()
    a, b, c = (model.interval_var(size=size, name=name) for name, size in zip("abc", (2, 3, 4), strict=True))
    model.add([sd.no_overlap([a, b]), sd.end_of(a) + 1 <= sd.start_of(c), sd.start_of(b) >= 5])
    model.minimize(sd.max_of(sd.end_of(b), sd.end_of(c) + 2))
    return model


def test_comparisons_become_lags_and_windows(shop):
    view = ScheduleView(shop)
    assert (view.lags.first.tolist(), view.lags.second.tolist(), view.lags.delay.tolist()) == ([0], [2], [1])
    assert view.tasks.start_min.tolist() == [0, 5, 0]
    assert (view.rest, view.caps, view.costs[0].is_makespan) == ((), (), True)
    assert view.costs[0].tails.tolist() == [NEVER, 0, 2]


def test_it_is_a_snapshot_that_cannot_be_written_to(shop):
    view = ScheduleView(shop)
    shop.add(sd.no_overlap([*shop.intervals, shop.interval_var(size=1)]))
    shop.minimize(0)
    assert (len(view.machines), len(view.tasks.size_min), view.costs[0].is_makespan) == (1, 3, True)
    for array in (
        view.tasks.start_min,
        view.lags.delay,
        view.machines[0].tasks,
        view.operations.arcs,
        view.costs[0].lines,
    ):
        with pytest.raises(ValueError, match="read-only"):
            array[:] = 0


@dataclass(frozen=True)
class Apart(sd.Constraint):
    """Counts how often it is read."""

    a: sd.IntervalVar
    b: sd.IntervalVar
    readings: list

    def scope(self):
        return self.a, self.b

    def violation(self, solution):
        return sd.no_overlap([self.a, self.b]).violation(solution)

    def describe_to(self, description):
        self.readings.append(description)
        sd.no_overlap([self.a, self.b]).describe_to(description)


def test_a_solve_reads_the_model_once_for_all_its_objectives(shop):
    a, _, c = shop.intervals
    shop.add(Apart(a, c, readings := []))
    shop.minimize(shop.objective.expression, sd.end_of(a), -sd.start_of(c))
    assert shop.solve(workers=2).objectives == (9, 2, -3)
    assert len(readings) == 1


def test_a_strangers_description_is_a_machine_like_any_other(shop):
    shop.add(Apart(*shop.intervals[1:], []))
    view = ScheduleView(shop)
    assert [machine.tasks.tolist() for machine in view.machines] == [[0, 1], [1, 2]]
    assert not view.rest


def test_a_subclass_with_a_meaning_of_its_own_is_also_in_the_rest(shop):
    class Spaced(NoOverlap):
        def violation(self, solution):
            return None

    shop.add(spaced := Spaced(tuple(shop.intervals[1:])))
    (rest,) = ScheduleView(shop).rest
    assert rest.constraint is spaced and rest.tasks.tolist() == [1, 2]


def test_a_derived_view_has_the_cap_of_the_earlier_rank(shop):
    stage = variant(shop)
    stage.add(shop.objective.expression <= 12)
    (cap,) = ScheduleView(stage, ScheduleView(shop)).caps
    assert cap.constant + np.sort(cap.lines[:, 4]).max() == -10
