"""The order in which `pickle` and `copy.deepcopy`, which recurse, can take expressions and levels of any depth."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from schedra.language.constraint import Constraint
from schedra.language.constraints.heights import HeightAt
from schedra.language.constraints.levels import Level, LevelBound, LevelSum
from schedra.language.expressions import Expression
from schedra.language.numbers.rounded import Rounded


def innermost_first(roots: Iterable[Any], inside: Callable[[Any], Iterable[Any]]) -> Iterator[Any]:
    """All that can be reached from `roots`, each once and after what is `inside` it."""
    seen: set[int] = set()
    stack: list[tuple[Any, Iterator[Any]]] = [(None, iter(roots))]
    while stack:
        for node in stack[-1][1]:
            if id(node) not in seen:
                seen.add(id(node))
                stack.append((node, iter(inside(node))))
                break
        else:
            node = stack.pop()[0]
            if stack:
                yield node


def trees_in(roots: Iterable[Constraint | Expression]) -> list[Expression | Level]:
    """Copied in this order, each finds its operands copied already."""
    return [node for node in innermost_first(roots, _inside) if isinstance(node, Expression | Level)]


def _inside(node: object) -> Iterable[object]:
    if isinstance(node, Rounded):
        return (node.real,)
    if isinstance(node, Expression):
        return (node.level, *node.operands) if isinstance(node, HeightAt) else node.operands
    if isinstance(node, LevelSum):
        return [term for _, term in node.terms]
    if isinstance(node, LevelBound):
        return node.level, node.low, node.high
    if isinstance(node, Constraint) and not type(node).__module__.startswith("schedra.language."):
        names = [*getattr(node, "__dict__", ()), *getattr(node, "__slots__", ())]
        fields = [getattr(node, name, None) for name in names]
        return [item for item in (*node.scope(), *fields) if isinstance(item, Expression | Level)]
    return ()
