"""The most weight on time with preemption."""

from collections.abc import Sequence

import numpy as np

from schedra.plugin import INFINITY, Ints, Stack, ints, native
from schedra_overloaded.packing.master import Job
from schedra_overloaded.programmes.front import ALONE, LABEL, SET, TIME, WEIGHT, Front, append, done_by
from schedra_overloaded.programmes.programme import EMPTY, MOST_NODES, NO_JOB, Programme

MOST_LABELS = 1 << 20
MOST_ROW_WORK = 30_000_000
NEVER = INFINITY - 1


def sort_by(order: Ints, keys: Ints) -> None:
    """By insertion, since little changes between two calls."""
    for last in range(1, len(order)):
        item, place = order[last], last
        while place > 0 and keys[order[place - 1]] > keys[item]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = item


@native
class Preemptive(Programme):
    """Row `a` is the thesis's C(a, ·): how soon each weight can be done, of the jobs so far released from date `a` on.

    The next job has the latest due date, so it runs in the gaps of the others. With equal weights, only the heaviest
    set before each date matters (π, with the slack μ): O(n⁴), Baptiste's B.4.1.1. With other weights a lighter set may
    leave more room (B.4.1.1.4), so all that are not dominated are kept, which is pseudo-polynomial.
    Jobs without weight or size are passed over.
    """

    by_due: Ints
    by_release: Ints
    soonest: Ints  # per step: the least release date from that job on
    dates: Stack  # the distinct release dates
    rows: Stack
    begin: Ints  # per date: where its row lies,
    end: Ints
    unread: Ints  # the first label of the row that `busy` has not seen,
    busy_begin: Ints  # and where `busy`, as it was at that date, lies in `history`
    busy_end: Ints
    result: Front
    busy: Front  # sets that are done by some date, each with the time that it takes from the next job
    history: Stack
    is_uniform: bool
    is_traced: bool  # whether `best_set` is wanted
    step: int
    next_row: int
    first_needed: int  # no job to come reads the rows between 0 and this
    tidy_size: int
    seen: int  # the weight of the jobs so far

    def __init__(self, jobs: Sequence[Job], is_traced: bool = True) -> None:
        self.take(jobs)
        self.by_due, self.by_release = np.argsort(self.due, kind="stable"), np.argsort(self.release, kind="stable")
        self.soonest, self.begin, self.end, self.unread, self.busy_begin, self.busy_end = (
            ints(len(jobs) + 1) for _ in range(6)
        )
        self.dates, self.rows, self.history = Stack(), Stack(), Stack()
        self.result, self.busy, self.is_traced, self.step = Front(), Front(), is_traced, -1

    def counts(self, job: int) -> bool:
        return self.weight[job] > 0 and self.size[job] > 0

    def restart(self) -> None:
        count, weight = len(self.due), 0
        sort_by(self.by_due, self.due)
        sort_by(self.by_release, self.release)
        self.dates.size, self.is_uniform, self.soonest[count] = 0, True, NEVER
        for job in self.by_release:
            if self.counts(job):
                self.is_uniform = self.is_uniform and (weight == 0 or weight == self.weight[job])
                weight, row = self.weight[job], self.dates.size
                if row == 0 or self.dates.items[row - 1] < self.release[job]:
                    self.dates.push(self.release[job])
                    self.begin[row], self.end[row] = 0, LABEL
        for step in range(count - 1, -1, -1):
            job = self.by_due[step]
            self.soonest[step] = min(self.soonest[step + 1], self.release[job] if self.counts(job) else NEVER)
        self.rows.size = 0
        self.rows.push(0)
        self.rows.push(-INFINITY)
        self.rows.push(EMPTY)
        self.rows.push(ALONE)
        self.step, self.next_row, self.first_needed, self.tidy_size = 0, 0, 1, 0
        self.seen, self.best, self.best_set, self.lost, self.is_full = 0, 0, EMPTY, 0, False

    def advance(self, work: int) -> bool:
        if self.step < 0:
            self.restart()
        self.work, dates = 0, self.dates.contents()
        while self.step < len(self.due) and self.work < work and not self.is_full:
            job, row = self.by_due[self.step], self.next_row
            if self.counts(job) and row < len(dates) and dates[row] <= self.release[job]:
                self.update(row, job)
                while self.first_needed < len(dates) and dates[self.first_needed] <= self.soonest[self.step + 1]:
                    self.first_needed += 1
                self.next_row = max(row + 1, self.first_needed)
            else:
                self.seen += self.weight[job] if self.counts(job) else 0
                self.step, self.next_row, self.lost = self.step + 1, 0, self.seen - self.best
        return self.step == len(self.due)

    def row(self, row: int) -> Ints:
        return self.rows.items[self.begin[row] : self.end[row]]

    def update(self, row: int, job: int) -> None:
        """Proposition B-20: the job is late, or runs after all the others, or partly before some release date."""
        release, due, dates = self.release[job], self.due[job], self.dates.contents()
        own, result, busy = self.row(row), self.result, self.busy
        result.labels.size, busy.labels.size, self.history.size, result.work, busy.work = 0, 0, 0, 0, 0
        append(result.labels, own)
        own = own[done_by(own, release) :]
        result.merge(own, self.weight[job], release, self.size[job], EMPTY, due)
        first = max(row, self.first_needed - 1)
        while first < len(dates) and dates[first] <= release:
            first += 1
        for date in range(first, len(dates)):
            if dates[date] >= due or self.is_full:
                break
            self.unread[date] = self.begin[date] + LABEL
            if self.unread[date] < self.end[date]:
                done = done_by(own, dates[date])
                busy.merge(own[: done + LABEL], 0, release, -release, EMPTY, NEVER)
                own = own[done:]
                self.fill_until(first, date)
                self.interrupt_at(date, job)
        self.work += result.work + busy.work + first - row
        if not self.is_full:
            self.save(row, job)

    def fill_until(self, first: int, date: int) -> None:
        """Propositions B-21 and B-22: a set that is done by `date` has a last busy stretch, from an earlier date."""
        dates, rows, busy = self.dates.items, self.rows.items, self.busy
        for start in range(first, date):
            while self.unread[start] < self.end[start] and rows[self.unread[start] + TIME] <= dates[date]:
                last, before = self.unread[start], self.history.items[self.busy_begin[start] : self.busy_end[start]]
                busy.merge(before, rows[last + WEIGHT], 0, rows[last + TIME] - dates[start], rows[last + SET], NEVER)
                self.unread[start] += LABEL
                if self.is_uniform:
                    busy.keep_heaviest()
                elif self.overflows():
                    return
        if self.is_uniform:
            busy.keep_heaviest()
        if self.is_traced:
            busy.seal(self.sets, NO_JOB)
        busy.work += date - first
        self.busy_begin[date] = self.history.size
        append(self.history, busy.labels.contents())
        self.busy_end[date] = self.history.size

    def interrupt_at(self, date: int, job: int) -> None:
        """What the job has not done by `date` follows a set that is released from then on."""
        before, after = self.busy.labels.contents(), self.row(date)[LABEL:]
        spare = self.dates.items[date] - self.release[job] - self.size[job]
        for place in range(done_by(before, spare), len(before), LABEL):
            left = max(before[place + TIME] - spare, 0)
            if self.overflows() or after[TIME] + left > self.due[job]:
                break
            weight = before[place + WEIGHT] + self.weight[job]
            self.result.merge(after, weight, -INFINITY, left, before[place + SET], self.due[job])

    def overflows(self) -> bool:
        labels = (self.tidy_size + self.history.size + self.busy.labels.size + self.result.labels.size) // LABEL
        if labels > MOST_LABELS or self.result.work + self.busy.work > MOST_ROW_WORK:
            self.is_full = True
        return self.is_full

    def save(self, row: int, job: int) -> None:
        if self.is_traced:
            self.result.seal(self.sets, job)
        labels = self.result.labels.contents()
        self.begin[row] = self.rows.size
        append(self.rows, labels[done_by(labels, self.soonest[self.step + 1]) :])
        self.end[row] = self.rows.size
        if row == 0:
            self.best, self.best_set = labels[len(labels) - LABEL + WEIGHT], labels[len(labels) - LABEL + SET]
        if self.rows.size > 2 * self.tidy_size + 16 * self.dates.size:
            self.tidy()
        self.is_full = self.overflows() or self.sets.count() > MOST_NODES

    def tidy(self) -> None:
        """Drop the old versions of the rows, and the rows that no job needs any more."""
        kept, self.history.size = self.history, 0
        for row in range(self.dates.size):
            if row == 0 or row >= self.first_needed:
                labels = self.row(row)
                self.begin[row] = kept.size
                append(kept, labels)
                self.end[row] = kept.size
        self.rows.size, self.tidy_size = 0, kept.size
        append(self.rows, kept.contents())
        kept.size = 0
