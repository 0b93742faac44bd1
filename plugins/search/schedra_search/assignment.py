"""A first choice of options, made before any time is."""

from collections import Counter, defaultdict
from collections.abc import Callable

import numpy as np

from schedra.model import LIMIT, IntervalVar
from schedra.plugin import ScheduleView
from schedra.toolkit import Budgets

MAX_SWITCHES = 5000
Assignment = dict[IntervalVar, IntervalVar]
"""The chosen option of each head."""


def first_assignment(view: ScheduleView, is_possible: Callable[[IntervalVar], bool]) -> Assignment:
    """Within the budgets, and otherwise the option after which its machine is least loaded."""
    alternatives = [alternative for alternative in view.alternatives if alternative.members]
    options = {option for alternative in alternatives for option in alternative.members if option.optional}
    machines: defaultdict[IntervalVar, list[int]] = defaultdict(list)
    load: Counter[int] = Counter()
    for machine, held in enumerate(view.machines if alternatives else ()):
        for interval in held.intervals:
            machines[interval].append(machine)
            load[machine] += 0 if interval in options else interval.windows()[2][0]

    lengths = {
        option: max(alternative.head.windows()[2][0], option.windows()[2][0])
        for alternative in alternatives
        for option in alternative.members
    }

    def cost(option: IntervalVar) -> int:
        busiest = max((load[machine] for machine in machines[option]), default=0)
        return busiest + 2 * lengths[option] + LIMIT * (not is_possible(option))

    chosen = affordable_assignment(view)
    for group in alternatives:
        if group.head not in chosen or not is_possible(chosen[group.head]):
            chosen[group.head] = min(group.members, key=cost)
        option = chosen[group.head]
        load.update(dict.fromkeys(machines[option], lengths[option]))
    return chosen


def affordable_assignment(view: ScheduleView) -> Assignment:
    """For the alternatives that budgets mention; empty if no choice within them is found.

    Several budgets are a knapsack on which learning is slow. This starts from the cheapest options, and lets each
    alternative in turn switch to lessen the overspending, whose price rises for as long as it lasts.
    """
    budgets = Budgets.of(view)
    if budgets is None:
        return {}
    prices = budgets.tightest_prices()
    chosen = budgets.cheapest(prices)
    excess, penalties = budgets.excess(chosen), 1 / budgets.spread()
    for switch in range(MAX_SWITCHES):
        if (excess <= 0).all():
            return {
                alternative.head: alternative.members[k]
                for alternative, k in zip(budgets.alternatives, chosen.tolist(), strict=True)
            }
        k = switch % len(chosen)
        excesses = excess - budgets.use[k, chosen[k]] + budgets.use[k]
        chosen[k] = np.argmin(np.maximum(excesses, 0) @ penalties + excesses @ prices)
        excess = excesses[chosen[k]]
        penalties = penalties * np.where(excess > 0, 1 + 0.1 / len(chosen), 1)
    return {}
