"""A model as operations, options, arcs and machines."""

from collections import defaultdict

import numpy as np
from attrs import frozen

from schedra.model import IntervalVar, Sequencing
from schedra.plugin import NEVER, Ints, Machine, ScheduleView, Unsuited, ints
from schedra.toolkit import Transitions


@frozen(eq=False)
class Plan:
    """A schedule without its times."""

    value: int
    order: Ints
    """The operations, in an order that every precedence and every machine follows."""
    choice: Ints
    """The option of each operation."""


class Shop:
    """The operations and modes of the view. Every option has its least length, and one machine: its widest, or one
    to itself. All else is left to the kernel. `NEVER` is when a machine's own node ends.
    """

    operations: list[IntervalVar]
    options: list[IntervalVar]
    sequencings: list[Sequencing]
    arcs: Ints
    """Rows of source, target, and the delay from end to start."""
    final: Ints
    """Per operation: what the objective adds to its end, or `NEVER`."""
    locked: Ints
    """Per operation, and then per machine: whether its successor on the machine is settled."""

    first_option: Ints
    machine: Ints
    length: Ints
    release: Ints
    row: Ints
    column: Ints
    setups: Ints
    """Between neighbours, at one's row plus the other's column. Row 0 is that of all machines without setups."""
    distant_setups: Ints
    """Likewise between all pairs; empty if there are none."""
    edge_row: Ints
    edge_column: Ints
    reach: Ints
    """Per machine: its longest distant setup."""

    def __init__(self, view: ScheduleView) -> None:
        work, self._view = view.operations, view
        self.operations, self.options = (
            [view.intervals[task] for task in tasks.tolist()] for tasks in (work.tasks, work.modes)
        )
        self.tasks, self.first_option, self.length, self.release = (
            work.tasks,
            work.first_mode,
            work.length,
            work.release,
        )
        self.number = {interval: k for interval, k in zip(view.intervals, work.of_task.tolist(), strict=True) if k >= 0}
        self.sequencings = [machine.sequencing for machine in view.machines if machine.sequencing is not None]
        self._read_machines()
        tails = view.costs[0].tails if view.costs else None
        self.final = ints(len(work.tasks), NEVER) if tails is None else work.tails(tails)
        self.locked, befores = ints(len(self.operations) + len(self.reach)), list[tuple[int, int, int]]()
        for index, machine in enumerate(view.machines):
            for relation in machine.sequencing.relations if machine.sequencing is not None else ():
                a, b = (self.number.get(relation.intervals[k], -1) for k in (0, -1))
                if (
                    min(a, b) < 0
                    or any(task.optional for task in relation.intervals)
                    or self.machine[self.first_option[a]] != index
                ):
                    continue
                if relation.kind == "before":
                    befores.append((a, b, 0))
                else:
                    self.locked[len(self.operations) + index if relation.kind == "first" else a] = 1
        self.arcs = np.concatenate([work.arcs, np.array(befores, np.int64).reshape(-1, 3)])

    def _read_machines(self) -> None:
        view, machines = self._view, self._view.machines
        self.machine, self.row, self.column = (ints(len(self.options), fill) for fill in (-1, 0, 0))
        self._tables, self._table_at = [(ints(1), ints(1))], defaultdict[bytes, int](int)
        edges = [(0, 0, 0)] * len(machines)
        for index in sorted(range(len(machines)), key=lambda index: -len(machines[index].tasks)):
            places, options = self._free_options(machines[index])
            self.machine[options] = index
            if len(options) and (setups := machines[index].setups):
                edges[index] = self._read_setups(setups, places, options)
        free = np.flatnonzero(self.machine < 0)
        if len(free) == len(self.options) or (
            2 * len(free) > len(self.options) and view.parts & {"capacities", "stocks", "states"}
        ):
            raise Unsuited("most of the work needs no machine")
        self.machine[free] = len(machines) + np.arange(len(free))
        self.edge_row, self.edge_column, self.reach = np.array(edges + [(0, 0, 0)] * len(free), np.int64).T.copy()
        self.setups, distant = (np.concatenate(tables) for tables in zip(*self._tables, strict=True))
        self.distant_setups = distant if self.reach.any() else ints(0)

    def _free_options(self, machine: Machine) -> tuple[Ints, Ints]:
        """The options that hold it and have no machine yet, each with the place of its task among the machine's."""
        work = self._view.operations
        place = ints(len(work.of_task), -1)
        place[machine.tasks] = range(len(machine.tasks))
        places = np.maximum(place[work.modes], place[work.tasks[work.of_task[work.modes]]])
        options = np.flatnonzero((places >= 0) & (self.machine < 0))
        return places[options], options

    def _read_setups(self, transitions: Transitions, places: Ints, options: Ints) -> tuple[int, int, int]:
        """Machines with equal tables share them. The last row and column are those of the machine's own node."""
        direct, always = np.pad(transitions.direct, (0, 1)), np.pad(transitions.always, (0, 1))
        direct[-1, :-1] = transitions.startup - NEVER
        key, width = direct.tobytes() + always.tobytes(), len(direct)
        if key not in self._table_at:
            self._table_at[key] = sum(len(table) for table, _ in self._tables)
            self._tables.append((direct.ravel(), always.ravel()))
        types = transitions.types[places]
        self.row[options], self.column[options] = self._table_at[key] + width * types, types
        return self._table_at[key] + width * (width - 1), width - 1, int(always.max())
