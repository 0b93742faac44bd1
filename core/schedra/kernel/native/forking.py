"""Keeps a fork from copying the compiler in the middle of its work.

A child has only the thread that forked. A lock that another thread held would stay held for ever, over half-changed
state. So a fork first takes the locks of the loader, of Numba and of llvmlite, in the order in which they nest.
"""

import logging  # noqa: F401 (its hook must run after this one, since Numba logs while it holds its lock)
import os
import sys
import threading
import time
from typing import Any

PATIENCE = 20.0
"""How many seconds a fork waits. A class takes a few to compile."""

lock = threading.RLock()
"""Held while machine code is made or loaded."""
is_torn = False
"""Whether this process was forked without the locks, so that it cannot use the compiler."""
_fork = threading.local()


def _locks() -> list[Any]:
    numba = getattr(sys.modules.get("numba.core.compiler_lock"), "global_compiler_lock", None)
    llvm = getattr(getattr(sys.modules.get("llvmlite.binding.ffi"), "lib", None), "_lock", None)
    return [lock, *(wrapper._lock for wrapper in (numba, llvm) if wrapper is not None)]


def _before() -> None:
    _fork.taken, until = [], time.monotonic() + PATIENCE
    while waiting := _locks()[len(_fork.taken) :]:  # the holder of one lock may be importing the next
        if not waiting[0].acquire(timeout=max(until - time.monotonic(), 0)):
            return
        _fork.taken.append(waiting[0])


def _release() -> None:
    for taken in reversed(vars(_fork).pop("taken", [])):
        taken.release()


def _in_child() -> None:
    global is_torn
    _release()
    for inherited in _locks():
        if inherited.acquire(blocking=False):
            inherited.release()
        else:
            is_torn = True
            inherited._at_fork_reinit()  # llvmlite's objects take its lock when they are freed


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before, after_in_parent=_release, after_in_child=_in_child)
