"""Holds Schedra against CP Optimizer's Community Edition, on seeded random models that mix the interval language.

    pip install '.[peers]'
    python benchmarks/cp_optimizer.py [--seeds 2000] [--first 0] [--jobs 1] [--sequences]

Both must report the same status and optimum. Each disagreement is shrunk and printed as a script, with the verdict
of brute force if the model is small enough. The exit status is 1 if there is one.

CP Optimizer now and then misses a schedule. That is counted apart, but only if it then accepts Schedra's schedule and
gives it the same value.
"""

import argparse
import math
import multiprocessing
import shutil
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from cp_optimizer_models import features_of, random_model
from cp_optimizer_sequences import random_sequence_model
from cp_optimizer_translation import translated
from docplex.cp.utils import CpoException

import schedra as sd
from schedra.testing import CheckError, Fault, brute_force
from schedra.testing.failures import smallest

SECONDS = 10
PLAIN = {"Presolve": "Off", "SearchType": "DepthFirst", "TimeLimit": 2}
"""CP Optimizer's first try, since its defaults crash on some infeasible models with levels."""
DEFAULT = {"TimeLimit": 3}
"""Its second. The plain search can be slow, and refuses some orders of intervals of length 0 at one moment."""
MOST_ASSIGNMENTS = 10**6
AGREED, DISAGREED, CRASHED, UNDECIDED = "agreed", "disagreed", "CP Optimizer crashed", "CP Optimizer undecided"
MISSED = "CP Optimizer missed a schedule that it accepts"


class Answer(NamedTuple):
    status: str
    objective: int | None = None

    def __str__(self) -> str:
        return " ".join(self.status.split()) + ("" if self.objective is None else f" {self.objective}")


class Outcome(NamedTuple):
    seed: int
    verdict: str
    status: str
    features: set[str]
    report: str


def executable() -> str | None:
    return shutil.which("cpoptimizer", path=Path(sys.executable).parent) or shutil.which("cpoptimizer")


def our_answer(model: sd.Model) -> tuple[Answer, sd.Solution | None]:
    try:
        result = model.solve(workers=1, time_limit=SECONDS)
    except sd.SchedraError as error:
        return Answer(f"error: {error}"), None
    return Answer(result.status.value, result.objective), result.solution


def peer_answer(model: sd.Model, schedule: sd.Solution | None = None, settings: dict[str, Any] = PLAIN) -> Answer:
    try:
        result = translated(model, schedule).solve(
            execfile=executable(), log_output=None, LogVerbosity="Quiet", Workers=1, **settings
        )
    except CpoException as error:
        return Answer(f"{CRASHED}: {error}")
    status = result.get_solve_status().lower()
    if status == "infeasible":
        return Answer(status)
    if model.objective is None:
        return Answer("feasible" if result.is_solution() else UNDECIDED)
    objective = round(result.get_objective_value()) if result.is_solution() else None
    return Answer(status if status == "optimal" else UNDECIDED, objective)


def arbiter(model: sd.Model) -> Answer:
    widths = [one.max - one.min + 1 for one in (*model.integers, *model.hidden_variables())]
    for starts, _, lengths in (interval.windows() for interval in model.intervals):
        widths.append(max(starts[1] - starts[0] + 1, 0) * max(lengths[1] - lengths[0] + 1, 0) + 1)
    if math.prod(widths) > MOST_ASSIGNMENTS:
        return Answer("too large")
    solutions, goal = brute_force(model), model.objective
    if not solutions or goal is None:
        return Answer("feasible" if solutions else "infeasible")
    return Answer("optimal", (max if goal.maximize else min)(solution[goal.expression] for solution in solutions))


def judged(model: sd.Model) -> tuple[str, Answer, Answer]:
    """The verdict, Schedra's answer and CP Optimizer's. A disagreement raises `CheckError`."""
    (ours, schedule), theirs = our_answer(model), peer_answer(model)
    if theirs.status == UNDECIDED:
        theirs = peer_answer(model, settings=DEFAULT)
    if ours == theirs:
        return AGREED, ours, theirs
    sign = -1 if model.objective and model.objective.maximize else 1
    refutes = theirs.objective is not None and (
        ours.objective is None or sign * (theirs.objective - ours.objective) < 0
    )
    if not ours.status.startswith("error") and theirs.status.startswith((CRASHED, UNDECIDED)) and not refutes:
        return CRASHED if theirs.status.startswith(CRASHED) else UNDECIDED, ours, theirs
    is_worse = theirs.status == "infeasible" or sign * (theirs.objective or 0) > sign * (ours.objective or 0)
    if schedule is not None and is_worse and any(peer_answer(model, schedule, one) == ours for one in (PLAIN, DEFAULT)):
        return MISSED, ours, theirs
    raise CheckError("", Fault.WRONG_ANSWER, model, {"Schedra": str(ours), "CP Optimizer": str(theirs)})


def compare(draw: Callable[[int], sd.Model], seed: int) -> Outcome:
    model = draw(seed)
    try:
        verdict, ours, theirs = judged(model)
    except CheckError as error:
        found = smallest(error, judged)
        script = str(found).split("\n", 2)[2]
        return Outcome(seed, DISAGREED, "", set(), f"{script}\n# brute force: {arbiter(found.model)}\n")
    return Outcome(seed, verdict, ours.status, features_of(model), f"# Schedra: {ours}\n# CP Optimizer: {theirs}")


def outcomes(draw: Callable[[int], sd.Model], seeds: range, jobs: int) -> Iterator[Outcome]:
    if jobs == 1:
        yield from map(partial(compare, draw), seeds)
    else:
        with multiprocessing.get_context("spawn").Pool(jobs) as pool:
            yield from pool.imap(partial(compare, draw), seeds)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, default=2000, help="how many models (default: %(default)s)")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first one (default: %(default)s)")
    parser.add_argument("--jobs", type=int, default=1, help="how many processes (default: %(default)s)")
    parser.add_argument("--sequences", action="store_true", help="draw models with sequences and setups")
    arguments = parser.parse_args()
    if arguments.seeds < 1 or arguments.jobs < 1:
        parser.error("--seeds and --jobs must be at least 1")
    if executable() is None:
        parser.error("the program cpoptimizer was not found: pip install '.[peers]'")
    verdicts = Counter(dict.fromkeys((AGREED, DISAGREED, MISSED, CRASHED, UNDECIDED), 0))
    statuses, features = Counter[str](), Counter[str]()
    draw = random_sequence_model if arguments.sequences else random_model
    for outcome in outcomes(draw, range(arguments.first, arguments.first + arguments.seeds), arguments.jobs):
        verdicts[outcome.verdict] += 1
        if outcome.verdict == AGREED:
            statuses[outcome.status] += 1
            features.update(outcome.features)
        else:
            print(f"# seed {outcome.seed}: {outcome.verdict}\n{outcome.report}", flush=True)
    for title, counts in (("Models", verdicts), ("Agreed, by status", statuses), ("Agreed, by feature", features)):
        print(f"\n{title}", *(f"{count:7}  {name}" for name, count in counts.most_common()), sep="\n")
    return int(verdicts[DISAGREED] > 0)


if __name__ == "__main__":
    sys.exit(main())
