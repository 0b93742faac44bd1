"""Machines, capacities and states, as capacities that modes use."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from attrs import evolve, frozen

from schedra.model import LIMIT
from schedra.plugin import Ints, Machine, ScheduleView, StateTable, ints
from schedra.toolkit import components
from schedra_costs.reading.domains import Mask
from schedra_costs.reading.modes import NONE, Modes

MOST_AMOUNT = 1 << 20


@frozen(eq=False)
class Resource:
    keys: tuple[int, ...]
    """Its number among all of the view's, or those of the machines that it pools."""
    modes: Ints
    """Distinct and ascending."""
    amounts: Ints
    times: Ints
    capacities: Ints
    """From each time on."""
    machine: Machine | None = None

    @property
    def most(self) -> int:
        return int(self.capacities.max())


def read_resources(view: ScheduleView, modes: Modes, holds: Mask) -> list[Resource]:
    """`holds` says which tasks keep their resources from their start to their end. The others use none."""
    always, one = np.array([-LIMIT]), ints(1, 1)
    found: list[tuple[Ints, Ints, Ints, Ints, Machine | None]]
    found = [(machine.tasks, ints(len(machine.tasks), 1), always, one, machine) for machine in view.machines]
    for level in (*view.capacities, *view.stocks):
        if level.only_holds:
            found.append((level.tasks, level.amount, *level.room(-1), None))
    found += [(tasks, ints(len(tasks), 1), always, one, None) for s in view.states for tasks in _exclusive(view, s)]
    resources = []
    for key, (tasks, amounts, times, room, machine) in enumerate(found):
        if machine is not None:
            tasks, amounts = np.unique(tasks), amounts[: len(np.unique(tasks))]
        is_used = holds[tasks] & (amounts > 0) & (amounts <= MOST_AMOUNT)
        rows, users = modes.of(tasks[is_used])
        users, place = np.unique(users, return_inverse=True)
        taken = ints(len(users))
        np.add.at(taken, place, amounts[is_used][rows])
        if len(users) and (room.min() < taken.sum() or machine is not None):
            resources.append(Resource((key,), users, taken, times, room.clip(0, taken.sum()), machine))
    return resources


def _exclusive(view: ScheduleView, state: StateTable) -> Iterator[Ints]:
    """Tasks that cannot overlap: for each state, the heaviest set of its tasks that share a machine."""
    is_held = (state.tasks != NONE) & (state.holds > 0) & (state.low == state.high)
    machine_of = ints(len(view.intervals), NONE)
    for number, machine in enumerate(view.machines):
        machine_of[machine.tasks] = number
    sets = defaultdict[int, defaultdict[int, set[int]]](lambda: defaultdict(set))
    for task, value in zip(state.tasks[is_held].tolist(), state.low[is_held].tolist(), strict=True):
        sets[value][int(machine_of[task]) if machine_of[task] != NONE else ~task - 1].add(task)
    lengths = view.tasks.length_min
    heaviest = [max(own.values(), key=lambda tasks: lengths[list(tasks)].sum()) for own in sets.values()]
    if len(heaviest) > 1:
        yield np.array(sorted(set[int]().union(*heaviest)))


def pooled(resources: list[Resource], modes: Modes) -> list[Resource]:
    """Machines between which some operation can choose become one capacity."""
    machines = [resource for resource in resources if resource.machine is not None]
    users = np.concatenate([ints(0), *(machine.modes for machine in machines)])
    numbers = np.repeat(np.arange(len(machines)), np.array([len(machine.modes) for machine in machines], np.int64))
    order = np.lexsort((numbers, users))
    users, numbers = users[order], numbers[order]
    slots = np.arange(len(users)) - np.searchsorted(users, users)
    places = modes.owner[users] * (slots.max(initial=0) + 1) + slots
    _, first, place = np.unique(places, return_index=True, return_inverse=True)
    pool_of = components(len(machines), np.unique(np.column_stack([numbers[first][place], numbers]), axis=0).tolist())
    pools = [resource for resource in resources if resource.machine is None]
    for pool in np.unique(pool_of).tolist():
        members = [machines[number] for number in np.flatnonzero(pool_of == pool)]
        own, amounts = np.unique(users[pool_of[numbers] == pool], return_counts=True)
        keys, capacity = tuple(member.keys[0] for member in members), ints(1, len(members))
        merged = evolve(members[0], keys=keys, modes=own, amounts=amounts, capacities=capacity, machine=None)
        pools.append(merged if len(members) > 1 else members[0])
    return pools
