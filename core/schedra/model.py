"""What users write, as immutable classes that plugins can recognise. Each can check a solution by itself."""

from schedra import language
from schedra.api import Model
from schedra.language import *  # noqa: F403

__all__ = ["Model"]
__all__ += language.__all__
