"""Which rules run unasked, and what they give at the root."""

from random import Random

import pytest

import schedra as sd
from schedra.plugin import Store
from schedra.testing import capacity_model, check_model
from schedra.toolkit import Backoff


@pytest.mark.parametrize(
    ("reward", "level", "useful", "rests"),
    [(3, 2, False, True), (3, 2, True, False), (3, 1, False, False), (None, 2, False, False)],
)
def test_a_rule_rests_only_while_it_is_idle_in_the_search(reward, level, useful, rests):
    store = Store()
    store.level, backoff, runs = level, Backoff(store, reward), 0
    for _ in range(5000):
        if not backoff.rests():
            runs, store.events = runs + 1, store.events + (useful and runs % 3 == 0)
            backoff.after(True)
    assert 50 < runs < 200 if rests else runs == 5000


@pytest.mark.parametrize("seed", range(10))
def test_all_rules_together_change_no_optimum(seed):
    model = capacity_model(Random(seed), 4)
    model.minimize(sd.max_of(sd.end_of(interval, 30) for interval in model.intervals))
    check_model(model, enable="cumulative", workers=1)
