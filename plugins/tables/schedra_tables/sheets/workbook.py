"""An XLSX workbook as grids of text."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import datetime, time
from functools import partial

from schedra import InputError
from schedra.plugin import Source
from schedra_tables.sheets.grids import (
    HEAD,
    MAX_CELLS,
    MOST_ROWS,
    Broken,
    Contents,
    Grid,
    Number,
    Quantity,
    Row,
    text_of,
    too_long,
)
from schedra_tables.sheets.headings import UNITS

Cells = Mapping[int, Mapping[int, tuple[object, str, str]]]
"""The value, the unit and the fault of each, by row and column."""

MAX_AREA = 10 * MAX_CELLS
"""Of the rows of a sheet, each up to its last cell, without the columns that are empty."""

_FOREIGN_UNITS = {
    **dict.fromkeys(("sek", "sekunden", "seg", "secondes", "с", "сек", "秒", "초"), "s"),
    **dict.fromkeys(("minuten", "minutos", "minuti", "mn", "мин", "минут", "分", "分钟", "分鐘", "分間", "분"), "min"),
    **dict.fromkeys(("std", "stunde", "stunden", "heure", "heures", "hora", "horas", "ore", "uur", "godz"), "h"),
    **dict.fromkeys(("ч", "час", "часа", "часов", "時間", "小时", "小時", "시간"), "h"),
    **dict.fromkeys(("tag", "tage", "jour", "jours", "día", "días", "dias", "giorni", "dagen", "dni"), "d"),
    **dict.fromkeys(("дн", "дня", "дней", "日", "日間", "天", "일"), "d"),
}


def workbook_grids(source: Source) -> list[Grid]:
    return [
        Grid(
            sheet.title, sheet.place, _rows(sheet.place, sheet.head(HEAD)), partial(_contents, sheet.place, sheet.read)
        )
        for sheet in source.worksheets()
    ]


def _contents(place: str, read: Callable[[int, int, InputError], tuple[Cells, list[str]]]) -> Contents:
    cells, remarks = read(MOST_ROWS, MAX_CELLS, too_long(place))
    return Contents(_rows(place, cells), tuple(remarks))


def _rows(place: str, cells: Cells) -> list[Row]:
    """Where a few far cells would make the rows very long, the empty columns before them are left out."""
    units = defaultdict[int, set[str]](set)
    for row in cells.values():
        for column, (_, unit, _) in row.items():
            units[column].add(unit)
    places = {column: column for column in units}
    if sum(map(max, cells.values())) > MAX_CELLS:
        places = {column: place for place, column in enumerate(sorted(units))}
        if sum(places[max(row)] for row in cells.values()) > MAX_AREA:
            raise too_long(place)
    mixed = {column for column, shown in units.items() if len(shown - {""}) > 1}
    rows = []
    for number, row in cells.items():
        texts = [""] * (places[max(row)] + 1)
        for column, (value, unit, fault) in row.items():
            texts[places[column]] = Broken(fault) if fault else _text(value, unit, column in mixed)
        rows.append((number, texts))
    return rows


def _text(value: object, unit: str, is_mixed: bool) -> str:
    """An unknown unit stays only among other units, where it keeps the number from being read as a time."""
    if isinstance(value, datetime) and value.time() == time():
        return value.isoformat(" ", "minutes")
    if unit:
        word = unit.casefold().removesuffix("(s")
        if known := word if word in UNITS else _FOREIGN_UNITS.get(word):
            return Quantity(Number(text_of(value)), known)
        if is_mixed:
            return Quantity(Number(text_of(value)), f"({unit})")
    return text_of(value)
