"""Holds the `.cpo` reader and writer against CP Optimizer's Community Edition, on seeded random models.

    pip install '.[peers]'
    python benchmarks/cpo_files.py [--seeds 200] [--first 0] [--sequences | --rewritten]

Reading: docplex exports the model, and Schedra and CP Optimizer each solve that file.
Writing: Schedra exports the model and solves the original, and CP Optimizer solves the file.
With `--rewritten`, docplex builds models of what the reader has to rewrite, and what was read is written again.
Both must report the same status and optimum. The exit status is 1 if they ever differ.

CP Optimizer now and then misses a schedule. That is counted apart, but only if it accepts that schedule, at the same
value, once the file pins it.
"""

import argparse
import json
import sys
import tempfile
from collections import Counter
from pathlib import Path
from unittest.mock import patch

from cp_optimizer import AGREED, CRASHED, DEFAULT, DISAGREED, MISSED, PLAIN, UNDECIDED, Answer, executable, our_answer
from cp_optimizer_models import random_model
from cp_optimizer_sequences import random_sequence_model
from cp_optimizer_translation import translated
from cpo_rewritten_models import rewritten_model
from docplex.cp.model import CpoModel
from docplex.cp.solver.solver import CpoSolver
from docplex.cp.utils import CpoException

import schedra as sd
from schedra_cpo import CPO

EXACT = {"Workers": 1, "RelativeOptimalityTolerance": 0}


def without_variables(reply: str) -> str:
    """docplex would look for each of them in a model of its own."""
    unwanted = ("intVars", "intervalVars", "sequenceVars", "stateFunctions", "KPIs")
    return json.dumps({key: {} if key in unwanted else value for key, value in json.loads(reply).items()})


def peer_answer(text: str, settings: dict[str, object] = PLAIN) -> Answer:
    """CP Optimizer gets the text as it is: docplex's own parser has no part in it."""
    parameters = "".join(f"{key} = {value}; " for key, value in (EXACT | settings).items())
    try:
        solver = CpoSolver(CpoModel(), execfile=executable(), log_output=None)
        solver.cpostr = f"{text}\nparameters {{ LogVerbosity = Quiet; {parameters}}}\n"
        make = solver.agent._create_result_object
        try:
            with patch.object(
                type(solver.agent), "_create_result_object", lambda _, kind, reply: make(kind, without_variables(reply))
            ):
                result = solver.solve()
        finally:
            solver.end()
    except CpoException as error:
        return Answer(f"{CRASHED}: {error}")
    status, values = result.get_solve_status().lower(), result.get_objective_values()
    if status == "infeasible" or (result.is_solution() and not values):
        return Answer(status if status == "infeasible" else "feasible")
    return Answer(status if status == "optimal" else UNDECIDED, round(values[0]) if values else None)


def pins(model: sd.Model, schedule: sd.Solution, text: str) -> str:
    """The reader's own variables are not in the `text`."""
    lines = [f'"{integer.name}" == {schedule[integer]};' for integer in model.integers if integer.name in text]
    for interval in model.intervals:
        name, place = f'"{interval.name}"', schedule.placed(interval)
        lines.append(f"presenceOf({name}) == {int(place is not None)};")
        lines += [f"startOf({name}) == {place[0]}; endOf({name}) == {place[1]};"] if place else []
    return "\n".join(lines)


def judged(model: sd.Model, text: str) -> tuple[str, Answer, Answer]:
    (ours, schedule), theirs = our_answer(model), peer_answer(text)
    if theirs.status == UNDECIDED:
        theirs = peer_answer(text, DEFAULT)
    if ours == theirs:
        return AGREED, ours, theirs
    sign = -1 if model.objective and model.objective.maximize else 1
    refutes = theirs.objective is not None and (
        ours.objective is None or sign * (theirs.objective - ours.objective) < 0
    )
    if (
        refutes
        or "Error reading model" in theirs.status
        or ours.status.startswith("error")
        or theirs.status == "feasible"
    ):
        return DISAGREED, ours, theirs
    if theirs.status.startswith((CRASHED, UNDECIDED)):
        return CRASHED if theirs.status.startswith(CRASHED) else UNDECIDED, ours, theirs
    if schedule is not None and any(
        peer_answer(text + pins(model, schedule, text), one) == ours for one in (PLAIN, DEFAULT)
    ):
        return MISSED, ours, theirs
    return DISAGREED, ours, theirs


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, default=200, help="how many models (default: %(default)s)")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first one (default: %(default)s)")
    kinds = parser.add_mutually_exclusive_group()
    kinds.add_argument("--sequences", action="store_true", help="draw models with sequences and setups")
    kinds.add_argument("--rewritten", action="store_true", help="draw models with what Schedra has no word for")
    arguments = parser.parse_args()
    if executable() is None:
        parser.error("the program cpoptimizer was not found: pip install '.[peers]'")
    counts = {"Reading": Counter[str](), "Writing": Counter[str]()}
    assert CPO.write is not None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.cpo")
        for seed in range(arguments.first, arguments.first + arguments.seeds):
            if arguments.rewritten:
                rewritten_model(seed).export_model(str(path))
                model = sd.read(path)
            else:
                model = (random_sequence_model if arguments.sequences else random_model)(seed)
                translated(model).export_model(str(path))
            cases = {"Reading": (sd.read(path), path.read_text("utf-8-sig")), "Writing": (model, CPO.write(model))}
            for direction, case in cases.items():
                verdict, ours, theirs = judged(*case)
                counts[direction][verdict] += 1
                if verdict != AGREED:
                    print(f"{direction}, seed {seed}: {verdict}. Schedra: {ours}. CP Optimizer: {theirs}", flush=True)
    for direction, verdicts in counts.items():
        print(f"\n{direction}", *(f"{count:7}  {name}" for name, count in verdicts.most_common()), sep="\n")
    return int(any(verdicts[DISAGREED] for verdicts in counts.values()))


if __name__ == "__main__":
    sys.exit(main())
