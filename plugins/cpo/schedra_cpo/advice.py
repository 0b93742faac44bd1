"""The blocks that guide the search or the report, and say nothing of which schedules are valid or best."""

import math
from collections.abc import Mapping
from typing import Any

from schedra import IntervalVar, ModelError
from schedra.model import Advice, Expression, IntegerVar, Phase
from schedra.plugin import quoted
from schedra_cpo.evaluation import Functions, value_of
from schedra_cpo.functions.phases import Phased
from schedra_cpo.syntax import NAME, PRESENCES, Statement, statements_in
from schedra_cpo.tokens import Tokens
from schedra_cpo.values import Number, bounds, needed, numeric

BLOCKS = "parameters", "search", "startingPoint", "KPIs"
LIMITS = {
    "TimeLimit": "time_limit", "OptimalityTolerance": "absolute_gap_limit", "RelativeOptimalityTolerance": "gap_limit",
}  # fmt: skip
COUNTS = {"Workers": "workers", "RandomSeed": "seed", "SolutionLimit": "solution_limit", "FailLimit": "conflict_limit"}
KINDS = {
    "DefaultInferenceLevel": None,
    "IntervalSequenceInferenceLevel": "sequence",
    "NoOverlapInferenceLevel": "no_overlap",
    "CumulFunctionInferenceLevel": "cumul_function",
    "StateFunctionInferenceLevel": "state_function",
}
LEVELS = {"Default": "default", "Low": "basic", "Basic": "basic", "Medium": "medium", "Extended": "extended"}
OF_THE_CALLER = (
    "LogVerbosity", "LogPeriod", "WarningLevel", "KPIDisplay", "UseFileLocations", "ModelAnonymizer",
    "PrintModelDetailsInMessages", "ConflictRefinerTimeLimit", "ConflictRefinerOnVariables",
)  # fmt: skip
"""They do not bear on a solve."""
MOST_WORKERS = 256
PLAIN_WORDS = {word: word for word in PRESENCES}


class AdviceReading:
    def __init__(self, functions: Functions, names: dict[str, Any]) -> None:
        self._functions, self._names = functions, names
        self._of_points = {**functions, "(": lambda *items: items}
        self._options: dict[str, Any] = {}
        self._levels: dict[str | None, str] = {}
        self._hint: dict[IntervalVar | IntegerVar, Any] = {}
        self._phases: list[Phase] = []
        self._kpis: dict[str, Expression] = {}
        self.remarks: dict[str, None] = {}

    def advice(self, names: Mapping[str, Any]) -> Advice:
        levels = [
            (kind, self._levels[kind]) for kind in KINDS.values() if self._levels.get(kind, "default") != "default"
        ]
        options = self._options | ({"inference": levels} if levels else {})
        return Advice(options, self._hint, tuple(self._phases), self._kpis, names)

    def read(self, block: str, tokens: Tokens) -> None:
        take = dict(zip(BLOCKS, (self._parameter, self._phase, self._start, self._kpi), strict=True))[block]
        for statement in statements_in(tokens)[0]:
            try:
                take(statement, tokens)
            except ModelError as error:
                raise tokens.error(statement.code[-1][2], f"in {block}: {error}") from None

    def _parameter(self, statement: Statement, tokens: Tokens) -> None:
        name, code, _ = statement
        is_word = len(code) == 1 and code[0][1] == NAME
        value = code[0][0] if is_word else value_of(code, tokens, self._functions, {})
        if name in KINDS:
            if value not in LEVELS:
                raise ModelError(f"{name} must be one of {', '.join(LEVELS)}")
            self._levels[KINDS[name]] = LEVELS[value]
        elif name in LIMITS or name in COUNTS:
            self._number(name, value)
        elif name not in OF_THE_CALLER and (name, value) != ("TimeMode", "ElapsedTime"):
            self.remarks[f"the parameter {quoted(name or '')} has no counterpart in Schedra, and is ignored"] = None

    def _number(self, name: str, value: Any) -> None:
        if str(value).lower() in ("auto", "inf", "infinity", "intmax") or (name, value) == ("Workers", -1):
            return
        least = int(name in ("Workers", "SolutionLimit"))
        if not isinstance(value, Number) or value < least or (name in COUNTS and value != math.floor(value)):
            raise ModelError(f"{name} must be {'an integer' if name in COUNTS else 'a number'} of at least {least}")
        if value < 1e15:
            value = min(value, MOST_WORKERS) if name == "Workers" else value
            self._options[(LIMITS | COUNTS)[name]] = int(value) if name in COUNTS else value

    def _phase(self, statement: Statement, tokens: Tokens) -> None:
        value = value_of(statement.code, tokens, self._functions, self._names)
        if statement.name is not None:
            self._names[statement.name] = value
        if statement.stated:
            phase, ignored = needed(value, Phased, "a searchPhase")
            self._phases.append(phase)
            self.remarks |= {
                f"the chooser {word} has no counterpart in Schedra, and is ignored": None for word in ignored
            }

    def _start(self, statement: Statement, tokens: Tokens) -> None:
        """A range stands for its least value."""
        variable = self._names.get(statement.name or "")
        value = value_of(statement.code, tokens, self._of_points, PLAIN_WORDS)
        items = value if isinstance(value, tuple) else (value,)
        if isinstance(variable, IntegerVar):
            self._hint[variable] = bounds(items[0])[0]
        elif not isinstance(variable, IntervalVar):
            raise ModelError(f"{quoted(statement.name or '')} is neither an interval nor an integer variable")
        elif any(isinstance(item, str) and item == "absent" for item in items):
            self._hint[variable] = None
        else:
            given = {key: bounds(own)[0] for item in items if isinstance(item, dict) for key, own in item.items()}
            length = given.get("length", given.get("size", variable.windows()[2][0]))
            start = given.get("start", given["end"] - length if "end" in given else variable.windows()[0][0])
            if given or any(isinstance(item, str) and item == "present" for item in items):
                self._hint[variable] = (start, given["end"]) if "end" in given else start

    def _kpi(self, statement: Statement, tokens: Tokens) -> None:
        name = statement.name or str(statement.code[-1][0])
        self._kpis[name] = numeric(value_of(statement.code, tokens, self._functions, self._names))
