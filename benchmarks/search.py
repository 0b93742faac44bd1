"""The default search beside CP-SAT and CP Optimizer: proofs, and the gap to the best known after ten seconds.

    python benchmarks/search.py INSTANCES RUNS.json [--plot FILE.svg]

Each run is kept in RUNS.json, and is not repeated while it is there.
"""

import argparse
import json
import time
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Any

from attrs import asdict

import schedra as sd
from schedra.cli.bench.instances import Instance, find_instances
from schedra.cli.bench.peer import Peer
from schedra.cli.bench.plan import PEERS
from schedra.solving.options import Options

WORKERS, SECONDS, PROOF_SECONDS = 2, 10, 60
MOST_FOR_CP_OPTIMIZER = 140  # intervals, in its Community Edition
PROOFS = "jobshop/{}.txt", "ft10 abz5 abz6 la19 la20 orb01 orb02 orb03 orb04 orb05 ta01 ta03 ta05"
CLASSES = {
    "Job shops": ("jobshop/{}.txt", "abz9 la29 swv01 swv11 ta15 ta25 ta31 ta41"),
    "Flexible shops": ("flexible/{}.fjs", "mk06 mk07 mk10 behnke26 dauzere01a dauzere10a seti5xx"),
    "Open shops": ("openshop/{}.txt", "j7-per10-0 j8-per20-0 gp10-01 tai_20x20_1"),
    "j60": ("rcpsp/j60/{}_1.sm", "j609 j6025 j6029 j6041 j6045"),
    "j120": ("rcpsp/j120/{}_1.sm", "j1206 j12016 j12026 j12036 j12046 j12056"),
    "RG300": ("rcpsp/rg300/{}.rcp", "RG300_100 RG300_200 RG300_300 RG300_400"),
    "Multi-mode": ("multimode/{}_1.mm", "j3029 j3038 j3045 mmlib501 mmlib5050 mmlib50100"),
    "Time lags": ("rcpsp-max/ubo100/{}.sch", "psp4 psp22 psp40 psp58 psp76"),
}
SOLVERS = "Schedra", *PEERS, "CP Optimizer"
PROVERS = "Schedra", "CP-SAT tuned", "CP Optimizer"  # default CP-SAT is several times slower on shops
Run = dict[str, Any]


class Runs:
    def __init__(self, folder: Path, file: Path, peer: Peer) -> None:
        self._folder, self._file, self._peer = folder, file, peer
        self._kept: dict[str, dict[str, Run | None]] = json.loads(file.read_text()) if file.exists() else {}

    def of(self, name: str, seconds: int, solvers: Sequence[str] = SOLVERS) -> tuple[int, dict[str, Run]]:
        """The best known value, and the run of each solver that takes the file."""
        (instance,) = find_instances([self._folder / name], None, self._folder / "best-known.csv")
        runs = self._kept.setdefault(name, {})
        for solver in solvers:
            if solver not in runs:
                runs[solver] = self._run(solver, instance, seconds)
                self._file.write_text(json.dumps(self._kept))
        return instance.known.upper or 0, {solver: run for solver in solvers if (run := runs[solver])}

    def _run(self, solver: str, instance: Instance, seconds: int) -> Run | None:
        if solver in PEERS:
            return asdict(self._peer.solve(instance, solver, Options.of(time_limit=seconds, workers=WORKERS)))
        model = sd.read(instance.path, instance.format)
        if solver == "CP Optimizer":
            return cp_optimizer(model, seconds) if len(model.intervals) <= MOST_FOR_CP_OPTIMIZER else None
        result = model.solve(time_limit=seconds, workers=WORKERS)
        progress = [point[:2] for point in result.stats["progress"] if point[1] is not None]
        figures = {"objective": result.objective, "seconds": result.stats["solve_seconds"], "progress": progress}
        return {"status": result.status, **figures}


def cp_optimizer(model: sd.Model, seconds: int) -> Run | None:
    from cp_optimizer import executable
    from cp_optimizer_translation import translated
    from docplex.cp.utils import CpoException

    began, target = time.perf_counter(), translated(model)
    try:
        result = target.solve(execfile=executable(), log_output=None, TimeLimit=seconds, Workers=WORKERS)
    except CpoException:  # past the size that its licence allows
        return None
    objective = round(result.get_objective_value()) if result.is_solution() else None
    spent = result.get_solver_infos().get("TotalTime", time.perf_counter() - began)
    return {"status": result.get_solve_status().lower(), "objective": objective, "seconds": spent}


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def proofs(runs: Runs) -> None:
    heading("Shop", *PROVERS, "Best peer ÷ Schedra")
    ratios = []
    for name in PROOFS[1].split():
        _, by = runs.of(PROOFS[0].format(name), PROOF_SECONDS, PROVERS)
        times = {solver: run["seconds"] if run["status"] == "optimal" else PROOF_SECONDS for solver, run in by.items()}
        ratios.append(min(spent for solver, spent in times.items() if solver != "Schedra") / times["Schedra"])
        shown = {solver: f"{spent:.2f}" if spent < PROOF_SECONDS else "no proof" for solver, spent in times.items()}
        row(name, *(shown.get(solver, "") for solver in PROVERS), f"{ratios[-1]:.1f}")
    row("Geometric mean", *[""] * len(PROVERS), f"{geometric_mean(ratios):.1f}")


def gap(value: int | None, known: int) -> float:
    """In percent. No schedule counts as 100."""
    return 100 if value is None else min(100 * (value - known) / known, 100)


def table(runs: Runs, title: str) -> list[tuple[int, dict[str, Run]]]:
    pattern, names = CLASSES[title]
    heading(title, "Best known", "Schedra", "CP-SAT", "CP Optimizer")
    found, gaps = [], {solver: list[float]() for solver in ("Schedra", "CP-SAT", "CP Optimizer")}
    for name in names.split():
        known, by = runs.of(pattern.format(name), SECONDS)
        found.append((known, by))
        better = min((by[peer] for peer in PEERS), key=lambda run: (gap(run["objective"], known), run["seconds"]))
        cells = []
        for solver, run in (("Schedra", by["Schedra"]), ("CP-SAT", better), ("CP Optimizer", by.get("CP Optimizer"))):
            gaps[solver] += [gap(run["objective"], known)] if run else []
            cells.append(f"{run['objective'] or 'none'}{'*' * (run['status'] == 'optimal')}" if run else "")
        row(name, known, *cells)
    row("Mean gap", "", *(f"{fmean(some):.2f}%" if len(some) == len(found) else "" for some in gaps.values()))
    return found


def plot(classes: dict[str, list[tuple[int, dict[str, Run]]]], file: Path) -> None:
    from matplotlib import pyplot, ticker

    def at(second: float, known: int, run: Run) -> float:
        return gap(min((value for when, value in run["progress"] if when <= second), default=None), known)

    pyplot.rcParams.update({"svg.fonttype": "none", "font.size": 9, "svg.hashsalt": "schedra"})
    figure, charts = pyplot.subplots(2, 4, figsize=(10, 4.6), sharex=True, sharey=True, layout="constrained")
    seconds = [SECONDS * 100 ** (k / 40 - 1) for k in range(41)]
    for chart, (title, found) in zip(charts.flat, classes.items(), strict=True):
        for label, solvers in (("Schedra", ["Schedra"]), ("CP-SAT", list(PEERS))):
            means = [fmean(min(at(t, known, by[solver]) for solver in solvers) for known, by in found) for t in seconds]
            chart.plot(seconds, means, drawstyle="steps-post", label=label)
        chart.set(title=title, xscale="log")
        chart.set_yscale("symlog", linthresh=1, linscale=0.5)
        chart.set_ylim(-0.3, 120)
        for axis in (chart.xaxis, chart.yaxis):
            axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        chart.grid(alpha=0.3)
    charts.flat[0].legend()
    figure.supxlabel("Seconds")
    figure.supylabel("Mean gap to the best known, %")
    figure.savefig(file, metadata={"Date": None} if file.suffix == ".svg" else None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("instances", type=Path)
    parser.add_argument("runs", type=Path)
    parser.add_argument("--plot", type=Path)
    arguments = parser.parse_args()
    with closing(Peer()) as peer:
        runs = Runs(arguments.instances, arguments.runs, peer)
        classes = {title: table(runs, title) for title in CLASSES}
        proofs(runs)
    if arguments.plot:
        plot(classes, arguments.plot)


if __name__ == "__main__":
    main()
