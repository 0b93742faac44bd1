import os
import random
import subprocess
import sys

import pytest

import schedra as sd


@pytest.fixture(params=["compiled", "interpreted"])
def either_mode(request, monkeypatch):
    monkeypatch.setenv("SCHEDRA_INTERPRET", str(int(request.param == "interpreted")))


@pytest.fixture
def compiled(monkeypatch):
    monkeypatch.setenv("SCHEDRA_INTERPRET", "0")


@pytest.fixture
def python(tmp_path):
    """Runs a fresh interpreter outside the checkout, and returns what it printed."""

    def run(*arguments, **environment):
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | {name: str(value) for name, value in environment.items()},
            capture_output=True,
            text=True,
            check=False,
            timeout=600,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


@pytest.fixture
def job_shop():
    """Makes a seeded random job shop. 6 by 6 takes some conflicts to prove, and 20 by 20 is out of reach.

    Its very first step is `longer` than it would be.
    """

    def make(jobs, machines, seed=1, by_sum=False, longer=0):
        rng, model, loads, ends = random.Random(seed), sd.Model(), [[] for _ in range(machines)], []
        for job in range(jobs):
            sizes = [rng.randint(1, 99) + longer * (job == step == 0) for step in range(machines)]
            steps = [model.interval_var(size=size, name=f"J{job}.{step}") for step, size in enumerate(sizes)]
            model.add(map(sd.end_before_start, steps, steps[1:]))
            for step, load in zip(steps, rng.sample(loads, machines), strict=True):
                load.append(step)
            ends.append(sd.end_of(steps[-1]))
        model.add(map(sd.no_overlap, loads))
        model.minimize(sum(ends) if by_sum else sd.max_of(ends))
        return model

    return make
