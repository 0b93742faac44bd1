"""The saved forms of variables, data and sums. Constraints and other expressions have theirs beside their classes."""

from collections.abc import Callable
from typing import Any

from schedra.errors import ModelError
from schedra.files.model_file.fields import Fields, integers, pair, plain
from schedra.language import Hidden, IntegerVar, IntervalVar, Level, SequenceVar, StateFunction, StepFunction, Sum
from schedra.language.constraints.levels import LevelSum
from schedra.language.data.matrices import Rows, transition_matrix
from schedra.language.expressions import saved_operand
from schedra.language.forms import Loader, Record, record
from schedra.language.intervals import DEFAULTS
from schedra.language.model import owner_of
from schedra.language.values import whole, whole_range


def _saved_interval(interval: IntervalVar) -> Record:
    fields: Record = {"type": "interval", "name": interval.name}
    for key, default in DEFAULTS.items():
        if (bounds := getattr(interval, key)) != default:
            fields[key] = bounds[0] if bounds[0] == bounds[1] else bounds
    if not (interval.optional or interval.preemptive or interval.intensity is not None):
        return fields
    return record(
        "interval", fields, optional=interval.optional, preemptive=interval.preemptive, intensity=interval.intensity
    )


def _step_function(node: Fields) -> StepFunction:
    return StepFunction([integers(pair(step, "a step"), "a step") for step in node.plain("steps", list)])


def _matrix(node: Fields) -> object:
    return transition_matrix([integers(row, "a row") for row in node.plain("rows", list)], "this node")


def _interval(node: Fields) -> IntervalVar:
    intensity, preemptive = node.node("intensity", StepFunction, default=None), node.flag("preemptive")
    if intensity and preemptive:
        node.table.spend(len(intensity.times) // 8)
    return node.model.interval_var(
        start=node.range("start"),
        end=node.range("end"),
        length=node.range("length"),
        size=node.range("size"),
        optional=node.flag("optional"),
        intensity=intensity,
        preemptive=preemptive,
        name=node.plain("name", str, None),
    )


def _hidden(node: Fields) -> Hidden:
    bounds = whole_range(node.extremes(), "the range")
    return Hidden(node.plain("name", str), *bounds, owner=owner_of(node.model))


def _terms(node: Fields) -> list[tuple[int, Any]]:
    if not (terms := node.plain("terms", list)):
        raise ModelError('"terms" must not be empty')
    for term in terms:
        if not (type(term) is list and len(term) == 2 and type(term[0]) is int and abs(term[0]) < 2):
            whole(plain(pair(term, "a term")[0], int, "a factor"), "a factor")
    return list(terms)


def _nested(kind: Callable[[Any], Any], terms: list[tuple[int, Any]]) -> Any:
    """As `+` builds it, so that the solver sees the model that was saved."""
    total = kind(tuple(terms[:2]))
    for term in terms[2:]:
        total = kind(((1, total), term))
    return total


def _level_sum(node: Fields) -> Level:
    table = node.table
    terms = [(sign, table.node(term, Level)) for sign, term in _terms(node)]
    if any(abs(sign) != 1 for sign, _ in terms):
        raise ModelError("the factor of a level must be 1 or -1")
    size = len(terms) + sum(table.parts.get(term, 0) for _, term in terms)
    if size > table.most_parts:
        raise ModelError(f"once its shared nodes are expanded, the level is too large: it has {size:,} terms")
    level: Level = _nested(LevelSum, terms)
    table.parts[level] = size
    return level


SAVERS: dict[type, Callable[[Any], Record]] = {
    StepFunction: lambda f: {"type": "step_function", "steps": f.steps},
    Rows: lambda matrix: {"type": "matrix", "rows": matrix.rows},
    IntervalVar: _saved_interval,
    IntegerVar: lambda x: {"type": "integer", "name": x.name, "min": x.min, "max": x.max},
    Hidden: lambda x: {"type": "hidden", "name": x.name, "min": x.min, "max": x.max},
    SequenceVar: lambda s: {"type": "sequence", "name": s.name, "intervals": s.intervals, "types": s.types},
    StateFunction: lambda f: record(
        "state_function", {"name": f.name}, transitions=f.transitions and Rows(f.transitions)
    ),
    Sum: lambda e: {"type": "sum", "terms": [(factor, saved_operand(term)) for factor, term in e.terms] or [(1, 0)]},
    LevelSum: lambda f: {"type": "level_sum", "terms": list(f.terms)},
}
LOADERS: dict[str, Loader] = {
    "step_function": _step_function,
    "matrix": _matrix,
    "interval": _interval,
    "integer": lambda n: n.model.integer_var(*n.extremes(), n.plain("name", str, None)),
    "hidden": _hidden,
    "sequence": lambda n: n.model.sequence_var(
        n.nodes("intervals", IntervalVar), n.integers("types"), n.plain("name", str, None)
    ),
    "state_function": lambda n: n.model.state_function(n.transitions(), n.plain("name", str, None)),
    "sum": lambda n: _nested(Sum, [(factor, n.table.operand(term)) for factor, term in _terms(n)]),
    "level_sum": _level_sum,
}
