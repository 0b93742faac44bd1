"""Finds the sheets of a workbook, and what they have in common."""

from schedra.errors import InputError
from schedra.files.xlsx.archive import Archive, Attributes, is_set, unescaped
from schedra.files.xlsx.cells import EPOCH_1900, EPOCH_1904, Decoder
from schedra.files.xlsx.number_formats import BUILT_IN, GENERAL, NumberFormat, number_format
from schedra.files.xlsx.strings import SharedStrings
from schedra.files.xlsx.worksheet import Worksheet


def worksheets(name: str, data: bytes) -> list[Worksheet]:
    """In order, without those that hold only a chart. Raises `InputError`."""
    archive = Archive(name, data)
    with archive.blaming():
        roots = dict(archive.relations("").values()) if "_rels/.rels" in archive else {}
        book = roots.get("officeDocument", "xl/workbook.xml")
        if book.endswith(".bin"):
            raise InputError(f"{name}: this is a binary .xlsb workbook: save it as .xlsx or CSV")
        relations = archive.relations(book)
        sheets: list[Attributes] = []
        settings: Attributes = {}
        for parent, tag, attributes in archive.elements(book):
            if (parent, tag) == ("sheets", "sheet"):
                sheets.append(attributes)
            elif parent == "workbook" and tag in ("workbookPr", "calcPr"):
                settings |= attributes
        if not sheets:
            raise ValueError("it has no sheets")
        decoder, found = _decoder(archive, dict(relations.values()), settings), []
        for sheet in sheets:
            kind, part = relations[sheet["id"]] if sheet.get("id") else ("", "")
            if kind == "worksheet":
                title, is_hidden = unescaped(sheet["name"]), sheet.get("state", "visible") != "visible"
                found.append(Worksheet(title, is_hidden, archive, part, decoder))
        return found


def _decoder(archive: Archive, parts: dict[str, str], settings: Attributes) -> Decoder:
    def is_off(key: str) -> bool:
        return key in settings and not is_set(settings, key)

    styles = parts.get("styles", "xl/styles.xml")
    return Decoder(
        SharedStrings(archive, parts.get("sharedStrings", "xl/sharedStrings.xml")),
        _formats(archive, styles) if styles in archive else [],
        epoch=EPOCH_1904 if is_set(settings, "date1904") else EPOCH_1900,
        counts_leap_day=not is_off("dateCompatibility"),
        awaits_calculation=is_set(settings, "fullCalcOnLoad"),
        may_be_stale=is_off("calcCompleted") or (settings.get("calcMode") == "manual" and is_off("calcOnSave")),
    )


def _formats(archive: Archive, part: str) -> list[NumberFormat]:
    """The number format of each style."""
    known, used = dict(BUILT_IN), []
    for parent, tag, attributes in archive.elements(part):
        if (parent, tag) == ("numFmts", "numFmt"):
            known[int(attributes["numFmtId"])] = number_format(attributes.get("formatCode", ""))
        elif (parent, tag) == ("cellXfs", "xf"):
            used.append(int(attributes.get("numFmtId", 0)))
    return [known.get(number, GENERAL) for number in used]
