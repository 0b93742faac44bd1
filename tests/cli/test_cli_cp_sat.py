import itertools
import operator
import random
import sys
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path

import pytest

import schedra as sd
from schedra.cli.bench import peer
from schedra.cli.bench.cp_sat.horizon import horizon
from schedra.cli.bench.instances import Instance
from schedra.model import LIMIT
from schedra.plugin import ScheduleView
from schedra.solving.options import Options

needs_ortools = pytest.mark.skipif(not find_spec("ortools"), reason="ortools is not installed")

REQUEST = {"workers": 1, "seed": 0, "time_limit": None, "conflict_limit": None, "solution_limit": None, "tuned": False}
PRECEDENCES = [
    f"{a}_{relation}_{b}" for a in ("start", "end") for relation in ("at", "before") for b in ("start", "end")
]
RELATIONS = [operator.le, operator.lt, operator.ge, operator.gt, operator.eq, operator.ne]

ABORTS_WHEN_TUNED = """
import json, os, sys
for line in sys.stdin:
    print('{"ready": true}', flush=True)
    if json.loads(line)["tuned"]:
        os._exit(134)
    print(json.dumps({"status": "unknown", "seconds": 0, "conflicts": os.getpid()}), flush=True)
"""


@needs_ortools
def test_both_settings_run_beside_schedra(schedra):
    Path("own.txt").write_text(
        "class Own(sd.Constraint):\n"
        "    scope = lambda self: ()\n"
        "    violation = lambda self, solution: None\n"
        "model.add(Own())"
    )
    options = Options(workers=1, plugins=("script.py",))
    with closing(peer.Peer()) as child, pytest.raises(peer.Unsupported, match="has a Own"):
        child.solve(Instance(Path("own.txt"), "own.txt", None), "CP-SAT tuned", options)
    outcome = schedra("bench", "shop.txt", "--workers", 2)
    assert outcome.status == 0 and outcome.out.count("9*") == 3
    assert "The better of the two CP-SAT settings is CP-SAT" in outcome.out


def test_the_child_is_kept_and_an_abort_costs_the_full_limit(monkeypatch):
    monkeypatch.setattr(peer, "COMMAND", (sys.executable, "-c", ABORTS_WHEN_TUNED))
    instance, options = Instance(Path("shop.txt"), "shop.txt", None), Options(time_limit=7)
    with closing(peer.Peer()) as child:
        labels = ("default", "default", "tuned", "default")
        first, second, aborted, third = (child.solve(instance, f"CP-SAT {label}", options) for label in labels)
    assert (aborted.status, aborted.seconds, aborted.proved) == ("aborted", 7, False)
    assert first.conflicts == second.conflicts != third.conflicts


def test_the_horizon_is_short_unless_waiting_can_pay():
    model = sd.Model()
    a, b = model.interval_var(size=2, start=(10, LIMIT)), model.interval_var(size=(1, 3))
    model.add([sd.end_before_start(a, b, 4), sd.start_before_start(b, a, -50), sd.end_of(b) <= 99])
    model.minimize(sd.max_of(sd.end_of(b) - 5, 0))
    assert horizon(ScheduleView(model)) == 10 + 2 + 1 + 4
    model.minimize(abs(sd.end_of(b) - 50))
    assert horizon(ScheduleView(model)) == LIMIT
    model.minimize(sd.end_of(b))
    model.add(sd.start_of(b) >= 70)
    assert horizon(ScheduleView(model)) == LIMIT


def random_model(chance):
    model = sd.Model()
    sizes = [0, 1, 2, 3, 5, (0, 2), (1, 2)]
    intervals = [
        model.interval_var(size=chance.choice(sizes), end=(0, 4), optional=chance.random() < 0.5) for _ in "abc"
    ]
    integer = model.integer_var(-1, 1)

    def number(depth):
        if depth == 0:
            measure = chance.choice([sd.start_of, sd.end_of, sd.length_of, sd.size_of])
            return chance.choice([integer, measure(chance.choice(intervals), chance.randint(-1, 6))])
        x, y = number(depth - 1), number(depth - 1)
        return chance.choice([x - 2 * y + 1, abs(x - y), sd.max_of(x, y, 1), sd.min_of(x, y), x + truth(depth - 1)])

    def truth(depth):
        if depth == 0:
            compared = chance.choice(RELATIONS)(number(0), number(0) + chance.randint(-1, 1))
            return chance.choice([compared, compared, sd.presence_of(chance.choice(intervals))])
        p, q = truth(depth - 1), truth(depth - 1)
        return chance.choice([p & q, p | q, ~p, p | False, chance.choice(RELATIONS)(number(depth), 2)])

    constraints = [
        getattr(sd, chance.choice(PRECEDENCES))(*chance.sample(intervals, 2), chance.randint(-1, 1)),
        sd.no_overlap(chance.sample(intervals, chance.randint(2, 3))),
        sum(sd.pulse(interval, chance.randint(0, 3)) for interval in intervals) <= chance.randint(2, 3),
        truth(chance.randint(0, 2)),
    ]
    model.add(chance.sample(constraints, 2))
    chance.choice([model.minimize, model.maximize])(number(2))
    return model


def brute_force(model):
    places = [sd.IntervalValue(), *(sd.IntervalValue(start, end) for end in range(5) for start in range(end + 1))]
    domains = [[place for place in places if not interval.violation(place)] for interval in model.intervals]
    solutions = (
        sd.Solution(dict(zip(model.intervals, values, strict=True)), {model.integers[0]: integer})
        for *values, integer in itertools.product(*domains, (-1, 0, 1))
    )
    objectives = [solution[model.objective.expression] for solution in solutions if not model.violations(solution)]
    return (max if model.objective.maximize else min)(objectives, default=None)


@needs_ortools
def test_the_translation_agrees_with_brute_force():
    from schedra.cli.bench.cp_sat.constraints import translated
    from schedra.cli.bench.cp_sat.server import solve

    for seed in range(100):
        model = random_model(random.Random(seed))
        answer, best = solve(translated(model), REQUEST), brute_force(model)
        assert answer["status"] == ("infeasible" if best is None else "optimal"), seed
        assert (answer.get("objective"), answer.get("bound"), answer.get("violation")) == (best, best, None), seed
