"""Setup times, beside CP Optimizer and CP-SAT with circuits.

    pip install '.[peers,bench]'
    python benchmarks/setups.py INSTANCES [--only shops|tour|large]... [--seconds 10] [--tour-seconds 20] [--seed 0]

INSTANCES is a folder with jobshop/la01.txt and the like, and tours/bays29.csv.

shops  Seven job shops as `schedra generate setups --shop FILE --seed N` writes them: a type for each job, and for
       each machine a matrix of setups from 0 to 60 between neighbours.
tour   The cities of bays29 on one machine, by makespan and by a sum of setup costs.
large  Time and peak memory (on Linux) to a first schedule of 1,000 jobs of 20 types on one machine.
"""

import argparse
import csv
import multiprocessing
import resource
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import schedra as sd
from schedra_formats.generators.random_setups import write

SHOPS = ("la01", "la06", "la07", "la11", "la16", "la17", "ft10")
PARTS = ("shops", "tour", "large")
WORKERS = 2
SHORTEST_TOUR = 2020
T = TypeVar("T")


class Answer(NamedTuple):
    objective: int | None
    proved: bool

    def __str__(self) -> str:
        return f"{'none' if self.objective is None else self.objective}{'*' if self.proved else ' '}"


def apart(function: Callable[..., T], *arguments: Any) -> T:
    """In a fresh process, so that its memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def generated(**flags: Any) -> sd.Model:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "setups.txt")
        path.write_text(write(**flags))
        return sd.read(path)


def schedra(model: sd.Model, seconds: float) -> Answer:
    result = model.solve(time_limit=seconds, workers=WORKERS)
    return Answer(result.objective, result.status == "optimal")


def cp_optimizer(model: sd.Model, seconds: float) -> Answer:
    from cp_optimizer import executable
    from cp_optimizer_translation import translated

    result = translated(model).solve(execfile=executable(), log_output=None, TimeLimit=seconds, Workers=WORKERS)
    objective = round(result.get_objective_value()) if result.is_solution() else None
    return Answer(objective, result.get_solve_status() == "Optimal")


def cp_sat(model: sd.Model, seconds: float, tuned: bool) -> Answer:
    from schedra.cli.bench.cp_sat.constraints import translated
    from schedra.cli.bench.cp_sat.server import solve

    request = {"workers": WORKERS, "seed": 0, "time_limit": seconds, "conflict_limit": None, "solution_limit": None}
    answer: dict[str, Any] = solve(translated(model), request | {"tuned": tuned})
    if answer.get("violation"):
        sys.exit(f"CP-SAT's schedule is invalid: {answer['violation']}")
    return Answer(answer.get("objective"), answer["status"] == "optimal")


SOLVERS: dict[str, Callable[[sd.Model, float], Answer]] = {
    "Schedra": schedra,
    "CP Optimizer": cp_optimizer,
    "CP-SAT": partial(cp_sat, tuned=False),
    "CP-SAT tuned": partial(cp_sat, tuned=True),
}


def print_row(label: str, cells: list[Any]) -> None:
    print(f"{label:8}{''.join(f'{cell!s:>14}' for cell in cells)}".rstrip(), flush=True)


def shops(folder: Path, seconds: float, seed: int, solvers: list[str]) -> None:
    print(f"Makespans after {seconds:g} s on {WORKERS} workers (* proved)")
    print_row("", [f"{name} " for name in solvers])
    rows = []
    for name in SHOPS:
        model = generated(shop=folder / "jobshop" / f"{name}.txt", seed=seed)
        rows.append([SOLVERS[solver](model, seconds) for solver in solvers])
        print_row(name, rows[-1])
    columns = [[answer.objective for answer in column] for column in zip(*rows, strict=True)]
    print_row("mean", ["none " if None in column else f"{statistics.mean(column):.1f} " for column in columns])


def tour_model(distances: list[list[int]], by_makespan: bool) -> sd.Model:
    """The first city is visited again at the end. A visit takes one unit of time, which the objective leaves out."""
    model, cities = sd.Model(), [*range(len(distances)), 0]
    visits = [model.interval_var(size=1) for _ in cities]
    route = model.sequence_var(visits, cities)
    model.add([sd.first(route, visits[0]), sd.last(route, visits[-1])])
    if by_makespan:
        model.add(sd.no_overlap(route, distances, direct=True))
        model.minimize(sd.end_of(visits[-1]) - len(visits))
    else:
        model.add(sd.no_overlap(route))
        legs = zip(distances, visits, strict=False)
        model.minimize(sum(sd.element(row, sd.type_of_next(route, visit)) for row, visit in legs))
    return model


def tour(folder: Path, seconds: float) -> None:
    with open(folder / "tours" / "bays29.csv", newline="") as file:
        distances = [list(map(int, row)) for row in csv.reader(file)]
    print(f"bays29 as one machine, for up to {seconds:g} s")
    for label, by_makespan in (("makespan", True), ("setup costs", False)):
        found: list[sd.Result] = []
        result = tour_model(distances, by_makespan).solve(time_limit=seconds, workers=WORKERS, on_solution=found.append)
        times = [one.stats["solve_seconds"] for one in found if one.objective == SHORTEST_TOUR]
        reached = f"{SHORTEST_TOUR} after {times[0]:.2f} s" if times else f"{SHORTEST_TOUR} not reached"
        ending = f"{result.status} {result.objective}, bound {result.bound}, at {result.stats['solve_seconds']:.2f} s"
        print(f"{label:14}{reached:22}{ending}", flush=True)


def first_schedule(seed: int, all_pairs: bool) -> str:
    began = time.perf_counter()
    model = generated(jobs=1000, machines=1, types=20, all_pairs=all_pairs, seed=seed)
    result = model.solve(time_limit=60, workers=WORKERS, solution_limit=1)
    whole, peak = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return (
        f"{result.stats['solve_seconds']:.2f} s ({whole:.2f} s with reading and compiling), {peak:.0f} MiB, "
        f"makespan {result.objective}, bound {result.bound}"
    )


def large(seed: int) -> None:
    print("A first schedule of 1,000 jobs of 20 types on one machine")
    for label, all_pairs in (("neighbours", False), ("all pairs", True)):
        print(f"{label:14}{apart(first_schedule, seed, all_pairs)}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("instances", type=Path, metavar="INSTANCES")
    parser.add_argument("--only", choices=PARTS, action="append", help="run this part; repeatable")
    parser.add_argument("--seconds", type=float, default=10, help="for each shop (default: %(default)s)")
    parser.add_argument("--tour-seconds", type=float, default=20, help="for each tour (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=0, help="of the setups (default: %(default)s)")
    parser.add_argument("--no-peers", action="store_true", help="run Schedra alone")
    arguments = parser.parse_args()
    parts = arguments.only or PARTS
    if "large" in parts:  # first, since a child's peak memory starts from its parent's
        large(arguments.seed)
    if "tour" in parts:
        tour(arguments.instances, arguments.tour_seconds)
    if "shops" in parts:
        solvers = ["Schedra"] if arguments.no_peers else list(SOLVERS)
        shops(arguments.instances, arguments.seconds, arguments.seed, solvers)


if __name__ == "__main__":
    main()
