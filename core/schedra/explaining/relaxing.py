"""Weaker forms of a model's parts: constraints over fewer tasks, and variables with fewer bounds."""

from collections.abc import Container, Iterable, Iterator
from typing import Any, Literal

import attrs
import numpy as np
from attrs import evolve

from schedra.explaining.explanation import Bound, Variable
from schedra.model import (
    LIMIT,
    Capacity,
    Constraint,
    Expression,
    Hidden,
    IntegerVar,
    IntervalVar,
    Level,
    Neighbour,
    NoOverlap,
    Pulse,
    Relation,
    SequencedNoOverlap,
    SequenceVar,
)
from schedra.model.functions import contents
from schedra.model.intervals import DEFAULTS
from schedra.model.levels import HeightAt, LevelSum, height_at_end, height_at_start
from schedra.model.matrices import Matrix

MOST_TYPES = 200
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
    return type(constraint) in (NoOverlap, SequencedNoOverlap, Capacity)


def users_of(resource: Constraint) -> list[IntervalVar]:
    if isinstance(resource, Capacity):
        return list(dict.fromkeys(pulse.interval for pulse in resource.pulses))
    assert isinstance(resource, NoOverlap)
    return list(resource.intervals)


def narrowed(constraint: Constraint, tasks: Container[Variable]) -> Constraint:
    """A machine or a capacity over only `tasks`, which the whole one implies. Any other constraint is left as it is."""
    if not is_resource(constraint) or all(one in tasks for one in users_of(constraint)):
        return constraint
    if isinstance(constraint, Capacity):
        parts = [one for _, one in constraint.level.parts() if not isinstance(one, Pulse) or one.interval in tasks]
        pulses = tuple(one for one in parts if isinstance(one, Pulse))
        return evolve(constraint, level=LevelSum(tuple((1, one) for one in parts)), pulses=pulses)
    assert isinstance(constraint, NoOverlap)
    kept = tuple(one for one in constraint.intervals if one in tasks)
    if not isinstance(constraint, SequencedNoOverlap) or constraint.transitions is None or not kept:
        return NoOverlap(kept, constraint.name)
    type_of, setups = constraint.sequence.type_of, constraint.transitions
    if constraint.direct:
        if len(setups) > MOST_TYPES:
            return NoOverlap(kept, constraint.name)
        setups = _with_detours(setups, {kind for one, kind in type_of.items() if one not in tasks})
    sequence = evolve(constraint.sequence, intervals=kept, types=tuple(type_of[one] for one in kept))
    return evolve(constraint, intervals=kept, sequence=sequence, transitions=setups, startup=None)


def _with_detours(setups: Matrix, types: Iterable[int]) -> Matrix:
    """The shortest setups by way of tasks of these `types`, which are left out and might have stood between."""
    shortest = np.array(setups, np.int64)
    for kind in types:
        shortest = np.minimum(shortest, shortest[:, [kind]] + shortest[[kind], :])
    return tuple(map(tuple, shortest.tolist()))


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


def is_built_in(constraint: Constraint) -> bool:
    """Only these can be `rewritten`: a plugin's constraint may keep its variables anywhere."""
    expressions = (one for one in contents(constraint.scope()) if isinstance(one, Expression))
    return all(type(one).__module__.startswith("schedra.model.") for one in (constraint, *expressions))


def rewritten(constraints: list[Constraint], swaps: dict[Variable, Variable]) -> list[Constraint]:
    """The same constraints on other variables. What they share, such as a sequence, stays shared."""
    done: dict[int, Any] = {id(old): new for old, new in swaps.items()}
    stack: list[tuple[Any, list[Any] | None]] = [(one, None) for one in constraints]
    while stack:
        node, children = stack.pop()
        if children is not None:
            done[id(node)] = _rebuilt(node, children, [done.get(id(child), child) for child in children])
        elif id(node) not in done:
            children = list(node) if isinstance(node, tuple) else [getattr(node, name) for name in _fields(node)]
            stack.append((node, children))
            stack += [(child, None) for child in children if _may_hold_variables(child)]
    return [done[id(one)] for one in constraints]


def _may_hold_variables(node: object) -> bool:
    if isinstance(node, tuple):
        return bool(node) and not isinstance(node[-1], int)
    return isinstance(node, Constraint | Expression | Level | SequenceVar)


def _fields(node: Any) -> list[str]:
    return [one.name for one in attrs.fields(type(node))] if attrs.has(type(node)) else []


def _rebuilt(node: Any, old: list[Any], new: list[Any]) -> Any:
    if all(one is other for one, other in zip(old, new, strict=True)):
        return node
    if isinstance(node, tuple):
        return tuple(new)
    copy = evolve(node, **dict(zip(_fields(node), new, strict=True)))
    if isinstance(copy, HeightAt):  # its cases were chosen for the old bounds
        height_at = height_at_start if copy.point == "start" else height_at_end
        return height_at(copy.interval, copy.level, copy.absent_value)
    return copy
