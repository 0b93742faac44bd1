"""The parts of the relaxations, each against a plain version of itself."""

from itertools import product
from random import Random

import numpy as np

import schedra as sd
from schedra.plugin import entry, native
from schedra_costs.reading.clocks import FAR, Clocks, combined, edges_of, readings
from schedra_costs.reading.curves import Curve, charged
from schedra_costs.tours.arborescence import NO_ARC, Arborescence


def test_a_curve_is_the_sum_of_its_charges():
    for rng in map(Random, range(300)):
        curve, charges = Curve(), []
        for _ in range(rng.randint(1, 3)):
            lines = [(rng.randint(-4, 4), rng.randint(-30, 30)) for _ in range(rng.randint(1, 4))]
            charges.append((lines, rng.randint(-3, 3), rng.random() < 0.3))
            curve.add_charge(*charges[-1])
        low, high = sorted(rng.sample(range(-70, 70), 2))
        values = {time: sum(charged(*charge, time) for charge in charges) for time in range(low, high + 1)}
        ramps = list(curve.ramps(low, high))
        assert curve.least(low, high) == min(values.values())
        for time, value in values.items():
            assert curve.at(time) == value == values[low] + sum(s * (min(max(time, a), b) - a) for s, a, b in ramps)


def test_a_clock_counts_the_open_time():
    for rng in map(Random, range(20)):
        functions = [sd.StepFunction((t, rng.choice((0, 0, 30, 100))) for t in range(-9, 30, 3)) for _ in range(2)]
        least = rng.randint(1, 2)
        edges = combined(map(edges_of, functions), least)
        clocks, is_open = Clocks([np.array([-FAR, FAR]), edges]), lambda t: sum(f(t) > 0 for f in functions) >= least  # noqa: B023
        for _ in range(20):
            start, work = rng.randint(-12, 35), rng.randint(0, 9)
            done = [sum(map(is_open, range(start, end))) for end in range(start, 60)]
            shown = readings(edges, np.arange(start, 60))
            assert (shown - shown[0]).tolist() == done
            assert clocks.read(1, start) == shown[0]
            assert clocks.finish(1, start, work) == (start + done.index(work) if work in done else 2 * FAR)


@native
class Tree(Arborescence):
    _entries = ("solve",)


def test_the_arborescence_is_the_cheapest():
    for rng in map(Random, range(150)):
        size = rng.randint(2, 6)
        costs = np.array([[rng.choice((NO_ARC, *range(6))) for _ in range(size)] for _ in range(size)])

        def price(sources, costs=costs, root=size - 1):
            reached = {root}
            for _ in sources:
                reached |= {node for node, source in enumerate(sources) if source in reached}
            return min(sum(costs[range(root), sources].tolist()), NO_ARC) if len(reached) > root else NO_ARC

        tree = Tree(size)
        tree.cost[:] = costs.ravel()
        assert (least := entry(tree, "solve")()) == min(map(price, product(range(size), repeat=size - 1)))
        assert least == NO_ARC or price((tree.entering[: size - 1] % size).tolist()) == least
