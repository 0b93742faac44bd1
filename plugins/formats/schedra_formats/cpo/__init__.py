"""The `cpo` format: CP Optimizer's model files, as docplex exports them."""

import re

from schedra import Model
from schedra.plugin import Reader, Source

_NAME = r'(?:\w+|"(?:[^"\\\n]|\\.){0,200}")'
_DECLARATION = rf"(?m)(?:^|;|\*/)[ \t]*{_NAME}\s*=\s*(?:interval|int|bool|float|sequence)Var\s*\("
_OPENING = r"\s*(?://|/\*|(?:internals|parameters)\s*\{|(?:min|max)imize\w*\s*\()"


def _read(source: Source) -> Model:
    from schedra_formats.cpo.reading import model_in

    return model_in(source)


def _write(model: Model) -> str:
    from schedra_formats.cpo.writing import text_of

    return text_of(model)


def declares_variables(source: Source) -> bool:
    return "Var" in source.text and re.search(_DECLARATION, source.text) is not None


def _resembles(source: Source) -> float:
    if declares_variables(source):
        return 1
    return 0.9 if source.name.endswith((".cpo", ".cpo.gz")) or re.match(_OPENING, source.text) else 0


CPO = Reader("cpo", "A model of CP Optimizer, as docplex exports it", _read, _resembles, write=_write, suffix=".cpo")
