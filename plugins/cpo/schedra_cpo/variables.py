"""The declarations of a `.cpo` file."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import schedra as sd
from schedra import LIMIT, Constraint, IntervalVar, Model, ModelError, SequenceVar, StateFunction, StepFunction
from schedra.model import FULL, IntegerVar
from schedra.plugin import quoted
from schedra_cpo.functions.arithmetic import Arithmetic
from schedra_cpo.functions.lists import within
from schedra_cpo.functions.sequences import Sequences
from schedra_cpo.syntax import NAME, Statement
from schedra_cpo.values import Array, Between, Number, bounds, integer, needed

VARIABLES = "intervalVar", "intVar", "boolVar", "sequenceVar", "stateFunction"
RANGES = "start", "end", "length", "size"
KEYS = *RANGES, "intensity", "granularity"


def _twins(statements: list[Statement]) -> dict[str, set[str]]:
    """By name, the sequences that `sameSequence` ties to it."""
    groups: dict[str, set[str]] = {}
    for _, code, stated in statements:
        if stated and code[-1][0] == "sameSequence" and [kind for _, kind, _ in code] == [NAME, NAME, 2]:
            small, large = sorted((groups.setdefault(word, {word}) for word, _, _ in code[:2]), key=len)
            if small is not large:
                large |= small
                groups |= dict.fromkeys(small, large)
    return groups


def _in_percent(intensity: StepFunction, granularity: int) -> StepFunction:
    if granularity < 1 or any(value * FULL % granularity for value in intensity.values):
        raise ModelError(f"with granularity={granularity}, the intensity is not in whole percent")
    return StepFunction((time, value * FULL // granularity) for time, value in intensity.steps)


def _is_never(given: Any) -> bool:
    least = given.low if isinstance(given, Between) else given
    return isinstance(least, Number) and least > LIMIT


class Variables:
    """`name` is that of the next one. What a declaration requires besides goes to `constraints`."""

    def __init__(self, model: Model, arithmetic: Arithmetic, sequences: Sequences, statements: list[Statement]) -> None:
        self._model, self._charge, self._sequences = model, arithmetic.charge, sequences
        self._twins, self._intensities = _twins(statements), dict[tuple[StepFunction, int], StepFunction]()
        self.name: str | None = None
        self.constraints: list[Constraint] = []
        self.booleans: set[IntegerVar] = set()

    def functions(self) -> dict[str, Callable[..., Any]]:
        makers = self._interval, self._integer, self._boolean, self._sequence, self._state_function
        return dict(zip(VARIABLES, makers, strict=True))

    def _interval(self, *arguments: Any) -> IntervalVar:
        given: dict[str, Any] = {}
        for argument in arguments:
            is_presence = isinstance(argument, str)
            [(key, value)] = [("presence", argument)] if is_presence else needed(argument, dict, "name=value").items()
            if key in given or not (is_presence or key in KEYS):
                raise ModelError(f"the argument {quoted(key)} is {'repeated' if key in given else 'not supported'}")
            given[key] = value
        presence = given.pop("presence", "present")
        if presence != "present" and any(_is_never(given.get(key)) for key in RANGES):
            presence, given = "absent", {}
        intensity, granularity = given.pop("intensity", None), given.pop("granularity", FULL)
        ranges: dict[str, Any] = {
            key: bounds(value) if type(value) is not int else integer(value) for key, value in given.items()
        }
        if "start" in given and bounds(given["start"])[0] < 0:
            ranges.setdefault("end", (0, LIMIT))  # CP Optimizer's default, where Schedra's follows the start
        if intensity is not None and granularity != FULL:
            key = needed(intensity, StepFunction, "a stepFunction"), integer(granularity)
            self._charge(len(intensity.times) // 20)
            intensity = self._intensities.get(key) or self._intensities.setdefault(key, _in_percent(*key))
        interval = self._model.interval_var(
            optional=presence != "present", intensity=intensity, name=self.name, **ranges
        )
        if presence == "absent":
            self.constraints.append(~sd.presence_of(interval))
        return interval

    def _integer(self, *domain: Any) -> IntegerVar:
        ranges = sorted(map(bounds, domain[0].items if len(domain) == 1 and isinstance(domain[0], Array) else domain))
        self._charge(len(ranges))
        if not ranges or any(low > high for low, high in ranges):
            raise ModelError("the domain, or a range in it, is empty")
        variable = self._model.integer_var(ranges[0][0], max(high for _, high in ranges), self.name)
        if any(later[0] > earlier[1] + 1 for earlier, later in pairwise(ranges)):
            self.constraints.append(within(variable, ranges))
        return variable

    def _boolean(self, *domain: Any) -> IntegerVar:
        variable = self._integer(*domain or (0, 1))
        if variable.min < 0 or variable.max > 1:
            raise ModelError("the domain must lie within 0..1")
        self.booleans.add(variable)
        return variable

    def _sequence(self, *arguments: Any) -> SequenceVar:
        group = id(self._twins[self.name]) if self.name in self._twins else object()
        return self._sequences.declare(self.name, group, *arguments)

    def _state_function(self, matrix: Any = None) -> StateFunction:
        return self._model.state_function(self._sequences.rows(matrix), self.name)
