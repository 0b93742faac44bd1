"""A model as the dispatcher sees it: tasks, arcs, demands on resources, and calendars."""

from collections.abc import Iterable

import numpy as np

from schedra.model import LIMIT, IntervalVar, Precedence, Sequencing, StepFunction
from schedra.plugin import Ints, Problem, ScheduleView
from schedra.toolkit import Transitions
from schedra_search.dispatch.calendars import remainder
from schedra_search.dispatch.changeovers import Setups, chain_pairs, followers, related_pairs
from schedra_search.dispatch.roster import Roster
from schedra_search.dispatch.states import Batching
from schedra_search.dispatch.stocks import Stock, stocks_of

NONE = -1
Point = tuple[IntervalVar, str]
Use = tuple[int, int, int, int]
"""A task, its amount, its slot in the changeovers, and the task that must have the resource next."""


class Workload:
    """The tasks are those of a roster, then those that close its spans, then deliveries to stocks at fixed times.

    The demands of pinned tasks are taken off the capacities beforehand.
    """

    release: list[int]
    """Per task, as are the next three."""
    length: list[int]
    size: list[int]
    intensity: list[int]
    arcs: Ints
    """Rows of source, target, lag from the source's start or end to the target's start, and 1 if from the end."""
    backward: Ints
    """The same for maximal lags, whose target may start before their source."""
    demands: Ints
    """Rows of task, resource, what it takes at its start, what it gives at its end, slot and follower."""
    forbids: Ints
    """Rows of task, function, and what of the task it forbids."""
    capacity: list[int]
    supply: list[int]
    """Per resource: the function that stands for a capacity which changes."""

    def __init__(self, problem: Problem, roster: Roster) -> None:
        self.roster, self.functions, self.setups = roster, dict[StepFunction, int](), list[Setups]()
        self.sequencings = [sequencing for sequencing in problem.sequencings() if sequencing.machines]
        self.release, self.length = roster.release.tolist(), roster.length.tolist()
        self.size, self.intensity = [0] * len(self.length), [NONE] * len(self.length)
        for interval, task in roster.number.items():
            if interval.intensity and task not in roster.closer:
                self.size[task], self.intensity[task] = interval.size[0], self._function(interval.intensity)
        for _ in roster.closer:
            self._add_moment(-LIMIT)
        self.capacity, self.supply, self._slots = [], [], 0
        self._arcs, self._backward, self._demands, self._forbids = (list[tuple[int, ...]]() for _ in range(4))
        self._read_view(problem.view)
        self._read_groups()
        self.arcs, self.backward, self.demands, self.forbids = (
            np.array(rows, np.int64).reshape(-1, width)
            for rows, width in ((self._arcs, 4), (self._backward, 4), (self._demands, 6), (self._forbids, 3))
        )

    def _read_view(self, view: ScheduleView) -> None:
        roster, number, calendars = self.roster, self.roster.number, view.calendars
        for lag in view.lags.constraints:
            if lag.first in number and lag.second in number:
                self._read_precedence(lag)
        for tasks in (
            roster.of_task[machine.tasks].tolist() for machine in view.machines if machine.sequencing is None
        ):
            self._add_resource(1, [(task, 1, NONE, NONE) for task in tasks if task != NONE], [])
        for level in view.capacities:
            if isinstance(capacity := level.bounds[0].high, int | StepFunction):
                uses = zip(roster.of_task[level.tasks].tolist(), level.amount.tolist(), strict=True)
                self._add_resource(
                    capacity,
                    [(task, amount, NONE, NONE) for task, amount in uses if task != NONE],
                    level.fixed.tolist(),
                )
        for task, function, point in np.column_stack(
            [roster.of_task[calendars.task], calendars.function, calendars.point]
        ).tolist():
            if task != NONE:
                self._forbids.append((task, self._function(view.functions[function]), point))
        for level in view.stocks:
            for stock in stocks_of(level, roster):
                self._read_stock(stock)
        for state in view.states:
            if batching := Batching.of(state, roster):
                self._read_batching(batching)

    def _read_groups(self) -> None:
        number, closer = self.roster.number, self.roster.closer
        for span in self.roster.spans:
            opener, parts = number[span.head], [number[member] for member in span.members if member in number]
            self._follow([(opener, closer[opener]), *((part, closer[opener]) for part in parts)])
            self._arcs += [(opener, part, 0, 0) for part in parts if part != opener]
        for sequencing in self.sequencings:
            self._follow(related_pairs(sequencing, number))
        for sequencing in self.sequencings:
            self._follow(chain_pairs(sequencing, number, self._arcs))
            self._read_sequence(sequencing, Transitions.of(sequencing))

    def _follow(self, pairs: Iterable[tuple[int, int]]) -> None:
        """The second of each pair starts after the end of the first."""
        self._arcs += [(self.roster.closer.get(a, a), b, 0, 1) for a, b in pairs if self.roster.closer.get(a, a) != b]

    def _read_precedence(self, precedence: Precedence) -> None:
        first, second = (precedence.first, precedence.first_point), (precedence.second, precedence.second_point)
        is_forward = self._add_arc(first, second, precedence.delay, may_lead=True)
        if precedence.exact:
            self._add_arc(second, first, -precedence.delay, may_lead=not is_forward)

    def _add_arc(self, source: Point, target: Point, delay: int, may_lead: bool) -> bool:
        """Returns whether the target cannot start before the source."""
        a, b, from_end = self.roster.task_at(*source), self.roster.task_at(*target), source[1] == "end"
        lag = delay - self.length[b] * (target[1] == "end")
        is_forward = lag + self.length[a] * from_end >= 0
        if a != b:
            (self._arcs if is_forward and may_lead else self._backward).append((a, b, lag, from_end))
        return is_forward

    def _read_sequence(self, sequencing: Sequencing, setups: Transitions) -> None:
        number, pinned = self.roster.number, self.roster.pinned
        follower, uses, margins = followers(sequencing, number), [], []
        first_slot = self._add_slots(Setups(setups.direct, setups.always, setups.startup))
        for interval, kind in zip(sequencing.sequence.intervals, setups.types.tolist(), strict=True):
            if (task := number.get(interval)) is not None:
                uses.append((task, 1, first_slot + kind, follower.get(task, NONE)))
                if task in pinned:
                    margins.append((pinned[task][0] - int(setups.direct[:, kind].max()), pinned[task][0], 1))
        self._add_resource(1, uses, margins)

    def _read_batching(self, batching: Batching) -> None:
        first_slot = self._add_slots(batching.setups)
        uses = [(task, 1, first_slot + kind, NONE) for task, kind in batching.types]
        self._add_resource(len(uses), uses, [(start, end, len(uses)) for start, end in batching.closed])

    def _read_stock(self, stock: Stock) -> None:
        if stock.is_borrowed:
            capacity = StepFunction(zip(stock.times.tolist(), stock.spare.clip(0).tolist(), strict=True))
            self._add_resource(capacity, [(task, amount, NONE, NONE) for task, amount in stock.taken.items()], [])
            return
        resource, deliveries = len(self.capacity), dict(stock.deliveries())
        self.capacity.append(deliveries.pop(-LIMIT, 0))
        self.supply.append(NONE)
        for time, amount in deliveries.items():
            self._demands.append((self._add_moment(time), resource, 0, amount, NONE, NONE))
        for task in dict.fromkeys([*stock.taken, *stock.given]):
            self._demands.append((task, resource, stock.taken[task], stock.given[task], NONE, NONE))

    def _add_resource(self, capacity: int | StepFunction, uses: list[Use], taken: list[tuple[int, int, int]]) -> None:
        pinned, closer, resource = self.roster.pinned, self.roster.closer, len(self.capacity)
        taken = taken + [(*pinned[task], amount) for task, amount, _, _ in uses if task in pinned]
        for task, amount, slot, follower in uses:
            if task in closer:
                self._demands.append((task, resource, amount, 0, slot, NONE))
                self._demands.append((closer[task], resource, 0, amount, slot, follower))
            else:
                held = 0 if task in pinned else amount
                self._demands.append((task, resource, held, held, slot, follower))
        is_constant = isinstance(capacity, int) and not taken
        self.capacity.append(capacity if isinstance(capacity, int) else capacity.extremes[1])
        self.supply.append(NONE if is_constant else self._function(remainder(capacity, taken)))

    def _add_moment(self, release: int) -> int:
        """A task of length 0."""
        self.release.append(release)
        self.length.append(0)
        self.size.append(0)
        self.intensity.append(NONE)
        return len(self.release) - 1

    def _add_slots(self, setups: Setups) -> int:
        self.setups.append(setups)
        self._slots += len(setups.startup)
        return self._slots - len(setups.startup)

    def _function(self, function: StepFunction) -> int:
        return self.functions.setdefault(function, len(self.functions))
