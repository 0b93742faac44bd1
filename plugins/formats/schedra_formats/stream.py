"""Numbers one after another, for formats whose lines may wrap."""

from collections.abc import Iterator

from schedra import InputError
from schedra_formats.rows import Row, ends_early, require_end


class Stream:
    """The words of the `rows` below a `header`."""

    def __init__(self, header: Row, rows: Iterator[Row]) -> None:
        self._row, self._rows = header, rows
        self._position = len(header)

    @property
    def at_line_start(self) -> bool:
        return self._position == len(self._row)

    def place(self, what: str) -> tuple[Row, int]:
        """Step over the next word, and return its row and its position there. `what` names it in errors."""
        if self.at_line_start:
            row = next(self._rows, None)
            if row is None:
                raise ends_early(self._row.source, f"before {what}")
            self._row, self._position = row, 0
        self._position += 1
        return self._row, self._position - 1

    def integer(self, what: str) -> int:
        row, position = self.place(what)
        return row.integer(position, what)

    def error(self, cause: str) -> InputError:
        """An error at the line of the latest word."""
        return self._row.error(cause)

    def require_end(self, after: str) -> None:
        rest = Row(self._row.source, self._row.line, self._row.words[self._position :])
        require_end(self._rows if self.at_line_start else iter([rest]), after)
