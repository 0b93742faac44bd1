"""The sheet of settings, and the flags that override it."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeVar

from schedra.dates import DateError
from schedra.plugin import Source, quoted
from schedra_tables.recognition import OPTIONS
from schedra_tables.sheets.headings import key_of
from schedra_tables.sheets.mistakes import Mistake, Mistakes
from schedra_tables.sheets.sheet import Sheet

Value = TypeVar("Value")

_IN_THE_SHEET = (
    "title", "not_before", "time_limit", "day_length", "own_shifts", "run_time", "weight_column", "highest_priority",
    "handover", "changeovers", "paused_work", "calendar_column",
)  # fmt: skip
_SETTINGS = {key_of(name): name for name in (*OPTIONS, *_IN_THE_SHEET)} | {"planstart": "start", "unit": "time_unit"}


class Settings:
    """Flags override the settings sheet."""

    def __init__(self, source: Source, sheet: Sheet, mistakes: Mistakes) -> None:
        self.mistakes = mistakes
        self.given: dict[str, tuple[str, str, int]] = {}
        for record in sheet.records:
            if (name := _SETTINGS.get(key_of(record["setting"]))) is None:
                nearest = mistakes.nearest(
                    record["setting"], [setting.replace("_", " ") for setting in _SETTINGS.values()]
                )
                record.blame("setting", f"there is no setting {quoted(record['setting'])}{nearest}")
            elif record["value"]:
                self.given[name] = record["value"], sheet.place, record.row
        for name, value in source.options.given().items():
            self.given[name] = value.strip(), f"--{name.replace('_', '-')}", 0

    def read(self, name: str, parse: Callable[[str], Value]) -> Value | None:
        if name not in self.given:
            return None
        text, place, row = self.given[name]
        try:
            return parse(text)
        except (Mistake, DateError) as mistake:
            self.mistakes.add(place, row, "value" * bool(row), str(mistake))
            return None

    def choice(self, name: str, choices: Mapping[str, Value]) -> Value | None:
        return self.read(name, partial(self.chosen, choices))

    def chosen(self, choices: Mapping[str, Value], text: str) -> Value:
        if (word := re.sub("[ _]", "-", text.casefold())) in choices:
            return choices[word]
        listed = ", ".join(map(repr, choices))
        raise Mistake(f"{quoted(text)} is none of {listed}{self.mistakes.nearest(text, choices)}")
