"""Objectives that are sums, beside CP-SAT: python benchmarks/objectives.py JOB_SHOP_FILE...

Each job is due at a multiple of its own work. The first fifth of the jobs weigh 4, the last fifth 1 and the rest 2.
"""

import sys
from pathlib import Path

import schedra as sd
from schedra.cli.bench.cp_sat.constraints import translated
from schedra.cli.bench.cp_sat.server import solve
from schedra.model import Expression, NoOverlap

SECONDS, WORKERS = 5, 2
KINDS = ("tardiness", "earliness too", "skipped jobs")


def variant(shop: sd.Model, kind: str) -> sd.Model:
    model, jobs = sd.Model(), dict[str, list[sd.IntervalVar]]()
    steps = {
        interval: model.interval_var(size=interval.size, optional=kind == "skipped jobs") for interval in shop.intervals
    }
    for original, step in steps.items():
        jobs.setdefault(original.name.partition(".")[0], []).append(step)
    machines = [constraint for constraint in shop.constraints if isinstance(constraint, NoOverlap)]
    model.add(sd.no_overlap(steps[interval] for interval in machine.intervals) for machine in machines)
    costs: list[Expression] = []
    for rank, job in enumerate(jobs.values()):
        model.add(map(sd.end_before_start, job, job[1:]))
        weight = 4 if rank < len(jobs) / 5 else 2 if rank < len(jobs) * 4 / 5 else 1
        factor = 1.3 if kind == "tardiness" else 1.3 + 0.08 * (rank % 10)
        lateness = sd.end_of(job[-1]) - int(factor * sum(step.size[0] for step in job))
        if kind == "skipped jobs":
            model.add([lateness <= 0, (sd.presence_of(step) == sd.presence_of(job[-1]) for step in job[:-1])])
            costs.append((10 * weight + rank % 7) * (1 - sd.presence_of(job[-1])))
        else:
            costs.append(weight * sd.max_of(0, lateness) + (kind != "tardiness") * sd.max_of(0, -lateness))
    model.minimize(sum(costs))
    return model


def main(files: list[str]) -> None:
    request = {"workers": WORKERS, "seed": 0, "time_limit": SECONDS, "conflict_limit": None, "solution_limit": None}
    print(f"{'':26}{'Schedra':>10}{'CP-SAT':>10}{'tuned':>10}   (* proved)")
    for file in files:
        for kind in KINDS:
            model = variant(sd.read(file), kind)
            ours = model.solve(time_limit=SECONDS, workers=WORKERS)
            peers = [solve(translated(model), request | {"tuned": tuned}) for tuned in (False, True)]
            answers = [(ours.objective, ours.status), *((peer.get("objective"), peer["status"]) for peer in peers)]
            cells = [f"{objective}{'*' * (status == 'optimal')}" for objective, status in answers]
            print(f"{Path(file).stem:10}{kind:16}{''.join(f'{cell:>10}' for cell in cells)}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
