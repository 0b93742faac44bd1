"""The `cpo` format: CP Optimizer's model files, as docplex exports them."""

import re

from schedra import Model
from schedra.plugin import Reader, Source, hookimpl

SUMMARY = "A model of CP Optimizer, as docplex exports it"
_NAME = r'(?:\w+|"(?:[^"\\\n]|\\.){0,200}")'
_DECLARATION = rf"(?m)(?:^|;|\*/)[ \t]*{_NAME}\s*=\s*(?:interval|int|bool|float|sequence)Var\s*\("
_OPENING = r"\s*(?://|/\*|(?:internals|parameters)\s*\{|(?:min|max)imize\w*\s*\()"


def _read(source: Source) -> Model:
    from schedra_cpo.reader import model_in

    return model_in(source)


def _write(model: Model) -> str:
    from schedra_cpo.writer import text_of

    return text_of(model)


def _declares_variables(source: Source) -> bool:
    return "Var" in source.text and re.search(_DECLARATION, source.text) is not None


def _resembles(source: Source) -> float:
    if _declares_variables(source):
        return 1
    return 0.9 if source.name.endswith((".cpo", ".cpo.gz")) or re.match(_OPENING, source.text) else 0


CPO = Reader(
    "cpo", SUMMARY, _read, _resembles, options=("advice",), write=_write, suffix=".cpo", sign=_declares_variables
)


@hookimpl
def schedra_readers() -> list[Reader]:
    return [CPO]
