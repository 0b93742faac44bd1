"""For each class of the language, its node in a file. Other nodes stand in it as the objects themselves."""

from collections.abc import Callable
from typing import Any

from attrs import frozen

from schedra import model as m
from schedra.errors import ModelError
from schedra.model.intervals import DEFAULTS
from schedra.model.levels import HeightAt, LevelSum
from schedra.model.matrices import Matrix
from schedra.model.states import NO_STATE
from schedra.model.values import brief

Record = dict[str, Any]


@frozen
class Rows:
    """A matrix as a node. Equal ones are written once."""

    rows: Matrix


def record(kind: str, fields: Record, **optional: Any) -> Record:
    """The `optional` fields are left out where they are None, False or 0."""
    node = {"type": kind, **fields}
    for key, value in optional.items():
        if value is not None and not (isinstance(value, int) and value == 0):
            node[key] = value
    return node


def operand(value: Any) -> Any:
    return value.value if type(value) is m.Constant else value


def _rows(matrix: Matrix | None) -> Rows | None:
    return None if matrix is None else Rows(matrix)


def _interval(one: m.IntervalVar) -> Record:
    fields: Record = {"name": one.name}
    for key, default in DEFAULTS.items():
        if (bounds := getattr(one, key)) != default:
            fields[key] = bounds[0] if bounds[0] == bounds[1] else bounds
    return record("interval", fields, optional=one.optional, preemptive=one.preemptive, intensity=one.intensity)


def _fixed_part(one: m.FixedPart) -> Record:
    if one.end == m.FOREVER:
        return {"type": "step_at", "time": one.start, "height": one.height}
    return {"type": "pulse", "during": (one.start, one.end), "height": one.height}


def _level_bound(one: m.LevelBound) -> Record:
    if one.during is None and one.high is None:
        return {"type": "level_at_least", "level": one.level, "bound": one.low}
    if one.during is None and isinstance(one.low, int) and one.low == 0:
        return {"type": "level_at_most", "level": one.level, "bound": one.high}
    if one.during is not None and isinstance(one.low, int) and isinstance(one.high, int):
        return {"type": "level_in", "level": one.level, "during": one.during, "min": one.low, "max": one.high}
    raise ModelError(f"{brief(one)} cannot be saved: it was not made by <=, >= or always_in")


def _machine(one: m.SequencedNoOverlap) -> Record:
    return record(
        "no_overlap" if one.listed else "sequence_no_overlap",
        {"intervals": one.intervals} if one.listed else {"sequence": one.sequence},
        transitions=_rows(one.transitions),
        direct=one.direct,
        startup=one.startup,
        name=one.name,
    )


def _relation(one: m.Relation) -> Record:
    keys = ("interval",) if len(one.intervals) == 1 else ("first", "second")
    return {"type": one.kind, "sequence": one.sequence, **dict(zip(keys, one.intervals, strict=True))}


def _state_use(one: m.StateUse) -> Record:
    subject, (low, high) = {"function": one.function, "during": one.during}, one.values
    if one.holds:
        kind, value = ("always_constant", {}) if one.constant else ("always_equal", {"value": low})
        return record(kind, subject | value, align_start=one.align_start, align_end=one.align_end)
    if high == NO_STATE:
        return record("always_no_state", subject)
    return record("state_in", subject | {"min": low, "max": high})


def _precedence(one: m.Precedence) -> Record:
    kind = f"{one.first_point}_{'at' if one.exact else 'before'}_{one.second_point}"
    return record(kind, {"first": one.first, "second": one.second}, delay=one.delay)


DESCRIBERS: dict[type, Callable[[Any], Record]] = {
    m.StepFunction: lambda f: {"type": "step_function", "steps": f.steps},
    Rows: lambda matrix: {"type": "matrix", "rows": matrix.rows},
    m.IntervalVar: _interval,
    m.IntegerVar: lambda x: {"type": "integer", "name": x.name, "min": x.min, "max": x.max},
    m.Hidden: lambda x: {"type": "hidden", "name": x.name, "min": x.min, "max": x.max},
    m.SequenceVar: lambda s: {"type": "sequence", "name": s.name, "intervals": s.intervals, "types": s.types},
    m.StateFunction: lambda f: record("state_function", {"name": f.name}, transitions=_rows(f.transitions)),
    m.Constant: lambda e: {"type": "constant", "value": e.value},
    m.Sum: lambda e: {"type": "sum", "terms": [(factor, operand(term)) for factor, term in e.terms] or [(1, 0)]},
    m.Absolute: lambda e: {"type": "abs", "operand": operand(e.operand)},
    m.Comparison: lambda e: {
        "type": "compare",
        "left": operand(e.left),
        "relation": e.relation,
        "right": operand(e.right),
    },
    m.Connective: lambda e: {"type": "and" if e.symbol == "&" else "or", "operands": e.conditions},
    m.Not: lambda e: {"type": "not", "operand": e.condition},
    m.Element: lambda e: {"type": "element", "values": list(map(operand, e.values)), "index": operand(e.index)},
    m.Presence: lambda e: {"type": "presence_of", "interval": e.interval},
    m.Measure: lambda e: record(f"{e.part}_of", {"interval": e.interval}, absent_value=e.absent_value),
    m.Extremum: lambda e: {"type": "max_of" if e.sign > 0 else "min_of", "operands": list(map(operand, e.candidates))},
    m.Neighbour: lambda e: record(
        "type_of_next" if e.forward else "type_of_prev",
        {"sequence": e.sequence, "interval": e.interval},
        edge_value=e.edge_value,
        absent_value=e.absent_value,
    ),
    HeightAt: lambda e: record(
        f"height_at_{e.point}", {"interval": e.interval, "level": e.level}, absent_value=e.absent_value
    ),
    m.Pulse: lambda f: {"type": "pulse", "during": f.interval, "height": f.height},
    m.Step: lambda f: {"type": f"step_at_{f.point}", "interval": f.interval, "height": f.height},
    m.FixedPart: _fixed_part,
    LevelSum: lambda f: {"type": "level_sum", "terms": list(f.terms)},
    m.LevelBound: _level_bound,
    m.Capacity: _level_bound,
    m.Precedence: _precedence,
    **dict.fromkeys(
        (m.Alternative, m.Span, m.Synchronize), lambda c: {"type": c.word, "interval": c.head, "members": c.members}
    ),
    m.NoOverlap: lambda c: record("no_overlap", {"intervals": c.intervals}, name=c.name),
    m.SequencedNoOverlap: _machine,
    m.Relation: _relation,
    m.StateUse: _state_use,
    **dict.fromkeys(
        (m.ForbidStart, m.ForbidEnd, m.ForbidExtent),
        lambda c: {"type": c.word, "interval": c.interval, "function": c.function},
    ),
}
