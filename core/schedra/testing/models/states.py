"""Random state functions."""

from collections.abc import Sequence
from itertools import product
from random import Random

import schedra as sd
from schedra.model import IntervalVar, Model, StateFunction
from schedra.testing.models.parts import random_intervals

MAX_CHOICES = 2
"""Each `always_constant` under transitions multiplies the cost of brute force by the number of states."""


def state_model(rng: Random, size: int) -> Model:
    model = Model()
    random_intervals(model, rng, size, lanes=rng.randint(1, 2), assignments=600)
    add_random_states(model, rng)
    return model


def add_random_states(
    model: Model, rng: Random, intervals: Sequence[IntervalVar] | None = None, *, triangular: bool = False
) -> StateFunction:
    """Add a state function, a constraint on it for each of the `intervals` (by default all), and perhaps some more.

    With `triangular` its transitions obey the triangle inequality, without which CP Optimizer refuses them.
    """
    intervals = model.intervals if intervals is None else intervals
    states = rng.randint(1, 3)
    transitions = _transitions(rng, states, triangular) if rng.random() < 0.75 else None
    function = model.state_function(transitions, name=f"f{len(model.state_functions) + 1}")
    starts = [interval.windows()[0][0] for interval in intervals] or [0]
    firsts = [rng.randint(min(starts) - 2, max(starts) + 6) for _ in range(rng.choice((0, 0, 1, 1, 2)))]
    windows = [(first, first + rng.choice((0, 1, 1, 1, 2, 3))) for first in firsts]
    repeated = rng.sample(intervals, bool(intervals) and rng.random() < 0.15)
    aligned_share, choices = rng.choice((0, 0.3, 0.8)), 0
    stretches: list[IntervalVar | tuple[int, int]] = [*intervals, *repeated, *windows]
    for during in stretches:
        kind, state = rng.random() + 0.25 * isinstance(during, tuple), rng.randrange(states)
        aligned = rng.random() < aligned_share, rng.random() < aligned_share
        if kind > 0.88:
            model.add(sd.always_no_state(function, during))
        elif kind > 0.76:
            model.add(sd.always_in(function, during, state, state + rng.randint(0, 1)))
        elif kind > 0.56 and choices < MAX_CHOICES:
            model.add(sd.always_constant(function, during, *aligned))
            choices += transitions is not None
        else:
            model.add(sd.always_equal(function, during, state, *aligned))
    return function


def _transitions(rng: Random, states: int, triangular: bool) -> list[list[int]]:
    diagonal = rng.choice(((0,), (0, 1, 2), (2, 3, 5)))
    matrix = [[rng.choice(diagonal if v == w else (0, 0, 1, 1, 2, 4)) for w in range(states)] for v in range(states)]
    if triangular:
        for via, v, w in product(range(states), repeat=3):
            matrix[v][w] = min(matrix[v][w], matrix[v][via] + matrix[via][w])
    return matrix
