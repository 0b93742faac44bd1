"""A local search on the rule by which operations are dispatched, and on the priorities of the jobs."""

from math import inf

import numpy as np

from schedra.plugin import Floats, Ints, entry, ints
from schedra_search.plant.dispatching.builder import ANY
from schedra_search.plant.dispatching.queue import Queue
from schedra_search.plant.dispatching.rules import Rule, Rules
from schedra_search.plant.ledger import Weights
from schedra_search.plant.reading.modes import NONE
from schedra_search.plant.reading.plant import Plant
from schedra_search.plant.reading.resources import NEVER
from schedra_search.plant.record import Record

WORK_PER_TRY = 1500
"""What the Python around a try costs, in the builder's units."""
FIRST_RULES = (
    Rule(10, loyalty=0.3),
    Rule(0, 1, 0.01),
    Rule(100, 0.3, 0.03, thrift=1),
    Rule(10, 1, 0.1),
    Rule(2, 0.1, 0.002),
    Rule(0, 1),
    Rule(0, 0.5),
    Rule(0, 0.5, 0.1, greed=3, thrift=3),
)
LOWEST, HIGHEST = (
    np.array(Rule(1, 0.02, 0.001, 0.5, 0.01, 0.1, 0.01, 0.4)),
    np.array(Rule(300, 1.5, 0.2, 4, 2, 5, 5, 2)),
)
MOST_SAMPLES, SAMPLED = 150, 60_000
"""It begins with so many rules at random, or fewer if they would place more operations than this."""
FIRST_TRIES, PATIENCE = 30, 3
"""After so many tries, jobs move about as often as the rule changes; the tries in vain, for each job, before it starts
over.
"""
GROWTH = 1.3
"""How many more jobs a move takes after a gain. They are fewer again after four moves in vain."""
MOST_DROPS, BINDING_SHARE = 4, 0.1
LONGEST_QUEUE = 30_000_000
"""The parallel scheme is left out where the operations, times those that may wait for a resource, are more."""


class Tuner:
    def __init__(self, plant: Plant, seed: int) -> None:
        self._plant, self._queue, self._random = plant, Queue(plant, Weights(plant)), np.random.default_rng(seed)
        self._reset, self._serial, self._parallel = (
            entry(self._queue, name) for name in ("reset", "serial", "parallel")
        )
        tariff = plant.tariff
        self._reset()
        self.best, builder = Record(plant), self._queue.builder
        self.recent = Record(plant)
        """The best since its owner last had it forgotten."""
        self.heads = builder.head
        is_simple = tariff.is_regular and len(plant.size) == plant.count
        own = (tariff.account == 0) & (tariff.peak == NONE)
        values = builder.ledger.cell[builder.ledger.first_value : builder.ledger.first_fault]
        floors = tariff.base + np.where(tariff.is_fee, np.minimum(tariff.weight, 0), tariff.weight * tariff.floor)
        is_convex = (tariff.weight[own] > 0).all()
        self.least_timed = float((values if is_simple else floors)[own].sum()) if is_convex else -inf
        """What the charges of the objective are at least."""
        self._rules, self._has_moved_jobs = Rules(plant, builder.head, builder.default), False
        waiting = min(int((np.diff(plant.forward.first_into) == 0).sum()), plant.count // max(plant.machines, 1))
        self._may_queue = plant.count * waiting <= LONGEST_QUEUE
        self.is_rigid = plant.has_ties or self._lags_bind()
        """Whether the operations of a job mostly have to move together."""
        self._may_queue &= not self.is_rigid
        self._rule, self._keys, self._rank = FIRST_RULES[0], self._rules.job_keys(FIRST_RULES[0]), (inf, inf)
        self._wishes, self._breadth, self._tries = ints(plant.count, ANY), 1 + len(self._keys) / 20, 0
        self._in_vain = self._began = 0
        self._opening = [rule for rule in reversed(FIRST_RULES) if rule.patience == inf or self._may_queue]

    def _lags_bind(self) -> bool:
        """Whether they leave little slack, or a schedule that ignores them misses many."""
        plant, arcs, ledger = self._plant, self._plant.backward, self._queue.builder.ledger
        many = plant.count * BINDING_SHARE
        if (self.heads[arcs.target] - self.heads[arcs.source] - arcs.lag < plant.typical_length).sum() > many:
            return True
        if len(arcs.lag) <= many or not self._may_queue:
            return False
        self._parallel()
        return bool(np.count_nonzero(ledger.cell[ledger.first_miss :]) > 2 * many)

    @property
    def is_opening(self) -> bool:
        return bool(self._opening)

    @property
    def work(self) -> int:
        builder = self._queue.builder
        return builder.work + builder.timelines.work + self._tries * (WORK_PER_TRY + 2 * self._plant.count)

    def try_one(self) -> None:
        """Each of the first rules, then other rules, and more and more often other places for some jobs."""
        if self._opening:
            self._open(self._opening.pop())
        elif self._in_vain > PATIENCE * (len(self._keys) + 20):
            self._rank, self._began, self._has_moved_jobs, self._in_vain = (inf, inf), self._tries, False, 0
            self._change_rule(1)
        elif self._tries - self._began < min(MOST_SAMPLES, SAMPLED // self._plant.count):
            self._change_rule(0.7)
        elif (
            len(self._keys) < 2
            or self._random.random() < (FIRST_TRIES / (FIRST_TRIES + self._tries - self._began)) ** 0.7
        ):
            self._change_rule(0.25)
        else:
            self._move_jobs()

    def try_lead(self, starts: Floats) -> None:
        """By task. The jobs go in the order of their mean starts, under the best rule."""
        plant, modes = self._plant, self._plant.modes
        wished = np.zeros(plant.count)
        wished[modes.closer[modes.is_head]] = wished[modes.opener[modes.is_head]] = starts[modes.is_head]
        keys = np.bincount(plant.job, wished) / np.bincount(plant.job)
        for rule in (self._rule, self._rule._replace(haste=1)):
            self._has_moved_jobs |= self._judge(rule._replace(foresight=rule.foresight or 1), keys, self._wishes)

    def _change_rule(self, fresh_share: float) -> None:
        random, rule = self._random, self._rule
        if random.random() < fresh_share:
            values = LOWEST * (HIGHEST / LOWEST) ** random.random(len(rule))
            values[[0, 2]] = np.where(random.random(2) < 0.2, (0, inf), values[[0, 2]])
        else:
            values = np.array(rule) * np.exp(random.normal(0, 0.6, len(rule)) * (random.random(len(rule)) < 0.5))
            values = np.where((values == 0) | (values == inf), values, values.clip(LOWEST, HIGHEST))
        changed = Rule(*values.tolist())._replace(**{} if self._may_queue else {"patience": inf})
        keeps_ranks = self._has_moved_jobs and changed.foresight and random.random() < 0.7
        if self._judge(changed, self._keys if keeps_ranks else self._rules.job_keys(changed), self._wishes):
            self._has_moved_jobs = bool(keeps_ranks)

    def _move_jobs(self) -> None:
        """Each goes near to where another is, mostly one of its neighbours."""
        random, keys, order = self._random, self._keys, np.argsort(self._keys)
        places = random.integers(len(keys), size=int(self._breadth + random.random()))
        steps = (len(keys) ** random.random(len(places)) ** 2).astype(int) * random.choice((-1, 1), len(places))
        goals = (places + steps).clip(0, len(keys) - 1)
        beyond = np.append(
            keys[order], (keys.max() + self._plant.typical_length, keys.min() - self._plant.typical_length)
        )
        moved, share = keys.copy(), random.random(len(places))
        moved[order[places]] = share * beyond[goals] + (1 - share) * beyond[goals + np.sign(steps)]
        has_gained = self._judge(self._rule, moved, self._wishes, takes_ties=True)
        self._breadth = max(self._breadth * (GROWTH if has_gained else GROWTH**-0.25), 1)
        self._has_moved_jobs |= has_gained

    def _open(self, rule: Rule) -> None:
        """While some operations of a job do not fit, or break a clause by their absence, all of it is left out."""
        plant, keys, wishes, ledger = (
            self._plant,
            self._rules.job_keys(rule),
            ints(self._plant.count, ANY),
            self._queue.builder.ledger,
        )
        for _ in range(MOST_DROPS):
            self._judge(rule, keys, wishes)
            is_out = np.isin(plant.job, plant.job[ledger.time[:-2:2] == NEVER])
            if not self._queue.last.violation or (wishes == (wishes := np.where(is_out, plant.absence, ANY))).all():
                break
        if self._rank[0] and rule is FIRST_RULES[0] and (plant.absence >= 0).any():
            self._judge(rule, keys, plant.absence)

    def follow(self, order: Ints, modes: Ints | None, floors: Ints, record: Record) -> None:
        """Build this list, with no point before its floor. A better schedule goes to `record`."""
        builder = self._queue.builder
        self._reset()
        builder.order[:], builder.wish[:], builder.floor[:] = order, ANY if modes is None else modes, floors
        self._serial()
        builder.floor[:] = NEVER
        self._count(record)

    def _count(self, record: Record) -> tuple[float, float]:
        self._tries += 1
        if self._queue.last.rank() < record.rank():
            record.copy_of(self._queue.last)
        return self._queue.last.rank()

    def _judge(self, rule: Rule, keys: Floats, wishes: Ints, takes_ties: bool = False) -> bool:
        queue, builder = self._queue, self._queue.builder
        is_serial = rule.patience == inf
        self._reset()
        builder.thrift, builder.greed, builder.wish[:] = rule.thrift, rule.greed, wishes
        priorities = self._rules.priorities(
            rule, keys, is_serial and (self.is_rigid or (len(self._plant.backward.lag) > 0 and rule.foresight > 0))
        )
        if is_serial:
            builder.order[:] = self._rules.listed(priorities)
            self._serial()
        else:
            queue.handicap[:] = rule.patience * priorities
            self._parallel()
        if (rank := self._count(self.best)) < self.recent.rank():
            self.recent.copy_of(queue.last)
        if (is_better := rank < self._rank) or (takes_ties and rank == self._rank):
            self._rule, self._keys, self._wishes, self._rank = rule, keys, wishes, rank
        self._in_vain = 0 if is_better else self._in_vain + 1
        return is_better
