"""The errors that Schedra raises on purpose."""

import difflib
import sys
import traceback
from collections.abc import Iterable
from types import CodeType
from typing import Any

FLOAT_AS_BOUND = "a bound must be an integer, not a float: round it the safe way, with // or math.ceil"
_LITERALS, _NOT_PLUGINS = "schedra.kernel.literals", {"schedra", "pluggy", *sys.stdlib_module_names}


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


def described(error: BaseException) -> str:
    """An exception of a plugin, with the last line of the plugin's own that it came through."""
    frames = [(frame.f_code, line, frame.f_globals) for frame, line in traceback.walk_tb(error.__traceback__)]
    is_float = (
        isinstance(error, TypeError) and "float" in str(error) and frames and frames[-1][2]["__name__"] == _LITERALS
    )
    text = FLOAT_AS_BOUND if is_float else error
    return f"{type(error).__name__}: {text}{getattr(error, 'compiled_place', '') or _place(frames)}"


def callers_place() -> str:
    """Where a plugin has called the core."""
    frames = [(frame.f_code, line, frame.f_globals) for frame, line in traceback.walk_stack(None)]
    return next(filter(None, (_place([frame]) for frame in frames)), "")


def place(function: str, file: str, line: int | None) -> str:
    return f" (in {function}, {file}, line {line})"


def _place(frames: list[tuple[CodeType, int, dict[str, Any]]]) -> str:
    """A plugin is entered from the core, and may go on into libraries: the first package after the core is its own."""
    packages = [str(names.get("__name__")).partition(".")[0] for _, _, names in frames]
    own = next((package for package in packages if package not in _NOT_PLUGINS), None)
    found = [(code, line) for (code, line, _), package in zip(frames, packages, strict=True) if package == own]
    return place(found[-1][0].co_qualname, found[-1][0].co_filename, found[-1][1]) if found else ""
