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


def text_of(path: str | os.PathLike[str]) -> str:
    """The file's text, with no byte-order mark and with `\\n` for every kind of line break."""
    text = _decoded(_unpacked(_stored(path)))
    # Ctrl-Z ends the files of DOS, the age of several benchmark sets.
    text = text.replace("\ufeff", "").replace("\x1a", " ").replace("\r\n", "\n").replace("\r", "\n")
    sample = text[:4096]
    if len(_CONTROL.findall(sample)) * 20 > len(sample):
        raise Unreadable("this is a binary file, not text")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise Unreadable(f"this is a binary or damaged file: line {line} holds a zero byte")
    return text


def _stored(path: str | os.PathLike[str]) -> bytes:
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
    for start, packing in _OTHER_PACKINGS.items():
        if data.startswith(start):
            raise Unreadable(f"this is a binary file, packed with {packing}: only text and gzipped text are read")
    return data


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
