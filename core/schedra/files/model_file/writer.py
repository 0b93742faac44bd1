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
_encode = json.JSONEncoder(check_circular=False).encode
BATCH = 1000  # records that are encoded together
DEEPEST = 50  # nodes within each other, in one recursion
_CONTAINERS = {list, tuple, dict}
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
    lines = "".join(nodes.texts)[1:]
    members = [f'"format": "{FORMAT}", "version": {VERSION}', f'"nodes": [{lines}]']
    members += [f'"{key}": {_encode(value)}' for key, value in plain.items()]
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
        self._records: list[Record] = []
        self._count = 0
        self.texts: list[str] = []

    def written(self, tail: Record) -> Record:
        """Writes each node after those that it mentions, and returns `tail` with their ids."""
        for root in (*self._variables, *tail["constraints"], *tail.get("objective", {}).get("expressions", ())):
            try:
                self._plain(root, 0)
            except _TooDeep:
                self._whole(root)
        plain: Record = self._whole(tail)
        self._flush()
        return plain

    def _flush(self) -> None:
        """No text can be taken for the start of a record, for its quotes are escaped."""
        if self._records:
            self.texts.append(f", {_encode(self._records)[1:-1]}".replace(', {"id": "n', ',\n  {"id": "n'))
            self._records.clear()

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
        if kind in _CONTAINERS:
            return self._contents(value, depth)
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
        if links:
            self._links.update(links)
        self._count += 1
        record["id"] = ids[key] = name = f"n{self._count}"
        self._records.append(record)
        if not self._count % BATCH:
            self._flush()
        if is_data:
            self._equal[value] = name
        return name

    def _contents(self, container: Any, depth: int) -> Any:
        if type(container) is dict:
            return {key: self._plain(item, depth) for key, item in container.items()}
        known, found = self._ids.get, list[Any]()
        for item in container:
            if type(item) is tuple and len(item) == 2 and type(item[0]) is int:  # as the terms of a sum are
                found.append((item[0], known(id(item[1])) or self._plain(item[1], depth)))
            else:
                found.append(item if type(item) in _PLAIN else known(id(item)) or self._plain(item, depth))
        return found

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
