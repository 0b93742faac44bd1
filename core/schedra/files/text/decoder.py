"""From bytes to text, however they were encoded."""

import codecs
import os
import re

from schedra.files.text.code_pages import WINDOWS_1252, Doubt, doubt_about
from schedra.files.text.storage import Unreadable, refuse_binary_formats, stored

_MARKS = {  # UTF-32's little-endian mark begins like UTF-16's, so it comes first
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_WIDE_ENCODINGS = {  # by the places in a group of four bytes that are 0 in ASCII text
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")


def text_of(path: str | os.PathLike[str]) -> str:
    return text_in(stored(path))[0]


def text_in(data: bytes, encoding: str | None = None, errors: str = "strict") -> tuple[str, Doubt | None]:
    """A file's text, with no byte-order mark and with `\\n` for every kind of line break, and any doubt about it.

    A byte-order mark overrides the `encoding`.
    """
    refuse_binary_formats(data)
    if encoding is not None:
        _require_known(encoding)
    if encoding is None or data.startswith((codecs.BOM_UTF8, *_MARKS)):
        text, doubt = _decoded(data, errors)
    else:
        text, doubt = _decoded_as(data, encoding, errors), None
    # Ctrl-Z ends the files of DOS, the age of several benchmark sets.
    text = text.replace("\ufeff", "").replace("\x1a", " ").replace("\r\n", "\n").replace("\r", "\n")
    sample = text[:4096]
    if len(_CONTROL.findall(sample)) * 20 > len(sample):
        raise Unreadable("this is a binary file, not text")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise Unreadable(f"this is a binary or damaged file: line {line} holds a zero byte")
    return text, doubt


def is_unicode(data: bytes) -> bool:
    """Whether it is plainly UTF-8, UTF-16 or UTF-32. It may end in the middle of a character."""
    try:
        return bool(_wide_encoding(data) or not codecs.utf_8_decode(data)[0].isascii())
    except UnicodeDecodeError:
        return False


def _require_known(encoding: str) -> None:
    try:
        b"text".decode(encoding, "ignore")
    except (LookupError, ValueError):
        raise Unreadable(f"the encoding {encoding!r} is unknown: name one such as cp1250 or cp1251") from None


def _decoded_as(data: bytes, encoding: str, errors: str) -> str:
    try:
        return data.decode(encoding, errors)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise Unreadable(f"the file is not in the encoding {encoding!r}, as line {line} shows") from None


def _decoded(data: bytes, errors: str) -> tuple[str, Doubt | None]:
    encoding = _wide_encoding(data)
    try:
        return data.decode(encoding, errors) if encoding else data.decode(), None
    except UnicodeDecodeError as error:
        if encoding:
            raise Unreadable(
                f"this is a binary file, or {encoding.upper()} text damaged at byte {error.start}"
            ) from None
    # Only the bytes that are not UTF-8 are taken as Windows-1252, so one old comment spoils nothing else.
    text = data.decode("utf-8", "surrogateescape").replace("\r\n", "\n").replace("\r", "\n")
    return text.translate(WINDOWS_1252), doubt_about(text)


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, told by a byte-order mark or else by where most of the zero bytes lie."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    places = [data[place:65536:4] for place in range(4)]
    first, second, third, fourth = (2 * place.count(0) > len(place) for place in places)
    return _WIDE_ENCODINGS.get((first, second, third, fourth))
