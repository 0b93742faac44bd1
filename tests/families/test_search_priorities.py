"""What `plugins/search/tests/test_search_priorities.py` cannot test without other families."""

from random import Random

from plugins.search.tests.test_search_priorities import COSTS, search_priorities, solved

from schedra.testing import mixed_model


def test_it_takes_any_model():
    improved = 0
    for seed in range(80):
        rng = Random(seed)
        model = mixed_model(rng, rng.randint(2, 5))
        model.minimize(sum(rng.choice(COSTS)(interval, rng.randint(0, 6)) for interval in model.intervals))
        improved += solved(model, search_priorities, work_limit=70_000).stats["solutions"] > 1
    assert improved
