"""How the classes of the language stand in a model file. Each class gives its form in its own module."""

from collections.abc import Callable
from functools import partial
from typing import Any

Record = dict[str, Any]
"""A node of the file. Other nodes stand in it as the objects themselves."""
Loader = Callable[[Any], Any]
"""Makes an object of a node's `Fields`, by the language's own functions, which judge the values."""

SAVERS: dict[type, Callable[[Any], Record]] = {}
LOADERS: dict[str, Loader] = {}


def saved_form(*classes: type, save: Callable[[Any], Record], load: dict[str, Loader]) -> None:
    """`load` has a loader for each type of node that `save` gives. A subclass does not inherit the form."""
    SAVERS.update(dict.fromkeys(classes, save))
    LOADERS.update(load)


def by_name(load: Callable[[Any, Any], Any], *makers: Callable[..., Any]) -> dict[str, Loader]:
    """For nodes whose types have the names of the functions that make them."""
    return {maker.__name__: partial(load, maker) for maker in makers}


def record(kind: str, fields: Record, **optional: Any) -> Record:
    """The `optional` fields are left out where they are None, False or 0."""
    node = {"type": kind, **fields}
    for key, value in optional.items():
        if value is not None and not (isinstance(value, int) and value == 0):
            node[key] = value
    return node
