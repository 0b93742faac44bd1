"""The errors that Schedra raises on purpose."""

import difflib
from collections.abc import Iterable


class SchedraError(Exception):
    """The base of every error that Schedra raises on purpose."""


class ModelError(SchedraError):
    """A model that has no meaning, or that passes a stated limit."""


class InputError(SchedraError):
    """A file, an option or a configuration that cannot be used."""


class PluginError(SchedraError):
    """A plugin that failed, or a choice of plugins that cannot work."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about the unknown `name`: the nearest known name, or else all of them."""
    names = sorted(set(known))
    nearest = difflib.get_close_matches(name, names, n=1, cutoff=0.5)
    return f"did you mean {nearest[0]!r}?" if nearest else f"the choices are {', '.join(names) or 'none'}"


def quoted(text: str, width: int = 40) -> str:
    """A user's text for a message: in quotes, shortened, and without control characters."""
    text = " ".join(text[: 4 * width].split())
    return f"'{printable(text if len(text) <= width else text[: width - 1] + '…')}'"


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in text)
