"""Chooses the reader for a file, by its content alone."""

import os
from collections.abc import Sequence
from typing import Any

from schedra.errors import InputError, PluginError, quoted, suggestion
from schedra.files.options import NO_OPTIONS, ReadOptions
from schedra.files.source import Source
from schedra.language import Model
from schedra.language.values import collector_paused
from schedra.registry.hookspecs import Reader
from schedra.registry.plugins import Registry, blaming, failed_loads


@collector_paused()
def read_model(
    path: str | os.PathLike[str] | Source,
    registry: Registry,
    format: str | None = None,
    *,
    preemptive: bool = False,
    options: ReadOptions = NO_OPTIONS,
) -> tuple[Any, str]:
    """The model in a file, and the name of its format."""
    if format is not None and format not in registry.readers:
        raise InputError(f"unknown format {quoted(format)}: {suggestion(format, registry.readers)}{failed_loads()}")
    source = path if isinstance(path, Source) else Source.open(path, preemptive=preemptive, options=options)
    model, format = _recognised(source, registry) if format is None else (_named(source, registry, format), format)
    for option in source.options.given():
        if option not in registry.readers[format].options:
            able = _listed(sorted(name for name, reader in registry.readers.items() if option in reader.options))
            flag = f"--{option.replace('_', '-')}"
            raise source.error(None, f"{flag} does not apply to the format {format}, only to {able}")
    if source.preemptive:
        _require_preemption(source, registry, format, model)
    return model, format


def _require_preemption(source: Source, registry: Registry, format: str, model: Model) -> None:
    """It comes after recognition, so that the wish never changes which format a file is taken for."""
    if not registry.readers[format].preemptive:
        able = _listed(sorted(name for name, reader in registry.readers.items() if reader.preemptive))
        raise source.error(None, f"the format {format} cannot be read as preemptive: the formats that can are {able}")
    if not any(interval.preemptive for interval in model.intervals):
        raise source.error(None, f"preemption is asked for, but read as {format}, no interval is preemptive")


def _named(source: Source, registry: Registry, format: str) -> Model:
    try:
        return _model(source, registry, format)
    except InputError as error:
        others = (name for name in registry.readers if name != format)
        if fitting := [name for name in others if _resemblance(source, registry, name) == 1]:
            raise InputError(f"{error} (read as {format}, but the content fits {_listed(fitting)})") from None
        raise


def _recognised(source: Source, registry: Registry) -> tuple[Model, str]:
    scores = {name: _resemblance(source, registry, name) for name in registry.readers}
    failures: list[InputError] = []
    for score in sorted(set(scores.values()) - {0}, reverse=True):
        names = [name for name in scores if scores[name] == score]
        if score == 1 and len(names) > 1:
            raise _ambiguity(source, names)
        models = {}
        for name in names:
            try:
                models[name] = _model(source, registry, name)
            except InputError as error:
                guess = "" if score == 1 else f" (read as {name}; --format names another format)"
                failures.append(InputError(f"{error}{guess}"))
        if len(models) > 1:
            raise _ambiguity(source, list(models))
        for name, model in models.items():
            return model, name
    if failures:
        raise failures[0]
    if not source.text:
        raise source.error(None, "no plugin reads workbooks or folders")
    line, text = next(source.lines())
    raise source.error(
        line,
        f"the format of the file, which begins with {quoted(text)}, is not recognised: "
        f"the formats are {_listed(sorted(scores))}, and --format with one of them tells what does not fit",
    )


def _ambiguity(source: Source, names: Sequence[str]) -> InputError:
    flags = _listed([f"--format {name}" for name in names], "or")
    return source.error(None, f"the content fits the formats {_listed(names)}: choose with {flags}")


def _resemblance(source: Source, registry: Registry, name: str) -> float:
    if not (source.text or registry.readers[name].sheets):
        return 0
    with blaming(registry.providers[Reader, name], f"failed to recognise the format {name}"):
        try:
            score = float(registry.readers[name].resembles(source) or 0)
            rivals = [
                registry.readers[rival] for rival in registry.readers[name].yields_to if rival in registry.readers
            ]
            if score and source.text and any(rival.sign and rival.sign(source) for rival in rivals):
                return 0
        except InputError:
            return 0
    return min(score, 1) if score > 0 else 0


def _model(source: Source, registry: Registry, name: str) -> Model:
    if not (source.text or registry.readers[name].sheets):
        raise source.error(None, f"the format {name} is read from a text file, not from a workbook or a directory")
    plugin = registry.providers[Reader, name]
    with blaming(plugin, f"failed to read {source.name} as {name}"), source.at(None), registry.in_use():
        model: object = registry.readers[name].read(source)
    if not isinstance(model, Model):
        raise PluginError(f"the plugin {plugin} must return a Model for the format {name}, not {type(model).__name__}")
    return model


def _listed(names: Sequence[str], conjunction: str = "and") -> str:
    return f"{', '.join(names[:-1])} {conjunction} {names[-1]}" if len(names) > 1 else "".join(names) or "none"
