"""Answers the requests of `Peer`: a line of JSON on standard input for each run.

The first answer, `{"ready": true}`, says that the model is built, and the second has the fields of a `Run`. Either
may be `{"unsupported": reason}` instead, which is then the last. The file is read again here, because a model may
hold a plugin's own classes, or expressions too deep to pickle.
"""

import json
import os
import sys
import threading
import time
from functools import lru_cache
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from ortools.sat.python import cp_model

from schedra.cli.bench.cp_sat.constraints import translated
from schedra.cli.bench.cp_sat.errors import Untranslatable
from schedra.cli.bench.cp_sat.translation import Translation
from schedra.files.recognition import read_model
from schedra.registry.plugins import Registry


class Progress(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    """Notes when each schedule came, and stops at the limit on their number."""

    def __init__(self, limit: int | None) -> None:
        super().__init__()
        self._limit, self.points = limit, list[tuple[float, int]]()

    def on_solution_callback(self) -> None:
        self.points.append((round(self.wall_time, 4), round(self.objective_value)))
        if self._limit and len(self.points) >= self._limit:
            self.stop_search()


def configured_solver(request: dict[str, Any]) -> Any:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers = request["workers"]
    parameters.random_seed = request["seed"] % 2**31
    if request["time_limit"] is not None:
        parameters.max_time_in_seconds = request["time_limit"]
    if request["conflict_limit"] is not None:
        parameters.max_number_of_conflicts = min(request["conflict_limit"], 2**62)
    if request["tuned"]:
        parameters.use_dynamic_precedence_in_disjunctive = True
        parameters.subsolvers.append("no_lp")
        if request["workers"] == 1:  # a lone worker ignores `subsolvers`, so say what `no_lp` stands for
            parameters.linearization_level = 0
    return solver


def solve(translation: Translation, request: dict[str, Any]) -> dict[str, object]:
    solver = configured_solver(request)
    callback = Progress(request["solution_limit"])
    began = time.perf_counter()
    status = solver.solve(translation.target, callback)
    answer: dict[str, object] = {"seconds": time.perf_counter() - began, "conflicts": solver.num_conflicts}
    if status == cp_model.MODEL_INVALID:
        raise Untranslatable(f"it refuses the model ({solver.solution_info().partition(':')[0]})")
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return answer | {"status": "infeasible" if status == cp_model.INFEASIBLE else "unknown"}
    model, solution = translation.model, translation.solution(solver)
    answer |= {"status": "feasible", "violation": next(iter(model.violations(solution)), None)}
    if model.objective:
        answer["objective"] = solution[model.objective.expression]
        answer["progress"] = callback.points
        answer["bound"] = round(solver.best_objective_bound)
        answer["status"] = "optimal" if status == cp_model.OPTIMAL else "feasible"
    return answer


@lru_cache(maxsize=1)
def translation_of(path: str, format: str | None, plugins: tuple[str, ...]) -> Translation:
    model, _ = read_model(Path(path), Registry.load(plugins), format)
    return translated(model)


def listen(requests: SimpleQueue[str]) -> None:
    """The end of the input means that the parent is gone, so the process ends even in mid-search."""
    for line in sys.stdin:
        requests.put(line)
    os._exit(0)


def serve() -> None:
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever a plugin or the solver prints stays out of the answers
    requests: SimpleQueue[str] = SimpleQueue()
    threading.Thread(target=listen, args=(requests,), daemon=True).start()
    while True:
        request = json.loads(requests.get())
        try:
            translation = translation_of(request["path"], request["format"], tuple(request["plugins"]))
            print(json.dumps({"ready": True}), file=answers, flush=True)
            answer = solve(translation, request)
        except Untranslatable as reason:
            answer = {"unsupported": str(reason)}
        except Exception as error:
            answer = {"unsupported": f"it fails with {type(error).__name__} ({error})"}
        print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    serve()
