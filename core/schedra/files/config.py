"""Settings from TOML files: `--config FILE`, `schedra.toml`, and `[tool.schedra]` in `pyproject.toml`."""

import os
import re
from pathlib import Path
from typing import Any

from attrs import evolve

from schedra.errors import InputError, quoted, suggestion
from schedra.files.settings import KEYS, Settings
from schedra.files.source import Source
from schedra.files.text.decoder import text_of
from schedra.files.text.storage import Unreadable
from schedra.language import Legend
from schedra.solving.options import Options

PROJECT_FILE = "pyproject.toml"
EMPTY = ()
"""The default of the arguments that take names."""


def discovered_settings() -> Settings:
    """Those of the current folder, or else of the nearest parent that has any."""
    here = Path.cwd()
    for folder in (here, *here.parents):
        own, project = (Path(name) if folder == here else folder / name for name in ("schedra.toml", PROJECT_FILE))
        if os.path.isfile(own):
            return read_settings(own)
        if os.path.isfile(project) and (settings := _project_settings(project)) is not None:
            return settings
    return Settings()


def configured(path: object, given: dict[str, Any], legend: Legend) -> Options:
    """The arguments that were `given` in Python, and for the others the settings of one file."""
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise InputError(f"config must be the path of a file, not {path!r}")
    arguments = {key: value for key, value in given.items() if not (value is None or value is EMPTY)}
    options = Options.of(**arguments)  # an iterator can be read only once
    settings = read_settings(Path(path)) | Settings({key: getattr(options, key) for key in arguments})
    settings.registry()
    return settings.options() if "absolute_gap_limit" in arguments else in_ticks(settings.options(), legend)


def in_ticks(options: Options, legend: Legend) -> Options:
    """Flags and files give an absolute gap in the terms in which the objective is printed."""
    if options.absolute_gap_limit is None:
        return options
    return evolve(options, absolute_gap_limit=round(objective_ticks(options.absolute_gap_limit, legend), 6))


def objective_ticks(amount: float, legend: Legend) -> float:
    return amount / float(legend.objective_number(1))


def plugin_settings(plugins: list[str] | None) -> Settings:
    """What the commands other than `solve` take from the configuration: the plugins, which may bring formats."""
    return discovered_settings().only("plugins") | Settings.of_flags(plugins=plugins)


def read_settings(path: Path) -> Settings:
    """The keys of `[tool.schedra]` if the file has that table, and otherwise those at its top."""
    source = _source(path)
    document = _parsed(source)
    if (table := _tool_table(document)) is not None:
        return _settings(table, source, path.parent, nested=True)
    if path.name == PROJECT_FILE:
        raise source.error(None, "there is no [tool.schedra] table")
    return _settings(document, source, path.parent, nested=False)


def _project_settings(path: Path) -> Settings | None:
    """The faults of a project file that has nothing for Schedra are left to its owner."""
    try:
        source = _source(path)
    except InputError:
        return None
    if not re.search(r"""(?m)^[ \t\[]*(["']?tool["']?\s*(\.|=.*?)\s*)?["']?schedra["']?\s*[].=]""", source.text):
        return None
    table = _tool_table(_parsed(source))
    return None if table is None else _settings(table, source, path.parent, nested=True)


def _source(path: Path) -> Source:
    """Unlike a problem, a configuration may be empty."""
    try:
        return Source(str(path), text_of(path))
    except Unreadable as cause:
        raise InputError(f"{path}: {cause}") from None


def _parsed(source: Source) -> dict[str, Any]:
    import tomllib

    try:
        return tomllib.loads(source.text)
    except tomllib.TOMLDecodeError as error:
        cause, _, place = str(error).rpartition(" (at ")
        line = re.match(r"line (\d+)", place)
        raise source.error(int(line[1]) if line else source.last_line, f"not valid TOML: {cause}") from None
    except RecursionError:
        raise source.error(None, "the values are nested too deeply") from None
    except ValueError:
        raise source.error(None, "a number is too long") from None


def _tool_table(document: dict[str, Any]) -> object:
    tools = document.get("tool")
    return tools.get("schedra") if isinstance(tools, dict) else None


def _settings(table: object, source: Source, folder: Path, nested: bool) -> Settings:
    header = _line_of("schedra", source, 1, r"tool\s*\.\s*") if nested else None
    if not isinstance(table, dict):
        raise source.error(header, "tool.schedra must be a table")
    values, places = {}, {}
    for key, value in table.items():
        line = _line_of(key, source, header or 1) or header
        try:
            values[key] = _checked(key, value, folder)
        except InputError as error:
            raise source.error(line, str(error)) from None
        places[key] = source.name if line is None else f"{source.name}, line {line}"
    return Settings(values, places)


def _checked(key: str, value: object, folder: Path) -> object:
    if key not in KEYS:
        raise InputError(f"unknown key {quoted(key)}: {suggestion(key, KEYS)}")
    if key in ("enable", "disable", "plugins", "trace"):
        names: list[Any] = value if isinstance(value, list) else [value]
        if not all(isinstance(name, str) for name in names):
            raise InputError(f"{key} must be a name or a list of names, not {quoted(str(value))}")
        return [_plugin_from(folder, name) for name in names] if key == "plugins" else names
    if isinstance(value, int) and not -(2**63) <= value < 2**63:
        raise InputError(f"{key} is past the limit of TOML's integers, 2^63")
    Options.of(**{key: value})
    return folder / os.path.expanduser(str(value)) if key == "checkpoint" else value


def _plugin_from(folder: Path, name: str) -> str:
    """A path is relative to the configuration, and so is the name of a module that lies beside it."""
    if name.endswith(".py") or os.sep in name:
        return os.path.join(folder, os.path.expanduser(name))
    beside = os.path.join(folder, f"{name}.py")
    return beside if os.path.isfile(beside) else name


def _line_of(key: str, source: Source, first: int, prefix: str = "") -> int | None:
    """The first line from `first` on that defines `key`. The TOML parser keeps no positions."""
    pattern = re.compile(rf"""(^|[\[{{,.])\s*{prefix}["']?{re.escape(key)}["']?\s*[].=]""")
    lines = ((number, text) for number, text in source.lines() if number >= first and not text.startswith("#"))
    return next((number for number, text in lines if pattern.search(text)), None)
