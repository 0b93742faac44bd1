"""The logical network, and what the temporal network makes of it."""

from itertools import pairwise, product
from random import Random

import pytest

import schedra as sd
from schedra.plugin import Rule, hookimpl, negation
from schedra.testing import check_propagator, logic_model


def optional(model, count, **ranges):
    return [model.interval_var(optional=True, **ranges) for _ in range(count)]


def implies(a, b):
    return sd.if_then(sd.presence_of(a), sd.presence_of(b))


@pytest.mark.parametrize("rule", ["temporal.logic", "temporal.network"])
def test_against_brute_force(rule):
    assert check_propagator(rule, logic_model, seeds=range(15), dives=20).deductions > 30


def implications_in(model):
    """As a rule sees them: pairs of (position of an interval, whether it is present)."""
    found = set()

    def post(problem, _):
        literals = {(k, True): problem.task(interval).presence for k, interval in enumerate(model.intervals)}
        literals |= {(k, False): negation(literal) for (k, _), literal in literals.items()}
        found.update((p, q) for p, q in product(literals, repeat=2) if problem.implies(literals[p], literals[q]))

    class Observer:
        @hookimpl
        def schedra_propagators(self):
            return [Rule("test.observer", "", sd.Model, post)]

    model.propagate(plugins=[Observer])
    return found


def test_the_network_is_the_plain_transitive_closure():
    for seed in range(100):
        rng, model = Random(seed), sd.Model()
        presences = [sd.presence_of(one) for one in optional(model, rng.randint(2, 8))]
        nodes = list(product(range(len(presences)), (True, False)))
        closure = {(node, node) for node in nodes}
        for _ in range(rng.randint(1, 2 * len(presences))):
            (a, p), (b, q) = ((k, rng.random() < 0.7) for k in rng.sample(range(len(presences)), 2))
            model.add(sd.if_then(presences[a] if p else ~presences[a], presences[b] if q else ~presences[b]))
            closure |= {((a, p), (b, q)), ((b, not q), (a, not p))}
        for via in nodes:
            closure |= {(p, q) for p, q in product(nodes, repeat=2) if (p, via) in closure and (via, q) in closure}
        assert implications_in(model) == closure, seed


@pytest.mark.parametrize(
    ("relation", "expected"),
    [
        (lambda p, q: p == q, {(True, True), (False, False)}),
        (lambda p, q: p != q, {(True, False), (False, True)}),
        (lambda p, q: p <= q, {(True, True)}),
        (lambda p, q: p | q, {(False, True)}),
        (lambda p, q: p + q <= 1, {(True, False)}),
        (lambda p, q: ~(p & q), {(True, False)}),
    ],
)
def test_each_way_to_write_a_relation_reaches_the_network(relation, expected):
    model = sd.Model()
    model.add(relation(*map(sd.presence_of, optional(model, 2))))
    assert {(p, q) for (a, p), (b, q) in implications_in(model) if (a, b) == (0, 1)} == expected


def test_a_presence_that_implies_its_own_absence_is_refuted():
    model = sd.Model()
    a, b, c = optional(model, 3)
    model.add([implies(a, b), implies(b, c), ~sd.presence_of(a) | ~sd.presence_of(c)])
    assert [model.propagate()[one].present for one in (a, b, c)] == [False, None, None]
    assert model.propagate(disable="temporal.logic")[a].present is None


def test_an_arc_moves_only_the_interval_whose_presence_implies_the_other():
    model = sd.Model()
    a, between, b = optional(model, 3, length=3, end=(0, 20))
    model.add([sd.end_before_start(a, b), implies(a, between), implies(between, b)])
    left = model.propagate()
    assert (left[a].present, left[a].end_max, left[b].start_min) == (None, 17, 0)


def test_a_positive_cycle_of_equivalent_intervals_makes_them_absent():
    model = sd.Model()
    a, b, c = optional(model, 3, length=1)
    for first, second in ((a, b), (b, c), (c, a)):
        model.add([sd.end_before_start(first, second), implies(first, second)])
    left = model.propagate()
    assert [left[one].present for one in (a, b, c)] == [False] * 3


def test_a_long_chain_of_implications_needs_no_recursion():
    model = sd.Model()
    chain = optional(model, 1500, length=1, end=(0, 9))
    model.add(implies(a, b) for a, b in pairwise(chain))
    model.add(sd.end_before_start(chain[0], chain[-1]))
    assert model.propagate()[chain[0]].end_max == 8
