"""A capacity that changes from one period or shift to the next."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from schedra_tables.cells.times import Time
from schedra_tables.sheets.sheet import Record
from schedra_tables.shifts import DAY, Stretch


class Period(NamedTuple):
    """One row of the capacities. None is for ever."""

    record: Record
    amount: int
    start: Time | None
    end: Time | None

    @classmethod
    def of(cls, record: Record, amount: int, closed: list[Stretch]) -> "Period":
        bounds = {stretch.endless: stretch.start for stretch in closed}
        return cls(record, amount, bounds.get(-1), bounds.get(1))


def in_order(periods: list[Period]) -> list[Period]:
    return sorted(periods, key=lambda period: (period.start is not None, period.start or 0))


def overlaps(periods: list[Period]) -> Iterator[tuple[Record, Record]]:
    """Pairs of rows, the upper one first."""
    for earlier, later in pairwise(periods):
        if earlier.end is None or later.start is None or later.start < earlier.end:
            yield (
                (earlier.record, later.record)
                if earlier.record.row < later.record.row
                else (later.record, earlier.record)
            )


def closed_time(periods: list[Period]) -> Iterator[Stretch]:
    """Before them, between them, after them, and in those with nobody."""
    staffed = [period for period in periods if period.amount] or periods
    if (start := staffed[0].start) is not None:
        yield Stretch(start, start, is_open=False, endless=-1)
    for earlier, later in pairwise(staffed):
        if earlier.end is not None and later.start is not None and earlier.end < later.start:
            yield Stretch(earlier.end, later.start, is_open=False)
    if (end := staffed[-1].end) is not None:
        yield Stretch(end, end, is_open=False, endless=1)


def most_at_once(shifts: Sequence[Stretch]) -> int:
    """A bound on the headcount, which is exact where all the shifts recur alike or none does."""
    changes = defaultdict[Time, Counter[Time]](Counter)
    for shift in shifts:
        period = 7 * DAY if shift.days else shift.every
        for first in [shift.start + day * DAY for day in shift.days] or [shift.start]:
            for start in [first % period, first % period + period] if period else [first]:
                changes[period][start] += shift.headcount
                changes[period][start + shift.end - shift.start] -= shift.headcount
    return sum(max(accumulate(change[time] for time in sorted(change))) for change in changes.values())
