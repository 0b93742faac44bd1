"""What a model's whole units of time mean to its user."""

import re
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

from attrs import field, frozen

from schedra.errors import ModelError

_NUMBER = re.compile(r"[+-]?[0-9]{1,30}(?:[.,][0-9]{1,30})?")
_ELAPSED = re.compile(r"(-?)([0-9]{1,12}):([0-5][0-9])(?::([0-5][0-9]))?")


@frozen
class Clock:
    """A tick is `unit` of the user's plain numbers or, if `is_real`, that many seconds.

    With an `origin`, which has a time zone, tick 0 is that moment. Ticks count elapsed time, so a day on which the
    clocks change has more or fewer of them.
    """

    unit: Fraction = Fraction(1)
    is_real: bool = False
    origin: datetime | None = None
    date_order: str = field(default="", eq=False, repr=False)
    """`dmy`, `mdy` or `ymd`, if it is known how the user writes dates."""

    def span(self, ticks: int) -> int | Decimal | timedelta:
        try:
            return timedelta(seconds=int(ticks * self.unit)) if self.is_real else exact(ticks * self.unit)
        except OverflowError:
            raise ModelError(f"{ticks} steps of {self.unit} seconds are too long a time to be shown") from None

    def moment(self, ticks: int) -> int | Decimal | timedelta | datetime:
        if self.origin is None:
            return self.span(ticks)
        try:
            moment = self.origin.astimezone(UTC) + timedelta(seconds=int(ticks * self.unit))
            return moment.astimezone(self.origin.tzinfo)
        except OverflowError:
            raise ModelError(f"the time {ticks} lies outside the years 1 to 9999, so it has no date") from None

    def show_span(self, ticks: int) -> str:
        """`2.5`, or hours and minutes as in `26:30`."""
        if not self.is_real:
            number = exact(ticks * self.unit)
            is_exact = isinstance(number, int) or 10**30 % self.unit.denominator == 0
            return f"{Decimal(number):f}" if is_exact else f"{number:.12f}".rstrip("0").rstrip(".")
        minutes, seconds = divmod(abs(int(ticks * self.unit)), 60)
        return f"{'-' * (ticks < 0)}{minutes // 60}:{minutes % 60:02}{f':{seconds:02}' if seconds else ''}"

    def show_moment(self, ticks: int) -> str:
        """A date is local, as in `2027-03-01 08:00`. It has its offset where the clocks show that time twice."""
        moment = self.moment(ticks)
        if not isinstance(moment, datetime):
            return self.show_span(ticks)
        is_twofold = moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()
        shown = moment if is_twofold else moment.replace(tzinfo=None)
        return shown.isoformat(" ", "seconds" if moment.second else "minutes")

    def ticks(self, moment: object) -> Fraction:
        """The reverse of `moment` and `show_moment`. Any ISO date will do. Raises `ValueError` with what is needed."""
        if self.origin is not None:
            return _seconds(_date(moment, self.origin) - self.origin.astimezone(UTC)) / self.unit
        text = f"{Decimal(str(moment)):f}" if type(moment) in (float, Decimal) else str(moment).strip()
        if not self.is_real and _NUMBER.fullmatch(text):
            ticks = Fraction(text.replace(",", ".")) / self.unit
            is_shown_rounded = 10**30 % self.unit.denominator and abs(ticks - round(ticks)) * self.unit < 1e-9
            return Fraction(round(ticks)) if is_shown_rounded else ticks
        if self.is_real and isinstance(moment, timedelta):
            return _seconds(moment) / self.unit
        if self.is_real and (match := _ELAPSED.fullmatch(text)):
            seconds = 3600 * int(match[2]) + 60 * int(match[3]) + int(match[4] or 0)
            return (-seconds if match[1] else seconds) / self.unit
        raise ValueError("hours and minutes from the start, such as 1:30" if self.is_real else "a number")


def exact(value: Fraction) -> int | Decimal:
    """A whole number, or a decimal one."""
    return int(value) if value.denominator == 1 else Decimal(value.numerator) / value.denominator


def _seconds(span: timedelta) -> Fraction:
    return Fraction(span // timedelta(microseconds=1), 10**6)


def _date(given: object, origin: datetime) -> datetime:
    try:
        moment = given if isinstance(given, datetime) else datetime.fromisoformat(str(given).strip())
        return (moment if moment.tzinfo else moment.replace(tzinfo=origin.tzinfo)).astimezone(UTC)
    except (ValueError, OverflowError):
        raise ValueError("a date and time, such as 2027-03-01 08:00") from None
