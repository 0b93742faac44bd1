"""The exports of MS Project and Primavera P6, rewritten as the planner's own sheets."""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC

from schedra.dates import DateError, Dates, shown_order
from schedra.plugin import quoted
from schedra_tables.cells.names import TaskNames
from schedra_tables.sheets.headings import CAPACITIES, SETTINGS, SHIFTS, TASKS, Layout, key_of
from schedra_tables.sheets.sheet import Record, Sheet

MAX_LINKS = 1000
"""That one row's summaries may stand for."""
_LINK = re.compile(r"([0-9]+)\s*((?:FS|SS|FF|SF)?\s*(?:[+\-].{1,30})?)", re.IGNORECASE)
_DETAIL = re.compile(r"(.{1,100}?):\s*(FS|SS|FF|SF)\s*(-?)\s*([0-9][0-9.]*\s*[a-z]*)?")
_SHARE = re.compile(r"(.*?)\s*\[\s*([0-9]{1,6})\s*%\s*\]", re.DOTALL)
_WEEKS = re.compile(r"(?<![0-9.])([0-9]{1,6}(?:\.[0-9]{1,6})?)\s*(e?)(?:w|wks?|weeks?)\b", re.IGNORECASE)
_WEEKDAY = re.compile(r"^[A-Za-z]{3} (?=[0-9]+[/.])")
_HOURS = ("08:00", "16:00")


def read_exports(sheets: Mapping[Layout, Sheet]) -> None:
    """An export is told by links that name rows by their ID, or by the headings of P6."""
    tasks = sheets[TASKS]
    if key_of(tasks.headings.get("duration", "")) == "originalduration":
        _primavera(tasks)
    elif (ids := _ids(tasks)) is not None:
        _project(tasks, ids)
    else:
        if _has_shares(tasks, sheets):
            _share_resources(tasks, sheets[CAPACITIES])
        return
    _share_resources(tasks, sheets[CAPACITIES])
    _standard_calendar(sheets)


def _has_shares(tasks: Sheet, sheets: Mapping[Layout, Sheet]) -> bool:
    """Whether brackets after a name hold percent units. They are part of the name where a further sheet has it so."""
    cells = {record["resources"] for record in tasks.records}
    further = (record["resource"] for layout in sheets if layout is not TASKS for record in sheets[layout].records)
    shares = [_share(part.strip())[1] for cell in cells for part in re.split("[,;]", cell)]
    is_plain = not any(re.search("[|+(]", cell) for cell in cells) and not any("%" in cell for cell in further)
    return is_plain and max(shares, default=0) > 100 and all(share and not share % 100 for share in shares)


def _ids(sheet: Sheet) -> dict[str, Record] | None:
    if not (headings := sheet.meaning("id")):
        return None
    names = TaskNames({record["task"] for record in sheet.records}, sheet.mistakes)
    ids = {str(record.further(headings[0])): record for record in sheet.records}
    cells = (cell for record in sheet.records if (cell := record["after"]) and not names.is_list(cell))
    links = (_LINK.fullmatch(part.strip()) for cell in cells for part in re.split("[,;]", cell))
    if len(ids) == len(sheet.records) and any(link and link[1] in ids and not names.find(link[1]) for link in links):
        sheet.adopt("id", most=1)
        return ids
    return None


def _project(sheet: Sheet, ids: dict[str, Record]) -> None:
    counts = Counter(record["task"] for record in sheet.records)
    for number, record in ids.items():
        record.cells["task"] = record["task"] + f" ({number})" * (counts[record["task"]] > 1)
        record.cells["duration"] = _in_days(record["duration"].rstrip("? "))
    above = _summaries(sheet)
    leaves: dict[Record, list[Record]] = {summary: [] for chain in above.values() for summary in chain}
    sheet.records[:] = [record for record in sheet.records if record not in leaves]
    for record in sheet.records:
        for summary in above.get(record, ()):
            leaves[summary].append(record)
    for record in sheet.records:
        parts = [part for row in (*above.get(record, ()), record) for part in re.split("[,;]", row["after"])]
        links = [link for part in parts if part.strip() for link in _links(record, part.strip(), ids, leaves)]
        if len(links) > MAX_LINKS:
            record.blame("after", f"the links pass the limit of {MAX_LINKS:,}")
        record.cells.pop("after", None)
        record.cells.update({"after": "; ".join(links[:MAX_LINKS])} if links else {})


def _summaries(sheet: Sheet) -> dict[Record, list[Record]]:
    """For each row, the summary rows that it stands under."""
    above, open_rows = {}, list[tuple[int, Record]]()
    for heading in sheet.adopt("outline level", most=1):
        for record in sheet.records:
            level = int(cell) if re.fullmatch("[0-9]{1,2}", cell := record.further(heading)) else 1
            open_rows = [(outer, summary) for outer, summary in open_rows if outer < level]
            above[record] = [summary for _, summary in open_rows]
            open_rows.append((level, record))
    return above


def _links(record: Record, text: str, ids: dict[str, Record], leaves: dict[Record, list[Record]]) -> list[str]:
    """A summary ends when all of its rows have."""
    if not (link := _LINK.fullmatch(text)) or link[1] not in ids:
        record.blame("after", f"{quoted(text)} names no row by its ID")
        return []
    earlier = ids[link[1]]
    if earlier in leaves and link[2].upper().startswith("S"):
        record.blame("after", f"{quoted(text)} is a link from the start of a summary: link to its first task instead")
    return [f"{row['task']} {_in_days(link[2])}".strip() for row in leaves.get(earlier, [earlier])]


def _in_days(text: str) -> str:
    return _WEEKS.sub(lambda weeks: f"{float(weeks[1]) * (7 if weeks[2] else 5):g} {weeks[2]}d", text)


def _primavera(sheet: Sheet) -> None:
    """Its plain numbers are days."""
    details = sheet.adopt("link details", most=1)
    for record in sheet.records:
        record.cells["duration"] = _with_unit(record["duration"])
        if cell := next(filter(None, map(record.further, details)), ""):
            links = [(part, _DETAIL.fullmatch(part.strip())) for part in cell.split(",")]
            record.cells["after"] = "; ".join(
                f"{link[1]} {link[2]}{link[3] or '+'}{_with_unit(link[4] or '0')}" if link else part
                for part, link in links
            )


def _with_unit(text: str) -> str:
    return f"{text} d" if text[-1:].isdigit() else _in_days(text)


def _share_resources(tasks: Sheet, capacities: Sheet) -> None:
    """`Carpenter[200%]` is two of them. Where no sheet says how many there are, it is as many as a task needs."""
    needs = {
        record: [_share(part.strip()) for part in re.split("[,;]", record["resources"]) if part.strip()]
        for record in tasks.records
    }
    most = Counter[str]()
    for record, shares in needs.items():
        if any(percent % 100 or not percent for _, percent in shares):
            record.blame(
                "resources", "a share must be whole people or machines, such as 200%: scale the capacity instead"
            )
        elif shares:
            record.cells["resources"] = " + ".join(f"{percent // 100} x {name}" for name, percent in shares)
            most |= Counter({name: percent // 100 for name, percent in shares})
    listed = {key_of(record["resource"]) for record in capacities.records}
    guessed = {name: amount for name, amount in most.items() if key_of(name) not in listed}
    extras = dict.fromkeys(capacities.records[0].extras if capacities.records else (), "")
    capacities.records.extend(
        Record(capacities, 0, {"resource": name, "capacity": str(amount)}, extras) for name, amount in guessed.items()
    )
    if any(amount > 1 for amount in guessed.values()):
        tasks.mistakes.remark("A resource that the capacities do not list has the largest amount that a task needs.")


def _share(text: str) -> tuple[str, int]:
    return (match[1], int(match[2])) if (match := _SHARE.fullmatch(text)) else (text, 100)


def _standard_calendar(sheets: Mapping[Layout, Sheet]) -> None:
    """Five days of eight hours from the first date under `Start`, unless the sheets say otherwise."""
    tasks, shifts, settings = sheets[TASKS], sheets[SHIFTS], sheets[SETTINGS]
    defaults = {"day length": "8 h"}
    cells = [
        _WEEKDAY.sub("", record.further(heading)) for heading in tasks.meaning("from")[:1] for record in tasks.records
    ]
    if start := _first_date([cell for cell in cells if cell], _ends(tasks)):
        defaults["start"] = start
        if not shifts.records:
            shifts.records.append(Record(shifts, 0, {"days": "Mon-Fri", "from": _HOURS[0], "to": _HOURS[1]}, {}))
            tasks.mistakes.remark(f"The export has no calendar, so it is worked Mon-Fri from {' to '.join(_HOURS)}.")
    for record in tasks.records:
        record.cells.update({} if record["resources"] else {"calendar": "*"})
    extras = dict.fromkeys(settings.records[0].extras if settings.records else (), "")
    settings.records[:0] = [
        Record(settings, 0, {"setting": key, "value": text}, extras) for key, text in defaults.items()
    ]


def _ends(tasks: Sheet) -> list[str]:
    return [
        _WEEKDAY.sub("", record.further(heading)) for heading in tasks.meaning("finish") for record in tasks.records
    ]


def _first_date(starts: list[str], others: list[str]) -> str:
    with suppress(DateError):
        dates = Dates(UTC, shown_order([*starts, *filter(None, others)]))
        return dates.shown(min(map(dates.instant, starts))).strftime("%Y-%m-%d") if starts else ""
    return ""
