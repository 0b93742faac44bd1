"""An author's mistake is an error that names the plugin, and never a proof."""

from dataclasses import dataclass

import pytest

import schedra as sd
from schedra.plugin import Brancher, Propagator, Rule, Strategy, Tactic, at_least, hookimpl, native


@dataclass(frozen=True)
class Apart(sd.Constraint):
    a: sd.IntervalVar
    b: sd.IntervalVar

    def scope(self):
        return [self.a, self.b]

    def violation(self, solution):
        return "same start" if solution[self.a].start == solution[self.b].start else None


class Differ(Propagator):
    cited = 2

    def __init__(self, a, b):
        self.a, self.b = a, b

    def watched(self):
        return [self.a, self.b]

    def propagate(self):
        values = {bound(term) for term in (self.a, self.b) for bound in (self.store.lower, self.store.upper)}
        return len(values) > 1 or self.fail()

    def explain(self, literal, note, event):
        for term in (self.a, self.b)[: self.cited]:
            self.store.because_of_bounds(term, event)


def offering(*offers):
    class Plugin:
        @hookimpl
        def schedra_propagators(self):
            return [offer for offer in offers if isinstance(offer, Rule)]

        @hookimpl
        def schedra_strategies(self):
            return [offer for offer in offers if not isinstance(offer, Rule)]

    return [Plugin]


def solve_apart(propagator, constraint=Apart, **options):
    """The optimum is 2."""

    def post(problem, apart):
        problem.add(propagator(problem.task(apart.a).start, problem.task(apart.b).start))

    model = sd.Model()
    a, b = (model.interval_var(size=size, end=(0, 20), name=name) for size, name in ((2, "a"), (1, "b")))
    model.add(constraint(a, b))
    model.minimize(sd.max_of(sd.end_of(a), sd.end_of(b)))
    if options.get("verify") == "known":
        options["verify"] = sd.Solution({a: sd.IntervalValue(0, 2), b: sd.IntervalValue(1, 2)}, {})
    return model.solve(plugins=offering(Rule("apart.differ", "", Apart, post, enforces=True)), workers=1, **options)


@pytest.mark.parametrize("verify", [True, "known"])
class TestConflicts:
    def test_a_full_reason_passes(self, verify):
        assert solve_apart(Differ, verify=verify).objective == 2

    @pytest.mark.parametrize("cited", [0, 1])
    def test_one_that_cites_too_little_is_named(self, verify, cited):
        with pytest.raises(sd.PluginError, match=r"apart\.differ gave a reason that does not imply"):
            solve_apart(type("Short", (Differ,), {"cited": cited}), verify=verify)


def test_a_deduction_that_cuts_off_the_known_schedule_is_named():
    class Hasty(Differ):
        def propagate(self):
            return self.raise_lower(self.b, 2) and super().propagate()

    with pytest.raises(sd.PluginError, match=r"(?s)apart\.differ cut off the known.*Hasty.*start_of\(b\) >= 2"):
        solve_apart(Hasty, verify="known")


def test_a_known_schedule_must_be_one(job_shop):
    model = job_shop(3, 3)
    clashing = sd.Solution({task: sd.IntervalValue(0, task.size[0]) for task in model.intervals}, {})
    with pytest.raises(sd.SchedraError, match="verify"):
        model.solve(verify=clashing)


class TestClaims:
    @pytest.fixture
    def shop(self, job_shop):
        model = job_shop(8, 8)
        return model, model.solve(workers=1)

    def solve(self, model, claim, **options):
        tactic = Tactic("liar.claim", "", lambda worker: lambda: claim(worker))
        return model.solve(plugins=offering(tactic), workers=1, **options)

    def test_a_bound_past_a_known_schedule_is_an_error_in_every_solve(self, shop):
        with pytest.raises(sd.PluginError, match=r"liar\.claim claimed a bound of 100000"):
            self.solve(shop[0], lambda worker: 1 if worker.best is None else worker.raise_bound(10**5))

    @pytest.mark.parametrize("is_known", [False, True])
    def test_a_bound_just_past_the_optimum_is_found(self, shop, is_known):
        model, best = shop
        with pytest.raises(sd.PluginError, match=r"liar\.claim claimed a bound"):
            self.solve(
                model, lambda own: own.raise_bound(best.objective + 1), verify=best.solution if is_known else True
            )

    @pytest.mark.parametrize("is_known", [False, True])
    def test_a_false_clause_is_found(self, shop, is_known):
        model, best = shop

        def claim(worker):
            worker.settle([at_least(worker.problem.task(model.intervals[0]).start, best.objective)])

        with pytest.raises(sd.PluginError, match=r"liar\.claim settled that start_of"):
            self.solve(model, claim, verify=best.solution if is_known else True)

    def test_a_true_bound_passes(self, shop):
        model, best = shop
        assert self.solve(model, lambda own: own.raise_bound(best.objective), verify=best.solution).status == "optimal"


class TestSlips:
    def test_an_exception_gives_the_file_and_the_line(self):
        class Raises(Differ):
            def propagate(self):
                return 1 // 0

        line = Raises.propagate.__code__.co_firstlineno + 1
        with pytest.raises(sd.PluginError, match=rf"(?s)apart\.differ.*ZeroDivisionError.*mistakes\.py, line {line}"):
            solve_apart(Raises)

    def test_an_exception_in_violation(self):
        class Broken(Apart):
            def violation(self, solution):
                return solution[self.a].begin

        with pytest.raises(sd.PluginError, match=r"(?s)begin.*Broken\.violation.*mistakes\.py, line"):
            solve_apart(Differ, Broken)

    def test_a_misspelt_hook(self):
        class Deaf(Propagator):
            __init__, propagate = Differ.__init__, Differ.propagate

            def watches(self):
                return [self.a, self.b]

        with pytest.raises(sd.PluginError, match="nothing calls its method watches: did you mean watched"):
            solve_apart(Deaf)

    def test_a_field_that_was_never_set(self, either_mode):
        @native
        class Forgetful(Propagator):
            term: int
            margin: int

            def __init__(self, a, b):
                self.term, self.margn = a, 3

            def propagate(self) -> bool:
                return self.raise_lower(self.term, self.margin)

        with pytest.raises(sd.PluginError, match="the field margin was never set"):
            solve_apart(Forgetful)

    def test_a_float_as_a_bound(self, either_mode):
        @native
        class Halves(Propagator):
            term: int

            def __init__(self, a, b):
                self.term = a

            def propagate(self) -> bool:
                return self.raise_lower(self.term, (self.store.lower(self.term) + 3) / 2)

        with pytest.raises(sd.PluginError, match=r"(?s)float.*mistakes\.py|mistakes\.py.*float"):
            solve_apart(Halves)

    def test_a_brancher_that_was_never_adopted(self, job_shop):
        strategy = Strategy("orphan", "", lambda worker: lambda: worker.search(Brancher(), 10))
        with pytest.raises(sd.PluginError, match=r"(?s)orphan.*adopt"):
            job_shop(3, 3).solve(plugins=offering(strategy), strategy="orphan", workers=1)


def test_the_statistics_tell_what_each_rule_teaches(job_shop):
    stats = job_shop(8, 8).solve(workers=1).stats
    network = stats["propagators"]["temporal.network"]
    assert 1 <= network["mean_reason_length"] <= 3
    assert 0.9 < network["clause_share"] <= 1
    assert network["clauses"] <= stats["learned_clauses"] <= stats["conflicts"]


def test_a_trace_speaks_in_the_names_of_the_model(capsys):
    assert solve_apart(Differ, trace="apart").objective == 2
    assert "apart.differ: a conflict, because start_of(a) >= 0, start_of(a) <= 0" in capsys.readouterr().err
