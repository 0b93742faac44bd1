"""Small jobs with large windows come first (Baptiste, C.4.1.3.1), with weights."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import Ints, Problem, Propagator, at_least, at_most, minus, native, negation
from schedra_overloaded.dominance.jobs import Job

MOST_RIVALS = 40  # for one job
MOST_CANDIDATES = 2000
ON_TIME, LATER, EARLIER, KINDS = 0, 1, 2, 3


class Exchange(NamedTuple):
    """If `large` starts from `first` to `last`, `small` could take its place, so it must be on time too."""

    small: Job
    large: Job
    first: int
    last: int


def exchanges(stretch: Iterable[Job]) -> Iterator[Exchange]:
    """Each trades a job for one of lower rank and no less weight. So no schedule of the best set of jobs that comes
    first in that ranking allows any, and all can be forbidden together. They come by the rank of the large job.
    """
    jobs = [job for job in stretch if job.interval.optional]
    jobs.sort(key=lambda job: (job.size, -job.weight, job.release - job.due, not job.interval.preemptive))
    rows = [(job.release, job.due, job.size, job.weight, job.interval.preemptive) for job in jobs]
    table = np.array(rows, np.int64).reshape(-1, 5).T.copy()
    for rank, large in enumerate(jobs):
        offset = max(rank - MOST_CANDIDATES, 0)
        release, due, size, weight, preemptive = table[:, offset:rank]
        first, last = release + size - large.size, due - size
        cover = np.minimum(last, large.due - large.size) - np.maximum(first, large.release)
        able = (weight >= large.weight) & (cover >= 0)
        if large.interval.preemptive:  # wherever its parts lie, enough of them must be in the other's window
            outside = np.maximum(release - large.release, 0) + np.maximum(large.due - due, 0)
            able &= (preemptive == 1) & (outside <= large.size - size)
            able &= (size != 1) | (large.size == 1)  # `conform` would have to know the parts, to place a single unit
            first[:], last[:] = -LIMIT, LIMIT
        rivals = np.flatnonzero(able)
        for k in rivals[np.argsort(-cover[rivals], kind="stable")[:MOST_RIVALS]].tolist():
            yield Exchange(jobs[offset + k], large, int(first[k]), int(last[k]))


@native
class NoExchange(Propagator):
    """Keeps a large job out of the times at which a late, small one could replace it. O(1) for each pair woken."""

    small: Ints  # per pair: two presences,
    large: Ints
    start: Ints  # and the start of the large job
    first: Ints
    last: Ints
    triggers: Ints  # per tag: a term, and where its pairs begin
    begin: Ints
    pairs: Ints

    def __init__(self, problem: Problem, found: Sequence[Exchange]) -> None:
        rows, concerned = [], dict[int, list[int]]()
        for pair, exchange in enumerate(found):
            small, large = problem.task(exchange.small.interval), problem.task(exchange.large.interval)
            rows.append((small.presence, large.presence, large.start, exchange.first, exchange.last))
            for term in (negation(small.presence), large.presence, large.start, minus(large.start)):
                concerned.setdefault(term, []).append(pair)
        self.small, self.large, self.start, self.first, self.last = np.array(rows, np.int64).T
        self.triggers, self.begin = np.array(list(concerned)), np.cumsum([0, *map(len, concerned.values())])
        self.pairs = np.array([pair for pairs in concerned.values() for pair in pairs])

    def followed(self) -> Iterable[tuple[int, int]]:
        return [(term, tag) for tag, term in enumerate(self.triggers.tolist())]

    def propagate(self) -> bool:
        for pair in range(len(self.small)):
            if not self.forbid(pair):
                return False
        return True

    def react(self, tag: int) -> bool:
        for pair in self.pairs[self.begin[tag] : self.begin[tag + 1]]:
            if not self.forbid(pair):
                return False
        return True

    def forbid(self, pair: int) -> bool:
        store, start = self.store, self.start[pair]
        from_first, by_last = store.lower(start) >= self.first[pair], store.upper(start) <= self.last[pair]
        if from_first and by_last and store.holds(self.large[pair]):
            return self.deduce(self.small[pair], KINDS * pair + ON_TIME)
        if not store.refuted(self.small[pair]):
            return True
        if from_first:
            return self.raise_lower(start, self.last[pair] + 1, KINDS * pair + LATER)
        return not by_last or self.lower_upper(start, self.first[pair] - 1, KINDS * pair + EARLIER)

    def explain(self, literal: int, note: int, event: int) -> None:
        pair, kind = note // KINDS, note % KINDS
        self.store.because(self.large[pair] if kind == ON_TIME else negation(self.small[pair]))
        if kind != EARLIER:
            self.store.because(at_least(self.start[pair], self.first[pair]))
        if kind != LATER:
            self.store.because(at_most(self.start[pair], self.last[pair]))
