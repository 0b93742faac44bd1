"""The solver agent that docplex calls in place of CP Optimizer. It gets the model as the text of a `.cpo` file."""

import json
import time
import warnings
from collections.abc import Callable, Generator, Iterator
from importlib.metadata import version
from threading import Event
from typing import Any

from attrs import evolve
from docplex.cp.solution import CpoRefineConflictResult, CpoRunResult, CpoSolveResult
from docplex.cp.solver.solver import CpoSolverAgent, CpoSolverException

from schedra import api
from schedra.docplex import searches
from schedra.docplex.documents import (
    BY_ABORT,
    BY_LIMIT,
    COMPLETED,
    NOT_STARTED,
    ONGOING,
    STOPPED,
    Document,
    Documents,
    plain,
    status,
)
from schedra.errors import SchedraError
from schedra.files.options import ReadOptions
from schedra.files.recognition import read_model
from schedra.files.source import Source
from schedra.language.values import collector_paused
from schedra.registry.plugins import Registry
from schedra.solving.hints import Hint
from schedra.solving.monitor import Monitor
from schedra.solving.options import Options

LANGUAGE = "22.1.2.0"
"""The release of CP Optimizer whose language it takes. Programs ask for this before they use a feature."""
PERIOD = 0.5  # seconds between two events `Periodic`


class _Events(Monitor):
    def __init__(self, notify: Callable[[str, float | None], None]) -> None:
        self._notify, self._bound, self._second = notify, None, -PERIOD

    def progress(self, seconds: float, objective: int | None, bound: Any) -> None:
        if bound != self._bound:
            self._bound = bound
            self._notify("ObjBound", bound)
        if seconds >= self._second + PERIOD:
            self._second = seconds
            self._notify("Periodic", bound)


class Agent(CpoSolverAgent):  # type: ignore[misc]
    log_data: list[str] | None

    def __init__(self, solver: Any, context: Any) -> None:
        self._steps: Generator[searches.Step, None, None] | None = None
        self._stop, self._began = Event(), time.perf_counter()
        self._last: api.Result | None = None
        self._last_document: Document | None = None
        self._warned: set[str] = set()
        self._is_over = False
        super().__init__(solver, context)
        self.version_info = {"SolverVersion": LANGUAGE, "AgentModule": __name__, "SchedraVersion": version("schedra")}
        self.process_infos.update(self.version_info)

    # The operations.

    def solve(self) -> Any:
        self._begin()
        result = self._solved(evolve(self._options(), on_solution=self._found))
        self._ended(result)
        return self._result(self._document(result, is_last=True))

    def start_search(self) -> None:
        self._begin()
        steps: Any = (
            searches.improvements(self._solved, self._options())
            if self._model.objective
            else searches.enumeration(self._model, self._solved, self._options())
        )
        self._steps, self._is_over = steps, False

    def search_next(self) -> Any:
        assert self._steps is not None
        if not self._is_over:
            self._last, self._is_over = next(self._steps)
            (self._ended if self._is_over else self._found)(self._last)
        assert self._last is not None
        return self._result(self._document(self._last, self._is_over, "NextFalse" if self._is_over else "NextTrue"))

    def end_search(self) -> Any:
        self._close()
        if self._last is None:
            return self._result({"solutionStatus": status("Unknown", COMPLETED) | {"nextStatus": "NextTerminated"}})
        return self._result(self._document(self._last, is_last=True, following="NextTerminated"))

    def abort_search(self) -> None:
        self._stop.set()

    def propagate(self) -> Any:
        self._read()
        left = self._guarded(self._model.propagate, inference=self._options().inference)
        return self._result(self._documents.domains(left))

    def refine_conflict(self) -> Any:
        self._read()
        limit = self.params.get("ConflictRefinerTimeLimit")
        explanation = self._guarded(self._model.explain, time_limit=limit, workers=self._options().workers)
        document = self._documents.conflict(explanation, self.params.get("ConflictRefinerOnVariables") == "On")
        self._log(str(explanation))
        result = self._result(document, CpoRefineConflictResult)
        if explanation and self.context.add_conflict_as_cpo:
            result.cpo_conflict = "".join(
                f"{member};\n" for member in result.member_constraints + result.possible_constraints
            )
        return result

    def run_seeds(self, nbrun: int) -> Any:
        self._begin()
        options = self._options()
        for seed in range(options.seed, options.seed + nbrun):
            result = self._solved(evolve(options, seed=seed))
            self._log(
                f"Seed {seed}: {result.status}, objective {result.objective}, {result.stats['solve_seconds']:.2f} s"
            )
        return self._result({}, CpoRunResult)

    def end(self) -> None:
        self._close()
        super().end()

    def _is_abort_search_supported(self) -> bool:
        return True

    # The model and the search.

    @collector_paused()
    def _read(self) -> None:
        if self.solver.model_sent:
            return
        text = self.solver.get_cpo_model_string()
        if self.solver.blackbox_map:
            raise CpoSolverException(f"Schedra does not support black boxes: {', '.join(self.solver.blackbox_map)}")
        source = Source(
            f"the .cpo text of {self.model.get_name()}", text + "\ninternals {}", options=ReadOptions(advice=True)
        )
        self._model: api.Model = self._guarded(read_model, source, Registry.load(), "cpo")[0]
        self._documents, self.solver.model_sent = Documents(self._model), True
        for remark in self._model.legend.remarks:
            if remark not in self._warned and self.params.get("WarningLevel") != 0:
                self._warned.add(remark)
                warnings.warn(remark, stacklevel=2)

    def _begin(self) -> None:
        self._close()
        self._stop, self._began, self._last = Event(), time.perf_counter(), None
        self._notify("StartSolve", "StartExtraction", document={"solutionStatus": status("Unknown", NOT_STARTED)})
        self._read()
        self._notify("EndExtraction", document={"solutionStatus": status("Unknown", NOT_STARTED)})
        if self.params.get("LogVerbosity") != "Quiet":
            self._log("\n".join(self._preamble()))
        events = "StartSearch", "StartInitialPropagation", "EndInitialPropagation"
        self._notify(*events, document={"solutionStatus": status("Unknown", ONGOING)})

    def _options(self) -> Options:
        options: Options = self._guarded(Options(stop=self._stop).with_defaults, self._model.advice.options)
        return options

    def _solved(self, options: Options) -> api.Result:
        monitor = _Events(self._progressed) if self.solver.callbacks else None
        result: api.Result = self._guarded(api.solve, self._model, options, monitor)
        return result

    def _guarded(self, function: Callable[..., Any], *arguments: Any, **named: Any) -> Any:
        try:
            return function(*arguments, **named)
        except SchedraError as error:
            raise CpoSolverException(f"Solver error: {error}") from error

    def _close(self) -> None:
        self._stop.set()
        if self._steps is not None:
            self._steps.close()

    # What docplex is told.

    def _preamble(self) -> Iterator[str]:
        """Programs look for CP Optimizer's words on the workers and on the starting point."""
        model, sizes, workers = self._model, self._documents.sizes, self._options().worker_count()
        yield f"Schedra: {sizes['NumberOfVariables']} variables, {sizes['NumberOfConstraints']} constraints"
        yield from (f"{name:20} = {value}" for name, value in sorted(self.params.items()) if value is not None)
        yield f"Using parallel search with {workers} workers." if workers > 1 else "Using sequential search."
        if model.advice.hint and Hint.of(model, model.advice.hint).solution(model):
            yield "Starting point is complete and consistent with constraints."
        elif model.advice.hint:
            yield "Starting point is no schedule as it stands, and guides the search."

    def _found(self, result: api.Result) -> None:
        self._last = result
        objective = f", objective {', '.join(map(str, result.objectives))}" * bool(result.objectives)
        self._log(f"Solution after {result.stats['solve_seconds']:.2f} s{objective}")
        if self.solver.callbacks:
            self._notify("Solution", document=self._document(result, is_last=False))

    def _progressed(self, event: str, bound: float | None) -> None:
        last = self._last
        document = self._documents.bounds(bound, None, False) | {"solutionStatus": status("Unknown", ONGOING)}
        self._notify(event, document=self._document(evolve(last, bound=plain(bound)), False) if last else document)

    def _ended(self, result: api.Result) -> None:
        if result.solution and (self._last is None or self._last.objectives != result.objectives):
            self._found(result)
        bound = f", objective {result.objective}, bound {result.bound}" * (result.objective is not None)
        self._log(f"Search ended: {result.status}{bound}, {result.stats['solve_seconds']:.2f} s")
        if self.solver.callbacks:
            proof = ["Proof"] * (result.status in ("optimal", "infeasible"))
            self._notify(*proof, "EndSearch", "EndSolve", document=self._document(result, is_last=True))

    def _verdict(self, result: api.Result) -> str:
        """As in CP Optimizer, a schedule within the tolerance that the program has set is optimal."""
        options, value = self._model.advice.options, result.objective
        if value is not None and result.bound is not None and len(self._model.objectives) == 1:
            allowed = max(options.get("absolute_gap_limit", 0), options.get("gap_limit", 0) * abs(value))
            if allowed and abs(value - result.bound) <= allowed:
                return "Optimal"
        return result.status.title()

    @collector_paused()
    def _document(self, result: api.Result, is_last: bool, following: str | None = None) -> Document:
        verdict, stats = self._verdict(result) if is_last else "Feasible", result.stats
        is_met = verdict == "Feasible" and not self._model.objective and not stats.get("limited")
        is_complete = is_met or verdict in ("Optimal", "Infeasible")
        cause = None if is_complete or not is_last else BY_ABORT if stats["interrupted"] else BY_LIMIT
        state = status(verdict, STOPPED if cause else COMPLETED if is_last else ONGOING, cause)
        document = self._documents.bounds(result.bound, result.solution, result.status == "optimal")
        if result.solution:
            document |= self._documents.schedule(result.solution, document)
        counts = {"Solutions": "solutions", "Fails": "conflicts", "Branches": "decisions", "ChoicePoints": "decisions"}
        infos = {f"NumberOf{name}": stats[key] for name, key in counts.items()} | {"EffectiveWorkers": stats["workers"]}
        infos |= {"SolveTime": stats["solve_seconds"], "FailStatus": state["failStatus"]}
        return document | {"solutionStatus": state | ({"nextStatus": following} if following else {}), "cpInfo": infos}

    @collector_paused()
    def _result(self, document: Document, kind: Any = CpoSolveResult) -> Any:
        result, seconds = self._create_result_object(kind), time.perf_counter() - self._began
        sizes = self._documents.sizes if self.solver.model_sent else {}
        infos = sizes | {"SolveTime": seconds, "TotalTime": seconds, "MemoryUsage": 0} | document.get("cpInfo", {})
        self._last_document = document | {
            "cpInfo": infos,
            "parameters": {k: v for k, v in self.params.items() if v is not None},
        }
        if kind is not CpoRunResult:
            result._add_json_solution(self._last_document, self.solver.expr_map)
        return result

    def _get_last_json_result_string(self) -> str | None:
        return self._last_document and json.dumps(self._last_document, default=str)  # type: ignore[return-value]

    def _notify(self, *events: str, document: Document) -> None:
        for event in events if self.solver.callbacks else ():
            log = self.log_data and list(self.log_data)  # each result would take it
            self.solver._notify_callback_event(event, self._result(document))
            self.log_data = log

    def _log(self, text: str) -> None:
        if self.params.get("LogVerbosity") != "Quiet" and self.solver is not None:
            self._add_log_data("".join(f" ! {line}\n" for line in text.splitlines()))
