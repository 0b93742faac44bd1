"""Tells which grid is which sheet, and gives each row's cells by column."""

import difflib
import re
from collections.abc import Callable
from typing import TypeVar

from attrs import field, frozen

from schedra.dates import DateError
from schedra.plugin import Source, quoted
from schedra_tables.opening import layout_named
from schedra_tables.sheets.grids import HEAD, MAX_ROWS, Broken, Grid, Row, too_long
from schedra_tables.sheets.headings import (
    CAPACITIES,
    FURTHER,
    GROUPINGS,
    LAYOUTS,
    MOMENTS,
    SETUPS,
    TASKS,
    Layout,
    key_of,
    unit_of,
)
from schedra_tables.sheets.mistakes import Mistake, Mistakes, is_slip

Value = TypeVar("Value")

_NOTHING = ("", "-", "–", "—")
_NUMERIC = ("duration", "weight", "capacity", "every", *MOMENTS)
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
"""From full-width digits, letters and signs to ASCII."""


@frozen(eq=False)
class Record:
    sheet: "Sheet"
    row: int
    cells: dict[str, str]
    """Those of the known columns, unless they are empty."""
    extras: dict[str, str]
    """Those of the other columns, by heading."""

    @property
    def carried(self) -> dict[str, str]:
        """The cells for the reports: those of each column that is not read, or not in every row."""
        cells = ((heading, cell) for heading, cell in self.extras.items() if self.sheet.adopted.get(heading, True))
        return {heading: "" if isinstance(cell, Broken) else str(cell) for heading, cell in cells}

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")

    def blame(self, column: str, cause: str) -> None:
        self.sheet.mistakes.add(self.sheet.place, self.row, column, cause)

    def read(self, column: str, parse: Callable[[str], Value]) -> Value | None:
        """None if the cell is empty or wrong."""
        try:
            return parse(self.cells[column]) if column in self.cells else None
        except (Mistake, DateError) as mistake:
            for cause in mistake.args:
                self.blame(column, cause)
            return None

    def further(self, heading: str) -> str:
        return "" if (cell := self.extras.get(heading, "")) in _NOTHING else cell

    def take(self, heading: str, parse: Callable[[str], Value]) -> Value | None:
        """The cell of an adopted column. None if it is empty, or does not fit and is left."""
        try:
            if isinstance(cell := self.further(heading), Broken):
                raise Mistake(cell)
            return parse(cell) if cell else None
        except (Mistake, DateError) as mistake:
            self.leave(heading, mistake.args[0])
            return None

    def leave(self, heading: str, cause: str) -> None:
        self.sheet.adopted[heading].setdefault(self.row, cause)


@frozen(eq=False)
class Sheet:
    place: str
    mistakes: Mistakes
    mark: str = ""
    headings: dict[str, str] = field(factory=dict)
    """Of the known columns, as the user wrote them."""
    records: list[Record] = field(factory=list)
    adopted: dict[str, dict[int, str]] = field(factory=dict)
    """The further columns that are read, each with the rows whose cells are not, and why."""
    unheaded: set[int] = field(factory=set)
    """The numbers of the columns that have cells but no heading."""

    def adopt(self, meaning: str, most: int | None = None) -> list[str]:
        """The headings of the columns that have this meaning in `FURTHER`, which count as read from now on."""
        headings = self.meaning(meaning)[:most]
        for heading in headings:
            self.adopted.setdefault(heading, {})
        return headings

    def meaning(self, meaning: str) -> list[str]:
        keys, others = FURTHER[meaning].split(), self.records[0].extras if self.records else ()
        return [heading for heading in others if key_of(heading) in keys]

    def promote(self, column: str, heading: str) -> None:
        """Read a further column as a known one, in which a cell that does not fit is a mistake."""
        self.adopted.setdefault(heading, {})
        self.headings[column] = heading
        for record in self.records:
            record.cells.pop(column, None)
            if isinstance(cell := record.further(heading), Broken):
                record.blame(heading, cell)
            elif cell:
                record.cells[column] = cell

    def unit(self, column: str) -> int | None:
        """The seconds in the unit that the heading names."""
        return unit_of(self.headings.get(column, ""))

    def refuse_unread(self, column: str, fits: Callable[[str], object]) -> None:
        """To do without a column that is there under another name would change the plan without a word."""
        for heading in self.records[0].extras if self.records and column not in self.headings else ():
            cells = {record.further(heading) for record in self.records} - {""}
            if cells and heading not in self.adopted and all(map(fits, cells)):
                self.mistakes.add(self.place, 0, heading, f"the column is unknown: call it '{column}', or remove it")


def read_sheets(source: Source, grids: list[Grid], mistakes: Mistakes) -> dict[Layout, Sheet]:
    """A sheet for each layout, without records if there is none."""
    chosen: dict[Layout, list[Grid]] = {layout: [] for layout in LAYOUTS}
    unnamed = []
    for grid in grids:
        layout = layout_named(grid.name)
        if len(grids) == 1:
            chosen[TASKS].append(grid)
        elif (
            (layout in GROUPINGS and not _has(grid, layout, "group", "resource"))
            or layout is None
            or (layout is TASKS and key_of(grid.name) != "tasks")
        ):
            unnamed.append(grid)
        else:
            chosen[layout].append(grid)
    candidates = [grid for grid in unnamed if _has(grid, TASKS, "task", "duration")]
    chosen[TASKS] = chosen[TASKS] or candidates or [grid for grid in unnamed if _has(grid, TASKS, "task")][:1]
    for grid in unnamed:
        if grid not in candidates:
            _refuse_misnamed(grid, mistakes)
    if not chosen[TASKS]:
        raise source.error(None, "there is no table of tasks: it needs the columns 'task' and 'duration'")
    for layout, (first, *others) in ((layout, found) for layout, found in chosen.items() if found):
        for other in others:
            name = layout.names[0]
            mistakes.add(other.place, 0, "", f"{first.place} holds {name} too: only one may, or be called '{name}'")
    mistakes.skipped += [grid.name for grid in unnamed if grid not in chosen[TASKS] and grid.name != "help"]
    mistakes.remarks += [remark for found in chosen.values() for grid in found[:1] for remark in grid.remarks]
    return {
        layout: _sheet(found[0], layout, mistakes) if found else Sheet(source.name, mistakes)
        for layout, found in chosen.items()
    }


def _refuse_misnamed(grid: Grid, mistakes: Mistakes) -> None:
    """Other sheets are the user's own, but to skip a misspelt one would change the plan without a word."""
    names = [layout.names[0] for layout in LAYOUTS[1:] if layout not in GROUPINGS]
    near = [name for name in names if name in key_of(grid.name)]
    near += difflib.get_close_matches(key_of(grid.name), names, cutoff=0.8)
    near += ["capacities"] * _has(grid, CAPACITIES, "resource", "capacity")
    if near:
        mistakes.add(grid.place, 0, "", f"it is not read under this name: did you mean '{near[0]}'?")


def _header(rows: list[Row], layout: Layout) -> tuple[int, dict[str, int]]:
    """The position of the row that names the most columns, and their places."""
    found = [layout.places(list(map(key_of, cells[:1000]))) for _, cells in rows[:HEAD]]
    return max(enumerate(found), key=lambda pair: len(pair[1]))


def _has(grid: Grid, layout: Layout, *columns: str) -> bool:
    return set(columns) <= _header(grid.head, layout)[1].keys()


def _sheet(grid: Grid, layout: Layout, mistakes: Mistakes) -> Sheet:
    position, places = _header(grid.rows, layout)
    if layout is SETUPS and not places.keys() & {"to", "duration"}:
        return _matrix(grid, mistakes)
    (top, headings), *rows = grid.rows[position:]
    if len(rows) > MAX_ROWS:
        raise too_long(grid.place)
    sheet = Sheet(grid.place, mistakes, grid.mark)
    for heading in headings:
        if isinstance(heading, Broken):
            mistakes.add(grid.place, top, "", heading)
    _check_headings(sheet, top, headings, layout, places)
    sheet.headings.update((column, headings[place]) for column, place in places.items())
    if sheet.unit("duration per alternative") not in (None, sheet.unit("duration")):
        mistakes.add(grid.place, top, "duration per alternative", "its heading must name the same unit as 'duration'")
    if not set(layout.required) <= places.keys():
        if layout is TASKS:
            mistakes.raise_any()
        return sheet
    others: dict[str, int] = {}
    for place, heading in enumerate(headings):
        if heading and place not in places.values():
            others[f"{heading} ({place + 1})" if heading in others else str(heading)] = place
    width = max(*places.values(), *others.values(), 0) + 1
    blanks = [place for place, heading in enumerate(headings) if not heading]
    for row, cells in rows:
        if cells == headings or (cells[0].startswith("#") and not any(cells[1:])):
            continue
        if grid.mark and any(cells[max(width, len(headings)) :]):
            cause = f"the row has {len(cells)} cells, but the header has {width}: put quotes around a cell that"
            mistakes.add(grid.place, row, "", f"{cause} holds the separator")
            continue
        cells = cells + [""] * (width - len(cells))
        known = {column: cells[place] for column, place in places.items() if cells[place] not in _NOTHING}
        extras = {name: cells[at] for name, at in others.items()}
        if blanks or len(cells) > len(headings):
            unnamed = (*blanks, *range(len(headings), len(cells)))
            sheet.unheaded.update(at + 1 for at in unnamed if at < len(cells) and cells[at])
        if "duration per alternative" in known:
            known["duration"] = known.pop("duration per alternative")
        for column in _NUMERIC:
            if type(cell := known.get(column)) is str and not cell.isascii():
                known[column] = cell.translate(_NARROW)
        record = Record(sheet, row, known, extras)
        is_whole_day = known.keys() & {"days", "date"}  # it needs no `from` or `to`
        for column in layout.required if known and not is_whole_day else ():
            if column not in known:
                record.blame(column, "the cell is empty")
        for column in [column for column, cell in known.items() if isinstance(cell, Broken)]:
            record.blame(column, known.pop(column))
        if known:
            sheet.records.append(record)
    return sheet


def _check_headings(sheet: Sheet, row: int, headings: list[str], layout: Layout, places: dict[str, int]) -> None:
    """A misspelt heading is blamed, and then stands for its column, so that the cells below it are checked too."""
    keys = list(map(key_of, headings))
    stems = {key: key_of(re.split(r"[(\[]", heading)[0]) for key, heading in zip(keys, headings, strict=True)}
    for column in layout.columns:
        if column in places:
            if keys.count(keys[places[column]]) > 1:
                sheet.mistakes.add(sheet.place, row, column, "the column occurs twice")
            continue
        key, free = key_of(column), [key for place, key in enumerate(keys) if place not in places.values()]
        near = [heading for heading in free if stems[heading] == key or (len(key) > 3 and is_slip(heading, key))]
        if column in layout.required or len(key) > 7:
            near += difflib.get_close_matches(key, free, cutoff=0.7 if column in layout.required else 0.87)
        if near:
            places[column] = keys.index(near[0])
            cause = f"the column is unknown: did you mean '{column}'? If not, give it a name that differs more"
            sheet.mistakes.add(sheet.place, row, headings[places[column]], cause)
    if missing := [f"'{column}'" for column in layout.required if column not in places]:
        subject = f"column {missing[0]} is" if len(missing) == 1 else f"columns {' and '.join(missing)} are"
        cause = f"the {subject} missing from the header {quoted(', '.join(headings), 80)}"
        sheet.mistakes.add(sheet.place, row, "", cause)


def _matrix(grid: Grid, mistakes: Mistakes) -> Sheet:
    """Setups with a row for each earlier type and a column for each later one, as a record for each cell."""
    sheet = Sheet(grid.place, mistakes, grid.mark)
    rows = [(row, cells) for row, cells in grid.rows if any(cells[1:])]
    corner = SETUPS.places([key_of(cell) for _, cells in rows[:1] for cell in cells[:2]])
    labels = ["resource", "from"] if corner == {"resource": 0, "from": 1} else ["from"]
    for row, cells in rows[1:]:
        for later, cell in zip(rows[0][1][len(labels) :], cells[len(labels) :], strict=False):
            if cell not in _NOTHING and later:
                known = dict(zip(labels, cells, strict=False), to=later, duration=cell)
                sheet.records.append(Record(sheet, row, known, {}))
    return sheet
