"""Makes a model of the statements of a `.cpo` file. Nothing here recurses, so a chain may be of any length."""

from collections.abc import Callable, Container
from difflib import get_close_matches
from itertools import pairwise
from typing import Any

import schedra as sd
from schedra import LIMIT, Constraint, IntervalVar, Model, ModelError, SequenceVar, StateFunction, StepFunction
from schedra.model import FULL, IntegerVar
from schedra.plugin import Source, quoted
from schedra_cpo.functions.arithmetic import Arithmetic, within
from schedra_cpo.functions.division import Division
from schedra_cpo.functions.intervals import Scheduling
from schedra_cpo.functions.piecewise import Piecewise
from schedra_cpo.functions.sequences import Sequences
from schedra_cpo.pruning import without_advice
from schedra_cpo.syntax import Node, Statement, statements_in
from schedra_cpo.values import CONSTANTS, Array, Goal, Several, bounds, condition, integer, needed

ALLOWANCE, ALLOWANCE_PER_CHARACTER = 600_000, 10
ADVICE = ("internals", "parameters", "search", "startingPoint", "KPIs")
"""The blocks that guide CP Optimizer's search or its reports, and say nothing of which schedules are valid or best."""
VARIABLES = ("intervalVar", "intVar", "boolVar", "sequenceVar", "stateFunction")
PRESENCES = ("present", "optional", "absent")
ANSWERS = {"no": "0", "yes": "1"}
RANGES = ("start", "end", "length", "size")


def model_in(source: Source) -> Model:
    statements = without_advice(statements_in(source), VARIABLES)
    reading = _Reading(source, statements)
    if to_renumber := reading.sequences.to_renumber:
        reading = _Reading(source, statements, to_renumber)
    return reading.model


def _twins(statements: list[Statement]) -> dict[str, set[str]]:
    """By name, the sequences that `sameSequence` ties to it."""
    groups: dict[str, set[str]] = {}
    for _, node, stated in statements:
        if (
            stated
            and node.word == "sameSequence"
            and [argument.kind for argument in node.arguments] == ["name", "name"]
        ):
            small, large = sorted(
                (groups.setdefault(argument.word, {argument.word}) for argument in node.arguments), key=len
            )
            if small is not large:
                large |= small
                groups |= dict.fromkeys(small, large)
    return groups


def _answered(argument: Node) -> Node:
    """`compacted=no` as `compacted=0`."""
    if argument.kind == "keyword" and (value := argument.arguments[0]).kind == "name" and value.word in ANSWERS:
        return argument._replace(arguments=(Node("number", ANSWERS[value.word], value.line),))
    return argument


def _in_percent(intensity: StepFunction, granularity: int) -> StepFunction:
    if granularity < 1 or any(value * FULL % granularity for value in intensity.values):
        raise ModelError(f"with granularity={granularity}, the intensity is not in whole percent")
    return StepFunction((time, value * FULL // granularity) for time, value in intensity.steps)


class _Reading:
    def __init__(self, source: Source, statements: list[Statement], renumbered: Container[int] = ()) -> None:
        self.model, self._source = Model(), source
        self._names: dict[str, Any] = {}
        self._constraints: list[Constraint] = []
        self._goal: Goal | None = None
        self._stated: dict[int, Any] = {}
        self._booleans: set[IntegerVar] = set()
        self._twins = _twins(statements)
        self._arithmetic = Arithmetic(ALLOWANCE + ALLOWANCE_PER_CHARACTER * len(source.text))
        self.sequences = Sequences(self.model, self._arithmetic, renumbered)
        self._functions = {
            **self._arithmetic.functions(),
            **self.sequences.functions(),
            **Scheduling(self.model, self._arithmetic).functions(),
            **Piecewise(self._arithmetic).functions(),
            **Division(self.model, self._constraints, self._arithmetic.ranges).functions(),
        }
        self._variables: dict[str, Callable[..., Any]] = {
            "intervalVar": self._interval,
            "intVar": self._integer,
            "boolVar": self._boolean,
            "sequenceVar": self._sequence,
            "stateFunction": self._state_function,
        }
        for statement in statements:
            with source.at(statement.node.line):
                self._take(statement)
        with source.at(None):
            self.model.add(self._constraints)
        if not (
            self._names
            or self._constraints
            or self._goal
            or "internals" in (statement.node.word for statement in statements)
        ):
            raise source.error(1, "the file holds no model")

    def _take(self, statement: Statement) -> None:
        name, node, stated = statement
        if node.kind in ("block", "directive"):
            if node.word not in ADVICE:
                raise ModelError(f"the {node.kind} {quoted(node.word)} is not supported")
            return
        if name in self._names:
            raise ModelError(f"{quoted(name or '')} is defined twice")
        value = self._value(node, name)
        if name is not None:
            self._names[name] = value
        if stated and id(value) not in self._stated:
            self._stated[id(value)] = value
            self._state(value)

    def _state(self, value: Any) -> None:
        if isinstance(value, Goal):
            if self._goal is not None:
                raise ModelError("this is a second objective: minimizeStaticLex takes several in order of priority")
            self._goal = value
            (self.model.maximize if value.maximize else self.model.minimize)(value.expressions)
        elif isinstance(value, Several):
            self._constraints += value.constraints
        elif isinstance(value, Constraint):
            self._constraints.append(value)
        elif isinstance(value, bool) or (isinstance(value, IntegerVar) and value in self._booleans):
            self._constraints.append(condition(value))
        elif not isinstance(value, IntervalVar | IntegerVar | SequenceVar | StateFunction):
            raise ModelError(f"expected a constraint, an objective or a variable, not {value!r:.80}")

    def _value(self, root: Node, name: str | None) -> Any:
        values: list[Any] = []
        stack = [(root, False)]
        while stack:
            node, ready = stack.pop()
            if node.kind == "number":
                values.append(int(node.word) if node.word.isdigit() and len(node.word) < 20 else float(node.word))
            elif node.kind == "name":
                values.append(self._named(node))
            elif ready:
                first = len(values) - len(node.arguments)
                values[first:] = [self._called(node, values[first:], name if node is root else None)]
            elif node.kind == "presence":
                values.append(node.word)
            else:
                stack.append((node, True))
                stack += [(argument, False) for argument in reversed(self._arguments(node))]
        return values[0]

    def _arguments(self, node: Node) -> list[Node]:
        if node.kind == "call" and node.word not in self._functions and node.word not in self._variables:
            close = get_close_matches(node.word[:50], [*self._functions, *self._variables], 1, 0.93)
            hint = f": did you mean {close[0]}?" if close else ""
            raise self._source.error(node.line, f"{quoted(node.word)} is not supported by Schedra{hint}")
        if node.word == "intervalVar":
            return [
                argument._replace(kind="presence")
                if argument.kind == "name" and argument.word in PRESENCES
                else argument
                for argument in node.arguments
            ]
        if node.word == "transitionMatrix":
            return [_answered(argument) for argument in node.arguments]
        for one in node.arguments:
            if one.kind == "keyword":
                raise self._source.error(one.line, f"{node.word} takes no argument named {quoted(one.word)}")
        return list(node.arguments)

    def _named(self, node: Node) -> Any:
        for known in (self._names, CONSTANTS):
            if node.word in known:
                return known[node.word]
        raise self._source.error(node.line, f"{quoted(node.word)} is not defined")

    def _called(self, node: Node, arguments: list[Any], name: str | None) -> Any:
        if node.kind == "keyword":
            return {node.word: arguments[0]}
        try:
            if node.word in self._variables:
                return self._variables[node.word](name, *arguments)
            return self._functions[node.word](*arguments)
        except ModelError as error:
            raise self._source.error(node.line, f"in {quoted(node.word)}: {error}") from None
        except TypeError:
            cause = f"{quoted(node.word)} is not supported with these {len(arguments)} arguments"
            raise self._source.error(node.line, cause) from None

    def _interval(self, name: str | None, *arguments: Any) -> IntervalVar:
        given: dict[str, Any] = {}
        for argument in arguments:
            [(key, value)] = (
                {"presence": argument} if isinstance(argument, str) else needed(argument, dict, "name=value")
            ).items()
            if key in given or not (isinstance(argument, str) or key in (*RANGES, "intensity", "granularity")):
                raise ModelError(f"the argument {quoted(key)} is {'repeated' if key in given else 'not supported'}")
            given[key] = value
        ranges = {key: bounds(given[key]) for key in RANGES if key in given}
        if ranges.get("start", (0, 0))[0] < 0:
            ranges.setdefault("end", (0, LIMIT))  # CP Optimizer's default, where Schedra's follows the start
        intensity, presence = given.get("intensity"), given.get("presence", "present")
        if intensity is not None and (granularity := integer(given.get("granularity", FULL))) != FULL:
            self._arithmetic.charge(len(needed(intensity, StepFunction, "a stepFunction").times) // 20)
            intensity = _in_percent(intensity, granularity)
        interval = self.model.interval_var(
            start=ranges.get("start"), end=ranges.get("end"), length=ranges.get("length"), size=ranges.get("size"),
            optional=presence != "present", intensity=intensity, name=name,
        )  # fmt: skip
        if presence == "absent":
            self._constraints.append(~sd.presence_of(interval))
        return interval

    def _integer(self, name: str | None, *domain: Any) -> IntegerVar:
        ranges = sorted(map(bounds, domain[0].items if len(domain) == 1 and isinstance(domain[0], Array) else domain))
        self._arithmetic.charge(len(ranges))
        if not ranges or any(low > high for low, high in ranges):
            raise ModelError("the domain, or a range in it, is empty")
        variable = self.model.integer_var(ranges[0][0], max(high for _, high in ranges), name)
        if any(later[0] > earlier[1] + 1 for earlier, later in pairwise(ranges)):
            self._constraints.append(within(variable, ranges))
        return variable

    def _boolean(self, name: str | None, *domain: Any) -> IntegerVar:
        variable = self._integer(name, *domain or (0, 1))
        if variable.min < 0 or variable.max > 1:
            raise ModelError("the domain must lie within 0..1")
        self._booleans.add(variable)
        return variable

    def _sequence(self, name: str | None, *arguments: Any) -> SequenceVar:
        return self.sequences.declare(name, id(self._twins[name]) if name in self._twins else object(), *arguments)

    def _state_function(self, name: str | None, matrix: Any = None) -> StateFunction:
        return self.model.state_function(self.sequences.rows(matrix), name)
