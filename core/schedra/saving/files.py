"""`Model.save` and `load`."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from schedra.errors import InputError
from schedra.files import obstacle_to, replace_file
from schedra.model import Model
from schedra.reading import Source
from schedra.reading.decoding import MAX_BYTES
from schedra.registry import Registry
from schedra.saving.loading import model_in
from schedra.saving.writing import text_of

MAX_PLAIN_BYTES = 1 << 30
"""What `save` writes may be larger than other inputs."""


def save(model: Model, path: str | os.PathLike[str], plugins: Iterable[object]) -> None:
    if obstacle := obstacle_to(Path(path)):
        raise InputError(f"cannot write {path}: {obstacle}")
    data = text_of(model, Registry.load(plugins)).encode()
    if len(data) > MAX_PLAIN_BYTES:
        raise InputError(f"cannot write {path}: the model passes the limit of {MAX_PLAIN_BYTES >> 30} GiB")
    try:
        replace_file(Path(path), data)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def load(path: str | os.PathLike[str], plugins: Iterable[object]) -> Model:
    return model_in(_source(path), Registry.load(plugins))


def _source(path: str | os.PathLike[str]) -> Source:
    with suppress(OSError, ValueError):
        if MAX_BYTES < os.path.getsize(path) <= MAX_PLAIN_BYTES:
            return Source(os.fsdecode(path), Path(path).read_bytes().decode())
    return Source.load(path)
