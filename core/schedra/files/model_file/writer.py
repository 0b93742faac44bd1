"""From a model to the text of its file."""

import json
import os
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from schedra.errors import InputError, ModelError
from schedra.files.atomic import obstacle_to, replace_file
from schedra.files.model_file import legends, plugin_forms
from schedra.files.model_file import variables as plain_nodes
from schedra.files.model_file.fields import FORMAT, VERSION
from schedra.files.text.storage import MAX_OWN_BYTES
from schedra.language import IntegerVar, IntervalVar, Model, SequenceVar, StateFunction, StateUse, StepFunction
from schedra.language.copying import innermost_first
from schedra.language.data.matrices import Rows
from schedra.language.expressions import saved_operand
from schedra.language.forms import SAVERS, Record
from schedra.language.values import collector_paused
from schedra.registry.plugins import Registry

_PLAIN = {str, int, bool, float, type(None)}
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
    nodes = _Nodes(model, variables, registry or Registry.current())
    records = nodes.records([variables, tail])
    encode = json.JSONEncoder(default=nodes.id_of, check_circular=False).encode
    listed = encode([{"id": f"n{number}", **record} for number, (_, record) in enumerate(records, 1)])
    lines = listed[1:-1].replace(', {"id": "n', ',\n  {"id": "n')  # no text can hold this, for its quotes are escaped
    lines = f"\n  {lines}" if lines else ""
    members = [f'"format": "{FORMAT}", "version": {VERSION}', f'"nodes": [{lines}]']
    members += [f'"{key}": {encode(value)}' for key, value in tail.items()]
    return "{" + ",\n ".join(members) + "}\n"


class _Nodes:
    """Objects are told apart by identity, but for matrices and step functions, where the value counts."""

    def __init__(self, model: Model, variables: Iterable[object], registry: Registry) -> None:
        self._registry, self._declared = registry, set(map(id, variables))
        self._choices = {id(constraint.choice) for constraint in model.constraints if isinstance(constraint, StateUse)}
        self._records: dict[int, Record] = {}
        self._mentions: defaultdict[int, int] = defaultdict(int)
        self._equal: dict[object, object] = {}
        self._first: dict[int, object] = {}
        self._numbers: dict[int, int] = {}

    def records(self, roots: list[Any]) -> list[tuple[object, Record]]:
        """Each node after those that it mentions. A chain of `+` becomes one sum, unless a link is used elsewhere."""
        kept: dict[int, tuple[object, Record]] = {}
        for node in list(innermost_first(self._mentioned(roots), self._inside)):
            record = self._records[id(node)]
            terms = record.get("terms", ())
            if len(terms) == 2 and terms[0][0] == 1 and self._mentions[id(terms[0][1])] == 1:
                chain = self._records[id(terms[0][1])].get("terms", ())
                if len(chain) > 1:
                    chain.append(terms[1])
                    record["terms"] = chain
                    del kept[id(terms[0][1])]
            kept[id(node)] = node, record
        self._numbers = {key: number for number, key in enumerate(kept, 1)}
        return list(kept.values())

    def id_of(self, node: object) -> str:
        return f"n{self._numbers[id(self._first.get(id(node), node))]}"

    def _inside(self, node: Any) -> list[object]:
        if (type(node) in _DECLARED and id(node) not in self._declared) or id(node) in self._choices:
            raise ModelError(f"{node.name} cannot be saved: it is not one of this model's own variables")
        describe = plain_nodes.SAVERS.get(type(node)) or SAVERS.get(type(node))
        record = self._records[id(node)] = describe(node) if describe else plugin_forms.described(node, self._registry)
        return self._mentioned(record.values())

    def _mentioned(self, values: Iterable[Any]) -> list[object]:
        found: list[object] = []
        for value in values:
            kind = type(value)
            if kind in _PLAIN:
                continue
            if kind is tuple and len(value) == 2 and type(value[0]) is int is type(value[1]):
                continue  # a range
            if kind is list or kind is tuple or kind is dict:
                found += self._mentioned(value.values() if kind is dict else value)
            elif kind is StepFunction or kind is Rows:
                if id(value) not in self._first:
                    self._first[id(value)] = self._equal.setdefault(value, value)
                found.append(self._first[id(value)])
            else:
                self._mentions[id(value)] += 1
                found.append(value)
        return found
