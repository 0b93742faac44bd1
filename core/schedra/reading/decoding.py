"""From a path to text, however the file was packed and encoded."""

import codecs
import gzip
import io
import os
import re
import zlib

MAX_BYTES = 64 << 20
"""The largest file, both as it is stored and once unpacked."""

_GZIP = b"\x1f\x8b"
_OTHER_PACKINGS = {b"PK\x03\x04": "zip", b"\xfd7zXZ\0": "xz", b"\x28\xb5\x2f\xfd": "zstd", b"BZh91AY": "bzip2"}
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = (b"[Content_Types].xml", b"xl/work", b"docProps/")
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
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")


class Unreadable(Exception):
    """Why a file has no text, without the file's name."""


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and any(part in data for part in _WORKBOOK_PARTS)


def text_of(path: str | os.PathLike[str]) -> str:
    return text_in(stored(path))


def text_in(data: bytes, encoding: str | None = None) -> str:
    """A file's text, with no byte-order mark and with `\\n` for every kind of line break."""
    text = _decoded(_unpacked(data)) if encoding is None else _decoded_as(_unpacked(data), encoding)
    # Ctrl-Z ends the files of DOS, the age of several benchmark sets.
    text = text.replace("\ufeff", "").replace("\x1a", " ").replace("\r\n", "\n").replace("\r", "\n")
    sample = text[:4096]
    if len(_CONTROL.findall(sample)) * 20 > len(sample):
        raise Unreadable("this is a binary file, not text")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise Unreadable(f"this is a binary or damaged file: line {line} holds a zero byte")
    return text


def stored(path: str | os.PathLike[str]) -> bytes:
    if os.path.isdir(path):
        raise Unreadable("this is a directory, not a file")
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise Unreadable("there is no such file") from None
    except (OSError, ValueError) as error:
        raise Unreadable(f"the file cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > MAX_BYTES:
        raise Unreadable(f"the file is larger than the limit of {MAX_BYTES >> 20} MiB")
    return data


def _unpacked(data: bytes) -> bytes:
    if data.startswith(_GZIP):
        try:
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
                data = file.read(MAX_BYTES + 1)
        except EOFError:
            raise Unreadable("the gzip data is truncated") from None
        except (OSError, zlib.error):
            raise Unreadable("the gzip data is damaged") from None
        if len(data) > MAX_BYTES:
            raise Unreadable(f"unpacked, the file is larger than the limit of {MAX_BYTES >> 20} MiB")
    if data.startswith(_OLD_OFFICE):
        raise Unreadable("this is a binary .xls workbook, or one with a password: save it as .xlsx without one, or CSV")
    if data.startswith(b"PK") and b"opendocument" in data[:100]:
        raise Unreadable("this is a binary OpenDocument file: save it as .xlsx or CSV")
    for start, packing in _OTHER_PACKINGS.items():
        if data.startswith(start):
            raise Unreadable(f"this is a binary file, packed with {packing}: only text and gzipped text are read")
    return data


def _decoded_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError:
        raise Unreadable(f"the file is not in the encoding {encoding!r}") from None
    except (LookupError, ValueError):
        raise Unreadable(f"the encoding {encoding!r} is unknown: name one such as cp1250 or cp1251") from None


def _decoded(data: bytes) -> str:
    encoding = _wide_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise Unreadable(
                f"this is a binary file, or {encoding.upper()} text damaged at byte {error.start}"
            ) from None
    # Only the bytes that are not UTF-8 are taken as Windows-1252, so one old comment spoils nothing else.
    return data.decode("utf-8", "surrogateescape").translate(_WINDOWS_1252)


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, told by a byte-order mark or else by where most of the zero bytes lie."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    places = [data[place:65536:4] for place in range(4)]
    first, second, third, fourth = (2 * place.count(0) > len(place) for place in places)
    return _WIDE_ENCODINGS.get((first, second, third, fourth))
