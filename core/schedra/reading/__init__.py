"""From a file to a model: decoding, and the choice of a reader."""

from schedra.reading.options import ReadOptions
from schedra.reading.recognition import read_model
from schedra.reading.source import Source, quoted

__all__ = ["ReadOptions", "Source", "quoted", "read_model"]
