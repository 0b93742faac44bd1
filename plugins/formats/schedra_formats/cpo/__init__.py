"""The `cpo` format: CP Optimizer's model files, as docplex exports them."""

import re

from schedra import Model
from schedra.plugin import Reader, Source

_DECLARATION = r'(?m)(?:^|;)[ \t]*(?:\w+|"(?:[^"\\\n]|\\.){0,200}")[ \t]*=[ \t]*(?:interval|int|bool|float)Var[ \t]*\('


def _read(source: Source) -> Model:
    from schedra_formats.cpo.reading import model_in

    return model_in(source)


def _write(model: Model) -> str:
    from schedra_formats.cpo.writing import text_of

    return text_of(model)


def _resembles(source: Source) -> float:
    if "Var" in source.text and re.search(_DECLARATION, source.text):
        return 1
    return 0.9 if source.name.endswith((".cpo", ".cpo.gz")) or source.text.startswith("//") else 0


CPO = Reader("cpo", "A model of CP Optimizer, as docplex exports it", _read, _resembles, write=_write, suffix=".cpo")
