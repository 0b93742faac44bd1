"""Reads the `schedra-solution` format. It judges the shape alone, and leaves the content to `check`."""

import json
import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from attrs import field, frozen

from schedra.errors import quoted
from schedra.files.source import Source
from schedra.model import LIMIT, Clock, Legend

FORMAT = "schedra-solution"
VERSION = 1
TOLERANCE = 1e-6
"""Of a tick, for decimals that another program has rounded."""
T = TypeVar("T")


@frozen
class Placement:
    """What the file says of one interval. `parts` is None where it says nothing of them."""

    name: str
    present: bool
    start: int | None
    end: int | None
    parts: list[tuple[int, int]] | None


@frozen
class Assignment:
    name: str
    value: int


@frozen
class SolutionFile:
    status: str | None
    objective: float | None
    """In the user's terms."""
    intervals: list[Placement]
    integers: list[Assignment]
    hidden: list[Assignment] = field(factory=list)
    objectives: list[float] | None = None
    """In order of priority. The first is in the user's terms."""

    @classmethod
    def load(cls, path: Path, legend: Legend | None = None, has_reals: bool = False) -> "SolutionFile":
        """Times are read in the terms of the legend's clock, and given in ticks."""
        legend = legend or Legend()
        source = Source.load(path)
        document = _parsed(source)
        try:
            _require_format(document)
            status = _member(document, "status", str, nullable=True)
            has_decimals = has_reals or legend.clock != Clock() or legend.scale != 1
            is_decimal = has_decimals and type(document.get("objective")) is float
            objective = _member(document, "objective", float if is_decimal else int, nullable=True)
            objectives = _objectives(document, has_decimals)
            intervals = _member(document, "intervals", list)
            integers = _member(document, "integers", list, nullable=True) or []
            hidden = _member(document, "hidden", list, nullable=True) or []
        except Malformed as fault:
            raise source.error(_line_of(source, fault.key), fault.cause) from None
        return cls(
            status,
            objective,
            _entries(source, "intervals", intervals, lambda entry: _placement(entry, legend.clock)),
            _entries(source, "integers", integers, _assignment),
            _entries(source, "hidden", hidden, _assignment),
            objectives,
        )


class Malformed(Exception):
    def __init__(self, key: str, cause: str) -> None:
        self.key, self.cause = key, cause


def _parsed(source: Source) -> Any:
    try:
        return json.loads(source.text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise source.error(min(error.lineno, source.last_line), f"not valid JSON: {error.msg}") from None
    except Malformed as fault:
        raise source.error(None, fault.cause) from None
    except RecursionError:
        raise source.error(None, "the values are nested too deeply") from None
    except ValueError:
        raise source.error(None, "a number is too long") from None


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """Programs differ in which of two values they take, so such a file has no one meaning."""
    members = dict(pairs)
    if len(members) < len(pairs):
        key, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise Malformed(key, f"an object has the key {quoted(key)} twice")
    return members


def _require_format(document: object) -> None:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise Malformed("format", f'this is not a solution: it must be an object with "format": "{FORMAT}"')
    version = _member(document, "version", int)
    if version != VERSION:
        relation = "newer than" if version > VERSION else "not"
        raise Malformed("version", f"version {version} is {relation} the one that this Schedra reads, {VERSION}")


def _member(owner: dict[str, Any], key: str, kind: type, nullable: bool = False) -> Any:
    value = owner.get(key)
    if type(value) is kind or (value is None and nullable):
        return value
    if key not in owner:
        raise Malformed(key, f'"{key}" is missing')
    wanted = {str: "a string", int: "an integer", bool: "true or false", list: "a list"}[kind]
    found = "a list" if isinstance(value, list) else "an object" if isinstance(value, dict) else json.dumps(value)[:40]
    raise Malformed(key, f'"{key}" must be {wanted}, not {found}')


def _objectives(document: dict[str, Any], has_decimals: bool) -> list[float] | None:
    values = _member(document, "objectives", list, nullable=True)
    for position, value in enumerate(values or ()):
        if type(value) is not int and not (type(value) is float and has_decimals and position == 0):
            raise Malformed("objectives", '"objectives" must list integers')
    return values


def _entries(source: Source, key: str, entries: list[object], read: Callable[[dict[str, Any]], T]) -> list[T]:
    found = []
    for index, entry in enumerate(entries):
        try:
            if not isinstance(entry, dict):
                raise Malformed(key, "it must be an object")
            found.append(read(entry))
        except Malformed as fault:
            raise source.error(_line_of(source, key, index), f"{key}[{index}]: {fault.cause}") from None
    return found


def _placement(entry: dict[str, Any], clock: Clock) -> Placement:
    name = _member(entry, "name", str)
    present = _member(entry, "present", bool) if "present" in entry else True
    if clock != Clock():
        entry = _in_ticks(entry, clock)
    start, end = (_member(entry, key, int, nullable=not present) for key in ("start", "end"))
    parts = _member(entry, "parts", list, nullable=True)
    if any(type(part) is not list or list(map(type, part)) != [int, int] for part in parts or ()):
        raise Malformed("parts", '"parts" must list pairs of integers')
    return Placement(name, present, start, end, None if parts is None else [(left, right) for left, right in parts])


def _in_ticks(entry: dict[str, Any], clock: Clock) -> dict[str, Any]:
    def ticks(key: str, value: object) -> int:
        try:
            count = clock.ticks(value)
        except ValueError as wanted:
            raise Malformed(key, f'"{key}" must be {wanted}, not {json.dumps(value)[:40]}') from None
        if abs(count) > 2 * LIMIT:
            raise Malformed(key, f'"{key}" is past the limit of times')
        if abs(count - round(count)) > TOLERANCE:
            raise Malformed(key, f'"{key}" is {value}, but times in this problem go in steps of {clock.show_span(1)}')
        return round(count)

    if entry.get("present", True) and (empty := [key for key in ("start", "end") if entry.get(key, 0) is None]):
        raise Malformed(empty[0], f'"{empty[0]}" must be a time, not null')
    times: dict[str, object] = {key: ticks(key, entry[key]) for key in ("start", "end") if entry.get(key) is not None}
    if parts := _member(entry, "parts", list, nullable=True):
        if any(type(part) is not list or len(part) != 2 for part in parts):
            raise Malformed("parts", '"parts" must list pairs of times')
        times["parts"] = [[ticks("parts", time) for time in part] for part in parts]
    return entry | times


def _assignment(entry: dict[str, Any]) -> Assignment:
    return Assignment(_member(entry, "name", str), _member(entry, "value", int))


def _line_of(source: Source, key: str, index: int | None = None) -> int:
    """Where the outermost object has `key`, or where the entry `index` of that list begins."""
    text, decoder, filler = source.text, json.JSONDecoder(), re.compile(r"[\s,:]*")

    def after_filler(position: int) -> int:
        match = filler.match(text, position)
        return match.end() if match else position

    def after_value(position: int) -> int:
        return after_filler(decoder.raw_decode(text, position)[1])

    position = start = after_filler(0)
    if text[start] == "{":
        position = after_filler(start + 1)
        while text[position] != "}" and decoder.raw_decode(text, position)[0] != key:
            position = after_value(after_value(position))
        if text[position] == "}":
            position = start
        elif index is not None:
            position = after_filler(after_value(position) + 1)
            for _ in range(index):
                position = after_value(position)
    return text.count("\n", 0, position) + 1
