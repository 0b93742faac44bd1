"""The objects of a model file, read with their types checked."""

import json
from collections.abc import Callable
from typing import Any

from schedra.errors import ModelError, quoted, suggestion
from schedra.language import (
    Condition,
    Constant,
    Constraint,
    Expression,
    IntervalVar,
    Level,
    Model,
    SequenceVar,
    StepFunction,
)
from schedra.language.expressions import expression
from schedra.language.values import whole

FORMAT = "schedra-model"
VERSION = 1
REQUIRED: Any = object()
_PLAIN = {str: "text", int: "an integer", bool: "true or false", list: "a list", dict: "an object"}
_NOUNS: dict[type, str] = {
    IntervalVar: "an interval",
    Expression: "an expression",
    Condition: "a condition",
    Constraint: "a constraint",
    Level: "a level",
    StepFunction: "a step function",
    tuple: "a matrix",
}


def shown(value: object) -> str:
    if isinstance(value, list | dict):
        return _PLAIN[type(value)]
    return quoted(value) if isinstance(value, str) else json.dumps(value)[:40]


def plain(value: Any, kind: type, what: str) -> Any:
    if type(value) is not kind:
        raise ModelError(f"{what} must be {_PLAIN[kind]}, not {shown(value)}")
    return value


def pair(value: Any, what: str) -> list[Any]:
    if type(value) is not list or len(value) != 2:
        raise ModelError(f"{what} must be a list of two, not {shown(value)}")
    return value


def integers(values: Any, what: str) -> list[int]:
    if not set(map(type, plain(values, list, what))) <= {int}:
        raise ModelError(f"{what} must hold integers only")
    return values


def _missing(key: str, default: Any) -> Any:
    if default is REQUIRED:
        raise ModelError(f'"{key}" is missing')
    return default


class Table:
    """The nodes that are read so far, and a budget that keeps the work in proportion to the file."""

    def __init__(self, model: Model, characters: int) -> None:
        self.model = model
        self.nodes: dict[str, Any] = {}
        self.parts: dict[Level, int] = {}
        """How many pulses and steps each sum of levels has once it is expanded."""
        self.most_parts = 100_000 + characters // 4
        self._budget = 5_000_000 + 20 * characters

    def spend(self, work: int) -> None:
        self._budget -= work
        if self._budget < 0:
            raise ModelError("once its shared nodes are expanded, the model is too large for the size of the file")

    def node(self, key: Any, *kinds: type) -> Any:
        if type(key) is str and isinstance(node := self.nodes.get(key), kinds):
            return node
        if type(key) is not str:
            raise ModelError(f"the id of a node is needed in place of {shown(key)}")
        if key not in self.nodes:
            raise ModelError(f"{quoted(key)} is not an earlier node: a node is missing, or the nodes form a cycle")
        wanted = " or ".join(_NOUNS.get(kind, f"a {kind.__name__}") for kind in kinds)
        raise ModelError(f"{quoted(key)} is not {wanted}")

    def operand(self, value: Any, may_be_real: bool = False) -> Expression:
        if type(value) is int:
            return Constant(whole(value, "a constant"))
        return self.node(value, Expression) if may_be_real else expression(self.node(value, Expression))


class Fields:
    """One JSON object. Each field is taken once, and `finish` refuses those that are left."""

    __slots__ = ("_left", "model", "table")

    def __init__(self, value: Any, what: str, table: Table) -> None:
        self._left, self.table, self.model = (
            (value if type(value) is dict else plain(value, dict, what)).copy(),
            table,
            table.model,
        )

    def take(self, key: str, read: Callable[[Any, str], Any], default: Any = REQUIRED) -> Any:
        if key in self._left:
            return read(self._left.pop(key), f'"{key}"')
        return _missing(key, default)

    def plain(self, key: str, kind: type, default: Any = REQUIRED) -> Any:
        if type(value := self._left.pop(key, REQUIRED)) is kind:
            return value
        return _missing(key, default) if value is REQUIRED else plain(value, kind, f'"{key}"')

    def has(self, key: str) -> bool:
        return key in self._left

    def flag(self, key: str) -> bool:
        return key in self._left and self.plain(key, bool)

    def word(self, key: str, words: Any, default: Any = REQUIRED) -> Any:
        if (word := self.plain(key, str, default)) not in words:
            raise ModelError(f'"{key}" cannot be {quoted(word)}: {suggestion(word[:40], words)}'[:300])
        return word

    def range(self, key: str) -> Any:
        if key not in self._left or type(self._left[key]) is int:
            return self._left.pop(key, None)
        if type(self._left[key]) is not list:
            raise ModelError(f'"{key}" must be an integer or a list of two, not {shown(self._left[key])}')
        return self.take(key, lambda value, what: integers(pair(value, what), what))

    def node(self, key: str, *kinds: type, default: Any = REQUIRED) -> Any:
        return self.table.node(self._left.pop(key), *kinds) if key in self._left else _missing(key, default)

    def nodes(self, key: str, kind: type) -> list[Any]:
        return [self.table.node(item, kind) for item in self.plain(key, list)]

    def number_or(self, key: str, *kinds: type, default: Any = REQUIRED) -> Any:
        if type(value := self._left.pop(key, REQUIRED)) is int:
            return value
        return _missing(key, default) if value is REQUIRED else self.table.node(value, *kinds)

    def operand(self, key: str, may_be_real: bool = False) -> Expression:
        return self.take(key, lambda value, _: self.table.operand(value, may_be_real))

    def operands(self, key: str, may_be_real: bool = False) -> list[Expression]:
        return [self.table.operand(item, may_be_real) for item in self.plain(key, list)]

    def during(self) -> Any:
        if type(self._left.get("during")) is list:
            return self.range("during")
        return self.interval("during")

    def interval(self, key: str = "interval") -> Any:
        if type(name := self._left.get(key)) is str and type(interval := self.table.nodes.get(name)) is IntervalVar:
            del self._left[key]
            return interval
        return self.node(key, IntervalVar)

    def absent_value(self) -> Any:
        return self.plain("absent_value", int, 0)

    def extremes(self) -> tuple[int, int]:
        return self.plain("min", int), self.plain("max", int)

    def integers(self, key: str) -> Any:
        return self.take(key, integers, None)

    def sequence(self, key: str = "sequence") -> Any:
        sequence = self.node(key, SequenceVar)
        self.table.spend(len(sequence.intervals) // 8)
        return sequence

    def level(self) -> Any:
        level = self.node("level", Level)
        self.table.spend(self.table.parts.get(level, 0) // 2)
        return level

    def transitions(self) -> Any:
        matrix = self.node("transitions", tuple, default=None)
        self.table.spend(len(matrix or ()) ** 2 // 4)
        return matrix

    def inner(self, key: str) -> "Fields":
        return Fields(self.plain(key, dict, {}), key, self.table)

    def finish(self) -> None:
        for key in self._left:
            raise ModelError(f"the field {quoted(key)} is unknown")
