"""Calls across the border between Python and machine code, and by address within machine code."""

import ctypes
import inspect
from collections.abc import Callable
from functools import cache, partial

from schedra.errors import PluginError
from schedra.kernel.native import faults, loader
from schedra.kernel.native.layout import (
    Ints,
    Native,
    address_of,
    ints,
    is_native,
    jump,
    native,
    plugin_of,
    unset_fields,
)

Function = Callable[..., int]
ENTRY = ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * 4)


def compiles(owner: Native) -> bool:
    return is_native(type(owner)) and loader.can_load(type(owner))


def entry(owner: Native, name: str) -> Function:
    """`owner.name` as a function of up to three integers. If compiled, it runs without the GIL."""
    if not compiles(owner):
        return partial(_interpret, owner, name)
    function, state = ENTRY(loader.addresses(type(owner))[name]), address_of(owner)

    def run(a: int = 0, b: int = 0, c: int = 0, _alive: Native = owner) -> int:
        result: int = function(state, a, b, c)
        if result == faults.FAULT:
            faults.raise_pending()
        return result

    return run


@cache
def _arity(cls: type, name: str) -> int:
    return len(inspect.signature(getattr(cls, name)).parameters) - 1


def _interpret(owner: Native, name: str, *arguments: int) -> int:
    cls: type = type(owner)
    try:
        result = getattr(owner, name)(*arguments[: _arity(cls, name)])
        if result is None and name in getattr(owner, "_must_answer", ()):
            raise TypeError(f"{name}() returned None")
        return int(result or 0)
    except Exception as error:
        blamed = faults.blamed(error, owner)
        if blamed is error:
            raise
        raise blamed from error


@native
class Calls(Native):
    """A table of methods, each compiled or not, so that the kernel is compiled without knowing its plugins."""

    addresses: Ints  # a function and its first argument for each

    def __init__(self) -> None:
        self.addresses = ints(0)
        self._functions: list[Function] = []

    def extend(self, methods: list[tuple[Native, str]]) -> int:
        """Append `(owner, name)` pairs, and return the index of the first."""
        first, addresses = len(self._functions), self.addresses.tolist()
        compiled = {kind for kind, owner in {type(owner): owner for owner, _ in methods}.items() if compiles(owner)}
        for owner in {id(owner): owner for owner, _ in methods if type(owner) in compiled}.values():
            _prepare(owner)
        code = {kind: loader.addresses(kind) for kind in compiled}
        for owner, name in methods:
            function = partial(_call_later, owner, name) if type(owner) in code else entry(owner, name)
            self._functions.append(function)
            if type(owner) in code:
                addresses += code[type(owner)][name], address_of(owner)
            else:
                addresses += faults.CALL_FUNCTION_ADDRESS, id(function)
        self.addresses = addresses
        return first

    def call(self, index: int, a: int = 0, b: int = 0, c: int = 0) -> int:
        return self._functions[index](a, b, c)

    def call__compiled(self, index: int, a: int = 0, b: int = 0, c: int = 0) -> int:
        return jump(self.addresses[2 * index], self.addresses[2 * index + 1], a, b, c)


def _prepare(owner: Native) -> None:
    """Load the machine code of a plugin's object. It would follow a null pointer for a field that was never set."""
    try:
        if unset := unset_fields(owner):
            raise AttributeError(f"the field {unset[0]} was never set")
        loader.addresses(type(owner))
    except PluginError as error:
        if plugin_of(owner) is None:
            raise
        raise PluginError(f"the plugin {plugin_of(owner)} failed: {error}") from error.__cause__
    except Exception as error:
        raise faults.blamed(error, owner)  # noqa: B904 (`blamed` sets the cause)


def _call_later(owner: Native, name: str, *arguments: int) -> int:
    return entry(owner, name)(*arguments)
