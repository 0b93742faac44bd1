"""A first choice of options, made before any time is."""

from collections import Counter, defaultdict

import numpy as np

from schedra.model import Alternative, IntervalVar, Model, NoOverlap
from schedra.toolkit import Budgets

MAX_SWITCHES = 5000
Assignment = dict[IntervalVar, IntervalVar]
"""The chosen option of each head."""


def first_assignment(model: Model) -> Assignment | None:
    """Within the budgets, and otherwise the option after which its machine is least loaded.

    None unless every optional interval is an option of a mandatory head.
    """
    alternatives = [one for one in model.constraints if isinstance(one, Alternative) and one.members]
    options = {option for one in alternatives for option in one.members}
    if any(one.head.optional for one in alternatives) or any(
        one.optional and one not in options for one in model.intervals
    ):
        return None
    machines: defaultdict[IntervalVar, list[int]] = defaultdict(list)
    load: Counter[int] = Counter()
    for machine, constraint in enumerate(model.constraints if alternatives else ()):
        for interval in constraint.intervals if isinstance(constraint, NoOverlap) else ():
            machines[interval].append(machine)
            load[machine] += 0 if interval in options else interval.windows()[2][0]

    def cost(option: IntervalVar) -> int:
        return max((load[machine] for machine in machines[option]), default=0) + 2 * option.windows()[2][0]

    chosen = affordable_assignment(model)
    for one in alternatives:
        option = chosen.setdefault(one.head, min(one.members, key=cost))
        load.update(dict.fromkeys(machines[option], option.windows()[2][0]))
    return chosen


def affordable_assignment(model: Model) -> Assignment:
    """For the alternatives that budgets mention; empty if no choice within them is found.

    Several budgets are a knapsack on which learning is slow. This starts from the cheapest options, and lets each
    alternative in turn switch to lessen the overspending, whose price rises for as long as it lasts.
    """
    budgets = Budgets.of(model)
    if budgets is None:
        return {}
    prices = budgets.tightest_prices()
    chosen = budgets.cheapest(prices)
    excess, penalties = budgets.excess(chosen), 1 / budgets.spread()
    for switch in range(MAX_SWITCHES):
        if (excess <= 0).all():
            return {one.head: one.members[k] for one, k in zip(budgets.alternatives, chosen.tolist(), strict=True)}
        k = switch % len(chosen)
        excesses = excess - budgets.use[k, chosen[k]] + budgets.use[k]
        chosen[k] = np.argmin(np.maximum(excesses, 0) @ penalties + excesses @ prices)
        excess = excesses[chosen[k]]
        penalties = penalties * np.where(excess > 0, 1 + 0.1 / len(chosen), 1)
    return {}
