"""What a cell's number format says about the meaning of its number."""

import re
from typing import Literal

from attrs import frozen

_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]', re.DOTALL)
_SECTION = re.compile(r'(?:"[^"]*"|[\\_*].|\[[^\]]*\]|[^;])*', re.DOTALL)
_GENERAL = re.compile(r"general|standard|g/\w+", re.IGNORECASE)
_BARE_UNIT = re.compile(r"[0#?][0#?.,]*\s*([^\W\d_]+)\.?\s*")
_CLOCK_DIGITS = re.compile(r'[0#]+(?:\\[:h]|"[:h]"|:)00')


@frozen
class NumberFormat:
    kind: Literal["number", "date", "date and time", "elapsed", "clock digits"] = "number"
    """With `clock digits`, 130 is shown as 1:30."""
    unit: str = ""
    """The word that is shown beside a number."""


GENERAL = NumberFormat()
BUILT_IN = {
    # 27 to 36 and 50 to 58 are East Asian, and 71 to 81 Thai. A workbook gives only their numbers.
    **dict.fromkeys((*range(14, 18), *range(27, 37), *range(50, 59), *range(71, 75), 81), NumberFormat("date")),
    **dict.fromkeys((*range(18, 23), 32, 33, 45, 47, *range(75, 79), 80), NumberFormat("date and time")),
    **dict.fromkeys((46, 79), NumberFormat("elapsed")),
}


def number_format(code: str) -> NumberFormat:
    """Of a code such as `0.0 "h"` or `yyyy"年"m"月"d"日"`. Its first section counts."""
    section = _SECTION.findall(code[:255])[0]
    if _CLOCK_DIGITS.fullmatch(section):
        return NumberFormat("clock digits")
    if re.search(r"\[(?:h+|m+|s+)\]", section, re.IGNORECASE):
        return NumberFormat("elapsed")
    symbols = _GENERAL.sub("0", _LITERAL.sub("", section)).lower()
    if bare := _BARE_UNIT.fullmatch(symbols.strip()):
        return NumberFormat(unit=bare[1])
    if re.search("[dmyhs]|aaa|ge", symbols):
        return NumberFormat("date and time" if "h" in symbols else "date")
    words = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(section)).strip(" \xa0.()[]")
    return NumberFormat(unit=words if any(map(str.isalpha, words)) else "")
