"""From the text of a model file to the model."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NoReturn

from schedra.errors import ModelError, quoted
from schedra.files.model_file import legends, plugin_forms
from schedra.files.model_file.fields import FORMAT, VERSION, Fields, Table
from schedra.files.model_file.variables import LOADERS
from schedra.files.source import Source
from schedra.language import Constraint, LevelBound, Model, forms
from schedra.language.values import collector_paused
from schedra.registry.plugins import Registry


@collector_paused()
def read_into(source: Source, model: Model, registry: Registry | None = None) -> None:
    """Fills an empty `model`. Raises `InputError` for anything but a whole, valid model."""
    document, table = _parsed(source), Table(model, len(source.text))
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise source.error(1, f'this is not a model file: it must be an object with "format": "{FORMAT}"')
    fields = Fields(document, "the file", table)
    with _blamed(source, "version"):
        if (version := fields.plain("version", int)) != VERSION:
            known = f"the one that this Schedra reads, {VERSION}"
            cause = f"is newer than {known}: upgrade Schedra" if version > VERSION else f"is not {known}"
            raise ModelError(f"version {str(version)[:20]} {cause}")
    with _blamed(source, "nodes"):
        nodes = fields.plain("nodes", list)
    _read_nodes(source, nodes, table, registry or Registry.current())
    with _blamed(source, "constraints", "constraints: "):
        constraints = fields.nodes("constraints", Constraint)
        _charge_repeats(constraints, table)
        table.model.add(constraints)
    if "objective" in document:
        with _blamed(source, "objective", "objective: "):
            objective = fields.inner("objective")
            aims = {"minimize": table.model.minimize, "maximize": table.model.maximize}
            aims[objective.word("sense", aims)](objective.operands("expressions", may_be_real=True))
            objective.finish()
    with _blamed(source, "legend", "legend: "):
        table.model.legend = legends.built(fields.inner("legend"))
    with source.at(None):
        for key in ("format", "$schema"):
            fields.plain(key, str, None)
        fields.finish()


def _read_nodes(source: Source, nodes: list[Any], table: Table, registry: Registry) -> None:
    builders = LOADERS | forms.LOADERS | {"plugin": partial(plugin_forms.built, registry=registry)}
    for place, node in enumerate(nodes):
        key = None
        try:
            fields = Fields(node, "a node", table)
            if (key := fields.plain("id", str)) in table.nodes:
                raise ModelError("an earlier node has this id too")
            table.nodes[key] = builders[fields.word("type", builders)](fields)
            fields.finish()
        except ModelError as error:
            if key is None:
                raise source.error(None, f"nodes[{place}]: {error}") from None
            line = _line_of(source, rf'"id"\s*:\s*{re.escape(json.dumps(key[:200]))}')
            raise source.error(line, f"node {quoted(key)}: {error}"[:400]) from None
        nodes[place] = None  # frees memory as the model grows


def _charge_repeats(constraints: list[Constraint], table: Table) -> None:
    seen = set()
    for constraint in constraints:
        if id(constraint) in seen:
            table.spend(
                len(list(constraint.scope()))
                + (table.parts.get(constraint.level, 0) if isinstance(constraint, LevelBound) else 0)
            )
        seen.add(id(constraint))


@contextmanager
def _blamed(source: Source, key: str, prefix: str = "") -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        raise source.error(_line_of(source, f'"{key}"\\s*:'), f"{prefix}{error}"[:400]) from None


def _line_of(source: Source, pattern: str) -> int | None:
    match = re.search(pattern, source.text)
    return source.text.count("\n", 0, match.start()) + 1 if match else None


def _parsed(source: Source) -> Any:
    try:
        return json.loads(source.text, object_pairs_hook=_without_repeats, parse_constant=_refuse)
    except json.JSONDecodeError as error:
        is_cut = source.text.lstrip().startswith("{") and (
            error.msg.startswith("Unterminated") or re.fullmatch(r"[^\]}]{0,5}", source.text[error.pos :].strip())
        )
        cause = "the file is truncated" if is_cut and error.msg != "Extra data" else "the file is damaged"
        raise source.error(min(error.lineno, source.last_line), f"{cause}: not valid JSON: {error.msg}") from None
    except ModelError as error:
        raise source.error(None, str(error)) from None
    except RecursionError:
        raise source.error(None, "the values are nested too deeply") from None
    except ValueError:
        raise source.error(None, "a number is too long") from None


def _refuse(word: str) -> NoReturn:
    raise ModelError(f"not valid JSON: {word} is not a number")


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise ModelError(f"an object has the key {quoted(Counter(key for key, _ in pairs).most_common(1)[0][0])} twice")
    return members
