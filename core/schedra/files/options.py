"""What the user says about a file, besides its format."""

from attrs import asdict, field, frozen


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def _switch(value: object) -> bool | None:
    return True if value else None


@frozen(kw_only=True)
class ReadOptions:
    """Each is the text of the flag of that name, which the reader interprets, or None if it is not given."""

    objective: str | None = field(default=None, converter=_text)
    timezone: str | None = field(default=None, converter=_text)
    start: str | None = field(default=None, converter=_text)
    time_unit: str | None = field(default=None, converter=_text)
    date_order: str | None = field(default=None, converter=_text)
    decimal: str | None = field(default=None, converter=_text)
    now: str | None = field(default=None, converter=_text)
    advice: bool | None = field(default=None, converter=_switch)
    encoding: str | None = field(default=None, converter=_text)
    """The core applies this one, for every format."""

    def given(self) -> dict[str, str]:
        """Those that a reader must heed."""
        return {name: value for name, value in asdict(self).items() if value is not None and name != "encoding"}


NO_OPTIONS = ReadOptions()
