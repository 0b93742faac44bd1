"""From a path to bytes, however the file was packed, within the limits of size."""

import gzip
import io
import os
import re
import zlib

MAX_BYTES = 64 << 20
"""The largest file, both as it is stored and once unpacked."""
MAX_OWN_BYTES = 1 << 30
"""The same for what Schedra writes, and for a workbook, of which only some sheets count."""

_GZIP = b"\x1f\x8b"
_OTHER_PACKINGS = {b"PK\x03\x04": "zip", b"\xfd7zXZ\0": "xz", b"\x28\xb5\x2f\xfd": "zstd", b"BZh91AY": "bzip2"}
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = (b"[Content_Types].xml", b"xl/work", b"docProps/")
_OWN = re.compile(rb'"format"\s*:\s*"schedra-(?:model|solution)"|\A// Written by Schedra')
_EMPTY_ROWS = b",;\t\r\n "


class Unreadable(Exception):
    """Why a file has no text, without the file's name."""


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and any(part in data for part in _WORKBOOK_PARTS)


def is_own(data: bytes) -> bool:
    """Whether it begins as a model or a solution that Schedra wrote."""
    return bool(_OWN.search(data[:1000]))


def stored(path: str | os.PathLike[str], *, is_large: bool = False, beginning: int | None = None) -> bytes:
    """A workbook as it is, and any other file unpacked: all of it, or so many bytes of its `beginning`."""
    if os.path.isdir(path):
        raise Unreadable("this is a directory, not a file")
    try:
        with open(path, "rb") as file:
            if file.peek(2).startswith(_GZIP):
                return _unpacked(file, is_large, beginning)
            return _limited(file, is_large, beginning, "the file")
    except FileNotFoundError:
        raise Unreadable("there is no such file") from None
    except (OSError, ValueError) as error:
        raise Unreadable(f"the file cannot be read: {getattr(error, 'strerror', None) or error}") from None


def refuse_binary_formats(data: bytes) -> None:
    if data.startswith(_OLD_OFFICE):
        raise Unreadable("this is a binary .xls workbook, or one with a password: save it as .xlsx without one, or CSV")
    if data.startswith(b"PK") and b"opendocument" in data[:100]:
        raise Unreadable("this is a binary OpenDocument file: save it as .xlsx or CSV")
    for start, packing in _OTHER_PACKINGS.items():
        if data.startswith(start):
            raise Unreadable(f"this is a binary file, packed with {packing}: only text and gzipped text are read")


def _unpacked(packed: io.BufferedIOBase, is_large: bool, beginning: int | None) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(_limited(packed, is_large, None, "the file"))) as file:
            return _limited(file, is_large, beginning, "unpacked, the file")
    except EOFError:
        raise Unreadable("the gzip data is truncated") from None
    except (gzip.BadGzipFile, zlib.error):
        raise Unreadable("the gzip data is damaged") from None


def _limited(file: io.BufferedIOBase, is_large: bool, beginning: int | None, subject: str) -> bytes:
    """Empty rows at the end of a table do not count."""
    data = file.read(MAX_BYTES if beginning is None else beginning)
    is_book = data.startswith(b"PK\x03\x04")
    if beginning is not None and not is_book:
        return data
    is_large = is_large or is_book or is_own(data)
    pieces, size = [data], len(data)
    while piece := file.read(1 << 20):
        size += len(piece)
        if size > MAX_OWN_BYTES or not (is_large or not piece.translate(None, _EMPTY_ROWS)):
            limit = f"{MAX_OWN_BYTES >> 30} GiB" if is_large else f"{MAX_BYTES >> 20} MiB"
            raise Unreadable(f"{subject} is larger than the limit of {limit}")
        if is_large:
            pieces.append(piece)
    return b"".join(pieces)
