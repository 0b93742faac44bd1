"""Typed Python classes that run interpreted or compiled, on the same memory."""

from schedra.kernel.native.calls import Calls, entry
from schedra.kernel.native.layout import Floats, Ints, Native, floats, grown, in_python, ints, native
from schedra.kernel.native.loader import compile_listener

__all__ = [
    "Calls", "Floats", "Ints", "Native", "compile_listener", "entry", "floats", "grown", "in_python", "ints", "native",
]  # fmt: skip
