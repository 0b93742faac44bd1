"""The columns that say what has happened by `now`."""

from fractions import Fraction
from functools import partial

from attrs import frozen

from schedra.plugin import quoted
from schedra_tables.cells.names import plain
from schedra_tables.cells.times import Time, Times
from schedra_tables.sheets.grids import Number
from schedra_tables.sheets.mistakes import Mistake
from schedra_tables.sheets.sheet import Record, Sheet

COLUMNS = ("actual start", "actual finish", "actual resources", "remaining", "status", "complete")
_STATES = {
    **dict.fromkeys(("done", "complete", "completed", "finished", "closed"), "done"),
    **dict.fromkeys(("running", "started", "in progress", "active"), "running"),
    **dict.fromkeys(("open", "not started", "planned", "released", "waiting", "to do"), "open"),
}


@frozen
class Progress:
    """Of a task that has begun."""

    start: Time | None
    finish: Time | None
    """None while it runs."""
    remaining: Time | None
    share: Fraction | None
    """Of its work, what is done."""

    def left_of(self, duration: Time) -> Time | None:
        """None if only the time since its start tells."""
        if self.remaining is not None or self.share is None:
            return self.remaining
        return duration * (1 - self.share)


def read_progress(sheet: Sheet, times: Times) -> dict[Record, Progress]:
    """Without `now`, the columns are the user's own."""
    found = {column: heading for column in COLUMNS for heading in sheet.meaning(column)[:1]}
    if times.now is None:
        if found.keys() & {"actual start", "actual finish", "remaining"} and "now" not in times.settings.given:
            sheet.mistakes.remark("The columns of progress are read only with --now, which says when they were true.")
        return {}
    for column, heading in found.items():
        sheet.promote(column, heading)
    return {record: progress for record in sheet.records if (progress := _progress(record, times, times.now))}


def _progress(record: Record, times: Times, now: Time) -> Progress | None:
    start, finish = (
        record.read(column, partial(times.moment, record.sheet, column=column))
        for column in ("actual start", "actual finish")
    )
    for column, time in (("actual start", start), ("actual finish", finish)):
        if time is not None and time > now:
            record.blame(column, f"{quoted(record[column])} is after now")
    if start is not None and finish is not None and finish < start:
        record.blame("actual finish", f"{quoted(record['actual finish'])} is before the actual start")
    remaining = record.read("remaining", partial(times.work, record.sheet, column="remaining"))
    state, share = record.read("status", _state), record.read("complete", partial(_share, record, times))
    if finish is not None or state == "done" or share == 1:
        return Progress(start, now if finish is None else finish, None, None)
    if start is not None or state == "running" or share:
        return Progress(start, None, remaining, share or None)
    return None


def _state(text: str) -> str:
    if plain(text) not in _STATES:
        raise Mistake(f"{quoted(text)} is none of 'done', 'running' and 'open'")
    return _STATES[plain(text)]


def _share(record: Record, times: Times, text: str) -> Fraction:
    """A spreadsheet keeps 50% as 0.5, so a column of its numbers that never passes 1 holds shares."""
    amount = times.numbers(record.sheet).amount
    percent = amount(text if isinstance(text, Number) else text.removesuffix("%").strip())
    if isinstance(text, Number) and 0 < percent <= 1:
        cells = (other["complete"] for other in record.sheet.records)
        percent *= 100 if all(amount(cell) <= 1 for cell in cells if isinstance(cell, Number)) else 1
    if percent > 100:
        raise Mistake(f"{quoted(text)} is more than 100%")
    return percent / 100
