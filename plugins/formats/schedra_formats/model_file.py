"""The `schedra-model` format, which `Model.save` writes."""

import re

from schedra.plugin import Reader, Source, model_in, text_of


def _resembles(source: Source) -> float:
    """Any other JSON is best refused by this reader too, and so is a model file with something in front."""
    if not re.match(r'\s*(\{\s*("|$)|\[\s*[\[{])', source.text):
        return 0.95 if re.search(r'"format"\s*:\s*"schedra-model"', source.text[:1000]) else 0
    return 1 if '"schedra-model"' in source.text else 0.8


MODEL = Reader("model", "A model that Schedra saved, in JSON", model_in, _resembles, write=text_of, suffix=".json")
