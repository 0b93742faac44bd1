"""The best schedule so far, kept on disk in the solution format."""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from schedra.errors import InputError, PluginError, SchedraError
from schedra.files.atomic import obstacle_to, replace_file
from schedra.files.hint_file import read_hint
from schedra.language import Model
from schedra.registry.plugins import Registry
from schedra.solving.hints import Hint
from schedra.solving.monitor import Keeper, Monitor
from schedra.solving.result import Result
from schedra.solving.stages.ranks import costs

REST = 4
"""After writing, it waits so many times as long, so that a large model's search keeps most of the time."""


class Checkpoint(Keeper):
    """A file that is there already must be a solution of the model, so that nothing else is ever replaced."""

    def __init__(self, path: Path, registry: Registry, inner: Monitor, as_users: Callable[[Result], Result]) -> None:
        if "json" not in registry.reports:
            raise PluginError("a checkpoint needs the report 'json', which no plugin offers")
        if obstacle := obstacle_to(path):
            raise InputError(f"cannot write the checkpoint {path}: {obstacle}")
        super().__init__(inner)
        self._path, self._render, self._as_users = path, registry.reports["json"].render, as_users
        self._pending: Callable[[], Result] | None = None
        self._kept: tuple[int, ...] | None = None
        self._rested_at, self._has_failed = 0.0, False

    def resumed(self, model: Model) -> Hint | None:
        if not self._path.exists() or self._path.stat().st_size == 0:
            return None
        try:
            hint = read_hint(self._path, model, exact=True)
            if hint.places and hint.solution(model) is None:
                raise InputError(f"{self._path}: its schedule does not hold for this problem, and could only be a hint")
        except InputError as error:
            raise InputError(f"{error} (it is left as it is: name another checkpoint, or remove it)") from None
        return hint if hint.places or hint.values else None

    def improved(self, result: Callable[[], Result]) -> None:
        self._pending = result
        self._inner.improved(result)

    def progress(self, seconds: float, objective: int | None, bound: int | None) -> None:
        self._inner.progress(seconds, objective, bound)
        if self._pending and (began := time.perf_counter()) >= self._rested_at:
            result, self._pending = self._pending(), None
            self.keep(self._as_users(result))
            self._rested_at = began + (1 + REST) * (time.perf_counter() - began)

    def rescue(self) -> None:
        with suppress(SchedraError):
            if self._pending:
                self.keep(self._as_users(self._pending()))

    def keep(self, result: Result) -> None:
        """A full disk must not end the search, nor cost the user its result."""
        if result.solution is None:
            return
        found = costs(result.model, result.solution)
        if self._kept is not None and found > self._kept:  # better in a later objective, but worse in an earlier one
            return
        content = self._render(result)
        try:
            replace_file(self._path, content.encode() if isinstance(content, str) else content)
            self._kept = found
        except OSError as error:
            if not self._has_failed:
                self.warn(f"cannot write the checkpoint {self._path}: {error.strerror or error}")
            self._has_failed = True
