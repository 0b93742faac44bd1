"""What Ctrl-C does at each moment.

By default it ends the process on the spot, because an exception raised in the middle of an import can come out as
another error or as a traceback. Only code that has something to save asks for a `KeyboardInterrupt`.
"""

import os
import signal
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from types import FrameType

INTERRUPTED = 130
"""The exit status that shells give to a command ended by Ctrl-C."""


def quit_on_interrupt() -> None:
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:  # as it is for a job in the background
        signal.signal(signal.SIGINT, _quit)


def interruptible() -> AbstractContextManager[None]:
    """Within this, Ctrl-C raises `KeyboardInterrupt`."""
    return _handled_by(signal.default_int_handler)


def uninterruptible() -> AbstractContextManager[None]:
    """Within this, Ctrl-C does nothing."""
    return _handled_by(lambda number, frame: None)


def _quit(number: int, frame: FrameType | None) -> None:
    os._exit(INTERRUPTED)


@contextmanager
def _handled_by(handler: Callable[[int, FrameType | None], object]) -> Iterator[None]:
    if signal.getsignal(signal.SIGINT) is not _quit:  # the signal is someone else's to handle
        yield
        return
    signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, _quit)
