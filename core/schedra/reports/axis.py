"""Round times for a chart's axis."""

from datetime import datetime, timedelta
from fractions import Fraction
from itertools import count
from math import ceil, floor

from schedra.language import Clock

HOUR, DAY = 3600, 86400
SECONDS = (1, 5, 15, 30, 60, 300, 900, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY, 7 * DAY)


def marks(clock: Clock, first: int, last: int, most: int) -> list[tuple[Fraction, str]]:
    """At most about `most` round times from `first` to `last`, each in ticks and with its label."""
    least = max(Fraction(last - first, max(1, most)), Fraction(1)) * clock.unit
    step = _step(least, clock.is_real)
    start, end = clock.moment(first), clock.moment(last)
    if isinstance(start, datetime) and isinstance(end, datetime):
        return _dates(clock, start.replace(tzinfo=None), end.replace(tzinfo=None), timedelta(seconds=int(step)))
    shown = Clock(step, clock.is_real)
    multiples = range(ceil(first * clock.unit / step), floor(last * clock.unit / step) + 1)
    return [(multiple * step / clock.unit, shown.show_span(multiple)) for multiple in multiples]


def _step(least: Fraction, is_real: bool) -> Fraction:
    if is_real:
        return Fraction(next((step for step in SECONDS if step >= least), ceil(least / SECONDS[-1]) * SECONDS[-1]))
    steps = (digit * Fraction(10) ** power for power in count(-30) for digit in (1, 2, 5))
    return next(step for step in steps if step >= least)


def _dates(clock: Clock, start: datetime, end: datetime, step: timedelta) -> list[tuple[Fraction, str]]:
    """Steps follow the wall clock, from a Monday's midnight."""
    monday = datetime(2001, 1, 1)
    time, found, day = monday - (monday - start) // step * step, dict[Fraction, str](), None
    while time <= end:
        date, hour = f"{time.day} {time:%b}", f"{time:%H:%M:%S}" if step.seconds % 60 else f"{time:%H:%M}"
        found[clock.ticks(time)] = hour if time.date() == day else f"{date} {hour}" if step.seconds else date
        time, day = time + step, time.date()
    return list(found.items())
