"""The time that `Model.explain` takes: `python benchmarks/explain.py`."""

import random
import time
from itertools import pairwise

import schedra as sd


def shop(jobs: int, machines: int, deadline: int | None = None) -> tuple[sd.Model, list[list[sd.IntervalVar]]]:
    """A job shop. The job in the middle has the `deadline`. If there is one, the others have a distant one."""
    rng, model = random.Random(1), sd.Model()
    queues: list[list[sd.IntervalVar]] = [[] for _ in range(machines)]
    routes = []
    for job in range(jobs):
        route = []
        for step, machine in enumerate(rng.sample(range(machines), machines)):
            end = (0, deadline if job == jobs // 2 else 10**6) if deadline and step == machines - 1 else None
            route.append(model.interval_var(size=rng.randint(10, 99), end=end, name=f"J{job + 1}.{step + 1}"))
            queues[machine].append(route[-1])
        model.add(sd.end_before_start(a, b) for a, b in pairwise(route))
        routes.append(route)
    model.add(sd.no_overlap(queue, name=f"M{machine}") for machine, queue in enumerate(queues))
    return model, [*routes, *queues]


def cycle() -> sd.Model:
    model, groups = shop(110, 10)
    model.add(sd.end_before_start(groups[50][2], groups[50][0]))
    return model


def clash() -> sd.Model:
    """Two tasks of one machine must both end early."""
    model, groups = shop(110, 10)
    a, b = [task for task in groups[-1] if task.name.endswith(".1")][:2]
    model.add(sd.end_of(task) < a.size[0] + b.size[0] for task in (a, b))
    return model


def parity() -> sd.Model:
    """Propagation does not see this one."""
    model, groups = shop(110, 10)
    a, b, c = (sd.start_of(groups[job][0]) <= 50 for job in (20, 50, 80))
    model.add([a + b == 1, b + c == 1, c + a == 1])
    return model


def deadline() -> sd.Model:
    return shop(1000, 10, deadline=300)[0]


if __name__ == "__main__":
    print("| Conflict | Tasks | Constraints | In the conflict | Minimal | Time | Processor time |")
    print("|---" * 7 + "|")
    for make in (cycle, clash, parity, deadline):
        model = make()
        began, used = time.perf_counter(), time.process_time()
        why = model.explain()
        seconds = (f"{one:.1f} s" for one in (time.perf_counter() - began, time.process_time() - used))
        counts = (f"{len(one):,}" for one in (model.intervals, model.constraints, why.constraints))
        cells = [f"`{make.__name__}`", *counts, "yes" if why.minimal else "no", *seconds]
        print("|", " | ".join(cells), "|", flush=True)
