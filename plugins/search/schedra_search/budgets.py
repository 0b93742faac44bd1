"""A choice of options that keeps within budgets."""

import numpy as np

from schedra.plugin import Problem
from schedra.toolkit import Budgets

MAX_SWITCHES = 5000


def affordable_options(problem: Problem) -> list[int]:
    """The presence of one option for each alternative that a budget mentions, or nothing if no such choice is found.

    Several budgets are a knapsack on which learning is slow. This starts from the cheapest options, and lets each
    alternative in turn switch to lessen the overspending, whose price rises for as long as it lasts.
    """
    budgets = Budgets.of(problem.model)
    if budgets is None:
        return []
    prices = budgets.tightest_prices()
    chosen = budgets.cheapest(prices)
    excess, penalties = budgets.excess(chosen), 1 / budgets.spread()
    for switch in range(MAX_SWITCHES):
        if (excess <= 0).all():
            pairs = zip(budgets.alternatives, chosen.tolist(), strict=True)
            return [problem.task(alternative.members[option]).presence for alternative, option in pairs]
        k = switch % len(chosen)
        excesses = excess - budgets.use[k, chosen[k]] + budgets.use[k]
        chosen[k] = np.argmin(np.maximum(excesses, 0) @ penalties + excesses @ prices)
        excess = excesses[chosen[k]]
        penalties = penalties * np.where(excess > 0, 1 + 0.1 / len(chosen), 1)
    return []
