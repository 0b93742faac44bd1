"""The machines on which neighbours cost time or money."""

from collections import defaultdict

import numpy as np
from attrs import frozen

from schedra.model import LIMIT
from schedra.plugin import CostFunction, Ints, ScheduleView, ints
from schedra_costs.reading.domains import Domains
from schedra_costs.reading.modes import NONE, Modes
from schedra_costs.reading.resources import Resource

MOST_TYPES = 2000


@frozen(eq=False)
class Line:
    """Every task that it may get is one of its modes, and no mode is on two lines. The types are numbered from 0."""

    resource: Resource
    types: Ints
    """By mode of the resource."""
    setups: Ints
    """By the types of two neighbours, as is the next."""
    tolls: Ints
    """What they cost beyond the least, which is in the prices of the modes."""
    startup: Ints
    """By type, as are the next two: the earliest start of the first."""
    first_toll: Ints
    last_toll: Ints

    @classmethod
    def plain(cls, resource: Resource) -> "Line":
        nothing = np.zeros((1, 1), np.int64)
        return cls(resource, ints(len(resource.modes)), nothing, nothing, ints(1, -LIMIT), ints(1), ints(1))


def read_lines(
    view: ScheduleView, cost: CostFunction, domains: Domains, modes: Modes, resources: list[Resource]
) -> list[Line]:
    prices, lines, is_taken = defaultdict[object, list[int]](list), list[Line](), np.zeros(len(modes.owner), bool)
    for place, price in enumerate(cost.transitions):
        prices[price.sequence].append(place)
    for resource in resources:
        if resource.machine is None or (order := resource.machine.sequencing) is None or is_taken[resource.modes].any():
            continue
        tasks = np.array([view.number[interval] for interval in order.sequence.intervals], np.int64)
        used, types = np.unique(np.array(order.sequence.types, np.int64), return_inverse=True)
        rows, users = modes.of(tasks)
        is_whole = (
            np.array_equal(np.sort(users), resource.modes)
            and (domains.is_absent[tasks] | (np.bincount(rows, minlength=len(tasks)) > 0)).all()
        )
        timed = [rule for rule in order.machines if rule.has_setups]
        if is_whole and len(used) <= MOST_TYPES and (timed or prices[order.sequence]):
            setups, startup = np.zeros((len(used), len(used)), np.int64), ints(len(used), -LIMIT)
            for rule in timed:
                if rule.transitions is not None:
                    setups = np.maximum(setups, np.array(rule.transitions, np.int64)[np.ix_(used, used)])
                if rule.startup is not None:
                    startup = np.maximum(startup, np.array(rule.startup, np.int64)[used])
            tolls, first, last = _tolls(view, cost, prices[order.sequence], tasks, used.tolist(), types)
            lines.append(Line(resource, types[rows[np.argsort(users)]], setups, tolls, startup, first, last))
            is_taken[resource.modes] = True
    return lines


def _tolls(
    view: ScheduleView, cost: CostFunction, places: list[int], tasks: Ints, used: list[int], types: Ints
) -> tuple[Ints, Ints, Ints]:
    """Between two types, for being first, and for being last: the least of all tasks of those types."""
    tables, position = np.zeros((2, len(used), len(used) + 1), np.int64), ints(len(view.intervals), NONE)
    if places:
        position[tasks], by_task = np.arange(len(tasks)), np.zeros((2, len(tasks), len(used) + 1), np.int64)
        for price in map(cost.transitions.__getitem__, places):
            least = min(price.at_edge, *price.by_type.values())
            values = [min(value - least, LIMIT) for value in (*map(price.by_type.__getitem__, used), price.at_edge)]
            by_task[int(price.forward), position[price.task]] += values
        tables += LIMIT
        for table, rows in zip(tables, by_task, strict=True):
            np.minimum.at(table, types, rows)
    backward, forward = tables
    return forward[:, :-1] + backward[:, :-1].T, backward[:, -1], forward[:, -1]
