"""Threads that can be ended in the middle of any loop, compiled or interpreted, whoever wrote it.

Compiled loops have safepoints, at which they look at their thread's flag. Interpreted code gets an asynchronous
exception. Either way `Halted` unwinds the thread, and leaves the objects that it was changing unfit for further use.
"""

import ctypes
import sys
import threading
from collections.abc import Callable

_POINTER = ctypes.c_void_p
_allocate_key = ctypes.PYFUNCTYPE(_POINTER)(("PyThread_tss_alloc", ctypes.pythonapi))
_create_key = ctypes.PYFUNCTYPE(ctypes.c_int, _POINTER)(("PyThread_tss_create", ctypes.pythonapi))
_set_flag = ctypes.PYFUNCTYPE(ctypes.c_int, _POINTER, _POINTER)(("PyThread_tss_set", ctypes.pythonapi))
_get_flag = ctypes.PYFUNCTYPE(_POINTER, _POINTER)(("PyThread_tss_get", ctypes.pythonapi))
_raise_in = ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.c_ulong, ctypes.py_object)(
    ("PyThreadState_SetAsyncExc", ctypes.pythonapi)
)

_KEY = _allocate_key()  # of each thread's own pointer to its flag
_create_key(_KEY)
_halting = ctypes.c_int64()  # how many threads have their flag set; a safepoint looks further only if any has
_lock = threading.Lock()

SYMBOLS = {
    "schedra_halting": ctypes.addressof(_halting),
    "schedra_flag_key": _KEY,
    "schedra_get_flag": ctypes.cast(_get_flag, _POINTER).value or 0,
}
DELICATE = ("importlib.", "schedra.kernel.native.loader")
"""Importing and compiling change what the whole process shares, so they are never broken off."""


class Halted(BaseException):
    """Ends a thread whose work is no longer wanted. Like Ctrl-C, it is no plugin's fault."""


class HaltableThread(threading.Thread):
    """Runs `job`, and then `on_exit` with the exception that ended it, or None if it returned or was halted."""

    def __init__(self, name: str, job: Callable[[], None], on_exit: Callable[[BaseException | None], None]) -> None:
        super().__init__(name=name, daemon=True)
        self._work = [(job, on_exit)]  # taken by `run`, so that a finished thread keeps nothing alive
        self._flag, self._is_working, self._has_exception = ctypes.c_int64(), True, False

    def run(self) -> None:
        (job, on_exit), failure = self._work.pop(), None
        try:
            try:
                _set_flag(_KEY, ctypes.addressof(self._flag))
                job()
            finally:
                self._retire()
        except Halted:
            self._retire()
        except BaseException as error:
            failure = error
        on_exit(failure)

    def _retire(self) -> None:
        with _lock:
            self._is_working = False
            _halting.value, self._flag.value = _halting.value - self._flag.value, 0
        if self._has_exception:
            _raise_in(threading.get_ident(), ctypes.py_object())  # withdraws it, if it has not been raised yet

    def halt_compiled(self) -> None:
        """End it at its next safepoint."""
        with _lock:
            if self._is_working and not self._flag.value:
                _halting.value, self._flag.value = _halting.value + 1, 1

    def halt_interpreted(self) -> None:
        """End it at its next step in Python too, unless it is `delicate` just now."""
        self.halt_compiled()
        with _lock:
            if self._is_working and self.ident is not None and not self._has_exception and not self.is_delicate():
                self._has_exception = True
                _raise_in(self.ident, Halted)

    def is_delicate(self) -> bool:
        frame = sys._current_frames().get(self.ident or 0)
        while frame is not None and not str(frame.f_globals.get("__name__")).startswith(DELICATE):
            frame = frame.f_back
        return frame is not None


def is_halted() -> bool:
    """Whether the current thread has been told to end."""
    flag = _get_flag(_KEY)
    return bool(flag and ctypes.c_int64.from_address(flag).value)
