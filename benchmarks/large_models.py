"""Seeded models of any size, for the benchmark of scale."""

from collections import defaultdict
from random import Random

import schedra as sd

DAY = 1440


def job_shop(size: int) -> sd.Model:
    """Jobs of 100 operations on 100 machines."""
    rng, model, machines, ends = Random(1), sd.Model(), defaultdict(list), []
    for _ in range(size // 100):
        steps = [model.interval_var(size=rng.randint(1, 1000)) for _ in range(100)]
        model.add(map(sd.end_before_start, steps, steps[1:]))
        for step, machine in zip(steps, rng.sample(range(100), 100), strict=True):
            machines[machine].append(step)
        ends.append(sd.end_of(steps[-1]))
    model.add(map(sd.no_overlap, machines.values()))
    model.minimize(sd.max_of(ends))
    return model


def project(size: int) -> sd.Model:
    """Four resources, and up to two predecessors among the last 200 activities."""
    rng, model = Random(1), sd.Model()
    tasks = [model.interval_var(size=rng.randint(1, 10)) for _ in range(size)]
    for later in range(1, size):
        for _ in range(rng.randint(0, 2)):
            model.add(sd.end_before_start(tasks[rng.randrange(max(0, later - 200), later)], tasks[later]))
    for _ in range(4):
        model.add(sum(sd.pulse(task, rng.randint(1, 10)) for task in tasks if rng.random() < 0.6) <= 30)
    model.minimize(sd.max_of(map(sd.end_of, tasks)))
    return model


def plant(size: int, tardiness: bool = True) -> sd.Model:
    """Jobs of five steps in minutes, which pause between shifts. Each takes one of two machines, and some a crew."""
    rng, model, machines, crew, costs = Random(1), sd.Model(), defaultdict(list), [], []
    days = size // 10 + 50
    shifts = sd.StepFunction(step for day in range(days) for step in ((day * DAY + 480, 100), (day * DAY + 960, 0)))
    for _ in range(size // 5):
        release, steps = rng.randrange(size * DAY // 80), []
        for _ in range(5):
            step = model.interval_var(size=rng.randint(20, 200), start=(release, days * DAY), intensity=shifts)
            options = [model.interval_var(optional=True) for _ in range(2)]
            model.add([sd.alternative(step, options), sd.forbid_start(step, shifts)])
            for option, machine in zip(options, rng.sample(range(20), 2), strict=True):
                machines[machine].append(option)
            crew += [sd.pulse(step, rng.randint(1, 2))] * (rng.random() < 0.3)
            steps.append(step)
        model.add(map(sd.end_before_start, steps, steps[1:]))
        costs.append(sd.end_of(steps[-1]) - (release + 3 * DAY) * tardiness)
    model.add([*map(sd.no_overlap, machines.values()), sum(crew) <= 9])
    model.minimize(sum(sd.max_of(cost, 0) for cost in costs) if tardiness else sd.max_of(costs))
    return model


def ovens(size: int) -> sd.Model:
    """Parts are prepared from a stock, and then baked in batches at one of three temperatures."""
    rng, model, ends = Random(1), sd.Model(), []
    heat = [model.state_function([[0, 5, 9], [5, 0, 5], [9, 5, 0]]) for _ in range(4)]
    loads, benches, stock = defaultdict(list), defaultdict(list), sd.step_at(0, 20)
    for _ in range(size // 2):
        prepare, bake = (model.interval_var(size=rng.randint(3, 20)) for _ in range(2))
        oven = rng.randrange(4)
        model.add([sd.end_before_start(prepare, bake), sd.always_equal(heat[oven], bake, rng.randrange(3))])
        loads[oven].append(sd.pulse(bake, 1))
        benches[rng.randrange(6)].append(prepare)
        stock += sd.step_at_end(bake, 1) - sd.step_at_start(prepare, 1)
        ends.append(sd.end_of(bake))
    model.add([stock >= 0, *map(sd.no_overlap, benches.values()), *(sum(load) <= 3 for load in loads.values())])
    model.minimize(sd.max_of(ends))
    return model
