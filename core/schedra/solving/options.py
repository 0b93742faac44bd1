"""The arguments of a solve, validated."""

import os
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from pathlib import Path
from threading import Event
from typing import Any

from attrs import evolve, field, fields_dict, frozen

from schedra.errors import InputError, suggestion
from schedra.language import Solution
from schedra.registry.inference import Levels, levels_in

MAX_WORKERS = 256
FOREVER = 1e15  # seconds


@frozen
class Options:
    """See `Model.solve`. Make one with `Options.of`."""

    time_limit: float | None = None
    workers: int | None = None
    seed: int = 0
    enable: tuple[str, ...] = ()
    disable: tuple[str, ...] = ()
    plugins: tuple[object, ...] = ()
    strategy: str | None = None
    inference: Levels = field(default=(), kw_only=True)
    conflict_limit: int | None = None
    solution_limit: int | None = None
    work_limit: int | None = None
    gap_limit: float | None = None
    absolute_gap_limit: float | None = None
    deterministic: bool = False
    checkpoint: Path | None = None
    verify: Any = False
    """True, or a schedule that is known to be good. Once the solve has begun, that is a `Solution`."""
    profile: bool = False
    trace: tuple[str, ...] = field(default=(), kw_only=True)
    client: Any = None
    stop: Event | None = None
    on_solution: Callable[[Any], object] | None = None

    @classmethod
    def of(cls, **given: Any) -> "Options":
        """Options from untrusted values. None stands for the default."""
        for key in given:
            if key not in fields_dict(cls):
                raise InputError(f"unknown option {key!r}: {suggestion(key, fields_dict(cls))}")
        return cls(**{key: _validated(key, value) for key, value in given.items() if value is not None})

    def with_defaults(self, defaults: Mapping[str, Any]) -> "Options":
        """With these for the options that are not set."""
        unset, other = Options(), Options.of(**defaults)
        return evolve(
            self, **{key: getattr(other, key) for key in defaults if getattr(self, key) == getattr(unset, key)}
        )

    def worker_count(self) -> int:
        if self.workers is not None:
            return self.workers
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(cores or 1, MAX_WORKERS)


def _validated(key: str, value: Any) -> Any:
    def require(valid: bool, wanted: str) -> None:
        if not valid:
            raise InputError(f"{key} must be {wanted}, not {value!r}")

    match key:
        case "time_limit":
            is_number = isinstance(value, Real) and not isinstance(value, bool)
            require(is_number and value >= 0, "0 or more seconds")
            return None if value > FOREVER else float(value)
        case "enable" | "disable" | "plugins" | "trace":
            items = tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)
            require(key == "plugins" or all(isinstance(item, str) for item in items), "a name or a list of names")
            return items
        case "inference":
            return levels_in(value)
        case "strategy":
            require(isinstance(value, str), "a name")
            return value
        case "gap_limit" | "absolute_gap_limit":
            is_number = isinstance(value, Real) and not isinstance(value, bool)
            require(is_number and 0 <= value <= FOREVER, "a share such as 0.01" if key == "gap_limit" else "0 or more")
            return float(value)
        case "checkpoint":
            require(isinstance(value, str | os.PathLike) and bool(os.fspath(value)), "the path of a file")
            return Path(value)
        case "stop":
            require(callable(getattr(value, "is_set", None)), "a threading.Event")
            return value
        case "client":
            return value
        case "verify":
            is_schedule = isinstance(value, Mapping | Solution) or hasattr(value, "solution")
            require(isinstance(value, bool) or is_schedule, "true or false, or in Python a schedule")
            return value
        case "deterministic" | "profile":
            require(isinstance(value, bool), "true or false")
            return value
        case "on_solution":
            require(callable(value), "a function")
            return value
    require(isinstance(value, Integral) and not isinstance(value, bool), "an integer")
    if key == "workers":
        require(1 <= value <= MAX_WORKERS, f"from 1 to {MAX_WORKERS}")
    elif key != "seed":
        least = 1 if key == "solution_limit" else 0
        require(value >= least, f"at least {least}")
    return int(value)
