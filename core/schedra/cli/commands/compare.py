"""`schedra compare`: what moved from one report to another, by order and by machine."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from schedra.cli.comparison_files import WRITERS
from schedra.cli.output import require_writable, write_file
from schedra.cli.terminal.figures import counted
from schedra.cli.terminal.streams import emit, printable
from schedra.dates import DateError, is_date, shown_order, ticks_of
from schedra.errors import InputError, quoted
from schedra.files.hint_file import Entry, read_entries
from schedra.language import Clock

DAY = 86400
_FINE = Fraction(1, 10**9)


class Placed(NamedTuple):
    job: str
    start: int
    end: int
    due: int | None
    resources: frozenset[str]


Plan = dict[str, Placed]


def compare_files(old: Path, new: Path, encoding: str | None, outputs: Sequence[Path]) -> int:
    for path in outputs:
        if path.suffix.lower() not in WRITERS:
            raise InputError(f"cannot write {path}: a comparison is written as {' or '.join(WRITERS)}")
        require_writable(path, [old, new])
    entries = [read_entries(path, encoding) for path in (old, new)]
    clock = _clock([entry for some in entries for entry in some])
    before, after = (_plan(path, some, clock) for path, some in zip((old, new), entries, strict=True))
    tables = {
        "Summary": list(_totals(before, after, clock)),
        "Orders": _orders(before, after, clock),
        "Resources": _machines(before, after),
    }
    emit("\n".join("".join(f"{line}\n" for line in lines) for lines in map(_table, tables.values()) if lines))
    for path in outputs:
        write_file(path, WRITERS[path.suffix.lower()](tables | {"Tasks": _tasks(before, after, clock)}))
    return 0


def _clock(entries: Sequence[Entry]) -> Clock:
    """Dates are compared as the clock on the wall shows them, since a table has no time zone."""
    starts = [str(entry["start"]) for entry in entries if entry.get("start") not in (None, "")]
    if any(map(is_date, starts)):
        return Clock(Fraction(1), True, datetime(2000, 1, 1, tzinfo=UTC), shown_order(starts))
    return Clock(Fraction(1), True) if any(":" in start for start in starts) else Clock(_FINE)


def _plan(path: Path, entries: Sequence[Entry], clock: Clock) -> Plan:
    def ticks(entry: Entry, key: str) -> int | None:
        if (value := entry.get(key)) in (None, ""):
            return None
        with suppress(ValueError):
            value = datetime.fromisoformat(str(value)).replace(tzinfo=None) if clock.origin else value
        try:
            return round(ticks_of(clock, value))
        except (DateError, ValueError):
            cause = f"the {key} of {quoted(str(entry.get('name')))} is no time like the others: {quoted(str(value))}"
            raise InputError(f"{path}: {cause}") from None

    plan, names = Plan(), {str(entry.get("name")) for entry in entries}
    for entry in entries:
        name, start, end = str(entry.get("name")), ticks(entry, "start"), ticks(entry, "end")
        if start is not None and name.rpartition("@")[0] not in names:
            used = frozenset(str(entry.get("resources") or "").split(" + ")) - {""}
            plan[name] = Placed(
                str(entry.get("job") or name), start, start if end is None else end, ticks(entry, "due"), used
            )
    return plan


def _totals(before: Plan, after: Plan, clock: Clock) -> Iterator[Sequence[str]]:
    pairs = [(task, after[name]) for name, task in before.items() if name in after]
    moved = sum((old.start, old.resources) != (new.start, new.resources) for old, new in pairs)
    days = f"{sum(old.start // DAY != new.start // DAY for old, new in pairs):,} to another day, " * bool(clock.origin)
    others = sum(old.resources != new.resources for old, new in pairs)
    yield "moved", f"{moved:,} of {counted(len(pairs), 'task')}: {days}{others:,} to other resources"
    yield "tasks", f"{len(after) - len(pairs):,} new, {len(before) - len(pairs):,} gone"
    if any(task.due is not None for plan in (before, after) for task in plan.values()):
        late = [[delay for _, delay in _ends(plan).values() if delay] for plan in (before, after)]
        yield "late", f"from {len(late[0]):,} to {counted(len(late[1]), 'order')}"
        yield "lateness", f"from {clock.show_span(sum(late[0]))} to {clock.show_span(sum(late[1]))}, without weights"


def _ends(plan: Plan) -> dict[str, tuple[int, int]]:
    """Each order's end and lateness."""
    orders = defaultdict[str, list[Placed]](list)
    for task in plan.values():
        orders[task.job].append(task)
    return {
        job: (
            max(task.end for task in tasks),
            max([0, *(task.end - task.due for task in tasks if task.due is not None)]),
        )
        for job, tasks in orders.items()
    }


def _orders(before: Plan, after: Plan, clock: Clock) -> list[Sequence[str]]:
    """Those whose end changed. Those that lose most come first."""
    old, new = _ends(before), _ends(after)
    changed = [job for job in new | old if old.get(job) != new.get(job)]
    changed.sort(key=lambda job: old.get(job, (0, 0))[1] - new.get(job, (0, 0))[1])
    rows = [
        (
            job,
            *(clock.show_moment(ends[job][0]) if job in ends else "-" for ends in (old, new)),
            *(clock.show_span(ends[job][1]) if job in ends else "-" for ends in (old, new)),
        )
        for job in changed
    ]
    return [("order", "old end", "new end", "was late by", "is late by"), *rows]


def _machines(before: Plan, after: Plan) -> list[Sequence[str]]:
    counts = defaultdict[str, Counter[str]](Counter)
    for name in before | after:
        old, new = (plan[name].resources if name in plan else frozenset[str]() for plan in (before, after))
        is_shifted = name in before and name in after and before[name].start != after[name].start
        for change, resources in (
            ("gained", new - old),
            ("lost", old - new),
            ("shifted", old & new if is_shifted else ()),
        ):
            for resource in resources:
                counts[resource][change] += 1
    changes = ("gained", "lost", "shifted")
    return [("resource", *changes), *((name, *(str(counts[name][key]) for key in changes)) for name in sorted(counts))]


def _tasks(before: Plan, after: Plan, clock: Clock) -> list[Sequence[str]]:
    def place(task: Placed | None) -> tuple[str, str]:
        return (clock.show_moment(task.start), " + ".join(sorted(task.resources))) if task else ("-", "-")

    places = ((name, place(before.get(name)), place(after.get(name))) for name in after | before)
    rows = [(name, *old, *new) for name, old, new in places if old != new]
    return [("task", "old start", "old resources", "new start", "new resources"), *rows]


def _table(rows: list[Sequence[str]]) -> list[str]:
    """Empty if there is only the header."""
    cells = [list(map(printable, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells] * (len(rows) > 1)
