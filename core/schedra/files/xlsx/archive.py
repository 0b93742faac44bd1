"""The zipped XML parts of a workbook."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn
from urllib.parse import unquote
from xml.parsers import expat

from schedra.errors import InputError
from schedra.files.xlsx.empties import without_empties

MAX_UNPACKED = 1 << 30
"""Of the XML that is read."""
MAX_CONTENT = 256 << 20
"""The same, without empty rows and cells."""
CHUNK = 1 << 16

Attributes = dict[str, str]

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_DAMAGE = (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError, RuntimeError, LookupError, ValueError)


class Archive:
    def __init__(self, name: str, data: bytes) -> None:
        self.name = name
        self._unpacked = self._content = 0
        with self.blaming():
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._entries = {entry.filename.replace("\\", "/").lower(): entry for entry in self._zip.infolist()}

    @contextmanager
    def blaming(self) -> Iterator[None]:
        """Report a failure to unpack or to parse as damage."""
        try:
            yield
        except (*_DAMAGE, ArithmeticError) as error:
            cause = ascii(str(error)[:80] or type(error).__name__)
            raise InputError(f"{self.name}: the workbook is damaged, or is not an XLSX file ({cause})") from None

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._entries

    def parse(
        self,
        part: str,
        start: Callable[[str, Attributes], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
    ) -> Iterator[None]:
        """Each step passes a further piece of the part to the handlers. Tags keep their prefixes."""
        if part not in self:
            raise ValueError(f"{part} is missing")
        parser = expat.ParserCreate()
        parser.buffer_text, parser.StartDoctypeDeclHandler = True, _refuse_doctype
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
        with self._zip.open(self._entries[part.lower()]) as file:
            while chunk := file.read(CHUNK):
                content = without_empties(chunk)
                self._charge(len(chunk), len(content))
                parser.Parse(content)
                yield
        parser.Parse(b"", True)
        yield

    def elements(self, part: str) -> Iterator[tuple[str, str, Attributes]]:
        """The parent's tag, the tag and the attributes of each element, all without prefixes."""
        path = [""]
        found: list[tuple[str, str, Attributes]] = []

        def start(tag: str, attributes: Attributes) -> None:
            found.append((path[-1], local(tag), {local(key): value for key, value in attributes.items()}))
            path.append(local(tag))

        def end(tag: str) -> None:
            path.pop()

        for _ in self.parse(part, start, end):
            yield from found
            found.clear()

    def relations(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that `part` refers to, by id. The empty name is the archive itself."""
        folder, name = posixpath.split(part)
        return {
            attributes["Id"]: (
                attributes["Type"].rpartition("/")[2],
                posixpath.normpath(posixpath.join("/", folder, unquote(attributes["Target"]).replace("\\", "/")))[1:],
            )
            for _, tag, attributes in self.elements(posixpath.join(folder, "_rels", f"{name}.rels"))
            if tag == "Relationship"
        }

    def _charge(self, unpacked: int, content: int) -> None:
        self._unpacked += unpacked
        self._content += content
        if self._unpacked > MAX_UNPACKED or self._content > MAX_CONTENT:
            limit = f"{MAX_CONTENT >> 20} MiB, or {MAX_UNPACKED >> 30} GiB with their empty rows and cells"
            raise InputError(f"{self.name}: unpacked, the sheets that are read pass the limit of {limit}")


def local(tag: str) -> str:
    return tag.rpartition(":")[2]


def is_set(attributes: Attributes, key: str) -> bool:
    return attributes.get(key) in ("1", "true")


def unescaped(text: str) -> str:
    """A workbook writes `_x000D_` for a character that XML would lose, and `_x005F_` for the `_` of such a text."""
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return units.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


def _refuse_doctype(*declaration: object) -> NoReturn:
    raise ValueError("its XML declares a document type")
