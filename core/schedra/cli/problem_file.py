"""A problem's file, with the flags that say how to read it."""

from pathlib import Path

from attrs import field, frozen

from schedra.model import Model
from schedra.reading import ReadOptions, read_model
from schedra.registry import Registry


@frozen
class ProblemFile:
    path: Path
    format: str | None = None
    preemptive: bool = False
    options: ReadOptions = field(factory=ReadOptions)

    def read(self, registry: Registry) -> tuple[Model, str]:
        """The model, and the name of its format."""
        return read_model(self.path, registry, self.format, preemptive=self.preemptive, options=self.options)
