"""A decoded file, as readers see it."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from attrs import field, frozen

from schedra.errors import InputError, ModelError
from schedra.reading.decoding import MAX_BYTES, Unreadable, is_workbook, stored, text_in
from schedra.reading.options import NO_OPTIONS, ReadOptions

MAX_LINES = 4_000_000
MAX_FILES = 100
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".csv.gz", ".tsv.gz")

_LINE = re.compile(r"\S[^\n]*")


@frozen(eq=False)
class Source:
    """The `text` of a file, in which every line break is `\\n`. `name` is how messages call the file."""

    name: str
    text: str = field(repr=False)
    preemptive: bool = field(default=False, kw_only=True)
    """Whether the user asks that the work in the file may be interrupted."""
    options: ReadOptions = field(default=NO_OPTIONS, kw_only=True)
    workbook: bytes = field(default=b"", kw_only=True, repr=False)
    """An XLSX file. With this, `files` or `frames`, there is no text, and only a reader of `sheets` is asked."""
    files: tuple["Source", ...] = field(default=(), kw_only=True)
    """The tables in a folder."""
    frames: Mapping[str, object] = field(factory=dict, kw_only=True, repr=False)
    """Data frames, by the name of the sheet that each stands for."""
    until: str | None = field(default=None, kw_only=True)
    """A time, in the user's terms, to which work may be put off. What recurs in the file must go on beyond it."""

    @classmethod
    def load(cls, path: str | os.PathLike[str], *, preemptive: bool = False) -> "Source":
        """Read a file, gzipped or not, in UTF-8, UTF-16, UTF-32 or a legacy code page. Raises `InputError`."""
        return cls._file(path, preemptive, NO_OPTIONS, may_be_workbook=False)

    @classmethod
    def open(
        cls, path: str | os.PathLike[str], *, preemptive: bool = False, options: ReadOptions = NO_OPTIONS
    ) -> "Source":
        """As `load`, but it may also be a workbook, or a folder of tables."""
        if not os.path.isdir(path):
            return cls._file(path, preemptive, options, may_be_workbook=True)
        name = _printable(os.fsdecode(path))
        try:
            paths = sorted(one for one in Path(os.fsdecode(path)).iterdir() if _is_table(one))
            size = sum(one.stat().st_size for one in paths)
        except OSError as error:
            raise InputError(f"{name}: the folder cannot be read: {error.strerror}") from None
        if not paths:
            raise InputError(f"{name}: this is a directory, not a file, and it holds no CSV, TSV or XLSX file")
        files: list[Source] = []
        for one in paths:
            if len(paths) > MAX_FILES or max(size, sum(len(file.text) for file in files)) > MAX_BYTES:
                raise InputError(f"{name}: the folder passes the limit of {MAX_FILES} tables or {MAX_BYTES >> 20} MiB")
            files.append(cls._file(one, preemptive, options, may_be_workbook=True))
        return cls(name, "", preemptive=preemptive, options=options, files=tuple(files))

    @classmethod
    def _file(
        cls, path: str | os.PathLike[str], preemptive: bool, options: ReadOptions, may_be_workbook: bool
    ) -> "Source":
        name = _printable(os.fsdecode(path))
        try:
            data = stored(path)
            if may_be_workbook and is_workbook(data):
                return cls(name, "", preemptive=preemptive, options=options, workbook=data)
            source = cls(name, text_in(data, options.encoding), preemptive=preemptive, options=options)
        except Unreadable as cause:
            raise InputError(f"{name}: {cause}") from None
        if not source.text or source.text.isspace():
            raise source.error(1, "the file is empty")
        if source.text.count("\n") > MAX_LINES:
            raise source.error(MAX_LINES + 1, f"the file is longer than the limit of {MAX_LINES:,} lines")
        return source

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line that is not blank, without the space around it, after its number in the file (from 1)."""
        number, counted = 1, 0
        for line in _LINE.finditer(self.text):
            number += self.text.count("\n", counted, line.start())
            counted = line.end()
            yield number, line[0].rstrip()

    @property
    def last_line(self) -> int:
        """The number of the last line that is not blank: the place of an error about a file that ends too soon."""
        return self.text.rstrip().count("\n") + 1

    def error(self, line: int | None, cause: str) -> InputError:
        """The error for a fault on `line`, or in the file as a whole. Pass the file's words through `quoted`."""
        return InputError(f"{self.name}{'' if line is None else f', line {line}'}: {_printable(cause)}")

    @contextmanager
    def at(self, line: int | None) -> Iterator[None]:
        """Blame `line` for any `ModelError` raised inside."""
        try:
            yield
        except ModelError as error:
            raise self.error(line, str(error)) from error


def _is_table(path: Path) -> bool:
    """Names that begin with `~$` are the locks of open workbooks."""
    name = path.name.lower()
    return name.endswith(TABLE_SUFFIXES) and not name.startswith((".", "~$")) and path.is_file()


def quoted(text: str, width: int = 40) -> str:
    """A user's text for a message: in quotes, shortened, and without control characters."""
    text = " ".join(text[: 4 * width].split())
    return f"'{_printable(text if len(text) <= width else text[: width - 1] + '…')}'"


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in text)
