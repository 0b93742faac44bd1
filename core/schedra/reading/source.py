"""A decoded file, as readers see it."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager

from attrs import field, frozen

from schedra.errors import InputError, ModelError
from schedra.reading.decoding import Unreadable, text_of

MAX_LINES = 4_000_000

_LINE = re.compile(r"\S[^\n]*")


@frozen(eq=False)
class Source:
    """The `text` of a file, in which every line break is `\\n`. `name` is how messages call the file."""

    name: str
    text: str = field(repr=False)
    preemptive: bool = field(default=False, kw_only=True)
    """Whether the user asks that the work in the file may be interrupted."""

    @classmethod
    def load(cls, path: str | os.PathLike[str], *, preemptive: bool = False) -> "Source":
        """Read a file, gzipped or not, in UTF-8, UTF-16, UTF-32 or a legacy code page. Raises `InputError`."""
        name = _printable(os.fsdecode(path))
        try:
            source = cls(name, text_of(path), preemptive=preemptive)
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


def quoted(text: str, width: int = 40) -> str:
    """A user's text for a message: in quotes, shortened, and without control characters."""
    text = " ".join(text[: 4 * width].split())
    return f"'{_printable(text if len(text) <= width else text[: width - 1] + '…')}'"


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in text)
