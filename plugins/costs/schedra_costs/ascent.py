"""The search for the prices that give the best bound."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from schedra.plugin import Floats, Ints, Native, entry, floats, ints, native

DILATION = 2.5
LONGER, SHORTER, STEPS_TO_LENGTHEN = 1.2, 0.95, 3
NEWEST, COOLING = 0.15, 1
"""What the last subgradient counts in their mean; and the power by which the steps shrink."""
ENTRIES_PER_STEP, STEPS_PER_CALL = 12, 25_000
"""So many entries of the dilations take as long as one of a relaxation's innermost steps; and the Python around it."""


@native
class Priced(Native):
    """A base for Lagrangian relaxations. Prices are integers of 0 or more, and are added up exactly."""

    price: Ints
    total: int
    """The optimum of the subproblems at those prices."""
    value: float
    """What is to be raised. Mostly it is the same."""
    gradient: Floats
    metric: Floats
    """By price, how far it moves for a unit of the gradient."""
    ceiling: int
    """No price is higher, so that no sum overflows."""
    work: int

    _entries: ClassVar[tuple[str, ...]] = ("evaluate",)

    def __init__(self, metric: Floats, ceiling: int) -> None:
        self.price, self.gradient, self.metric, self.ceiling = ints(len(metric)), floats(len(metric)), metric, ceiling

    def evaluate(self) -> None:
        """Solve the subproblems, and set `total`, `value` and `gradient`."""

    def preconditioned(self, gradient: Floats) -> Floats:
        """From Python. It must be symmetric and positive definite."""
        return self.metric * gradient


class Ascent:
    """Two ways to raise a relaxation's value. Floating point only chooses the prices."""

    centre: Ints
    """The best prices so far, whose results are the next two."""
    best: float
    best_total: int
    target: float
    """A value that the relaxation cannot pass."""

    def __init__(self, relaxation: Priced, prices: Floats) -> None:
        self.relaxation, self._evaluate = relaxation, entry(relaxation, "evaluate")
        self.centre, self.best, self.target = prices.clip(0, relaxation.ceiling).astype(np.int64), -np.inf, np.inf

    def revisit(self) -> None:
        """Leave the subproblems as the best prices solve them."""
        self.relaxation.price[:] = self.centre
        self._evaluate()

    def glide(self, steps: int, boldness: float) -> Iterator[int]:
        """Along a running mean of the subgradients, by steps that shrink to nothing. Yields the work of each.

        For many prices, of which many are 0. At first, one subgradient aims at `boldness` times the way to the target.
        """
        relaxation, place = self.relaxation, self.centre.astype(float)
        direction, size = np.zeros(len(place)), 0.0
        for step in range(steps):
            gradient, work = self._gradient_at(place)
            yield work
            image = relaxation.preconditioned(gradient)
            size += (_dot(gradient, image) - size) * max(1 / (step + 1), NEWEST)
            if size <= 0 or self.best >= self.target:
                return
            direction += (image - direction) * NEWEST
            length = boldness * (self.target - self.best) / size * (1 - step / steps) ** COOLING
            place = (place + length * direction).clip(0, relaxation.ceiling)

    def dilate(self, steps: int, boldness: float) -> Iterator[int]:
        """Shor's r-algorithm, for few prices that are far from 0. It walks along a subgradient while that still rises,
        and then shrinks the space in the direction in which the subgradient has changed.
        """
        relaxation, place, count = self.relaxation, self.centre.astype(float), 0
        dilations = np.empty((steps, len(place)))
        gradient, work = self._gradient_at(place)
        yield work
        direction, walked = relaxation.preconditioned(gradient), 0
        length = boldness * (self.target - self.best) / max(_dot(gradient, direction), 1e-300) ** 0.5
        for _ in range(steps):
            if not 0 < (norm := _dot(gradient, direction)) < np.inf or self.best >= self.target:
                return
            place, walked = place + length / norm**0.5 * direction, walked + 1
            fresh, work = self._gradient_at(place)
            yield work + count * len(place) // ENTRIES_PER_STEP
            length *= LONGER if walked % STEPS_TO_LENGTHEN == 0 else 1
            if _dot(fresh, direction) <= 0:
                known, length, walked = dilations[:count], length * (SHORTER if walked == 1 else 1), 0
                image = relaxation.preconditioned(fresh) - np.einsum(
                    "k,kn->n", np.einsum("kn,n->k", known, fresh), known
                )
                bend = image - direction
                dilations[count] = bend * ((1 - DILATION**-2) / max(_dot(bend, fresh - gradient), 1e-300)) ** 0.5
                gradient, direction = fresh, image - dilations[count] * _dot(dilations[count], fresh)
                count += 1

    def _gradient_at(self, place: Floats) -> tuple[Floats, int]:
        """Outside the range of the prices, only what leads back counts."""
        relaxation, before = self.relaxation, self.relaxation.work
        relaxation.price[:] = place.clip(0, relaxation.ceiling)
        self._evaluate()
        if relaxation.value > self.best:
            self.best, self.best_total, self.centre = relaxation.value, relaxation.total, relaxation.price.copy()
        gradient = relaxation.gradient
        is_held = np.where(gradient < 0, place <= 0, place >= relaxation.ceiling)
        return gradient * ~is_held, relaxation.work - before + 2 * len(place) + STEPS_PER_CALL


def _dot(a: Floats, b: Floats) -> float:
    """Not by BLAS, whose threads would compete with the workers."""
    return float(np.einsum("n,n->", a, b))
