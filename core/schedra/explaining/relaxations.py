"""Weaker forms of a model's parts: constraints over fewer tasks, and variables with fewer bounds."""

import dataclasses
from collections.abc import Container, Iterable, Iterator
from copy import copy as shallow_copy
from typing import Any, Literal

import attrs
from attrs import evolve

from schedra.explaining.bounds import Bound, Variable
from schedra.language import (
    LIMIT,
    Constraint,
    Excerpt,
    Expression,
    Hidden,
    IntegerVar,
    IntervalVar,
    Level,
    Neighbour,
    Relation,
    SequenceVar,
)
from schedra.language.constraints.heights import HeightAt, height_at_end, height_at_start
from schedra.language.functions import contents
from schedra.language.intervals import DEFAULTS

RANGES: tuple[Literal["start", "end", "length", "size"], ...] = "start", "end", "length", "size"


def variables_of(constraint: Constraint) -> tuple[Variable, ...]:
    """The user's variables on which it depends. What speaks of an order depends on the whole sequence."""
    found: dict[Variable, None] = {}
    for item in (constraint, *contents(constraint.scope())):
        if isinstance(item, Relation | Neighbour):
            found |= dict.fromkeys(item.sequence.intervals)
        elif isinstance(item, IntervalVar | IntegerVar) and not isinstance(item, Hidden):
            found[item] = None
    return tuple(found)


def is_resource(constraint: Constraint) -> bool:
    """Whether it can be `narrowed`."""
    return narrowed(constraint, ()) is not constraint


def users_of(resource: Constraint) -> list[IntervalVar]:
    return [item for item in dict.fromkeys(resource.scope()) if isinstance(item, IntervalVar)]


def narrowed(constraint: Constraint, tasks: Container[Variable]) -> Constraint:
    """A machine, a capacity or the like over only `tasks`, which the whole one implies. Any other is left as it is."""
    parts = Excerpt(tasks).restrict(constraint)
    return parts[0] if len(parts) == 1 else constraint


def bounds_of(variable: Variable) -> Iterator[Bound]:
    """Those that it would not have by default."""
    if isinstance(variable, IntegerVar):
        yield from (Bound(variable, "value", "min", variable.min), Bound(variable, "value", "max", variable.max))
        return
    for part in RANGES:
        low, high = getattr(variable, part)
        if low not in (DEFAULTS[part][0], -LIMIT):
            yield Bound(variable, part, "min", low)
        if high != LIMIT:
            yield Bound(variable, part, "max", high)
    if not variable.optional:
        yield Bound(variable, "presence", "min", 1)


def without(variable: Variable, bounds: Iterable[Bound]) -> Variable:
    """A copy that lacks some of its own bounds."""
    changes: dict[str, Any] = {}
    for bound in bounds:
        if bound.part == "presence":
            changes["optional"] = True
        elif bound.part == "value":
            changes[bound.side] = -LIMIT if bound.side == "min" else LIMIT
        else:
            low, high = changes.get(bound.part, getattr(variable, bound.part))
            least = DEFAULTS[bound.part][0] if low >= 0 else -LIMIT
            changes[bound.part] = (least, high) if bound.side == "min" else (low, LIMIT)
    return evolve(variable, **changes) if changes else variable


def is_built_in(item: object) -> bool:
    return type(item).__module__.startswith("schedra.language.")


def can_rewrite(constraint: Constraint, variables: Iterable[Variable]) -> bool:
    """A plugin's constraint may keep its variables where they cannot be swapped, as in a closure."""
    if all(map(is_built_in, (constraint, *contents(constraint.scope())))):
        return True
    swaps = {variable: evolve(variable) for variable in variables}
    try:
        return swaps.keys().isdisjoint(variables_of(rewritten([constraint], swaps)[0]))
    except (TypeError, ValueError):  # its constructor takes something else than its fields
        return False


def rewritten(constraints: list[Constraint], swaps: dict[Variable, Variable]) -> list[Constraint]:
    """The same constraints on other variables. What they share, such as a sequence, stays shared."""
    done: dict[int, Any] = {id(old): new for old, new in swaps.items()}
    stack: list[tuple[Any, list[Any] | None]] = [(constraint, None) for constraint in constraints]
    while stack:
        node, children = stack.pop()
        if children is not None:
            done[id(node)] = _rebuilt(node, children, [done.get(id(child), child) for child in children])
        elif id(node) not in done:
            children = list(node) if isinstance(node, tuple | list) else [getattr(node, name) for name in _fields(node)]
            stack.append((node, children))
            stack += [(child, None) for child in children if _may_hold_variables(child)]
    return [done[id(constraint)] for constraint in constraints]


def _may_hold_variables(node: object) -> bool:
    if isinstance(node, tuple | list):
        return bool(node) and not isinstance(node[-1], int)
    return isinstance(node, Constraint | Expression | Level | SequenceVar)


def _fields(node: Any) -> list[str]:
    if dataclasses.is_dataclass(node):
        return [field.name for field in dataclasses.fields(node)]
    return [field.name for field in attrs.fields(type(node))] if attrs.has(type(node)) else _attributes(node)


def _attributes(node: Any) -> list[str]:
    return [] if is_built_in(node) else list(getattr(node, "__dict__", ()))


def _rebuilt(node: Any, old: list[Any], new: list[Any]) -> Any:
    if all(child is other for child, other in zip(old, new, strict=True)):
        return node
    if isinstance(node, tuple | list):
        return list(new) if isinstance(node, list) else tuple(new)
    if not (attrs.has(type(node)) or dataclasses.is_dataclass(node)):
        vars(twin := shallow_copy(node)).update(zip(_fields(node), new, strict=True))
        return twin
    copy = (evolve if attrs.has(type(node)) else dataclasses.replace)(
        node, **dict(zip(_fields(node), new, strict=True))
    )
    if isinstance(copy, HeightAt):  # its cases were chosen for the old bounds
        height_at = height_at_start if copy.point == "start" else height_at_end
        return height_at(copy.interval, copy.level, copy.absent_value)
    return copy
