"""CP-SAT and Schedra agree on sequences."""

from random import Random

import pytest

import schedra as sd
from schedra.cli.bench.cp_sat.horizon import horizon
from schedra.plugin import ScheduleView
from schedra.testing import sequence_model

pytest.importorskip("ortools")

from schedra.cli.bench.cp_sat.constraints import translated
from schedra.cli.bench.cp_sat.server import solve

REQUEST = {"workers": 1, "seed": 0, "time_limit": 60, "conflict_limit": None, "solution_limit": None, "tuned": False}


def test_random_models_have_the_same_optimum():
    for seed in range(80):
        chance = Random(seed)
        model = sequence_model(chance, 2 + seed % 4)
        terms = [chance.randint(-1, 2) * sd.end_of(interval, chance.randint(0, 9)) for interval in model.intervals]
        for sequence in model.sequences:
            beside = chance.choice([sd.type_of_next, sd.type_of_prev])
            terms += [
                chance.randint(-3, 3) * beside(sequence, interval, 4, -1) for interval in sequence.intervals[: seed % 3]
            ]
        model.minimize(sum(terms))
        answer, result = solve(translated(model), REQUEST), model.solve(workers=1)
        assert answer.get("violation") is None, seed
        assert (answer["status"], answer.get("objective")) == (result.status, result.objective), seed


@pytest.mark.parametrize(("direct", "best"), [(True, 30 + 6), (False, 30 + 4 + 50)])
def test_the_horizon_leaves_room_for_setups_and_startups(direct, best):
    model = sd.Model()
    steps = [model.interval_var(size=2) for _ in range(3)]
    model.add(sd.no_overlap(steps, [[0, 0, 50], [90, 0, 0], [90, 90, 0]], direct, startup=[30, 200, 200]))
    model.minimize(sd.max_of(map(sd.end_of, steps)))
    assert horizon(ScheduleView(model)) == 200 + 6 + 90 + 90 + 50
    assert solve(translated(model), REQUEST)["objective"] == best
