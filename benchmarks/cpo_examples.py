"""Schedra and CP Optimizer on a folder of `.cpo` files, with 5 s and two workers each, as a table in Markdown.

python benchmarks/cpo_examples.py FOLDER [NAME...]
"""

import sys
import time
from pathlib import Path

from docplex.cp.model import CpoModel
from docplex.cp.utils import CpoException

import schedra as sd

SECONDS, WORKERS = 5, 2
ENGINE = str(Path(sys.executable).with_name("cpoptimizer"))


def cell(objective: float | None, is_proved: bool, seconds: float) -> str:
    value = "a schedule" if objective is None else f"{objective:g}"
    return f"{value}{'*' * (objective is not None)} in {seconds:.2f} s" if is_proved else value


def ours(path: Path) -> str:
    model = sd.read(path)
    model.solve(work_limit=20_000, workers=WORKERS)  # loads the machine code
    began = time.perf_counter()
    result = model.solve(time_limit=SECONDS, workers=WORKERS)
    is_proved = result.status == "optimal" or not model.objective
    return cell(result.objective, is_proved, time.perf_counter() - began) if result.solution else "none"


def theirs(path: Path) -> str:
    model = CpoModel()
    model.import_model(str(path))
    try:
        result = model.solve(TimeLimit=SECONDS, Workers=WORKERS, execfile=ENGINE, log_output=None)
    except CpoException:
        return "too large"
    objective = result.get_objective_value()
    return (
        cell(objective, result.is_solution_optimal() or objective is None, result.get_solve_time())
        if result
        else "none"
    )


if __name__ == "__main__":
    print("| Model | Schedra | CP Optimizer |\n|---|---|---|")
    for file in sorted(Path(sys.argv[1]).glob("*.cpo")):
        if file.stem in (sys.argv[2:] or [file.stem]):
            print(f"| `{file.stem}` | {ours(file)} | {theirs(file)} |", flush=True)
