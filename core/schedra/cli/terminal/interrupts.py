"""What Ctrl-C does at each moment. SIGTERM does the same.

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
SIGNALS = signal.SIGINT, signal.SIGTERM


def quit_on_interrupt() -> None:
    for number in SIGNALS:
        if signal.getsignal(number) is not signal.SIG_IGN:  # as Ctrl-C is for a job in the background
            signal.signal(number, _quit)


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
    ours = [number for number in SIGNALS if signal.getsignal(number) is _quit]  # others are someone else's to handle
    for number in ours:
        signal.signal(number, handler)
    try:
        yield
    finally:
        for number in ours:
            signal.signal(number, _quit)
