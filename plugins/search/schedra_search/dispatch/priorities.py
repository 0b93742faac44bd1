"""A local search on the priorities by which the dispatcher goes."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from attrs import evolve, frozen

from schedra.model import LIMIT
from schedra.plugin import Floats, Ints, Proposer, Unsuited, Worker, entry
from schedra_search.assignment import first_assignment
from schedra_search.dispatch.charges import Charges, due_starts
from schedra_search.dispatch.dispatcher import Dispatcher
from schedra_search.dispatch.first_schedule import literals_of
from schedra_search.dispatch.placer import UNPLACED
from schedra_search.dispatch.roster import Roster
from schedra_search.dispatch.workload import NONE, Workload
from schedra_search.values import hold

SLICE = 50_000
WORK_PER_TRY, WORK_PER_TASK, WAKINGS_PER_WORK = 500, 2, 3
WORK_TO_BUILD = 150  # for each task
PATIENCE = 20
GROWTH = 1.3
"""How many more jobs a move takes after a gain. They are fewer again after four moves in vain."""


@frozen(eq=False)
class Priorities:
    """A job is a task whose end is charged for, with the tasks for which it is the most pressing one."""

    key: Floats
    """Per job: the time by which its tasks aim to end."""
    haste: Floats
    """Per job: how much the work that follows a task adds to its urgency."""
    lead: Floats
    """Per job that is charged for earliness: by how much it may be early."""


class PrioritySearch:
    """Tries a range of dispatching rules, and then shifts some jobs' priorities for as long as that is no worse."""

    def __init__(self, worker: Worker, bounds: Ints) -> None:
        """`bounds` are those from before any solution. The options are those of the best one."""
        problem, best = worker.problem, worker.best_bounds
        assert best is not None
        groups = problem.view.alternatives
        chosen = first_assignment(problem.view, lambda _: True)
        chosen |= {
            alternative.head: member
            for alternative in groups
            for member in alternative.members
            if hold(problem.task(member).presence, best)
        }
        self._worker, self._random = worker, np.random.default_rng(worker.seed)
        self._workload = Workload(problem, Roster(problem, bounds, chosen, lambda _: True))
        self._charges = Charges(problem.view, self._workload)
        self._dispatcher = Dispatcher(self._workload, self._charges)
        self._place_all = entry(self._dispatcher, "place_all")
        self._read_jobs()
        self._rules, self._cost, self._proposed = self._all_rules(), np.inf, np.inf
        self._current: Priorities | None = None
        self._breadth, self._proposer = 1 + len(self._due) / 20, Proposer(worker, self._dispatcher.count, PATIENCE)
        worker.spend(WORK_TO_BUILD * self._dispatcher.count)

    def _read_jobs(self) -> None:
        charges, dispatcher = self._charges, self._dispatcher
        rising, falling = charges.slope > 0, (charges.slope < 0) & (charges.has_due > 0)
        self._due, self._weight = charges.due[rising], charges.weight[rising]
        starts, job = due_starts(self._workload, charges.task[rising], self._due)
        self._members = np.flatnonzero(job != NONE)
        self._job = job[self._members]
        self._tail = self._due[self._job] - starts[self._members]
        self._work = np.bincount(self._job, dispatcher.length[self._members], len(self._due)) + 1
        self._waiting = np.intersect1d(charges.task[falling], self._members)
        self._waiting_job, self._on_time = job[self._waiting], starts[self._waiting]

    def _all_rules(self) -> Iterator[Priorities]:
        """Between the earliest due date, and the least work for the weight."""
        order = np.argsort(self._work / self._weight, kind="stable")
        shortest_first = np.empty(len(order))
        shortest_first[order] = np.cumsum(self._work[order]) / max(len(self._workload.capacity), 1)
        for share, haste in product((0.5, 0.15, 1, 0, 0.3, 0.7), (0, 1)):
            key = (1 - share) * self._due + share * shortest_first
            yield Priorities(key, np.full(len(key), float(haste)), np.zeros(len(key)))

    def step(self) -> int | None:
        worker, stop = self._worker, self._worker.work + SLICE
        if len(self._due) < 2:
            raise Unsuited("fewer than two ends are charged for")
        if self._proposer.is_resting:
            return 0
        while worker.active and worker.work < stop:
            if (tried := next(self._rules, None) or self._moved()) is None:
                return None
            cost = self._cost_of(tried)
            self._breadth = max(self._breadth * (GROWTH if cost < self._cost else GROWTH**-0.25), 1)
            if cost <= self._cost and cost < np.inf:
                self._current, self._cost = tried, cost
        to_beat = min(self._proposed, (worker.best or 0) if self._charges.is_whole else np.inf)
        if self._proposer.is_due(SLICE // 2, True) and self._current and self._cost < to_beat:
            self._proposed = self._cost_of(self._current)
            self._proposer.propose(literals_of(worker.problem, self._workload, self._dispatcher))
        return 0

    def _moved(self) -> Priorities | None:
        """Each job that moves goes near to where another one is, mostly one of its neighbours."""
        now, random, count = self._current, self._random, len(self._due)
        if now is None:
            return None
        jobs = random.integers(count, size=min(random.geometric(1 / self._breadth), count))
        if len(self._waiting) and random.random() < 0.3:
            lead = now.lead.copy()
            lead[jobs] = (lead[jobs] + random.normal(size=len(jobs)) * self._work[jobs] / 4).clip(0)
            return evolve(now, lead=lead)
        key, haste, keys = now.key.copy(), now.haste.copy(), np.sort(now.key)
        distances = random.normal(size=len(jobs)) * count ** random.uniform(0.1, 0.8)
        key[jobs] = np.interp(np.searchsorted(keys, key[jobs]) + distances, np.arange(count), keys)
        key[jobs] += random.normal(size=len(jobs)) * self._work[jobs] / 4
        haste[jobs] = (haste[jobs] + random.normal(size=len(jobs)) / 4).clip(0)
        return evolve(now, key=key, haste=haste)

    def _cost_of(self, priorities: Priorities) -> float:
        """Infinite if a task is not placed, or misses its latest start."""
        dispatcher, members, job = self._dispatcher, self._members, self._job
        dispatcher.reset()
        urgency = (priorities.key[job] - priorities.haste[job] * self._tail).clip(-LIMIT, LIMIT)
        dispatcher.urgency[members] = np.minimum(urgency, dispatcher.latest[members])
        earliest = np.minimum(self._on_time - priorities.lead[self._waiting_job], dispatcher.latest[self._waiting])
        dispatcher.release[self._waiting] = np.maximum(dispatcher.release[self._waiting], earliest)
        self._place_all()
        self._worker.spend(WORK_PER_TRY + WORK_PER_TASK * dispatcher.count + dispatcher.wakings // WAKINGS_PER_WORK)
        starts, is_in = dispatcher.placed_at, dispatcher.is_left_out == 0
        if (is_in & ((starts == UNPLACED) | (starts > dispatcher.latest))).any():
            return np.inf
        return self._charges.total(dispatcher.ends_at, dispatcher.is_left_out)
