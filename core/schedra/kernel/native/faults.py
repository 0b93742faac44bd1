"""Carries exceptions through machine code, and lets machine code call Python.

ctypes would swallow an exception in a callback. Here it is set aside, `FAULT` unwinds every compiled frame,
and the Python that called the outermost one raises it again.
"""

import ctypes
import pickle
import threading
from collections.abc import Callable
from functools import cache
from typing import Any, NoReturn

from schedra.errors import PluginError, SchedraError, described, place
from schedra.kernel.native import halting
from schedra.kernel.native.layout import Native, plugin_of, python_methods

FAULT = -(1 << 63)
_WORD = ctypes.c_int64
_pending = threading.local()


def blamed(error: BaseException, owner: Native) -> BaseException:
    """`error`, or if a plugin's code raised it, a `PluginError` that names the plugin."""
    if plugin_of(owner) is None or isinstance(error, SchedraError | MemoryError) or not isinstance(error, Exception):
        return error
    named = PluginError(f"the plugin {plugin_of(owner)} failed in {type(owner).__name__}: {described(error)}")
    named.__cause__ = error
    return named


def raise_pending() -> NoReturn:
    """With nothing set aside, it was a safepoint, or a signal that slipped past the callbacks' `try`."""
    raise vars(_pending).pop("error", None) or (halting.Halted if halting.is_halted() else KeyboardInterrupt)


def _call_function(function: Any, a: int, b: int, c: int) -> int:
    try:
        return int(function(a, b, c))
    except BaseException as error:
        _pending.error = error
        return FAULT


_python_methods: Callable[[type], list[str]] = cache(python_methods)


def _call_method(owner: Native, index: int, *arguments: int) -> int:
    try:
        method = getattr(owner, _python_methods(type(owner))[index])
        method(*arguments[: method.__code__.co_argcount - 1])
        return 0
    except BaseException as error:
        _pending.error = blamed(error, owner)
        return FAULT


def _report_raise(owner: Native, data: int, size: int) -> int:
    """Compiled code ran a `raise`, which the compiler stored as a pickled class and arguments."""
    try:
        kind, arguments, where = pickle.loads(ctypes.string_at(data, size))
        raised = kind(*(arguments or ()))
        raised.compiled_place = place(*where) if where else ""
        raise raised
    except BaseException as error:
        _pending.error = blamed(error, owner)
        return FAULT


try:
    _CALLBACKS = {
        function.__name__: ctypes.CFUNCTYPE(_WORD, ctypes.py_object, *[_WORD] * count)(function)
        for function, count in ((_call_function, 3), (_call_method, 4), (_report_raise, 2))
    }
except MemoryError:  # a callback needs executable memory
    _CALLBACKS = {}
SYMBOLS = {f"schedra{name}": ctypes.cast(call, ctypes.c_void_p).value or 0 for name, call in _CALLBACKS.items()}
"""What machine code may call or read, by the name that it is linked to."""
SYMBOLS |= halting.SYMBOLS
CALL_FUNCTION_ADDRESS = SYMBOLS.get("schedra_call_function", 0)
