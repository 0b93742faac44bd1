"""The `schedra` command. Each command imports what it needs only when it runs, to keep start-up short."""

import gc
import io
import sys
import warnings
from typing import NoReturn

from schedra.cli.terminal.interrupts import quit_on_interrupt


def main() -> NoReturn:
    """The console script: everything that concerns the whole process, around `app.run`."""
    quit_on_interrupt()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    warnings.formatwarning = lambda message, *where, **more: f"warning: {message}\n"
    # Imports and large models make many objects and little garbage, so frequent collections only cost time.
    gc.set_threshold(200_000)
    from schedra.cli.app import run

    status = run(sys.argv[1:])
    gc.freeze()  # spares the interpreter its last collections
    sys.exit(status)
