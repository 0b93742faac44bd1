"""A decoded file, as readers see it."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from attrs import field, frozen

from schedra.errors import InputError, ModelError, printable
from schedra.files.folder import PREVIEW_BYTES, Folder
from schedra.files.options import NO_OPTIONS, ReadOptions
from schedra.files.text.code_pages import Doubt
from schedra.files.text.decoder import is_unicode, text_in
from schedra.files.text.storage import Unreadable, is_own, is_workbook, stored

if TYPE_CHECKING:
    from schedra.files.xlsx.worksheet import Worksheet

MAX_LINES = 4_000_000
LONG_TAIL = 10_000

_EMPTY_LINES = re.compile(r"\n[,;\s]*\n")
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
    files: Sequence["Source"] = field(default=(), kw_only=True)
    """The tables in a folder. Each is read when it is first asked for, which may raise `InputError`."""
    frames: Mapping[str, object] = field(factory=dict, kw_only=True, repr=False)
    """Data frames, by the name of the sheet that each stands for."""
    until: str | None = field(default=None, kw_only=True)
    """A time, in the user's terms, to which work may be put off. What recurs in the file must go on beyond it."""
    has_previous: bool = field(default=False, kw_only=True)
    """Whether an earlier plan says what has begun, where the file does not."""
    _doubt: Doubt | None = field(default=None, kw_only=True, repr=False)

    @classmethod
    def load(cls, path: str | os.PathLike[str], *, preemptive: bool = False) -> "Source":
        """Read a file, gzipped or not, in UTF-8, UTF-16, UTF-32 or a legacy code page. Raises `InputError`."""
        return opened(path, preemptive=preemptive, may_be_workbook=False)

    @classmethod
    def open(
        cls, path: str | os.PathLike[str], *, preemptive: bool = False, options: ReadOptions = NO_OPTIONS
    ) -> "Source":
        """As `load`, but it may also be a workbook, or a folder of tables."""
        if not os.path.isdir(path):
            return opened(path, preemptive=preemptive, options=options)

        def load(file: Path, beginning: int | None) -> Source:
            return opened(file, preemptive=preemptive, options=options, is_one_of_many=True, beginning=beginning)

        name = printable(os.fsdecode(path))
        files = Folder(name, Path(os.fsdecode(path)), load)
        return cls(name, "", preemptive=preemptive, options=options, files=files)

    def previews(self) -> Sequence["Source"]:
        """For each of `files`, a workbook or at least the beginning of a text. They count toward no limit."""
        return self.files.previews() if isinstance(self.files, Folder) else self.files

    def worksheets(self) -> list["Worksheet"]:
        """The sheets of the `workbook`. Each is read only as far as it is asked for."""
        from schedra.files.xlsx.book import worksheets

        return worksheets(self.name, self.workbook)

    def check_encoding(self) -> tuple[str, ...]:
        """For a format with names: raises `InputError` if they look garbled, and returns a remark if they may be."""
        if self._doubt is None:
            return ()
        error = self.error(self._doubt.line, self._doubt.cause)
        if self._doubt.is_grave:
            raise error
        return (str(error),)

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
        return InputError(f"{self.name}{'' if line is None else f', line {line}'}: {printable(cause)}")

    @contextmanager
    def at(self, line: int | None) -> Iterator[None]:
        """Blame `line` for any `ModelError` raised inside."""
        try:
            yield
        except ModelError as error:
            raise self.error(line, str(error)) from error


def opened(
    path: str | os.PathLike[str],
    *,
    preemptive: bool = False,
    options: ReadOptions = NO_OPTIONS,
    may_be_workbook: bool = True,
    is_large: bool = False,
    is_one_of_many: bool = False,
    beginning: int | None = None,
) -> Source:
    """One file, or so many bytes of its `beginning`. `is_large` gives it the limits of what Schedra writes.

    If it `is_one_of_many` that the option `encoding` speaks of, and is plainly Unicode, then it is read as such.
    """
    name = printable(os.fsdecode(path))
    try:
        data = stored(path, is_large=is_large, beginning=beginning)
        if may_be_workbook and is_workbook(data):
            return Source(name, "", preemptive=preemptive, options=options, workbook=data)
        encoding = None if options.encoding and is_one_of_many and is_unicode(data) else options.encoding
        text, doubt = text_in(data, encoding, "strict" if beginning is None else "replace")
    except Unreadable as cause:
        raise InputError(f"{name}: {cause}") from None
    source = Source(name, _without_empty_tail(text), preemptive=preemptive, options=options, doubt=doubt)
    if beginning is None and (not source.text or source.text.isspace()):
        raise source.error(1, "the file is empty")
    if beginning is None and not (is_large or is_own(data)) and _is_too_long(source.text):
        raise source.error(MAX_LINES + 1, f"the file is longer than the limit of {MAX_LINES:,} lines")
    return source


def preview(path: Path) -> Source:
    return opened(path, beginning=PREVIEW_BYTES)


def _without_empty_tail(text: str) -> str:
    """A spreadsheet may save a million empty rows after a table, which every format would have to look through."""
    last = len(text.rstrip(",;\t\n "))
    end = text.find("\n", last) + 1
    return text[:end] if end and len(text) - end > LONG_TAIL else text


def _is_too_long(text: str) -> bool:
    """Empty lines and empty rows do not count."""
    return text.count("\n") > MAX_LINES and _EMPTY_LINES.sub("\n", text).count("\n") > MAX_LINES
