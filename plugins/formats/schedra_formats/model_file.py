"""The `schedra-model` format, which `Model.save` writes."""

import re

from schedra import Model
from schedra.plugin import Reader, Source


def _read(source: Source) -> Model:
    from schedra.saving import model_in

    return model_in(source)


def _write(model: Model) -> str:
    from schedra.saving import text_of

    return text_of(model)


def _resembles(source: Source) -> float:
    """Any other JSON is best refused by this reader too, and so is a model file with something in front."""
    if not re.match(r'\s*(\{\s*("|$)|\[\s*[\[{])', source.text):
        return 0.95 if re.search(r'"format"\s*:\s*"schedra-model"', source.text[:1000]) else 0
    return 1 if '"schedra-model"' in source.text else 0.8


MODEL = Reader("model", "A model that Schedra saved, in JSON", _read, _resembles, write=_write, suffix=".json")
