"""Model files: the `schedra-model` format, which `model.schema.json` describes."""

from schedra.saving.files import load, save
from schedra.saving.loading import model_in
from schedra.saving.writing import text_of

__all__ = ["load", "model_in", "save", "text_of"]
