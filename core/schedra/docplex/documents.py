"""Schedra's results, as the JSON documents that docplex expects of an engine."""

import math
from collections.abc import Iterator
from typing import Any

from schedra.explaining.explanation import Explanation
from schedra.language import LIMIT, IntegerVar, IntervalVar, Model, SequenceVar, Solution, StateFunction, real_range
from schedra.solving.domains import Domains

Document = dict[str, Any]
ONGOING, COMPLETED, STOPPED, NOT_STARTED = "SearchOngoing", "SearchCompleted", "SearchStopped", "SearchNotStarted"
BY_LIMIT, BY_ABORT = "SearchStoppedByLimit", "SearchStoppedByAbort"
INTERVAL_MAX = 2**52 - 2


def status(solve: str, search: str, cause: str | None = None) -> Document:
    failure = cause or ("SearchHasFailedNormally" if search == COMPLETED else "SearchHasNotFailed")
    stop = cause or "SearchHasNotBeenStopped"
    return {"solveStatus": solve, "failStatus": failure, "SearchStatus": search, "SearchStopCause": stop}


def plain(value: Any) -> Any:
    """A whole float is an integer there."""
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value


def _time(value: int) -> int:
    return INTERVAL_MAX if value >= LIMIT else -INTERVAL_MAX if value <= -LIMIT else value


def _range(low: int, high: int) -> int | list[int]:
    return low if low == high else [_time(low), _time(high)]


class Documents:
    def __init__(self, model: Model) -> None:
        def named(kind: type) -> dict[str, Any]:
            return {name: variable for name, variable in model.advice.names.items() if isinstance(variable, kind)}

        self._model, self._intervals, self._integers = model, named(IntervalVar), named(IntegerVar)
        self._sequences, self._states = named(SequenceVar), named(StateFunction)
        self._name_of = {variable: name for name, variable in (self._intervals | self._integers).items()}
        self.sizes = {
            "NumberOfIntervalVariables": len(self._intervals),
            "NumberOfIntegerVariables": len(self._integers),
            "NumberOfSequenceVariables": len(self._sequences),
            "NumberOfStateFunctions": len(self._states),
            "NumberOfVariables": sum(map(len, (self._intervals, self._integers, self._sequences, self._states))),
            "NumberOfConstraints": len(model.constraints),
            "NumberOfCriteria": len(model.objectives),
        }

    def bounds(self, bound: float | None, solution: Solution | None, is_optimal: bool) -> Document:
        """Without a proof, an objective has the bound of its variables' own ranges."""
        goals = self._model.objectives
        if solution and is_optimal:
            return {"bounds": [plain(solution[goal.written]) for goal in goals]}
        found = [bound if bound is not None and goal is goals[0] else self._own_bound(goal) for goal in goals]
        return {"bounds": list(map(plain, found))}

    def _own_bound(self, goal: Any) -> float:
        end = real_range(goal.written)[goal.maximize]
        return end if abs(end) < LIMIT // 2 else math.inf if goal.maximize else -math.inf

    def schedule(self, solution: Solution, bounds: Document) -> Document:
        values = [plain(solution[goal.written]) for goal in self._model.objectives]
        gaps = [
            abs(value - bound) / max(abs(value), 1e-10) for value, bound in zip(values, bounds["bounds"], strict=True)
        ]
        return {
            "objectives": values,
            "gaps": list(map(plain, gaps)),
            "KPIs": {name: plain(solution[kpi]) for name, kpi in self._model.advice.kpis.items()},
            "intVars": {name: solution[integer] for name, integer in self._integers.items()},
            "intervalVars": {name: self._placed(interval, solution) for name, interval in self._intervals.items()},
            "sequenceVars": {
                name: [self._name_of[interval] for interval in solution[sequence]]
                for name, sequence in self._sequences.items()
            },
            "stateFunctions": {name: list(self._steps(solution[function])) for name, function in self._states.items()},
        }

    def _placed(self, interval: IntervalVar, solution: Solution) -> Document:
        at = solution[interval]
        return {"start": at.start, "end": at.end, "size": interval.size_in(at)} if at.present else {}

    def _steps(self, segments: Any) -> Iterator[Document]:
        """-1 stands for no state."""
        last = -INTERVAL_MAX
        for start, end, value in segments:
            if last < _time(start):
                yield {"start": last, "end": _time(start), "value": -1}
            yield {"start": _time(start), "end": (last := _time(end)), "value": value}
        if last < INTERVAL_MAX:
            yield {"start": last, "end": INTERVAL_MAX, "value": -1}

    def domains(self, left: Domains) -> Document:
        if not left.feasible:
            return {"responseTo": "Propagate", "solutionStatus": status("Infeasible", COMPLETED)}
        integers = {name: left[integer] for name, integer in self._integers.items()}
        return {
            "responseTo": "Propagate",
            "solutionStatus": status("Unknown", COMPLETED),
            "intVars": {
                name: own.min if own.min == own.max else [[own.min, own.max]] for name, own in integers.items()
            },
            "intervalVars": {name: self._window(interval, left) for name, interval in self._intervals.items()},
        }

    def _window(self, interval: IntervalVar, left: Domains) -> Document:
        if (own := left[interval]).present is False:
            return {}
        length = _range(own.length_min, own.length_max)
        return {
            "presence": 1 if own.present else [0, 1],
            "start": _range(own.start_min, own.start_max),
            "end": _range(own.end_min, own.end_max),
            "length": length,
            "size": length if interval.intensity is None else _range(*interval.sizes()),
        }

    def conflict(self, explanation: Explanation, on_variables: bool) -> Document:
        is_done = explanation.minimal or explanation.status == "feasible"
        ending = "Normally" if is_done else "ByAbort" if explanation.interrupted else "ByLimit"
        verdict = "ConflictMember" if explanation.minimal else "ConflictPossibleMember"
        members = set(map(id, explanation.constraints))
        stated = ((name, found) for name, found in self._model.advice.names.items() if isinstance(found, list))
        variables = {self._name_of.get(bound.variable) for bound in explanation.bounds if on_variables}
        conflict = {
            "constraints": {name: verdict for name, found in stated if not members.isdisjoint(map(id, found))},
            "intVars": {name: verdict for name in self._integers if name in variables},
            "intervalVars": {name: verdict for name in self._intervals if name in variables},
        }
        return {"ConflictRefinerStatus": f"Terminated{ending}", "conflict": conflict}
