"""What an `Experiment` is given, and what it returns."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from attrs import field, frozen

from schedra.errors import InputError

Item = TypeVar("Item")


@frozen(kw_only=True)
class Lab:
    time_limit: float
    """Seconds for each run."""
    instances: Path | None
    most: int | None
    """How many instances of each set the user wants, if not all."""
    optima: Mapping[Path, int]
    """Of the files whose optimum is known, by their resolved paths."""
    generate: Callable[..., Any]
    """Makes a model, from the name of a `Generator` and its keyword arguments."""
    announce: Callable[[str], None]
    """Shows what is running."""

    def sample(self, items: Sequence[Item]) -> list[Item]:
        """All, or `most` of them that are evenly spread."""
        count = min(self.most or len(items), len(items))
        return [items[index * len(items) // count] for index in range(count)]

    def path(self, name: str) -> Path:
        """A file or a folder among the instances."""
        if self.instances is None or not (self.instances / name).exists():
            lack = f"{self.instances} has no {name}" if self.instances else f"this experiment reads {name}"
            raise InputError(f"{lack}: give --instances the folder that holds it")
        return self.instances / name


@frozen
class Findings:
    """A table. A cell is text, a number, or None where there is no figure."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str | float | None]]
    notes: Sequence[str] = ()
    contradictions: Sequence[str] = field(default=(), kw_only=True)
    """Results that contradict each other or a known optimum."""
