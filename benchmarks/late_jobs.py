"""Late jobs on freshly generated instances, on Linux: python benchmarks/late_jobs.py [proofs|large] [--max-weight N]"""

import argparse
import resource
import statistics
import tempfile
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context
from pathlib import Path

import schedra as sd
from schedra_formats.generators.random_late_jobs import write

LOADS = (1.0, 1.3, 1.6, 1.9, 2.2)
MARGINS = (50, 200, 350, 500, 650)
DURATIONS = ((1, 100), (25, 75))
LARGE = ((1.0, 650), (1.6, 350), (2.2, 50))
"""The load and margin of each large instance."""


def solved(options: argparse.Namespace, **flags: float) -> sd.Result:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "jobs.csv"
        path.write_text(write(max_weight=options.max_weight, **flags))
        model = sd.read(path, preemptive=options.preemptive)
    return model.solve(time_limit=options.time_limit, workers=options.workers)


def proofs(options: argparse.Namespace) -> None:
    """Each instance has a seed of its own. An unproved one counts with the time that it took."""
    grid = list(product(LOADS, MARGINS, DURATIONS))
    for jobs in options.jobs or (100, 140):
        times, proved = [], 0
        for place, (load, margin, (shortest, longest)) in enumerate(grid):
            seed = (options.seed * 10_000 + jobs) * len(grid) + place
            flags = {"jobs": jobs, "load": load, "margin": margin, "min_duration": shortest, "max_duration": longest}
            result = solved(options, **flags, seed=seed)
            times.append(result.stats["solve_seconds"])
            proved += result.status == "optimal"
            if result.status != "optimal":
                command = " ".join(f"--{flag.replace('_', '-')} {value}" for flag, value in flags.items())
                print(f"  unproved: {command} --seed {seed}: {result.objective}, bound {result.bound}", flush=True)
        print(
            f"{jobs} jobs: {proved} of {len(grid)} proved ({proved / len(grid):.0%}); median "
            f"{statistics.median(times):.2f} s, mean {statistics.mean(times):.2f} s, longest {max(times):.2f} s",
            flush=True,
        )


def measured(options: argparse.Namespace, jobs: int, load: float, margin: int) -> str:
    result = solved(options, jobs=jobs, load=load, margin=margin, seed=options.seed)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return (
        f"{jobs} jobs, load {load}, margin {margin}: {result.status}, objective {result.objective}, "
        f"bound {result.bound}, {result.stats['solve_seconds']:.2f} s, {peak:.0f} MiB"
    )


def large(options: argparse.Namespace) -> None:
    """Each instance has a process of its own, so that the peak memory is its own. A first run's includes compiling."""
    for jobs, (load, margin) in product(options.jobs or (1000,), LARGE):
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            print(process.submit(measured, options, jobs, load, margin).result(), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["proofs", "large"], help="by default both")
    parser.add_argument("--jobs", type=int, nargs="+", help="by default 100 and 140 for proofs, and 1000 for large")
    parser.add_argument("--max-weight", type=int, help="weights from 1 to this; by default none")
    parser.add_argument("--preemptive", action="store_true")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if options.part != "proofs":  # first, since a new process starts with the peak memory of its parent
        large(options)
    if options.part != "large":
        proofs(options)


if __name__ == "__main__":
    main()
