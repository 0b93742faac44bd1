"""A model as the general search takes it."""

from typing import Any

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import Ints, Native, ScheduleView, Unsuited, grouped, ints, native
from schedra.toolkit import components
from schedra_search.plant.reading.arcs import Arcs, read_arcs
from schedra_search.plant.reading.calendars import Calendars
from schedra_search.plant.reading.changeovers import Changeovers
from schedra_search.plant.reading.modes import NONE, Modes
from schedra_search.plant.reading.resources import CREW, MACHINE, STOCK, Resource, Resources
from schedra_search.plant.reading.tariff import Tariff


@native
class Plant(Native):
    """Operations with modes, arcs between them, resources that modes use, and costs.

    The workers share it, and read it.
    """

    count: int
    first_mode: Ints
    absence: Ints
    """The mode in which an operation is left out, or `NONE`."""
    order: Ints
    """One that the forward arcs allow."""
    job: Ints
    """The same for all that arcs or a common order connect."""
    twin: Ints
    """The next of the operations that have the same place on machines with one order, or `NONE`."""
    column_of: Ints
    """The same for all those."""
    is_chained: Ints
    """Whether its twin cannot start before its end."""
    first_node: Ints
    """An operation has a node for each resource that it can use at once. Then each resource has one for its edges."""

    size: Ints
    """By mode, as are the next nine."""
    shortest: Ints
    longest: Ints
    may_stretch: Ints
    release: Ints
    first_end: Ints
    last_start: Ints
    deadline: Ints
    is_possible: Ints
    first_use: Ints

    resource: Ints
    """By use, as are the next eight. Machines come first in a mode. The last uses are the resources' edges."""
    user: Ints
    row: Ints
    """The setup between neighbours is at one's row plus the other's column."""
    column: Ints
    toll_column: Ints
    take: Ints
    give: Ints
    flags: Ints
    follower: Ints
    """The operation that must come next, or `NONE`."""

    kind: Ints
    """By resource, as are the next five."""
    table: Ints
    width: Ints
    reach: Ints
    is_tied: Ints
    first_step: Ints
    step_time: Ints
    step_amount: Ints
    setups: Ints
    distant_setups: Ints
    machines: int
    """How many of the resources are machines."""
    has_stocks: bool
    has_ties: bool
    has_reach: bool
    typical_length: int
    edge: int
    """The use that is the edge of resource 0."""

    forward: Arcs
    backward: Arcs
    calendars: Calendars
    changeovers: Changeovers
    tariff: Tariff

    def __init__(self, view: ScheduleView) -> None:
        if not view.intervals:
            raise Unsuited("the model has no interval")
        self.modes = modes = Modes(view)
        if not modes.count:
            raise Unsuited("its alternatives form a cycle")
        self.count, self.first_mode, self.absence = modes.count, modes.first, modes.absence
        self.size, self.shortest, self.longest = modes.size, modes.shortest, modes.longest
        self.release, self.first_end, self.may_stretch = (
            modes.release,
            modes.first_end,
            modes.may_stretch.astype(np.int64),
        )
        self.last_start, self.deadline = modes.last_start, modes.deadline
        self.is_possible = modes.is_possible.astype(np.int64)
        self.forward, self.backward, self.order = read_arcs(view, modes)
        found = Resources(view, modes)
        self.calendars = Calendars(view, modes, found.closures)
        self.setups, self.distant_setups = np.concatenate(found.tables), np.concatenate(found.distant_tables)
        self._read_resources(found.all)
        use_of = self._read_uses(found.all)
        self.changeovers = Changeovers(view, modes, found.all, use_of)
        self.tariff = Tariff(view, modes, found.all, use_of)
        self._read_orders(view, found.all, use_of)
        self.has_ties, self.has_reach = bool(self.is_tied.any()), bool(self.reach[: self.machines].any())
        self.typical_length = max(int(np.minimum.reduceat(self.present_sizes(), self.first_mode[:-1]).mean()), 1)

    def present_sizes(self) -> Ints:
        return np.where(self.modes.is_present, self.size, LIMIT)

    def is_crew(self, use: int) -> bool:
        return self.kind[self.resource[use]] == CREW

    def default_modes(self) -> Ints:
        """By operation: of those that take least from the limited accounts, the shortest."""
        tariff, modes = self.tariff, np.arange(len(self.size))
        prices = tariff.price * tariff.scale[tariff.price_account] * (tariff.price_account > 0)
        taken = np.bincount(np.repeat(modes, np.diff(tariff.first_price)), prices, len(modes))
        is_out = ~self.modes.is_present
        return np.lexsort((self.size, taken, is_out, ~is_out & (self.is_possible == 0), self.modes.owner))[
            self.first_mode[:-1]
        ]

    def _read_resources(self, resources: list[Resource]) -> None:
        self.kind, self.table, self.width, self.reach = (
            np.array([getattr(resource, name) for resource in resources], np.int64)
            for name in ("kind", "table", "width", "reach")
        )
        self.machines = int((self.kind == MACHINE).sum())
        self.first_step = np.cumsum([0, *(len(resource.steps) for resource in resources)])
        steps = [step for resource in resources for step in resource.steps]
        self.step_time, self.step_amount = np.array(steps, np.int64).reshape(-1, 2).T

    def _read_uses(self, resources: list[Resource]) -> Ints:
        def joined(name: str) -> Ints:
            return np.concatenate([ints(0), *(np.broadcast_to(getattr(r, name), len(r.modes)) for r in resources)])

        def with_edges(values: Ints, edges: Ints | int) -> Ints:
            return np.concatenate([values[order], np.broadcast_to(edges, len(resources))])

        mode, types = joined("modes"), joined("types")
        resource = np.repeat(np.arange(len(resources)), np.array([len(r.modes) for r in resources], np.int64))
        order, self.first_use = grouped(mode, len(self.size))
        self.edge, last = len(mode), np.maximum(self.width - 1, 0)
        self.resource = with_edges(resource, np.arange(len(resources)))
        self.user = with_edges(self.modes.owner[mode], self.count)
        self.take, self.give, self.flags = (with_edges(values, 0) for values in (joined("take"), joined("give"), types))
        self.column = with_edges(np.where((self.kind == MACHINE)[resource] & (last[resource] > 0), types, 0), last)
        self.row = self.table[self.resource] + self.width[self.resource] * self.column
        ranks = [np.unique(np.broadcast_to(r.types, len(r.modes)), return_inverse=True) for r in resources]
        self.toll_column = with_edges(
            np.concatenate([ints(0), *(rank for _, rank in ranks)]), np.array([len(kinds) for kinds, _ in ranks], int)
        )
        self.first_node = np.append(0, np.cumsum(np.maximum.reduceat(np.diff(self.first_use), self.first_mode[:-1])))
        for level in np.flatnonzero(self.kind == CREW).tolist():
            most = self.step_amount[self.first_step[level] : self.first_step[level + 1]].max()
            users = resources[level].modes
            self.is_possible[users[(resources[level].take > most) & (self.shortest[users] > 0)]] = 0
        self.has_stocks = bool((self.kind == STOCK).any())
        return np.argsort(order)

    def _read_orders(self, view: ScheduleView, resources: list[Resource], use_of: Ints) -> None:
        self.follower, self.twin, first = ints(len(self.user), NONE), ints(self.count, NONE), 0
        opener, machine_of = self.modes.opener, dict[object, int]()
        for number, resource in enumerate(resources[: self.machines]):
            assert resource.machine is not None
            machine_of[getattr(resource.machine.constraint, "sequence", None)] = number
            if (sequencing := resource.machine.sequencing) is not None:
                for relation in sequencing.relations:
                    if relation.kind == "previous" and not relation.intervals[1].optional:
                        a, b = map(view.number.__getitem__, relation.intervals)
                        self.follower[use_of[first + np.flatnonzero(resource.tasks == a)]] = opener[b]
            first += len(resource.modes)
        pairs = self._read_ties(view, resources, machine_of)
        for arcs in (self.forward, self.backward):
            pairs += np.column_stack([arcs.source >> 1, arcs.target >> 1]).tolist()
        self.job = np.unique(components(self.count, pairs), return_inverse=True)[1]

    def _read_ties(self, view: ScheduleView, resources: list[Resource], machine_of: dict[object, int]) -> list[Any]:
        """Only those between whole machines, whose operations have one mode and one such machine each."""
        self.column_of, self.is_chained = ints(self.count), ints(self.count)
        self.is_tied, pairs, home = ints(len(resources)), list[Any](), ints(self.count, NONE)
        for tie in view.common_orders:
            machines = [machine_of.get(sequence, NONE) for sequence in tie.sequences]
            sides = self.modes.opener[
                [[view.number[task] for task in side] for side in tie.sides] if tie.sides[0] else ints(0)
            ]
            if (
                NONE in machines
                or machines[0] == machines[1]
                or not sides.size
                or (np.diff(self.first_mode)[sides] > 1).any()
            ):
                continue
            if (
                all(
                    len(resources[machine].modes) == len(side) and np.isin(home[side], (NONE, machine)).all()
                    for machine, side in zip(machines, sides, strict=True)
                )
                and not np.isin(*sides).any()
            ):
                home[sides[0]], home[sides[1]] = machines
                pairs += sides.T.tolist()
        column, tied = components(self.count, pairs), np.flatnonzero(home != NONE)
        tied = tied[np.lexsort((home[tied], column[tied]))]
        if len(np.unique(np.column_stack([home[tied], column[tied]]), axis=0)) < len(tied):
            return []
        for circle in np.split(tied, np.flatnonzero(np.diff(column[tied])) + 1):
            self.twin[circle] = np.roll(circle, -1)
        self.is_tied[home[tied]], self.column_of, arcs = 1, column, self.forward
        is_link = (self.twin[arcs.source >> 1] * 2 == arcs.target) & (arcs.source & 1 > 0) & (arcs.lag >= 0)
        self.is_chained[arcs.source[is_link] >> 1] = 1
        return pairs
