"""A digest of everything that the machine code of a class depends on, computed without the compiler."""

import hashlib
import inspect
from collections.abc import Iterator
from enum import EnumType
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any, get_type_hints

from schedra.kernel.native.layout import Native, entries_of, fields_of, is_native, python_methods


def compiled_method(cls: type, name: str) -> FunctionType | None:
    """The function that compiled code runs for `cls.name`."""
    method = inspect.getattr_static(cls, f"{name}__compiled", None) or inspect.getattr_static(cls, name, None)
    return method if isinstance(method, FunctionType) else None


@cache
def hints(function: FunctionType) -> dict[str, Any]:
    return get_type_hints(function)


def fingerprint(cls: type[Native]) -> bytes:
    """Covers the code, constants and layouts that the entries of `cls` can reach, wherever they are defined."""
    classes: dict[type[Native], None] = {}
    functions: dict[FunctionType, None] = {}
    names = dict.fromkeys(entries_of(cls))
    facts: list[object] = [entries_of(cls)]

    def add_class(kind: Any) -> None:
        if is_native(kind) and kind not in classes:
            classes[kind] = None
            facts.append((kind.__qualname__, python_methods(kind)))
            for name, (slot, hint) in fields_of(kind).items():
                facts.append((name, slot, str(hint)))
                add_class(hint)

    def add_function(function: FunctionType) -> None:
        if function in functions or getattr(function, "in_python", False):
            return
        functions[function] = None
        facts.append((function.__qualname__, function.__defaults__, str(hints(function)), _code(function.__code__)))
        names.update(dict.fromkeys(function.__code__.co_names))
        for hint in hints(function).values():
            add_class(hint)
        for name, value in outer_values(function):
            if isinstance(value, FunctionType):
                add_function(value)
            facts.append((name, _described(value)))

    add_class(cls)
    tried: set[tuple[type, str]] = set()
    while untried := [(kind, name) for kind in classes for name in names if (kind, name) not in tried]:
        for kind, name in untried:
            tried.add((kind, name))
            if hasattr(kind, name) and (method := compiled_method(kind, name)):
                facts.append((kind.__qualname__, name, method.__qualname__))
                add_function(method)
    return hashlib.sha256(repr(facts).encode()).digest()


def outer_values(function: FunctionType) -> Iterator[tuple[str, Any]]:
    """What `function` reads from its module, from modules that it names, and from enclosing functions."""
    code = function.__code__
    yield from _named(function.__globals__, code.co_names, ())
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        yield name, cell.cell_contents


def _named(scope: dict[str, Any], names: tuple[str, ...], path: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
    for name in names:
        if name in scope and name not in path:
            yield ".".join((*path, name)), scope[name]
            if isinstance(scope[name], ModuleType):
                yield from _named(vars(scope[name]), names, (*path, name))


def _described(value: Any) -> object:
    if isinstance(value, EnumType):
        return list(value.__members__.items())
    if hasattr(value, "tobytes") and not isinstance(value, type | ModuleType):
        return str(value.dtype), value.shape, value.tobytes()
    return getattr(value, "__qualname__", None) or getattr(value, "__name__", None) or repr(value)


def _code(code: CodeType) -> tuple[object, ...]:
    constants = [_code(value) if isinstance(value, CodeType) else repr(value) for value in code.co_consts]
    return code.co_code, code.co_names, code.co_varnames, constants
