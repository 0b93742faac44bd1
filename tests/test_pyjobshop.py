"""PyJobShop through the bridge, against its own CP-SAT back end. That one runs in a process of its own."""

import json
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from random import Random

import pytest

SEEDS = 40
TIMINGS = "start_before_start", "start_before_end", "end_before_start", "end_before_end"
WEIGHTS = "makespan", "tardy_jobs", "total_tardiness", "total_flow_time", "total_earliness", "max_tardiness"


def random_problem(seed):
    from pyjobshop import Model

    rng, model = Random(seed), Model()

    def maybe(share):
        return rng.random() < share

    def breaks():
        return {"breaks": [(start := rng.randint(1, 8), start + rng.randint(1, 3))]} if maybe(0.25) else {}

    machines = [model.add_machine(**({"no_idle": True} if maybe(0.15) else breaks())) for _ in range(2)]
    crew, stock = model.add_renewable(rng.randint(2, 3), **breaks()), model.add_consumable(rng.randint(4, 9))
    tasks, modes = [], []
    for _ in range(rng.randint(2, 3)):
        deadline = {"deadline": rng.randint(15, 40)} if maybe(0.3) else {}
        job = model.add_job(rng.randint(1, 3), rng.randint(0, 3), due_date=rng.randint(3, 15), **deadline)
        for step in range(2):
            flags = {"allow_idle": maybe(0.15), "allow_breaks": maybe(0.3), "optional": step > 0 and maybe(0.3)}
            tasks.append(model.add_task(job, earliest_start=rng.choice((0, 0, 2)), **flags))
            for machine in rng.sample(machines, rng.randint(1, 2)):
                shared = [resource for resource in (crew, stock) if maybe(0.4)]
                demands = [0, *(rng.randint(1, 2) for _ in shared)]
                modes.append(model.add_mode(tasks[-1], [machine, *shared], rng.randint(1, 5), demands))
    for name in rng.choices(TIMINGS, k=3):
        getattr(model, f"add_{name}")(*(tasks[k] for k in sorted(rng.sample(range(len(tasks)), 2))), rng.randint(-1, 2))
    for name in ("identical_resources", "different_resources", "consecutive"):
        if maybe(0.15):
            getattr(model, f"add_{name}")(*rng.sample(tasks, 2))
    for name in ("select_all_or_none", "select_at_least_one", "select_exactly_one"):
        if maybe(0.2):
            getattr(model, f"add_{name}")([tasks[1], tasks[3]], rng.choice((None, tasks[-1])))
    if maybe(0.2):
        model.add_mode_dependency(modes[0], modes[-2:])
    if maybe(0.15):
        lines = [model.add_machine() for _ in range(2)]
        steps = [[model.add_task(job) for job in model.jobs] for _ in lines]
        for line, own in zip(lines, steps, strict=True):
            for task in own:
                model.add_mode(task, line, rng.randint(1, 5))
        model.add_same_sequence(*lines, *steps)
    has_setups = maybe(0.4)
    for machine in machines * 6 * has_setups:
        model.add_setup_time(machine, *rng.sample(tasks, 2), rng.randint(1, 4))
    weights = {f"weight_{name}": rng.randint(1, 3) for name in rng.sample(WEIGHTS, 2)}
    model.set_objective(weight_total_setup_time=int(has_setups and maybe(0.5)), **weights)
    return model


def outcomes(solver, seeds):
    results = (random_problem(seed).solve(solver, display=False, num_workers=1) for seed in seeds)
    return [[result.status.value, result.objective] for result in results]


@pytest.mark.skipif(not (find_spec("pyjobshop") and find_spec("docplex")), reason="it needs the extra `peers`")
def test_both_back_ends_agree():
    commands = [[sys.executable, *bridge, str(Path(__file__)), solver] for solver, bridge in BACK_ENDS.items()]
    ours, theirs = (json.loads(subprocess.run(command, capture_output=True, check=True).stdout) for command in commands)
    assert ours == theirs and sum(status == "Optimal" for status, _ in ours) > SEEDS / 2


BACK_ENDS = {"cpoptimizer": ["-m", "schedra.docplex"], "ortools": []}

if __name__ == "__main__":
    print(json.dumps(outcomes(sys.argv[1], range(SEEDS))))
