"""How plugins are found, chosen and blamed."""

import importlib
import re
import threading

import pytest

import schedra as sd
from schedra.model import NoOverlap
from schedra.plugin import FALSE, Brancher, Propagator, Rule, Strategy, Tactic, at_most, hookimpl, native

SOURCE = """
from schedra.model import NoOverlap
from schedra.plugin import Rule, hookimpl

@hookimpl
def schedra_propagators():
    return [Rule("guest.rule", "Does nothing.", NoOverlap, lambda problem, machine: None)]
"""


class Offering:
    def __init__(self, *offers):
        self.offers = offers

    @hookimpl
    def schedra_propagators(self):
        return [offer for offer in self.offers if not isinstance(offer, Strategy)]

    @hookimpl
    def schedra_strategies(self):
        return [offer for offer in self.offers if isinstance(offer, Strategy)]


def guest(post=lambda problem, machine: None, **keywords):
    return Offering(Rule("guest.rule", "For a test.", NoOverlap, post, **keywords))


def broken(*_):
    raise RuntimeError("out of order")


@pytest.fixture
def model():
    model = sd.Model()
    tasks = [model.interval_var(size=size, end=(0, 20), name=name) for name, size in zip("abc", (2, 3, 4), strict=True)]
    model.add(sd.no_overlap(tasks))
    model.minimize(sd.max_of(map(sd.end_of, tasks)))
    return model


def ran(model, family="guest", **choice):
    names = model.propagate(**choice).stats["propagators"]
    return {name.removeprefix(f"{family}.") for name in names if name.startswith(f"{family}.")}


class TestLoading:
    @pytest.fixture
    def file(self, tmp_path):
        file = tmp_path / f"guest_{tmp_path.name}.py"
        file.write_text(SOURCE)
        return file

    def test_an_object_lasts_for_one_call(self, model):
        assert ran(model, plugins=[guest()]) == ran(model, plugins=guest()) == {"rule"}
        assert not ran(model)

    def test_a_file_by_path_or_by_name(self, model, file):
        assert ran(model, plugins=[file]) == ran(model, plugins=str(file)) == {"rule"}
        assert ran(model, plugins=[file, str(file)]) == {"rule"}

    def test_a_file_is_read_again_after_an_edit(self, model, file):
        ran(model, plugins=[file])
        file.write_text(SOURCE.replace("guest.rule", "guest.edit"))
        assert ran(model, plugins=[file]) == {"edit"}

    def test_a_module_or_its_name(self, model, file, monkeypatch):
        monkeypatch.syspath_prepend(file.parent)
        assert ran(model, plugins=[file.stem]) == ran(model, plugins=[importlib.import_module(file.stem)]) == {"rule"}

    def test_naming_an_installed_plugin_changes_nothing(self, model):
        assert model.solve(plugins=["disjunctive", "schedra_search"]).objective == 9

    def test_an_entry_point(self, file, python):
        metadata = file.parent / "guest-1.0.dist-info"
        metadata.mkdir()
        (metadata / "METADATA").write_text("Name: guest\nVersion: 1.0\n")
        (metadata / "entry_points.txt").write_text(f"[schedra]\nvisitor = {file.stem}\n")
        code = "import schedra as sd\ntry: print(sd.Model().solve(enable='guest').status)\n"
        code += "except sd.PluginError as error: print(error)"
        assert python("-c", code) == "feasible\n"
        file.write_text("raise OSError('no licence')")
        assert "the plugin visitor failed to load: OSError: no licence" in python("-c", code)
        code = "import schedra as sd, warnings\nwarnings.showwarning = lambda text, *_: print(text)\n"
        warning, *_, status = python("-c", code + "print(sd.Model().solve().status)").splitlines()
        assert ("the plugin visitor failed to load: OSError: no licence" in warning, status) == (True, "feasible")

    @pytest.mark.parametrize(
        ("source", "cause"),
        [
            ("def oops(:", "SyntaxError"),
            ("import not_installed", "not_installed"),
            ("raise SystemExit(3)", "SystemExit"),
            ("", "has no hook"),
            (SOURCE.replace("schedra_propagators", "schedra_propagator"), "unknown hook 'schedra_propagator'"),
            (SOURCE.replace("propagators()", "propagators(model)"), "model"),
            (SOURCE.replace("return [", "return [1 / 0, "), "ZeroDivisionError"),
            (SOURCE.replace("return [", "return [3, "), "must offer Rule objects"),
            (SOURCE.replace("guest.rule", "disjunctive.pairs"), "both offer disjunctive.pairs"),
            (SOURCE.replace("NoOverlap, lambda", "'NoOverlap', lambda"), "guest.rule"),
            ("import schedra\nschedra.max_of([])", "max_of needs"),
        ],
        ids=range(11),
    )
    def test_a_plugin_that_fails_to_load_is_named(self, model, file, source, cause):
        file.write_text(source)
        with pytest.raises(sd.PluginError, match=f"(?s){file.stem}.*{re.escape(cause)}"):
            model.solve(plugins=[file])

    @pytest.mark.parametrize(("name", "message"), [("missing.py", "no such file"), ("disjuntive", "'disjunctive'")])
    def test_a_plugin_that_does_not_exist(self, model, name, message):
        with pytest.raises(sd.PluginError, match=f"{name}.*{message}"):
            model.solve(plugins=[name])


class TestSelection:
    ALL = frozenset(["pairs", "timetable", "overload", "detectable-precedences", "not-first-last", "edge-finding"])

    @pytest.mark.parametrize(
        ("choice", "expected"),
        [
            ({"enable": "disjunctive"}, ALL),
            ({"enable": "disjunctive.*", "disable": "disjunctive.pairs"}, ALL),
            ({"disable": "disjunctive", "enable": "disjunctive.pairs"}, {"pairs"}),
            ({"disable": ["dis*"], "enable": ["*.timetable", "disjunctive.over*"]}, {"timetable", "overload"}),
        ],
    )
    def test_disable_applies_before_enable(self, model, choice, expected):
        assert ran(model, "disjunctive", **choice) == expected
        assert model.solve(**choice).objective == 9

    def test_another_enforcer_steps_in(self, model):
        assert "timetable" in ran(model, "disjunctive", disable="disjunctive.pairs")

    def test_a_rule_that_does_not_pay_runs_only_if_enabled(self, model):
        plugins = [guest(pays=lambda problem, machine: False)]
        assert not ran(model, plugins=plugins)
        assert ran(model, plugins=plugins, enable="guest.rule") == {"rule"}

    @pytest.mark.parametrize(
        ("choice", "message"),
        [
            ({"disable": "disjunctive"}, r"'disjunctive' leaves nothing to enforce no_overlap\(\[a, b, c\]\)"),
            ({"disable": "disjunctive", "enable": "disjunctive.overload"}, r"no_overlap.*enable .*disjunctive\.pairs"),
            ({"disable": "temporal"}, r"'temporal' leaves nothing to enforce (max_of|no_overlap)"),
            ({"enable": "disjunctive.edge-fnding"}, r"edge-fnding.*did you mean 'disjunctive\.edge-finding'"),
            ({"enable": "not-first-last"}, r"mean 'cumulative\.not-first-last' or 'disjunctive\.not-first-last'"),
            ({"disable": "cumulativ"}, "did you mean 'cumulative'"),
            ({"strategy": "???"}, r"unknown strategy '\?\?\?': the choices are \w"),
        ],
    )
    def test_a_choice_that_cannot_work_is_explained(self, model, choice, message):
        with pytest.raises(sd.PluginError, match=message):
            model.solve(**choice)

    def test_a_family_that_the_model_does_not_need_may_be_disabled(self, model):
        assert model.solve(disable="cumulative").objective == 9

    def test_a_constraint_with_neither_a_rule_nor_a_meaning(self, model):
        class Strange(sd.Constraint):
            def scope(self):
                return ()

        model.add(Strange())
        with pytest.raises(sd.PluginError, match="Strange must define violation"):
            model.solve()


class Doubting(Propagator):
    """Fails whenever the search has decided anything, so that it is asked to explain."""

    def __init__(self, problem):
        self.terms = list(problem.variables())

    def watched(self):
        return self.terms

    def propagate(self):
        return self.store.level == 0


@native
class Raising(Propagator):
    def propagate(self) -> bool:
        raise RuntimeError("out of order")


@native
class Uncompilable(Propagator):
    def propagate(self) -> bool:
        return len({}) == 0


@native
class Unfinished(Propagator):
    child: Raising


def adding(**methods):
    return guest(lambda problem, machine: problem.add(type("Faulty", (Doubting,), methods)(problem)))


FAILURES = {
    "post": guest(broken),
    "pays": guest(pays=broken),
    "watched": adding(watched=broken),
    "wakers": adding(wakers=broken),
    "propagate": adding(propagate=broken),
    "react": adding(followed=lambda self: [(term, 0) for term in self.terms], react=broken),
    "explain": adding(explain=broken),
    "compiled": guest(lambda problem, machine: problem.add(Raising())),
}


@pytest.mark.parametrize("workers", [1, 2])
class TestBlame:
    @pytest.mark.parametrize("place", FAILURES)
    def test_a_rule_that_raises(self, model, place, workers):
        with pytest.raises(sd.PluginError, match=r"plugin guest\.rule failed.*RuntimeError: out of order") as caught:
            model.solve(plugins=[FAILURES[place]], workers=workers)
        assert isinstance(caught.value.__cause__, RuntimeError)
        assert model.solve().objective == 9

    @pytest.mark.parametrize(
        ("plugin", "message"),
        [
            (adding(propagate=lambda self: None), r"propagate\(\) returned None"),
            (adding(explain=lambda self, literal, note, event: self.store.because(FALSE)), "reason that did not hold"),
            (adding(watched=lambda self: [sd.Model().interval_var()]), "IntervalVar"),
            (guest(lambda problem, machine: problem.add("text")), "not a Propagator"),
            (guest(lambda problem, machine: problem.add(Uncompilable())), "Uncompilable.propagate cannot be compiled"),
            (guest(lambda problem, machine: problem.add(Unfinished())), "the field child was never set"),
        ],
    )
    def test_a_rule_that_breaks_the_contract(self, compiled, model, plugin, message, workers):
        with pytest.raises(sd.PluginError, match=rf"guest\.rule.*{message}"):
            model.solve(plugins=[plugin], workers=workers)

    @pytest.mark.parametrize("place", ["prepare", "run", "decide"])
    def test_a_strategy_that_raises(self, model, place, workers):
        def prepare(worker):
            brancher = worker.adopt(type("Faulty", (Brancher,), {"decide": broken})())
            return broken if place == "run" else lambda: worker.search(brancher, 10)

        plugin = Offering(Strategy("wild", "For a test.", broken if place == "prepare" else prepare))
        with pytest.raises(sd.PluginError, match=r"plugin wild failed.*out of order"):
            model.solve(plugins=[plugin], strategy="wild", workers=workers)

    def test_a_rule_that_lies_is_caught_by_the_final_check(self, model, workers):
        choice, seen = {"plugins": [guest(enforces=True)], "disable": "disjunctive"}, []
        with pytest.raises(sd.PluginError, match=r"guest\.rule accepted a wrong schedule: .* overlap"):
            model.solve(workers=workers, on_solution=seen.append, **choice)
        with pytest.raises(sd.PluginError, match="accepted a wrong schedule"):
            list(model.solutions(**choice))
        assert not any(model.violations(result.solution) for result in seen)


def test_a_propagator_that_cannot_be_copied_for_each_worker_is_named(model):
    def post(problem, machine):
        propagator = Propagator()
        propagator.lock = threading.Lock()
        problem.add(propagator)

    assert model.solve(plugins=[guest(post)], workers=1).objective == 9
    with pytest.raises(sd.PluginError, match="cannot be copied"):
        model.solve(plugins=[guest(post)], workers=2)


class Apart(Propagator):
    """Two tasks do not overlap. Plain Python, and no explanations."""

    def __init__(self, a, b):
        self.a, self.b = a, b

    def watched(self):
        return [*self.a, *self.b]

    def propagate(self):
        store = self.store
        for a, b in ((self.a, self.b), (self.b, self.a)):
            cannot_go_first = store.lower(a.end) > store.upper(b.start)
            if cannot_go_first and store.holds(b.presence) and not self.raise_lower(a.start, store.lower(b.end)):
                return False
        return True


def post_apart(problem, machine):
    tasks = [problem.task(interval) for interval in machine.intervals]
    for k, a in enumerate(tasks):
        for b in tasks[:k]:
            problem.add(Apart(a, b))


def test_a_plain_propagator_without_explanations_is_correct():
    model = sd.Model()
    tasks = [model.interval_var(size=size, end=(0, 7), optional=size > 1) for size in (1, 2, 3, 2)]
    model.add(sd.no_overlap(tasks))
    model.maximize(sum(k * sd.end_of(task) for k, task in enumerate(tasks)))
    choice = {"plugins": [guest(post_apart, enforces=True)], "disable": "disjunctive"}

    def schedules(**choice):
        return sorted(str([solution[task] for task in tasks]) for solution in model.solutions(**choice))

    assert schedules(**choice) == schedules()
    result = model.solve(workers=2, **choice)
    assert (result.status, result.objective) == ("optimal", model.solve().objective)
    assert result.stats["propagators"]["guest.rule"]["conflicts"] > 0


def test_a_plain_strategy(model):
    class InOrder(Brancher):
        def __init__(self, problem):
            self.starts = [problem.task(interval).start for interval in reversed(problem.model.intervals)]

        def decide(self):
            start = next((start for start in self.starts if self.store.is_open(start)), self.starts[0])
            return at_most(start, self.store.lower(start))

    def prepare(worker):
        brancher = worker.adopt(InOrder(worker.problem))
        return lambda: worker.search(brancher, 100)

    result = model.solve(plugins=[Offering(Strategy("reversed", "Last first.", prepare))], strategy="reversed")
    assert [result[interval].start for interval in model.intervals] == [7, 4, 0]


@pytest.mark.parametrize(
    ("choice", "turns"),
    [({}, 1), ({"disable": "mine"}, 0), ({"disable": "*", "enable": ["mine.once", "temporal", "arithmetic"]}, 1)],
)
def test_a_tactic_has_the_first_turn_unless_it_is_disabled(choice, turns):
    taken = []

    class Mine:
        @hookimpl
        def schedra_strategies(self):
            return [Tactic("mine.once", "", lambda worker: lambda: taken.append(worker.index))]

    model = sd.Model()
    model.minimize(sd.end_of(model.interval_var(size=3, optional=True), 1))
    assert model.solve(workers=1, plugins=[Mine], **choice).objective == 1
    assert len(taken) == turns
