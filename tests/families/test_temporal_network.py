"""What `plugins/temporal/tests/test_temporal_network.py` cannot test without other families."""

from itertools import pairwise

from plugins.temporal.tests.test_temporal_network import FEW, prunings

import schedra as sd
from schedra.testing import check_propagator
from schedra_temporal import network


def test_against_brute_force():
    assert check_propagator("temporal.network", enable="disjunctive.pairs").reasons > 500


class Impatient(network.Network):
    """Looks for a cycle after every change, for small windows close before the network would."""

    cycles = 0

    def reject_cycle(self, view):
        answer, self.patience = super().reject_cycle(view), 0
        return answer

    def because_of_cycle(self, steps, event):
        Impatient.cycles += 1
        super().because_of_cycle(steps, event)


def ring(rng, size):
    """A cycle that an order, a length, a presence or a variable delay can make positive."""
    model = sd.Model()
    for _ in range(size):
        shortest = rng.randint(0, 1)
        lengths = (shortest, shortest + rng.randint(0, 2 if size == 2 else 1))
        model.interval_var(start=(0, 18 // size - 1), length=lengths, optional=rng.random() < 0.3)
    first, *_, last = tasks = model.intervals
    model.add(sd.end_before_start(a, b, rng.randint(-2, 0)) for a, b in pairwise(tasks))
    gap = sd.end_of(last) - sd.start_of(first)
    closings = [sd.end_before_start(last, first, -rng.randint(0, 2)), sd.no_overlap([first, last])]
    closings += [gap <= model.integer_var(-2, 1), sd.length_of(first) > sd.end_of(last) - rng.randint(0, 3)]
    model.add(rng.choice(closings))
    return model


def test_the_reasons_of_cycles_against_brute_force(monkeypatch):
    monkeypatch.setattr(network, "Network", Impatient)
    monkeypatch.setattr(Impatient, "cycles", 0)
    check_propagator("temporal.network", ring, enable="disjunctive.pairs", sizes=(2, 3), seeds=range(20), dives=60)
    assert Impatient.cycles > 10


def test_a_cycle_through_an_order():
    model = sd.Model()
    a, b = (model.interval_var(length=3) for _ in range(2))
    model.add([sd.no_overlap([a, b]), sd.start_before_start(a, b, -2), sd.start_before_start(b, a, -2)])
    model.maximize(sd.end_of(a))  # so that no horizon is proved
    result = model.solve(workers=1, enable="disjunctive.pairs", conflict_limit=100)
    assert result.status == "infeasible"
    assert prunings(result) < FEW
