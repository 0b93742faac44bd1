"""The tables in a folder, each of which is read only when it is asked for."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar, overload

from schedra.errors import InputError
from schedra.files.text.storage import MAX_BYTES

MAX_FILES = 100
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".csv.gz", ".tsv.gz")
PREVIEW_BYTES = 1 << 20
Source = TypeVar("Source", bound=Any)


class Folder(Sequence[Source]):
    """Only the tables that are read count toward the limits. `load` takes a path, and how many bytes are wanted."""

    def __init__(self, name: str, path: Path, load: Callable[[Path, int | None], Source]) -> None:
        self._name, self._load = name, load
        self._loaded: dict[Path, Source] = {}
        try:
            self._paths = tables_in(path)
        except OSError as error:
            raise InputError(f"{name}: the folder cannot be read: {error.strerror}") from None
        if not self._paths:
            raise InputError(f"{name}: this is a directory, not a file, and it holds no CSV, TSV or XLSX file")

    def previews(self) -> list[Source]:
        return [self._load(path, PREVIEW_BYTES) for path in self._paths]

    def __len__(self) -> int:
        return len(self._paths)

    @overload
    def __getitem__(self, index: int) -> Source: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Source, ...]: ...
    def __getitem__(self, index: int | slice) -> Source | tuple[Source, ...]:
        if isinstance(index, slice):
            return tuple(map(self._file, self._paths[index]))
        return self._file(self._paths[index])

    def _file(self, path: Path) -> Source:
        if path not in self._loaded:
            self._loaded[path] = self._load(path, None)
        if len(self._loaded) > MAX_FILES or sum(len(file.text) for file in self._loaded.values()) > MAX_BYTES:
            limit = f"{MAX_FILES} tables or {MAX_BYTES >> 20} MiB"
            raise InputError(f"{self._name}: the folder passes the limit of {limit}")
        return self._loaded[path]


def tables_in(folder: Path) -> list[Path]:
    """Names that begin with `~$` are the locks of open workbooks."""
    return sorted(
        path
        for path in folder.iterdir()
        if path.name.lower().endswith(TABLE_SUFFIXES) and not path.name.startswith((".", "~$")) and path.is_file()
    )
