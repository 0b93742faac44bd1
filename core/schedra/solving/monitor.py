"""How a caller follows a solve."""

import warnings
from collections.abc import Callable

from schedra.building.built import Built
from schedra.language import Model
from schedra.search.solution_pool import SolutionPool
from schedra.solving.hints import Hint
from schedra.solving.result import Result


class Monitor:
    """Override what you need. All but `compiling` are called on the thread that called `solve`."""

    def compiling(self, name: str) -> None:
        """The class `name` is about to be compiled, because the cache does not have it."""

    def progress(self, seconds: float, objective: int | None, bound: int | None) -> None:
        """Called several times a second during the search."""

    def improved(self, result: Callable[[], Result]) -> None:
        """There is a better schedule, which `result` reads and checks. Called just before `progress`."""

    def prepared(self, built: Built, pool: SolutionPool) -> None:
        """The problem is built, and its workers are about to be made."""

    def exchange(self, pool: SolutionPool) -> None:
        """Called as often as `progress`, to trade schedules and bounds with other processes."""

    def warn(self, message: str) -> None:
        """Something went wrong that does not end the solve."""
        warnings.warn(message, RuntimeWarning, stacklevel=2)


class Relay(Monitor):
    """Passes on to another monitor whatever a subclass does not take itself."""

    def __init__(self, inner: Monitor) -> None:
        self._inner = inner
        for name in vars(Monitor):
            if not name.startswith("_") and getattr(type(self), name) is getattr(Monitor, name):
                setattr(self, name, getattr(inner, name))


class Keeper(Relay):
    """Keeps the best schedule somewhere that outlasts the solve."""

    def resumed(self, model: Model) -> Hint | None:
        """What an earlier solve has left."""

    def keep(self, result: Result) -> None: ...

    def rescue(self) -> None:
        """The solve has failed. Keep the schedule that is still waiting, unless that is what it failed on."""


class WithoutFigures(Relay):
    """For a search whose objective is not the one that the user is shown."""

    def progress(self, seconds: float, objective: int | None, bound: int | None) -> None:
        self._inner.progress(seconds, None, None)
