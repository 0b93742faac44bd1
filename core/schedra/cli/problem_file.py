"""A problem's file, with the flags that say how to read it."""

from pathlib import Path

from attrs import evolve, field, frozen

from schedra.files.options import ReadOptions
from schedra.files.recognition import read_model
from schedra.files.source import Source
from schedra.model import Model
from schedra.registry.plugins import Registry


@frozen
class ProblemFile:
    path: Path
    format: str | None = None
    preemptive: bool = False
    options: ReadOptions = field(factory=ReadOptions)

    def read(self, registry: Registry, until: str | None = None, has_previous: bool = False) -> tuple[Model, str]:
        """The model, and the name of its format."""
        source = Source.open(self.path, preemptive=self.preemptive, options=self.options)
        return read_model(evolve(source, until=until, has_previous=has_previous), registry, self.format)
