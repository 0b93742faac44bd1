"""A plugin's constraints and expressions, saved as the values of their fields. A file names a form, never a class."""

import dataclasses
import math
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import attrs

from schedra.errors import ModelError, quoted
from schedra.files.model_file.fields import Fields, Table, pair, plain
from schedra.language import Constraint, Expression, IntervalVar, Level, SequenceVar, StateFunction, StepFunction
from schedra.language.forms import Record
from schedra.language.values import brief
from schedra.registry.hookspecs import SavedForm
from schedra.registry.plugins import Registry, blaming, failed_loads

MAX_DEPTH = 32
NODES = (IntervalVar, Expression, Level, StepFunction, SequenceVar, StateFunction, Constraint)


def described(constraint: object, registry: Registry) -> Record:
    kind = type(constraint)
    form = next((form for form in registry.saved_forms.values() if form.constraint is kind), None)
    if form is None:
        raise ModelError(
            f"{kind.__name__} cannot be saved, for it has no saved form: its plugin must offer a SavedForm in "
            "schedra_constraints, and be installed or among the plugins given"
        )
    plugin = registry.providers[SavedForm, form.name]
    with blaming(plugin, f"failed to save {form.name}"):
        if form.save:
            values = dict(form.save(constraint))
        else:
            values = {argument: getattr(constraint, name) for name, argument, _ in _declared(form)}
        if not all(isinstance(key, str) for key in values):
            raise TypeError("the keys that save returns must be text")
    fields = {key: _encoded(value, f"the field {key} of {form.name}", 0) for key, value in values.items()}
    _require_types(form, values)
    return {"type": "plugin", "plugin": PurePath(plugin).name, "form": form.name, "fields": fields}


def built(node: Fields, registry: Registry) -> Constraint | Expression:
    plugin, name, fields = node.plain("plugin", str), node.plain("form", str), node.plain("fields", dict)
    if name not in registry.saved_forms:
        raise ModelError(
            f"the constraint {quoted(name, 80)} needs the plugin {quoted(plugin, 80)}, which is not installed or "
            f"does not offer it: install it, or pass it with --plugin or plugins={failed_loads()}"
        )
    form = registry.saved_forms[name]
    values = {key: _decoded(value, node.table, 0) for key, value in fields.items()}
    try:
        _require_types(form, values)
        constraint = form.load(values) if form.load else form.constraint(**values)
        scope = list(constraint.scope() if isinstance(constraint, Constraint) else constraint.operands)
    except Exception as error:  # the plugin's code met values that it never wrote
        raise ModelError(f"the fields do not make a {name}: {str(error)[:200] or type(error).__name__}") from error
    if not isinstance(constraint, Constraint | Expression) or not all(
        isinstance(item, IntervalVar | Expression) for item in scope
    ):
        raise ModelError(f"the fields do not make a {name}: it must speak of intervals and expressions")
    return constraint


def _declared(form: SavedForm) -> list[tuple[str, str, object]]:
    """Each field's attribute, its argument in the constructor, and its annotation."""
    kind: Any = form.constraint
    if attrs.has(kind):
        return [(field.name, field.alias or field.name, field.type) for field in attrs.fields(kind) if field.init]
    if dataclasses.is_dataclass(kind):
        return [(field.name, field.name, field.type) for field in dataclasses.fields(kind) if field.init]
    raise ModelError(f"the saved form {form.name} needs save= and load=: its class is no dataclass or attrs class")


def _require_types(form: SavedForm, values: Mapping[str, object]) -> None:
    """Holds the plainest annotations, on which compiled code relies."""
    for _, key, annotation in () if form.save or form.load else _declared(form):
        word = getattr(annotation, "__name__", str(annotation)).rpartition(".")[2]
        value = values.get(key)
        fits = {"int": hasattr(value, "__index__"), "IntervalVar": isinstance(value, IntervalVar)}
        if key in values and not fits.get(word, True):
            raise ModelError(f"the field {key} of {form.name} must be an {word}, not {brief(value, 40)}")


def _encoded(value: Any, what: str, depth: int) -> Any:
    if depth > MAX_DEPTH:
        raise ModelError(f"{what} is nested too deeply to be saved")
    if type(value).__module__ == "numpy" and value.ndim == 0:
        value = value.item()
    if value is None or type(value) in (bool, int, str) or (type(value) is float and math.isfinite(value)):
        return value
    if isinstance(value, NODES):
        return {"node": value}
    if type(value) in (tuple, list):
        items = [_encoded(part, what, depth + 1) for part in value]
        return items if type(value) is tuple else {"list": items}
    if type(value) is dict:
        return {"pairs": [[_encoded(part, what, depth + 1) for part in item] for item in value.items()]}
    raise ModelError(f"{what} is a {type(value).__name__}, which cannot be saved: give the form save= and load=")


def _decoded(value: Any, table: Table, depth: int) -> Any:
    if depth > MAX_DEPTH:
        raise ModelError("the fields are nested too deeply")
    if type(value) is list:
        return tuple(_decoded(item, table, depth + 1) for item in value)
    if type(value) is float and not math.isfinite(value):
        raise ModelError("a number among the fields is too large")
    if type(value) is not dict:
        return value
    if list(value) == ["node"]:
        node = table.node(value["node"], *NODES)
        table.spend(table.parts.get(node, 0) if isinstance(node, Level) else 0)
        return node
    if list(value) == ["list"]:
        return list(_decoded(plain(value["list"], list, '"list"'), table, depth))
    if list(value) == ["pairs"]:
        items = [_decoded(pair(item, "a pair"), table, depth) for item in plain(value["pairs"], list, '"pairs"')]
        try:
            return dict(items)
        except TypeError:
            raise ModelError('a key among "pairs" cannot be a list') from None
    raise ModelError('an object among the fields must have one key: "node", "list" or "pairs"')
