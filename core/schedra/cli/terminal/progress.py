"""What standard error shows during a solve."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Self

from schedra.cli.terminal.figures import gap, percent
from schedra.cli.terminal.streams import console, is_terminal, printable, say
from schedra.model import Legend
from schedra.solving.monitor import Monitor

if TYPE_CHECKING:
    from rich.live import Live

COMPILING = "Compiling to machine code, which later runs reuse"
PATIENCE = 10
"""Seconds after which a search without a limit says how to stop it."""


class Progress(Monitor):
    """On a terminal, one line that is redrawn and in the end erased. Elsewhere, only a notice of compiling."""

    def __init__(self, legend: Legend | None = None, is_endless: bool = False) -> None:
        self._is_endless = is_endless
        self._legend = legend or Legend()
        self._live: Live | None = None
        self._task = ""
        self._noticed = False

    def __enter__(self) -> Self:
        if is_terminal(sys.stderr):
            from rich.live import Live

            self._live = Live(console=console(stderr=True), auto_refresh=False, transient=True, redirect_stdout=False)
            self._live.start()
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            self._live.stop()

    def begin(self, task: str) -> None:
        """Put `task` at the head of the line from now on."""
        self._task = f"{task}  "
        self._draw("")

    def compiling(self, name: str) -> None:
        if not self._live and not self._noticed:
            say(f"{COMPILING}...")
        self._noticed = True
        self._draw(f"{COMPILING}: {name}")

    def progress(self, seconds: float, objective: int | None, bound: int | None) -> None:
        if self._is_endless and seconds > PATIENCE:
            self._is_endless = False
            say("There is no time limit. Ctrl-C stops the search, and keeps and writes the best plan so far.")
        if self._live:
            best, limit = (
                "-" if figure is None else self._legend.show_objective(figure) for figure in (objective, bound)
            )
            self._draw(f"{seconds:.1f} s   best {best}   bound {limit}   gap {percent(gap(objective, bound))}")

    def warn(self, message: str) -> None:
        say(printable(f"warning: {message}"))

    def _draw(self, text: str) -> None:
        if self._live:
            from rich.text import Text

            self._live.update(Text(printable(self._task + text), no_wrap=True, overflow="crop"), refresh=True)
