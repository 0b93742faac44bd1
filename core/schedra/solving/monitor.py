"""How a caller follows a solve."""

import warnings
from collections.abc import Callable

from schedra.solving.problem import Problem
from schedra.solving.race import Race
from schedra.solving.result import Result


class Monitor:
    """Override what you need. All but `compiling` are called on the thread that called `solve`."""

    def compiling(self, name: str) -> None:
        """The class `name` is about to be compiled, because the cache does not have it."""

    def progress(self, seconds: float, objective: int | None, bound: int | None) -> None:
        """Called several times a second during the search."""

    def improved(self, result: Callable[[], Result]) -> None:
        """There is a better schedule, which `result` reads and checks. Called just before `progress`."""

    def prepared(self, problem: Problem, race: Race) -> None:
        """The problem is built, and its workers are about to be made."""

    def exchange(self, race: Race) -> None:
        """Called as often as `progress`, to trade schedules and bounds with other processes."""

    def warn(self, message: str) -> None:
        """Something went wrong that does not end the solve."""
        warnings.warn(message, RuntimeWarning, stacklevel=2)
