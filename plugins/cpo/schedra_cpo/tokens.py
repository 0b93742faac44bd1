"""The words of a `.cpo` file. A token is known by its position, whose line is looked up only for an error."""

import re
from itertools import islice

from schedra import InputError
from schedra.plugin import Source

ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "f": "\f", "b": "\b"}
_STRING = r'"(?:[^"\\\n]|\\.)*+"'
_COMMENT = r"//[^\n]*|/\*[\s\S]*?\*/"
_BLOCK = rf'\{{(?:{_STRING}|{_COMMENT}|/(?!\*)|[^{{}}"/])*+\}}'
_NUMBER = r"[0-9]+(?:\.(?!\.)[0-9]*)?(?:[eE][+-]?[0-9]+)?"
_UNCLOSED = r'(?:/\*|["{])[\s\S]*'
_TOKEN = re.compile(
    rf"\s*+(?:(?:{_COMMENT}|#line\b[^\n]*)\s*+)*+"
    rf"([(),;]|[^\W\d]\w*|{_STRING}|{_NUMBER}|[=!<>]=|=>|\|\||&&|\.\.|{_BLOCK}|#\w[^\n]*|{_UNCLOSED}|.|\Z)"
)
_CLOSED = re.compile(f"{_STRING}|{_BLOCK}")


class Tokens:
    """`words` ends with an empty one. Those of a block within a file know its `offset` there."""

    def __init__(self, source: Source, text: str, offset: int = 0) -> None:
        self.source, self._text, self._offset = source, text, offset
        self.words: list[str] = _TOKEN.findall(text)
        while len(self.words) > 1 and not self.words[-2]:
            self.words.pop()

    def unclosed(self) -> int | None:
        """A comment, a string or a block that is never closed takes the rest of the text."""
        last = self.words[-2] if len(self.words) > 1 else ""
        return len(self.words) - 2 if last.startswith(("{", '"', "/*")) and not _CLOSED.fullmatch(last) else None

    def inside(self, position: int) -> "Tokens":
        return Tokens(self.source, self.words[position][1:-1], self._start(position) + 1)

    def error(self, position: int, cause: str) -> InputError:
        return self.source.error(self.source.text.count("\n", 0, self._start(position)) + 1, cause)

    def _start(self, position: int) -> int:
        return self._offset + next(islice(_TOKEN.finditer(self._text), position, None)).start(1)


def unquoted(word: str) -> str:
    if word[0] != '"':
        return word
    return re.sub(r"\\(.)", lambda match: ESCAPES.get(match[1], match[1]), word[1:-1]) if "\\" in word else word[1:-1]
