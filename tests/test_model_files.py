"""`Model.save`, `load` and pickling."""

import copy
import json
import pickle
import sys
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from random import Random

import attrs
import pytest
from jsonschema import Draft202012Validator

import schedra as sd
from schedra import testing
from schedra.files.model_file.variables import LOADERS
from schedra.language import forms
from schedra.plugin import SavedForm, hookimpl

SCHEMA = json.loads(files("schedra.files.model_file").joinpath("model.schema.json").read_text())
VERSION_1 = Path(__file__).parent / "model_files" / "version-1.json"
"""Every later Schedra must read this file. Never regenerate or edit it."""
GENERATORS = [name for name in testing.__all__ if name.endswith("_model") and name != "check_model"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.json"


def reloaded(model, path, plugins=(), validate=True):
    model.save(path, plugins)
    text = path.read_text()
    if validate:
        Draft202012Validator(SCHEMA).validate(json.loads(text))
    loaded = sd.load(path, plugins)
    loaded.save(path, plugins)
    assert path.read_text() == text
    return loaded


def digest(model):
    hidden = [variable.declaration() for variable in model.hidden_variables()]
    return (
        testing.as_python(model),
        hidden,
        [(type(constraint), repr(constraint)) for constraint in model.requirements()],
    )


def refusal(path, nodes=(), text=None, **members):
    document = {"format": "schedra-model", "version": 1, "nodes": list(nodes), "constraints": []} | members
    path.write_text(json.dumps(document, indent=1) if text is None else text)
    with pytest.raises(sd.InputError) as caught:
        sd.load(path)
    return str(caught.value)


@pytest.mark.parametrize("name", GENERATORS)
def test_random_models_come_back_the_same(name, path):
    for seed in range(12):
        model = getattr(testing, name)(Random(seed), 1 + seed % 4)
        assert digest(reloaded(model, path, validate=seed < 3)) == digest(model)
        assert digest(pickle.loads(pickle.dumps(model))) == digest(model)


def test_the_file_of_version_1_keeps_its_optimum(path):
    model = sd.load(VERSION_1)
    result = model.solve(workers=1)
    assert (result.status, result.objectives) == ("optimal", (17, 29))
    assert model.legend.clock.show_moment(1) == "2027-03-28 03:00"  # the clocks go forward
    assert digest(reloaded(model, path)) == digest(model)


def test_the_file_of_version_1_and_the_schema_have_every_type():
    Draft202012Validator.check_schema(SCHEMA)
    document = json.loads(VERSION_1.read_text())
    Draft202012Validator(SCHEMA).validate(document)
    later = {"same_sequence", "same_common_subsequence", "elastic_at_most", "counted_alternative"}
    later |= {"fraction", "real", "rounded"}
    assert {node["type"] for node in document["nodes"]} | later == {*LOADERS, *forms.LOADERS}
    assert set(SCHEMA["$defs"]["node"]["properties"]["type"]["enum"]) == {*LOADERS, *forms.LOADERS, "plugin"}


@pytest.mark.parametrize("kind", [sd.model.CommonOrder, sd.model.ElasticCapacity, sd.model.VariablePrecedence])
def test_later_constraints_are_saved_whole(path, kind):
    for seed in range(10):
        model = testing.GENERATORS[kind](Random(seed), 4)
        assert digest(reloaded(model, path)) == digest(model)


def test_what_is_shared_stays_shared_and_what_is_equal_stays_apart(path):
    model = sd.Model()
    a, b = (model.interval_var(size=2, name='twin "\n\udc80é') for _ in range(2))
    load, total = sd.pulse(a, (1, 5)), sd.end_of(a) + sd.end_of(b)
    model.add([load <= 3, load + sd.pulse(a, (1, 5)) <= 9, total + 1 <= 20])
    model.maximize(sd.height_at_start(a, load), total)
    loaded = reloaded(model, path)
    assert [interval.name for interval in loaded.intervals] == [a.name, a.name]
    assert len(loaded.hidden_variables()) == 2
    assert loaded.constraints[2].left.terms[0][1] is loaded.objectives[1].expression
    assert loaded.solve(workers=1).objectives == (3, 19)


def test_deep_models_need_no_recursion(path):
    model, count = sd.Model(), 3 * sys.getrecursionlimit()
    tasks = [model.interval_var(size=1) for _ in range(count)]
    model.add(sd.always_equal(model.state_function(), tasks[0], 1))
    model.add(sum(sd.pulse(task, 1) for task in tasks) <= 4)
    nested = model.integer_var(0, 1)
    for _ in range(count):
        nested = sd.element([1, 0], abs(nested))
    model.minimize(sum(sd.end_of(task) for task in tasks), nested)
    for twin in (reloaded(model, path, validate=False), pickle.loads(pickle.dumps(model)), copy.deepcopy(model)):
        assert [repr(objective.expression) for objective in twin.objectives] == [
            repr(objective.expression) for objective in model.objectives
        ]
        assert [pulse.interval for pulse in twin.constraints[1].pulses] == list(twin.intervals)


@pytest.mark.parametrize("duplicate", [lambda one: pickle.loads(pickle.dumps(one)), copy.deepcopy])
def test_a_copied_result_belongs_to_its_copied_model(duplicate):
    result = sd.load(VERSION_1).solve(workers=1)
    twin = duplicate(result)
    assert twin.model.intervals[0] is not result.model.intervals[0]
    assert (twin.status, twin.objectives, twin.stats) == (result.status, result.objectives, result.stats)
    for kind in ("intervals", "sequences", "state_functions"):
        first, second = ([repr(one[x]) for x in getattr(one.model, kind)] for one in (result, twin))
        assert first == second
    assert twin.model.violations(twin.solution) == []
    twin.model.add(sd.start_of(twin.model.intervals[0]) >= 0)


@dataclass(frozen=True)
class Anything(sd.Constraint):
    interval: sd.IntervalVar
    count: int
    extras: object = None

    def scope(self):
        return [self.interval]


@attrs.frozen
class Private(sd.Constraint):
    _interval: sd.IntervalVar

    def scope(self):
        return [self._interval]


class Bare(sd.Constraint):
    def __init__(self, intervals):
        self.intervals = set(intervals)

    def scope(self):
        return self.intervals


class Forms:
    @hookimpl
    def schedra_constraints(self):
        yield SavedForm("mine.anything", constraint=Anything)
        yield SavedForm("mine.private", constraint=Private)
        yield SavedForm("mine.bare", Bare, save=lambda c: {"all": list(c.intervals)}, load=lambda d: Bare(d["all"]))


def test_a_plugins_constraints_are_saved_by_their_forms(path):
    model = sd.Model()
    a = model.interval_var(name="a")
    extras = (None, 2.5, "n1", True, [sd.end_of(a) + 1], {a: (1, 2)}, sd.StepFunction([(0, 1)]), sd.pulse(a, 1))
    model.add([Anything(a, 3, extras), Private(a), Bare([a])])
    loaded = reloaded(model, path, [Forms])
    assert repr(loaded.constraints[:2]) == repr(model.constraints[:2])
    assert loaded.constraints[2].intervals == set(loaded.intervals)
    with pytest.raises(sd.InputError, match=r"line \d+.*'mine.anything' needs the plugin 'Forms'"):
        sd.load(path)
    text = path.read_text()
    for old, new in [('"count": 3', '"count": "3"'), ('"count"', '"other"'), ("2.5", "[" * 40 + "]" * 40)]:
        path.write_text(text.replace(old, new))
        with pytest.raises(sd.InputError, match=r"do not make a mine\.anything|nested too deeply"):
            sd.load(path, [Forms])


def test_a_failed_save_leaves_the_file(path):
    model = sd.Model()
    model.add(Anything(model.interval_var(), 1, object()))
    path.write_text("earlier")
    with pytest.raises(sd.ModelError, match=r"Anything cannot be saved.*SavedForm"):
        model.save(path)
    with pytest.raises(sd.ModelError, match=r"extras of mine\.anything is a object"):
        model.save(path, [Forms])
    assert (path.read_text(), list(path.parent.iterdir())) == ("earlier", [path])
    with pytest.raises(sd.InputError, match="there is no folder"):
        sd.Model().save(path.parent / "nowhere" / "model.json")


def test_a_file_never_causes_an_import(path, monkeypatch):
    (path.parent / "tempting.py").write_text("raise SystemExit")
    monkeypatch.syspath_prepend(path.parent)
    node = {"id": "c", "type": "plugin", "plugin": "tempting", "form": "tempting.Thing", "fields": {}}
    assert "needs the plugin 'tempting'" in refusal(path, [node])
    assert "tempting" not in sys.modules


def test_a_truncated_file_is_refused(path):
    text = VERSION_1.read_text().rstrip()
    for length in range(1, len(text), 37):
        assert "truncated" in refusal(path, text=text[:length])


A = {"id": "a", "type": "interval"}
DOUBLINGS = [{"id": f"f{k + 1}", "type": "level_sum", "terms": [[1, f"f{k}"]] * 2} for k in range(80)]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"version": 2, "novelty": 1}, "version 2 is newer"),
        ({"version": True}, "must be an integer"),
        ({"format": "schedra-solution"}, "not a model file"),
        ({"text": '{"format": "schedra-model", "nodes": ' + "[" * 10**5}, "nested too deeply"),
        ({"text": '{"format": "schedra-model", "version": 1, "version": 1}'}, "twice"),
        ({"text": '{"version": ' + "9" * 5000 + "}"}, "too long"),
        ({"nodes": [{"id": "e", "type": "abs", "operand": "e"}]}, "cycle"),
        ({"nodes": [A, A]}, "has this id too"),
        ({"nodes": [A | {"size": -1}]}, "line 6: node 'a': the size of interval1 must be at least 0"),
        ({"nodes": [A | {"size": 2.0}]}, '"size" must be'),
        ({"nodes": [A | {"start": [0, 2**39]}]}, "past the limit"),
        ({"nodes": [A | {"sise": 1}]}, "'sise' is unknown"),
        ({"nodes": [A | {"type": "intervall"}]}, "did you mean 'interval'"),
        ({"nodes": [A], "constraints": ["a"]}, "'a' is not a constraint"),
        ({"nodes": [A, {"id": "f0", "type": "pulse", "during": "a", "height": 1}, *DOUBLINGS]}, "too large"),
        ({"legend": {"clock": {"unit": "0"}}}, "positive fraction"),
        ({"legend": {"clock": {"timezone": "../../x"}}}, "time zone"),
    ],
)
def test_refusals_name_their_cause(path, given, cause):
    assert cause in refusal(path, **given)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"format": "schedra-model", "version": 1, "nodes": [],}', "damaged"),
        ('// a note\n{"format": "schedra-model", "version": 1, "nodes": []}', "not valid JSON"),
        (
            '{"format": "schedra-model", "version": 1, "nodes": [{"id": "a", "type": "interval", "size": "3"}]}',
            "an integer or a list of two",
        ),
    ],
)
def test_a_slip_in_editing_is_named_for_what_it_is(tmp_path, text, cause):
    (tmp_path / "model.json").write_text(text)
    with pytest.raises(sd.InputError, match=cause):
        sd.read(tmp_path / "model.json")
