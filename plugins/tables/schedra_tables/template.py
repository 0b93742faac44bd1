"""A workbook to fill in, which holds a small plan."""

import io
from collections.abc import Sequence

from openpyxl import Workbook
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

_FURTHER = ("job", "release", "due", "deadline", "weight", "optional", "preemptive", "unbroken", "setup type")
_SHEETS: dict[str, Sequence[Sequence[object]]] = {
    "tasks": [
        ("task", "duration", "resources", "after", *_FURTHER, "fixed start"),
        ("cut", "3 h", "saw", None, "frame", None, "2027-03-02 16:00"),
        ("drill", "2 h | 90 min", "saw | drill", "cut", "frame"),
        ("weld", "4 h", "welder + 2 crew", "cut", "frame"),
        ("paint", "1:30", "booth + crew", "drill + weld", "frame", *[None] * 6, "yes", "red"),
        ("paint sign", "45 min", "booth", None, "sign", "2027-03-01 10:00", *[None] * 6, "white"),
    ],
    "capacities": [("resource", "capacity"), ("saw", 1), ("drill", 1), ("welder", 1), ("booth", 1), ("crew", 2)],
    "shifts": [
        ("resource", "days", "from", "to"),
        ("*", "Mon-Fri", "08:00", "12:00"),
        ("*", "Mon-Fri", "12:30", "16:30"),
    ],
    "holidays": [("resource", "from", "to"), ("*", "2027-03-26", "2027-03-29")],
    "setups": [
        ("resource", "from", "to", "duration"),
        ("booth", "red", "white", "40 min"),
        ("booth", "*", "*", "15 min"),
    ],
    "settings": [("setting", "value"), ("objective", "makespan"), ("start", "2027-03-01 08:00"), ("time zone", "UTC")],
    "help": [
        ("where", "what to write"),
        (
            "all sheets",
            "Replace the example. Only task and duration are needed: delete the sheets that you do not use.",
        ),
        ("task", "A name that no other row has."),
        ("duration", "90 min, 1.5 h or 1:30. With alternatives, one for all or one for each: 2 h | 90 min."),
        ("resources", "+ joins what is all needed, | separates alternatives, and 2 crew is an amount."),
        ("after", "The tasks that must end first, joined by +."),
        ("job", "Groups tasks. A job whose rows give one due date is late or on time as a whole."),
        ("release, deadline", "The earliest start and the latest end, such as 2027-03-01 08:00."),
        ("due, weight", "When it should end, and how much that matters, for the objectives tardiness and late jobs."),
        ("optional", "yes: it is left out if it cannot be done."),
        ("preemptive", "yes: other work may interrupt it."),
        ("unbroken", "yes: it may not pause between shifts."),
        ("setup type", "What the sheet of setups calls this kind of work."),
        ("fixed start", "It starts exactly then."),
        ("other columns", "Add your own. They are carried through to the reports."),
        ("capacities", "How many there are of a resource. One that is not listed has capacity 1."),
        ("shifts, holidays", "When a resource is open, and closed. * stands for all resources."),
        ("setups", "The time between two setup types on a machine. * stands for any other type."),
        ("settings", "objective is makespan, tardiness or late jobs. A time zone is written like Europe/Berlin."),
    ],
}


def template() -> bytes:
    book = Workbook()
    book.remove(book.active)
    for name, rows in _SHEETS.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        sheet.freeze_panes = "A2"
        for number, cells in enumerate(sheet.columns, 1):
            cells[0].font, cells[0].fill = Font(bold=True), PatternFill("solid", fgColor="DDE6F0")
            width = max(len(str(cell.value or "")) for cell in cells)
            sheet.column_dimensions[get_column_letter(number)].width = max(width + 3, 12)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
