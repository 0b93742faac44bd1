"""Building a problem: what it leaves behind, and what its short cuts must not skip."""

import gc
from itertools import pairwise

import pytest

import schedra as sd
from schedra.plugin import Arc, Rule, hookimpl


def chain(count):
    model = sd.Model()
    steps = [model.interval_var(size=1) for _ in range(count)]
    model.add(sd.end_before_start(a, b, delay=k % 2) for k, (a, b) in enumerate(pairwise(steps)))
    model.minimize(sd.end_of(steps[-1]))
    return model


def plugin_with(rule):
    class Plugin:
        @hookimpl
        def schedra_propagators(self):
            return [rule]

    return Plugin()


def test_a_long_chain_loses_no_arc():
    assert chain(1001).solve(workers=1).objective == 1001 + 500


def test_a_rule_is_asked_about_every_arc():
    seen = []
    rule = Rule("mine.delays", "", Arc, lambda _, arc: seen.append(arc), pays=lambda _, arc: arc.lag == 1)
    chain(601).propagate(plugins=[plugin_with(rule)])
    assert len(seen) == 300


@pytest.mark.parametrize("collecting", [True, False])
def test_the_collector_is_left_as_it_was_even_if_a_rule_fails(collecting):
    broken = plugin_with(Rule("mine.broken", "", Arc, lambda *_: 1 // 0))
    (gc.enable if collecting else gc.disable)()
    try:
        with pytest.raises(sd.PluginError, match=r"mine\.broken"):
            chain(2).solve(plugins=[broken])
        assert gc.isenabled() == collecting
    finally:
        gc.enable()
