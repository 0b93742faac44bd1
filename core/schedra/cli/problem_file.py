"""A problem's file, with the flags that say how to read it."""

from pathlib import Path

from attrs import frozen

from schedra.model import Model
from schedra.reading import read_model
from schedra.registry import Registry


@frozen
class ProblemFile:
    path: Path
    format: str | None = None
    preemptive: bool = False

    def read(self, registry: Registry) -> tuple[Model, str]:
        """The model, and the name of its format."""
        return read_model(self.path, registry, self.format, preemptive=self.preemptive)
