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
_SHOP: dict[str, Sequence[Sequence[object]]] = {
    "tasks": [
        (
            "order", "operation", "resources", "duration", "quantity", "setup time", "setup type", "due", "priority",
            "actual start", "actual finish", "remaining", "actual resources",
        ),
        ("A17", 10, "saw", "2 min", 60, "10 min", "steel", None, 1, "2027-03-01 06:05", "2027-03-01 08:20"),
        ("A17", 20, "lathes + turning", "9 min", 60, None, "steel", "2027-03-02 14:00", 1),
        ("B42", 10, "saw", "3 min", 40, "10 min", "brass", None, 2, "2027-03-01 08:30", None, "90 min"),
        ("B42", 20, "lathes + turning", "6 min", 40, None, "brass", "2027-03-02 22:00", 2),
        ("C03", 10, "lathes + turning", "4 min", 25, None, "steel", "2027-03-03 14:00", 3),
    ],
    "groups": [("group", "resource"), ("lathes", "lathe 1 + lathe 2"), ("turning", "early turner + late turner")],
    "shifts": [
        ("resource", "days", "from", "to"),
        ("*", "Mon-Fri", "06:00", "22:00"),
        ("early turner", "Mon-Fri", "06:00", "14:00"),
        ("late turner", "Mon-Fri", "14:00", "22:00"),
    ],
    "setups": [("resource", "from", "to", "duration"), ("lathes", "*", "*", "45 min")],
    "settings": [
        ("setting", "value"),
        ("objective", "tardiness, changeovers, makespan"),
        ("start", "2027-03-01 06:00"),
        ("now", "2027-03-01 09:00"),
        ("time limit", "10 s"),
        ("run time", "per piece"),
        ("weight column", "priority"),
        ("highest priority", 1),
        ("handover", "yes"),
    ],
}  # fmt: skip
_PROJECT: dict[str, Sequence[Sequence[object]]] = {
    "tasks": [
        ("task", "duration", "resources", "after"),
        ("dig", "4 days", "2 labourers + digger"),
        ("formwork", "5 days", "carpenter", "dig SS+2 days"),
        ("rebar", "3 days", "2 labourers", "formwork FF+1 day"),
        ("pour", "1 day", "3 labourers", "formwork; rebar"),
        ("strip", "2 days", "carpenter", "pour FS+3 ed"),
    ],
    "capacities": [
        ("resource", "capacity", "from", "to"),
        ("labourers", 2, None, "2027-03-07"),
        ("labourers", 4, "2027-03-08"),
    ],
    "shifts": [
        ("resource", "days", "from", "to"),
        ("*", "Mon-Fri", "08:00", "16:00"),
        ("digger", "Sat", "08:00", "12:00"),
    ],
    "settings": [
        ("setting", "value"),
        ("start", "2027-03-01 08:00"),
        ("time limit", "10 s"),
        ("day length", "8 h"),
        ("own shifts", "add"),
    ],
}
_KINDS = {"": _SHEETS, "shop": _SHOP, "project": _PROJECT}


def template(kind: str = "") -> bytes:
    book = Workbook()
    book.remove(book.active)
    for name, rows in (_KINDS[kind] | {"help": _SHEETS["help"]}).items():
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
