"""A first choice of options, made before any time is."""

from collections import Counter, defaultdict

import numpy as np

from schedra.model import LIMIT, Alternative, IntervalVar, Model, NoOverlap, Span
from schedra.toolkit import Budgets

MAX_SWITCHES = 5000
Assignment = dict[IntervalVar, IntervalVar]
"""The chosen option of each head."""


def first_assignment(model: Model) -> Assignment:
    """Within the budgets, and otherwise the option after which its machine is least loaded.

    Every interval that is no option and no span has an entry: itself, if it has no options.
    """
    alternatives = [one for one in model.constraints if isinstance(one, Alternative) and one.members]
    options = {option for one in alternatives for option in one.members if option.optional}
    spans = {one.head for one in model.constraints if isinstance(one, Span) and one.head.optional}
    machines: defaultdict[IntervalVar, list[int]] = defaultdict(list)
    load: Counter[int] = Counter()
    for machine, constraint in enumerate(model.constraints if alternatives else ()):
        for interval in constraint.intervals if isinstance(constraint, NoOverlap) else ():
            machines[interval].append(machine)
            load[machine] += 0 if interval in options else interval.windows()[2][0]

    def cost(option: IntervalVar) -> int:
        starts, _, lengths = option.windows()
        misfit = starts[0] > starts[1] or lengths[0] > lengths[1]
        return max((load[machine] for machine in machines[option]), default=0) + 2 * lengths[0] + LIMIT * misfit

    chosen = affordable_assignment(model)
    for one in alternatives:
        option = chosen.setdefault(one.head, min(one.members, key=cost))
        load.update(dict.fromkeys(machines[option], option.windows()[2][0]))
    return {one: chosen.get(one, one) for one in model.intervals if one not in options and one not in spans}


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
