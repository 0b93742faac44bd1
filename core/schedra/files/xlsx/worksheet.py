"""A sheet of a workbook, which is read only as far as it is needed."""

from collections.abc import Callable, Sequence
from itertools import islice

from schedra.errors import InputError, quoted
from schedra.files.xlsx.archive import Archive
from schedra.files.xlsx.cells import Decoder, column_name
from schedra.files.xlsx.scanning import Rows, Scan, uncomputed_cell

MOST_LISTED = 8


class Worksheet:
    def __init__(self, title: str, is_hidden: bool, archive: Archive, part: str, decoder: Decoder) -> None:
        self.title, self.is_hidden = title, is_hidden
        self.place = f"{archive.name}, sheet {quoted(title)}"
        """As messages call it."""
        self._archive, self._decoder = archive, decoder
        self._found = scan = Scan(decoder)
        self._steps = archive.parse(part, scan.start, scan.end, scan.text)
        self._failure: InputError | None = None

    def head(self, count: int) -> Rows:
        """The first rows that are not empty, as they are stored."""
        return dict(islice(self._scan(lambda scan: len(scan.rows) > count).rows.items(), count))

    def read(self, most_rows: int, most_cells: int, past_limit: InputError) -> tuple[Rows, list[str]]:
        """The rows in order, and remarks on them. A cell that is merged downwards speaks for each of its rows."""

        def is_too_large(scan: Scan) -> bool:
            return len(scan.rows) > most_rows or scan.size > most_cells

        scan = self._scan(is_too_large)
        rows = scan.rows
        # Beside a result in its column, a 0 is one too.
        for row, column in scan.placeholders:
            if column not in scan.computed_columns:
                rows.setdefault(row, {})[column] = uncomputed_cell(row, column)
                scan.uncomputed.append((row, column))
        for column, merged in scan.merged:
            if (cell := rows.get(merged.start, {}).get(column)) and scan.size <= most_cells:
                below = merged[1:] if len(merged) < len(rows) else rows
                scan.size += len(below)
                for row in below:
                    if row in merged and row in rows:
                        rows[row][column] = cell
        if is_too_large(scan):
            raise past_limit
        return dict(sorted(rows.items())), [f"{self.place}: {remark}" for remark in self._remarks(scan)]

    def _scan(self, is_enough: Callable[[Scan], bool]) -> Scan:
        """It goes on from where it stopped."""
        if self._failure:
            raise self._failure
        try:
            with self._archive.blaming():
                for _ in () if is_enough(self._found) else self._steps:
                    if is_enough(self._found):
                        break
        except InputError as error:
            self._failure = error
            raise
        return self._found

    def _remarks(self, scan: Scan) -> list[str]:
        remarks = ["the sheet is hidden, and was read like any other"] * self.is_hidden
        used = sorted(set[int]().union(*scan.rows.values())) if scan.hidden_columns else []
        columns = [column for column in used if any(column in hidden for hidden in scan.hidden_columns)]
        for noun, names in (("row", list(map(str, scan.hidden_rows))), ("column", list(map(column_name, columns)))):
            if len(names) == 1:
                remarks.append(f"{noun} {names[0]} is hidden, and was read like any other")
            elif names:
                remarks.append(f"{noun}s {_listed(names)} are hidden, and were read like any other")
        if cells := [f"{column_name(column)}{row}" for row, column in sorted(set(scan.uncomputed))]:
            remarks.append(f"no value was saved for the formula{'s' * (len(cells) > 1)} in {_listed(cells)}")
        if scan.computed_columns and (self._decoder.awaits_calculation or self._decoder.may_be_stale):
            remarks.append("it was saved without being recalculated, so the values of its formulas may be out of date")
        return remarks


def _listed(names: Sequence[str]) -> str:
    if len(names) > MOST_LISTED:
        return f"{', '.join(names[:MOST_LISTED])} and {len(names) - MOST_LISTED:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
