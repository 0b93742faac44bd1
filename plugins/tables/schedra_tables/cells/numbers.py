"""Numbers and durations, as people write them."""

import re
from collections.abc import Iterable
from fractions import Fraction

from schedra.plugin import quoted
from schedra_tables.sheets.grids import Number, Quantity
from schedra_tables.sheets.headings import UNITS
from schedra_tables.sheets.mistakes import Mistake

_DIGITS = r"[0-9.,]*[0-9][.,]?"
_NUMBER = re.compile(rf"([+\-−]?)({_DIGITS})(?:[eE]([+-]?[0-9]{{1,2}}))?")
_SPACED = re.compile(r"(?<=[0-9])[\s'’](?=[0-9]{3}(?![0-9]))")
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_WITH_MARK = {
    ".": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}(?:,[0-9]{3})+)(?:\.[0-9]*)?"),
    ",": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}(?:\.[0-9]{3})+)(?:,[0-9]*)?"),
}
_TERM = re.compile(rf"({_DIGITS})\s*({'|'.join(sorted(UNITS, key=len, reverse=True))})(?![a-z])[.,]?\s*")
_ELAPSED = re.compile(r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9])(?:\.0+)?)?")
_FRACTION = re.compile(r"(?:([0-9]{1,9}) )?([0-9]{1,9})/([1-9][0-9]{0,8})")
MAX_LENGTH = 60
MAX_DENOMINATOR = 3600
"""Of a fraction that is recognised by its decimals."""

_YES = ("yes", "y", "true", "1", "1.0", "x", "✓", "ja", "wahr", "oui", "vrai")
_NO = ("no", "n", "false", "0", "0.0", "-", "nein", "falsch", "non", "faux")


def is_truth(text: str) -> bool:
    return text.casefold() in (*_YES, *_NO)


def truth(text: str) -> bool:
    if not is_truth(text):
        raise Mistake(f"the cell must be yes or no, not {quoted(text)}")
    return text.casefold() in _YES


def is_number(text: str) -> bool:
    return len(text) <= MAX_LENGTH and bool(_NUMBER.fullmatch(_SPACED.sub("", text)))


def is_span(text: str) -> bool:
    """Whether it is a duration in real time, such as `90 min` or `1:30`."""
    return len(text) <= MAX_LENGTH and bool(_ELAPSED.fullmatch(text) or _TERM.match(text.lower().removeprefix("pt")))


def shown_mark(cells: Iterable[str]) -> str:
    """The decimal mark, if the cells that can be read in only one way agree on it."""
    marks = set[str]()
    for cell in cells:
        if not isinstance(cell, Number) and (is_number(cell) or is_span(cell)):
            for digits in re.findall(r"[0-9.,]*[0-9]", cell):
                fitting = [mark for mark, form in _WITH_MARK.items() if form.fullmatch(digits)]
                marks.update(fitting if len(fitting) == 1 else ())
    return marks.pop() if len(marks) == 1 else ""


def _meant(value: Fraction) -> Fraction:
    """1/3 for 0.3333333333, and 3/10 for 0.30000000000000004: ten or more decimals come from a program's arithmetic."""
    if 10**9 % value.denominator == 0:
        return value
    decimals = next((count for count in range(10, 13) if 10**count % value.denominator == 0), 13)
    noise = max(Fraction(1, 10**decimals), value / 10**13)
    for near in (value.limit_denominator(MAX_DENOMINATOR), round(value, 6)):
        if abs(near - value) < noise and (near or decimals == 13):
            return near
    return value


class Numbers:
    """`mark` is the decimal mark if the user or the table tells it, and `likely` the one that the separator implies."""

    def __init__(self, mark: str, likely: str) -> None:
        self.mark, self.likely = mark, likely

    def number(self, text: str) -> Fraction:
        text = text.bare if isinstance(text, Quantity) else text
        match = _NUMBER.fullmatch(_SPACED.sub("", text)) if len(text) <= MAX_LENGTH else None
        if not match:
            raise Mistake(f"{quoted(text)} is not a number")
        value = Fraction(match[2]) if isinstance(text, Number) else self._digits(match[2])
        value *= Fraction(10) ** int(match[3]) if match[3] else 1
        return _meant(value) if match[1] in ("", "+") else -_meant(value)

    def amount(self, text: str) -> Fraction:
        if (value := self.number(text)) < 0:
            raise Mistake(f"{quoted(text)} is negative")
        return value

    def weight(self, text: str) -> Fraction:
        """It may also be a fraction, such as `1/3` or `2 1/2`."""
        match = _FRACTION.fullmatch(text)
        return int(match[1] or 0) + Fraction(int(match[2]), int(match[3])) if match else self.amount(text)

    def seconds(self, text: str, day: int = UNITS["d"]) -> int:
        """Of `1:30`, `90 min`, `1 h 30 min`, `1 day, 2:00:00` or `PT90M`."""
        rest, total = text.lower().removeprefix("pt"), Fraction(0)
        while term := _TERM.match(rest):
            amount = Fraction(term[1]) if isinstance(text, Number) else self._digits(term[1])
            total, rest = total + amount * (day if term[2][0] == "d" else UNITS[term[2]]), rest[term.end() :]
            if UNITS[term[2]] == 3600 and re.fullmatch("[0-5][0-9]", rest):
                rest += "min"
        if elapsed := _ELAPSED.fullmatch(rest):
            total += 3600 * int(elapsed[1]) + 60 * int(elapsed[2]) + int(elapsed[3] or 0)
        elif rest:
            raise Mistake(f"{quoted(text)} is not a duration, such as 90 min or 1:30")
        return round(total)

    def _digits(self, digits: str) -> Fraction:
        if digits.isdigit():
            return Fraction(int(digits))
        marks = [mark for mark, form in _WITH_MARK.items() if form.fullmatch(digits)]
        if match := _AMBIGUOUS.fullmatch(digits):
            if not self.mark and match[1] != self.likely:
                raise Mistake(
                    f"{quoted(digits)} is ambiguous, as '{match[1]}' may mark decimals or thousands: "
                    "name the decimal mark with --decimal point or --decimal comma"
                )
            marks = [self.mark or self.likely]
        if not marks:
            raise Mistake(f"{quoted(digits)} is not a number")
        return Fraction(digits.replace("," if marks[0] == "." else ".", "").replace(",", "."))
