"""`Model.save` and `load`."""

import os
from collections.abc import Iterable
from pathlib import Path

from schedra.errors import InputError
from schedra.files import obstacle_to, replace_file
from schedra.model import Model
from schedra.reading.source import opened
from schedra.reading.storage import MAX_OWN_BYTES
from schedra.registry import Registry
from schedra.saving.loading import model_in
from schedra.saving.writing import text_of


def save(model: Model, path: str | os.PathLike[str], plugins: Iterable[object]) -> None:
    if obstacle := obstacle_to(Path(path)):
        raise InputError(f"cannot write {path}: {obstacle}")
    data = text_of(model, Registry.load(plugins)).encode()
    if len(data) > MAX_OWN_BYTES:
        raise InputError(f"cannot write {path}: the model passes the limit of {MAX_OWN_BYTES >> 30} GiB")
    try:
        replace_file(Path(path), data)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def load(path: str | os.PathLike[str], plugins: Iterable[object]) -> Model:
    return model_in(opened(path, may_be_workbook=False, is_large=True), Registry.load(plugins))
