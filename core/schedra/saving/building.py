"""For each type of node, the call that makes it. The language's own functions judge the values."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from attrs import evolve

import schedra as sd
from schedra.errors import ModelError
from schedra.model import Comparison, Condition, Connective, Constant, Expression, Hidden, IntervalVar, Level, Sum
from schedra.model.expressions import RELATIONS
from schedra.model.levels import LevelSum
from schedra.model.matrices import transition_matrix
from schedra.model.values import whole, whole_range
from schedra.saving.fields import Fields, integers, pair, plain


def _step_function(node: Fields) -> sd.StepFunction:
    return sd.StepFunction([integers(pair(step, "a step"), "a step") for step in node.plain("steps", list)])


def _matrix(node: Fields) -> object:
    return transition_matrix([integers(row, "a row") for row in node.plain("rows", list)], "this node")


def _transitions(node: Fields) -> Any:
    matrix = node.node("transitions", tuple, default=None)
    node.table.spend(len(matrix or ()) ** 2 // 4)
    return matrix


def _interval(node: Fields) -> IntervalVar:
    intensity, preemptive = node.node("intensity", sd.StepFunction, default=None), node.flag("preemptive")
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
    bounds = whole_range((node.plain("min", int), node.plain("max", int)), "the range")
    return Hidden(node.plain("name", str), *bounds, owner=node.model._token)


def _terms(node: Fields) -> list[tuple[int, Any]]:
    terms = [pair(term, "a term") for term in node.plain("terms", list)]
    if not terms:
        raise ModelError('"terms" must not be empty')
    return [(whole(plain(factor, int, "a factor"), "a factor"), term) for factor, term in terms]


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


def _level(node: Fields) -> Any:
    level = node.node("level", Level)
    node.table.spend(node.table.parts.get(level, 0) // 2)
    return level


def _part(make: Callable[[Any, int], Any], place: Any, node: Fields) -> Any:
    height = node.number_or("height", Hidden)
    if isinstance(height, int):
        return make(place, height)
    if not isinstance(place, IntervalVar):
        raise ModelError("only a height on an interval may be a variable")
    return evolve(make(place, height.min), height=height)


def _subject(node: Fields) -> Any:
    return node.node("interval", IntervalVar)


def _sequence(node: Fields) -> Any:
    sequence = node.node("sequence", sd.SequenceVar)
    node.table.spend(len(sequence.intervals) // 8)
    return sequence


def _state(node: Fields) -> tuple[Any, Any]:
    return node.node("function", sd.StateFunction), node.during()


def _machine(node: Fields, subject: Any) -> sd.Constraint:
    startup, name = node.take("startup", integers, None), node.plain("name", str, None)
    return sd.no_overlap(subject, _transitions(node), node.flag("direct"), startup, name=name)


def _span(node: Fields) -> tuple[int, int]:
    return node.plain("min", int), node.plain("max", int)


def _both(node: Fields) -> tuple[Any, Any]:
    return node.node("first", IntervalVar), node.node("second", IntervalVar)


def _absent(node: Fields) -> Any:
    return node.plain("absent_value", int, 0)


def _aligned(node: Fields) -> tuple[bool, bool]:
    return node.flag("align_start"), node.flag("align_end")


def _family(names: str, build: Callable[[Any, Fields], Any]) -> dict[str, Callable[[Fields], Any]]:
    """Types that have the names of the functions that make them."""
    return {name: partial(build, getattr(sd, name)) for name in names.split()}


BUILDERS: dict[str, Callable[[Fields], Any]] = {
    "step_function": _step_function,
    "matrix": _matrix,
    "interval": _interval,
    "integer": lambda n: n.model.integer_var(*_span(n), n.plain("name", str, None)),
    "hidden": _hidden,
    "sequence": lambda n: n.model.sequence_var(
        n.nodes("intervals", IntervalVar), n.take("types", integers, None), n.plain("name", str, None)
    ),
    "state_function": lambda n: n.model.state_function(_transitions(n), n.plain("name", str, None)),
    "constant": lambda n: Constant(whole(n.plain("value", int), "a constant")),
    "sum": lambda n: _nested(Sum, [(factor, n.table.operand(term)) for factor, term in _terms(n)]),
    "abs": lambda n: abs(n.operand("operand")),
    "compare": lambda n: Comparison(n.operand("left"), n.word("relation", RELATIONS), n.operand("right")),
    "and": lambda n: Connective("&", tuple(n.nodes("operands", Condition))),
    "or": lambda n: Connective("|", tuple(n.nodes("operands", Condition))),
    "not": lambda n: operator.invert(n.node("operand", Condition)),
    "element": lambda n: sd.element(n.operands("values"), n.operand("index")),
    "presence_of": lambda n: sd.presence_of(_subject(n)),
    **_family("start_of end_of length_of size_of", lambda make, n: make(_subject(n), _absent(n))),
    **_family("max_of min_of", lambda make, n: make(n.operands("operands"))),
    **_family(
        "type_of_next type_of_prev",
        lambda make, n: make(_sequence(n), _subject(n), n.plain("edge_value", int, 0), _absent(n)),
    ),
    **_family("height_at_start height_at_end", lambda make, n: make(_subject(n), _level(n), _absent(n))),
    "pulse": lambda n: _part(sd.pulse, n.during(), n),
    "step_at": lambda n: sd.step_at(n.plain("time", int), n.plain("height", int)),
    **_family("step_at_start step_at_end", lambda make, n: _part(make, _subject(n), n)),
    "level_sum": _level_sum,
    "level_at_most": lambda n: _level(n) <= n.number_or("bound", Expression, sd.StepFunction),
    "level_at_least": lambda n: _level(n) >= n.number_or("bound", Expression, sd.StepFunction),
    "level_in": lambda n: sd.always_in(_level(n), n.during(), *_span(n)),
    **_family(
        "end_before_start end_before_end start_before_start start_before_end "
        "end_at_start end_at_end start_at_start start_at_end",
        lambda make, n: make(*_both(n), n.plain("delay", int, 0)),
    ),
    **_family("alternative span synchronize", lambda make, n: make(_subject(n), n.nodes("members", IntervalVar))),
    "no_overlap": lambda n: _machine(n, n.nodes("intervals", IntervalVar)),
    "sequence_no_overlap": lambda n: _machine(n, _sequence(n)),
    **_family("first last", lambda make, n: make(_sequence(n), _subject(n))),
    **_family("before previous", lambda make, n: make(_sequence(n), *_both(n))),
    "always_equal": lambda n: sd.always_equal(*_state(n), n.plain("value", int), *_aligned(n)),
    "always_constant": lambda n: sd.always_constant(*_state(n), *_aligned(n)),
    "always_no_state": lambda n: sd.always_no_state(*_state(n)),
    "state_in": lambda n: sd.always_in(*_state(n), *_span(n)),
    **_family(
        "forbid_start forbid_end forbid_extent", lambda make, n: make(_subject(n), n.node("function", sd.StepFunction))
    ),
}
