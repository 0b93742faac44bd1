"""Writing to standard output and standard error, whatever they are connected to."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, TextIO

from schedra.errors import InputError, PluginError

if TYPE_CHECKING:
    from rich.console import Console, RenderableType


def printable(text: object) -> str:
    """`text` with escapes for control characters and for whatever standard output cannot encode."""
    plain = str(text)
    if not plain.isprintable():
        plain = "".join(char if char.isprintable() else char.encode("unicode_escape").decode() for char in plain)
    return plain.encode(_encoding(), "backslashreplace").decode(_encoding())


def can_print(text: str) -> bool:
    return printable(text) == text


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def console(*, stderr: bool = False, width: int | None = None) -> Console:
    """A console that takes text as it is: no markup, no emoji codes, no highlighting."""
    from rich.console import Console

    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def emit(text: str) -> None:
    """Write results. A reader that has gone away, as `head` does, is no error."""
    try:
        _write(sys.stdout, text)
    except BrokenPipeError:
        pass
    except OSError as error:
        raise InputError(f"cannot write to standard output: {error.strerror or error}") from None


def show(*renderables: RenderableType, width: int | None = None) -> None:
    """Draw results on standard output. Users' text in them must have passed through `printable`."""
    screen = console(width=width)
    with screen.capture() as drawn:
        for renderable in renderables:
            screen.print(renderable)
    emit("".join(f"{line.rstrip()}\n" for line in drawn.get().splitlines()))


def say(message: str) -> None:
    """Write one line on standard error."""
    with suppress(OSError):
        _write(sys.stderr, printable(message) + "\n")


def complain(error: BaseException, has_traceback: bool = False) -> None:
    """Report an error. A plugin's may quote the compiler, and any other may list its causes on indented lines."""
    if has_traceback:
        import traceback

        for line in "".join(traceback.format_exception(error)).splitlines():
            say(line)
    first, *others = str(error).split("\n" if isinstance(error, PluginError) else "\n  ")
    say(f"error: {first}")
    for line in others:
        say(f"  {line}")
    if isinstance(error, PluginError) and error.__cause__ and ", line " in str(error) and not has_traceback:
        say("  Pass --traceback for all of it.")


def _encoding() -> str:
    return getattr(sys.stdout, "encoding", None) or "utf-8"


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:  # closed before the process began
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        # What is left in the buffer would fail again, aloud, when the interpreter flushes it at exit.
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise
