"""From a model to the text of its file."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from schedra.errors import InputError, ModelError
from schedra.files.atomic import obstacle_to, replace_file
from schedra.files.model_file import legends, plugin_forms
from schedra.files.model_file import variables as plain_nodes
from schedra.files.model_file.fields import FORMAT, VERSION
from schedra.files.text.storage import MAX_OWN_BYTES
from schedra.language import IntegerVar, IntervalVar, Model, SequenceVar, StateFunction, StateUse, StepFunction, Sum
from schedra.language.constraints.levels import LevelSum
from schedra.language.data.matrices import Rows
from schedra.language.expressions import saved_operand
from schedra.language.forms import SAVERS, Record
from schedra.language.values import collector_paused
from schedra.registry.plugins import Registry

_PLAIN = {str, int, bool, float, type(None)}
DEEPEST = 50  # nodes within each other, in one recursion
_DECLARED = {IntervalVar, IntegerVar, SequenceVar, StateFunction}


def save(model: Model, path: str | os.PathLike[str], plugins: Iterable[object]) -> None:
    if obstacle := obstacle_to(Path(path)):
        raise InputError(f"cannot write {path}: {obstacle}")
    data = text_of(model, Registry.load(plugins)).encode()
    if len(data) > MAX_OWN_BYTES:
        raise InputError(f"cannot write {path}: the model passes the limit of {MAX_OWN_BYTES >> 30} GiB")
    try:
        replace_file(Path(path), data)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


@collector_paused()
def text_of(model: Model, registry: Registry | None = None) -> str:
    """JSON in ASCII with a line for each node. The same model always gives the same text."""
    variables = [*model.intervals, *model.integers, *model.sequences, *model.state_functions]
    tail: Record = {"constraints": list(model.constraints)}
    if objectives := model.objectives:
        if len({goal.maximize for goal in objectives}) > 1:
            raise ModelError("objectives in both directions cannot be saved: negate some of them")
        sense = "maximize" if objectives[0].maximize else "minimize"
        tail["objective"] = {"sense": sense, "expressions": [saved_operand(goal.written) for goal in objectives]}
    if legend := legends.described(model.legend):
        tail["legend"] = legend
    registry = registry or Registry.current()
    plain = (nodes := _Nodes(model, variables, registry, set())).written(tail)
    if nodes.shared:
        plain = (nodes := _Nodes(model, variables, registry, nodes.shared)).written(tail)
    encode = json.JSONEncoder(check_circular=False).encode
    lines = encode(nodes.records)[1:-1].replace(', {"id": "n', ',\n  {"id": "n')  # in a text, the quotes are escaped
    lines = f"\n  {lines}" if lines else ""
    members = [f'"format": "{FORMAT}", "version": {VERSION}', f'"nodes": [{lines}]']
    members += [f'"{key}": {encode(value)}' for key, value in plain.items()]
    return "{" + ",\n ".join(members) + "}\n"


class _TooDeep(Exception):
    """Its argument is to be written first."""


class _Nodes:
    """Objects are told apart by identity, but for matrices and step functions, where the value counts.

    A chain of `+` becomes one sum, up to a link that is `shared`. A pass that finds more such must be repeated.
    """

    def __init__(self, model: Model, variables: list[Any], registry: Registry, shared: set[int]) -> None:
        self._variables, self._registry, self._savers = variables, registry, SAVERS | plain_nodes.SAVERS
        self._declared = set(map(id, variables))
        self._choices = {id(constraint.choice) for constraint in model.constraints if isinstance(constraint, StateUse)}
        self._ids: dict[int, str] = {}
        self._kept: list[object] = []  # so that no other object gets the id of one
        self._equal: dict[object, str] = {}
        self._links: set[int] = set()
        self.shared = set(shared)
        self.records: list[Record] = []

    def written(self, tail: Record) -> Record:
        """Writes each node after those that it mentions, and returns `tail` with their ids."""
        for root in (*self._variables, *tail["constraints"], *tail.get("objective", {}).get("expressions", ())):
            self._whole(root)
        plain: Record = self._whole(tail)
        return plain

    def _whole(self, root: object) -> Any:
        waiting = [root]
        while True:
            try:
                plain = self._plain(waiting[-1], 0)
            except _TooDeep as deep:
                waiting += deep.args
                continue
            waiting.pop()
            if not waiting:
                return plain

    def _plain(self, value: Any, depth: int) -> Any:
        if (kind := type(value)) in _PLAIN:
            return value
        ids = self._ids
        if kind is list or kind is tuple:
            return [item if type(item) in _PLAIN else ids.get(id(item)) or self._plain(item, depth) for item in value]
        if kind is dict:
            return {key: self._plain(item, depth) for key, item in value.items()}
        if (key := id(value)) in ids:
            return ids[key]
        if depth > DEEPEST and kind is not Rows:
            raise _TooDeep(value)
        if (kind in _DECLARED and key not in self._declared) or key in self._choices:
            raise ModelError(f"{value.name} cannot be saved: it is not one of this model's own variables")
        self._kept.append(value)
        is_data = kind is StepFunction or kind is Rows
        if is_data and value in self._equal:
            return ids.setdefault(key, self._equal[value])
        if key in self._links:  # this pass is in vain, and only looks for more such
            self.shared.add(key)
            return ids.setdefault(key, "shared")
        describe = self._savers.get(kind)
        whole, links = self._unchained(value) if kind is Sum or kind is LevelSum else (value, ())
        record = {"id": "", **(describe(whole) if describe else plugin_forms.described(value, self._registry))}
        for field, item in record.items():
            if type(item) not in _PLAIN:
                record[field] = ids.get(id(item)) or self._plain(item, depth + 1)
        self._links.update(links)
        self.records.append(record)
        record["id"] = ids[key] = name = f"n{len(self.records)}"
        if is_data:
            self._equal[value] = name
        return name

    def _unchained(self, total: Any) -> tuple[Any, list[int]]:
        """The same sum without the links of its chain, and those."""
        kind, terms, later, links = type(total), total.terms, [], []
        while len(terms) == 2 and terms[0][0] == 1 and type(link := terms[0][1]) is kind and len(link.terms) > 1:
            if (key := id(link)) in self._links or key in self._ids or key in self.shared:
                break
            later.append(terms[1])
            links.append(key)
            terms = link.terms
        return kind((*terms, *reversed(later))) if links else total, links
