"""How a native object lies in memory.

An instance owns a block of 64-bit slots: first its own address as a Python object, then one slot for each annotated
field, or two (address and length) for an array. Compiled code sees only the block, so it counts no references, and
Python grows an array by assigning a larger one.
"""

import copy
import ctypes
import inspect
from collections.abc import Callable
from functools import cache
from typing import Any, ClassVar, Self, TypeVar, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

from schedra.errors import PluginError

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
ARRAYS: dict[Any, type] = {Ints: np.int64, Floats: np.float64}
SCALARS = (int, float, bool)

Class = TypeVar("Class", bound="type[Native]")
Method = TypeVar("Method", bound=Callable[..., Any])
Array = TypeVar("Array", Ints, Floats)


def ints(size: int, fill: int = 0) -> Ints:
    return np.full(size, fill, np.int64) if fill else np.zeros(size, np.int64)


def floats(size: int) -> Floats:
    return np.zeros(size, np.float64)


def grown(array: Array, size: int) -> Array:
    """A copy of `array` with room for `size` items, and at least half as large again."""
    larger = np.zeros(max(size, len(array) * 3 // 2 + 16), array.dtype)
    larger[: len(array)] = array
    return larger


@cache
def _block_type(slots: int) -> Any:
    return ctypes.c_int64 * slots


class Native:
    """The base of native classes. A subclass without `@native` is ordinary Python, and is never compiled."""

    _fields: ClassVar[dict[str, tuple[int, Any]]] = {}
    """The first slot and the type of each field."""
    _slot_count: ClassVar[int] = 1
    _entries: ClassVar[tuple[str, ...]] = ()
    """The methods that are called from outside, besides those of its bases. They take up to three integers."""
    _plugin: str | None = None
    """Whom to blame for an exception."""
    _block: Any

    def __new__(cls, *_: Any, **__: Any) -> Self:
        self = super().__new__(cls)
        self._block = _block_type(cls._slot_count)(id(self))
        return self

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        twin = memo[id(self)] = Native.__new__(type(self))
        twin._block[1:] = self._block[1:]
        for name, value in vars(self).items():
            if type(value) is np.ndarray and value.dtype != object and id(value) not in memo:
                memo[id(value)] = value.copy()  # the general way takes several times as long
            if name != "_block":
                setattr(twin, name, memo[id(value)] if id(value) in memo else copy.deepcopy(value, memo))
        return twin


def address_of(value: Native) -> int:
    return ctypes.addressof(value._block)


def blame(value: Native, plugin: str) -> None:
    value._plugin = plugin


def plugin_of(value: Native) -> str | None:
    return value._plugin


def fields_of(kind: type) -> dict[str, tuple[int, Any]]:
    return kind._fields if issubclass(kind, Native) else {}


def entries_of(kind: type) -> tuple[str, ...]:
    """Its own `_entries`, after those of its bases."""
    return tuple(dict.fromkeys(name for base in reversed(kind.__mro__) for name in vars(base).get("_entries", ())))


def is_native(kind: Any) -> bool:
    """Whether `kind` is a class that itself has the decorator."""
    return isinstance(kind, type) and issubclass(kind, Native) and "_fields" in vars(kind)


def unset_fields(value: Native) -> list[str]:
    """The arrays and objects that have not been assigned. Numbers begin as 0."""
    assigned = vars(value)
    return [name for name, (_, kind) in value._fields.items() if name not in assigned and kind not in SCALARS]


def _data_address(array: Any) -> int:
    if len(array) and array.flags.writeable:
        return ctypes.addressof(ctypes.c_char.from_buffer(array))  # quicker than NumPy's own way
    return array.ctypes.data


class _Scalar:
    def __init__(self, slot: int, kind: type) -> None:
        self.slot, self.kind, self.was_set = slot, kind, False

    def __get__(self, owner: Native | None, _: type) -> Any:
        if owner is None:
            return self
        if self.kind is float:
            return ctypes.c_double.from_buffer(owner._block, 8 * self.slot).value
        return self.kind(owner._block[self.slot])

    def __set__(self, owner: Native, value: Any) -> None:
        self.was_set = True
        if self.kind is float:
            ctypes.c_double.from_buffer(owner._block, 8 * self.slot).value = value
        else:
            owner._block[self.slot] = int(value) if self.kind is bool else value


class _Reference:
    """Has no `__get__`, so that Python reads the value straight from the instance, which keeps it alive."""

    def __init__(self, slot: int, name: str, kind: Any) -> None:
        self.slot, self.name, self.kind = slot, name, kind

    def __set__(self, owner: Native, value: Any) -> None:
        if self.kind in ARRAYS:
            value = np.ascontiguousarray(value, ARRAYS[self.kind])
            if value.ndim != 1:
                raise TypeError(f"the array {self.name} must have one dimension")
            owner._block[self.slot], owner._block[self.slot + 1] = _data_address(value), len(value)
        elif type(value) is self.kind:
            owner._block[self.slot] = address_of(value)
        else:
            raise TypeError(f"{self.name} must be a {self.kind.__name__}, not {value!r}")
        vars(owner)[self.name] = value


def native(cls: Class) -> Class:
    """Compile this class when it is first used.

    Its fields are annotated as `int`, `float`, `bool`, `Ints`, `Floats` or another native class, and so are the
    arguments and results of its methods (`int` if not annotated). Only the methods that the kernel can reach are
    compiled, with the plain functions that they call; `__init__` and the rest are ordinary Python.
    """
    if not issubclass(cls, Native):
        raise PluginError(f"the @native class {cls.__name__} must derive from Propagator, Brancher or Native")
    fields, slot = dict(cls._fields), cls._slot_count
    for name, kind in get_type_hints(cls).items():
        if name in fields or name.startswith("_") or get_origin(kind) is ClassVar:
            continue
        if not (kind in SCALARS or kind in ARRAYS or is_native(kind)):
            raise PluginError(
                f"the field {cls.__name__}.{name} is a {kind}, but a @native class holds only "
                "int, float, bool, Ints, Floats and other native classes"
            )
        if hasattr(cls, name):
            raise PluginError(f"the field {cls.__name__}.{name} has a default or hides a method: set it in __init__")
        fields[name] = slot, kind
        setattr(cls, name, _Scalar(slot, kind) if kind in SCALARS else _Reference(slot, name, kind))
        slot += 2 if kind in ARRAYS else 1
    cls._fields, cls._slot_count = fields, slot
    return cls


def in_python(method: Method) -> Method:
    """Let compiled code call this method in the interpreter, which is slow: for growing arrays, say.

    It takes up to three integers and returns nothing.
    """
    vars(method)["in_python"] = True
    return method


def python_methods(cls: type) -> list[str]:
    """The `in_python` methods of `cls`. Compiled code knows each by its place in this list."""
    return [name for name in dir(cls) if getattr(inspect.getattr_static(cls, name), "in_python", False) is True]


def jump(function: int, state: int, a: int, b: int, c: int) -> int:
    """Call the entry at the address `function`. Exists in compiled code alone."""
    raise NotImplementedError
