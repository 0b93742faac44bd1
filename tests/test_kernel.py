"""What the kernel promises a propagator."""

import pytest

import schedra as sd
from schedra.kernel import native
from schedra.kernel.store import Store
from schedra.plugin import (
    FALSE,
    TRUE,
    Cost,
    Propagator,
    Rule,
    Stack,
    at_least,
    at_most,
    bound_in,
    constant,
    hookimpl,
    minus,
    negation,
    plus,
)

CAUSE = 2


def posting(post):
    """A plugin whose one rule is posted once, with the terms of the model's integers."""

    class Plugin:
        @hookimpl
        def schedra_propagators(self):
            def post_terms(problem, model):
                post(problem, *map(problem.integer, model.integers))

            return [Rule("probe.rule", "For a test.", sd.Model, post_terms)]

    return [Plugin]


def integers(count, high):
    model = sd.Model()
    for _ in range(count):
        model.integer_var(0, high)
    return model


class TestStore:
    def test_terms_and_literals(self):
        store = Store()
        x = store.new_variable(-3, 8)
        store.open(CAUSE + 1)
        term = plus(minus(x), 10)
        assert (store.lower(term), store.upper(term), store.lower(constant(-4))) == (2, 13, -4)
        assert negation(at_least(term, 5)) == at_most(term, 4) == at_least(x, 6)
        assert bound_in(at_least(term, 5), term) == 5
        assert negation(TRUE) == FALSE
        assert store.holds(at_least(x, -(1 << 50)))
        assert store.refuted(at_least(x, 1 << 50))

    def test_backtracking_restores_bounds_and_cells(self):
        store = Store()
        x, cell = store.new_variable(0, 9), store.new_cells(1, 7)
        store.open(CAUSE + 1)
        for value in (2, 5):
            store.open_level()
            store.tighten(at_least(x, value), CAUSE, 0)
            store.set_cell(cell, -1)
            store.set_cell(cell, value)
        assert [store.lower_at(x, event) for event in range(3)] == [0, 2, 5]
        assert not store.tighten(at_most(x, 4), CAUSE, 0)
        for level, expected in ((1, (2, 2)), (0, (0, 7))):
            store.undo_to(level)
            assert (store.lower(x), store.cell(cell), store.failed) == (*expected, False)

    def test_an_empty_domain_makes_an_optional_variable_absent(self):
        store = Store()
        presence = at_least(store.new_variable(0, 1), 1)
        x = store.new_variable(0, 9, presence)
        store.open(CAUSE + 1)
        assert store.tighten(at_least(x, 10), CAUSE, 0)
        assert store.refuted(presence)


def test_cheap_propagators_reach_their_fixpoint_before_a_costly_one_runs():
    log = []

    class Logging(Propagator):
        def __init__(self, x, cost):
            self.x, self.cost = x, cost

        def watched(self):
            return [self.x]

        def propagate(self):
            lower = self.store.lower(self.x)
            log.append((self.cost, lower))
            return self.cost != Cost.CONSTANT or self.raise_lower(self.x, min(lower + 1, 2))

    def post(problem, x):
        for cost in (Cost.CUBIC, Cost.CONSTANT, Cost.LINEAR):
            problem.add(Logging(x, cost))

    domains = integers(1, 9).propagate(plugins=posting(post))
    assert log == [(Cost.CONSTANT, 0), (Cost.CONSTANT, 1), (Cost.CONSTANT, 2), (Cost.LINEAR, 2), (Cost.CUBIC, 2)]
    assert domains.stats["propagators"]["probe.rule"] == {"calls": 5, "prunings": 2, "conflicts": 0}


class RunningTotal(Propagator):
    """The terms add up to at most 4. Keeps the sum of their lower bounds in a cell, and checks it."""

    def __init__(self, store, terms):
        self.terms, self.total, self.counted = terms, store.new_cells(1), store.new_cells(len(terms))

    def watched(self):
        return self.terms

    def followed(self):
        return [(term, k) for k, term in enumerate(self.terms)]

    def react(self, k):
        store, lower = self.store, self.store.lower(self.terms[k])
        store.set_cell(self.total, store.cell(self.total) + lower - store.cell(self.counted + k))
        store.set_cell(self.counted + k, lower)
        return True

    def propagate(self):
        assert self.store.cell(self.total) == sum(map(self.store.lower, self.terms))
        return self.store.cell(self.total) <= 4


def test_cells_keep_step_with_the_search(either_mode):
    plugins = posting(lambda problem, *terms: problem.add(RunningTotal(problem.store, terms)))
    model = integers(3, 4)
    assert len(list(model.solutions(plugins=plugins))) == 35  # 7 choose 3
    model.maximize(sum(k * x for k, x in enumerate(model.integers)))
    assert model.solve(plugins=plugins, workers=2).objective == 8


def trace(result):
    stats = result.stats
    return result.objective, stats["conflicts"], stats["decisions"], stats["propagators"]


def crew(model):
    model.add(sum(sd.pulse(interval, 1 + k % 2) for k, interval in enumerate(model.intervals)) <= 4)
    return model


def test_interpreted_and_compiled_runs_are_identical(job_shop, compiled, monkeypatch):
    def run():
        return trace(crew(job_shop(5, 4)).solve(workers=1, enable=["disjunctive", "cumulative"], conflict_limit=60))

    expected = run()
    assert expected[1] > 3
    monkeypatch.setenv("SCHEDRA_INTERPRET", "1")
    assert run() == expected


def test_arenas_that_start_empty_grow_without_changing_the_run(job_shop, compiled, monkeypatch):
    def run():
        return trace(job_shop(10, 10).solve(workers=1, conflict_limit=3000))

    expected, open_store = run(), Store.open

    def open_without_room(store, causes):
        open_store(store, causes)
        store.literal = store.old_bound = store.previous = store.level_of = store.cause = store.note = native.ints(0)

    monkeypatch.setattr(Stack, "__init__", lambda stack, room=0: setattr(stack, "items", native.ints(0)))
    monkeypatch.setattr(Store, "open", open_without_room)
    monkeypatch.setenv("SCHEDRA_CHECK_BOUNDS", "1")
    assert run() == expected


@pytest.mark.parametrize("workers", [1, 2])
def test_statistics_are_kept_for_each_propagator(job_shop, workers):
    rules = ["disjunctive.pairs", "disjunctive.edge-finding"]
    stats = job_shop(6, 6).solve(workers=workers, disable="disjunctive", enable=rules).stats
    counts = stats["propagators"]
    assert {name for name in counts if name.startswith("disjunctive")} == set(rules)
    assert all(counts[name]["calls"] > 0 and counts[name]["prunings"] > 0 for name in rules)
    assert 0 < sum(count["conflicts"] for count in counts.values()) <= stats["conflicts"]
    assert stats["workers"] == workers
