"""A surrogate for several budgets (Glover 1965)."""

import numpy as np

from schedra.model import LIMIT, Model, Presence, Sum
from schedra.plugin import Problem
from schedra.toolkit import Budgets

PRECISION = 256


def post_surrogate(problem: Problem, model: Model) -> None:
    """Each budget alone assumes the options that suit it. Their weighted sum sees that no option suits them all."""
    budgets = Budgets.of(problem.view)
    if budgets is None or len(budgets.limits) < 2:
        return
    prices = budgets.tightest_prices()
    weights = np.rint(prices / prices.max() * PRECISION).astype(np.int64)
    use, limit = budgets.use @ weights, int(budgets.limits @ weights)
    is_tight = 2 * limit < use.min(axis=1).sum() + use.max(axis=1).sum()
    if np.count_nonzero(weights) > 1 and is_tight and max(np.abs(use).sum(dtype=float), abs(limit)) <= LIMIT:
        terms = [
            (int(amount), Presence(option))
            for alternative, amounts in zip(budgets.alternatives, use, strict=True)
            for option, amount in zip(alternative.members, amounts, strict=False)
        ]
        problem.require(Sum(tuple(terms)) <= limit)
