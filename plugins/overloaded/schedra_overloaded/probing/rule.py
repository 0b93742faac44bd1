"""Probing (Baptiste, B.4, part 2)."""

from collections.abc import Iterable

import numpy as np

from schedra.model import Model
from schedra.plugin import (
    INFINITY,
    Cost,
    Ints,
    Problem,
    Propagator,
    at_least,
    at_most,
    bound_in,
    constant,
    ints,
    minus,
    native,
    negation,
)
from schedra.toolkit import Backoff, Tasks
from schedra_overloaded.probing.trial import Trial
from schedra_overloaded.structure import Overload, structure_of

MOST_NEIGHBOURS = 32
ON_TIME, LATE, RELEASE, DUE = 0, 1, 2, 3  # what is deduced


def post_probing(problem: Problem, model: Model) -> None:
    for overload in structure_of(problem).overloads:
        problem.add(Probing(problem, overload))


@native
class Probing(Propagator):
    """Tries each open job among the present ones whose windows reach it, and keeps its window or makes it late.

    A job whose weight the bound on the late weight cannot bear is on time.
    """

    tasks: Tasks
    weight: Ints
    whole: Ints
    lost: int
    trial: Trial
    backoff: Backoff
    present: Ints  # by release date
    reach: Ints  # the latest due date up to each of those
    present_count: int
    members: Ints  # of the reason in hand

    cost = Cost.CUBIC

    def __init__(self, problem: Problem, overload: Overload) -> None:
        tasks = []
        for interval in overload.intervals:
            task = problem.task(interval)
            work = constant(0) if interval.intensity else problem.size(interval)
            tasks.append(task._replace(length=work) if interval.preemptive else task)
        self.tasks, self.weight = Tasks(problem.store, tasks), np.array(overload.weights, np.int64)
        self.whole = np.array([not interval.preemptive for interval in overload.intervals], np.int64)
        self.lost, self.trial = structure_of(problem).lost(problem, overload), Trial(MOST_NEIGHBOURS + 1)
        self.backoff = Backoff(problem.store, None if problem.is_forced else 10)
        self.present, self.reach, self.members = ints(len(tasks)), ints(len(tasks)), ints(MOST_NEIGHBOURS)

    def watched(self) -> Iterable[int]:
        return [*self.tasks.terms(), self.lost]

    def propagate(self) -> bool:
        if self.backoff.rests():
            return True
        self.tasks.refresh()
        return self.backoff.after(self.try_each_late() and self.try_each_on_time())

    def is_open(self, job: int) -> bool:
        return not self.tasks.is_present(job) and not self.tasks.is_absent(job)

    def try_each_late(self) -> bool:
        tasks, spare = self.tasks, self.store.upper(self.lost)
        for job in range(tasks.count):
            spare -= self.weight[job] * tasks.is_absent(job)
        for job in range(tasks.count):
            too_heavy = self.is_open(job) and self.weight[job] > spare
            if too_heavy and not self.deduce(tasks.presence[job], self.remember(job, ON_TIME)):
                return False
        return True

    def try_each_on_time(self) -> bool:
        tasks, by_est, count, reach = self.tasks, self.tasks.by_est(), 0, -INFINITY
        for job in by_est:
            if tasks.is_present(job) and tasks.duration[job] > 0:
                reach = max(reach, tasks.lct[job])
                self.present[count], self.reach[count] = job, reach
                count += 1
        self.present_count, place = count, 0
        for job in by_est:
            if tasks.duration[job] > 0:
                place += tasks.is_present(job)
                if self.is_open(job) and not self.try_on_time(job, place):
                    return False
        return True

    def neighbours(self, job: int, place: int) -> tuple[int, int]:
        """The range of `present`, around `place`, that overlapping windows link to the job."""
        first, stop, earliest, latest = place, place, self.tasks.est[job], self.tasks.lct[job]
        while stop - first < MOST_NEIGHBOURS:
            left = first > 0 and self.reach[first - 1] > earliest
            latest = max(latest, self.reach[stop - 1]) if stop > 0 else latest
            right = stop < self.present_count and self.tasks.est[self.present[stop]] < latest
            if left and (not right or place - first <= stop - place):
                first -= 1
                earliest = self.tasks.est[self.present[first]]
            elif right:
                stop += 1
            else:
                break
        return first, stop

    def try_on_time(self, job: int, place: int) -> bool:
        tasks, trial = self.tasks, self.trial
        first, stop = self.neighbours(job, place)
        others = self.present[first:stop]
        trial.count = 0
        trial.add(tasks.est[job], tasks.lct[job], tasks.duration[job], self.whole[job])
        for other in others:
            trial.add(tasks.est[other], tasks.lct[other], tasks.duration[other], self.whole[other])
        if not trial.settle():
            return self.deduce(negation(tasks.presence[job]), self.note(job, LATE, others))
        release, due = trial.release[0], trial.due[0]
        if release > tasks.est[job] and not self.raise_lower(
            tasks.start[job], release, self.note(job, RELEASE, others)
        ):
            return False
        return due == tasks.lct[job] or self.lower_upper(tasks.end[job], due, self.note(job, DUE, others))

    def note(self, job: int, kind: int, others: Ints) -> int:
        first = self.store.memo.size
        for other in others:
            self.store.memo.push(other)
        return self.remember(job, kind, first, len(others))

    def explain(self, literal: int, note: int, event: int) -> None:
        """The trial is run again without each neighbour in turn, and only those that it needs are cited."""
        job, kind, first, count = self.recall(note)
        if kind == ON_TIME:
            self.because_of_weight(job, event)
            return
        members = self.members
        for k in range(count):
            members[k] = self.store.memo.items[first + k]
        for k in range(count - 1, -1, -1):
            members[k], members[count - 1] = members[count - 1], members[k]
            count -= self.proves(literal, job, kind, members[: count - 1], event)
        self.because_of_window(job, event)
        for other in members[:count]:
            self.store.because(self.tasks.presence[other])
            self.because_of_window(other, event)

    def proves(self, literal: int, job: int, kind: int, others: Ints, event: int) -> bool:
        trial = self.trial
        trial.count = 0
        self.add_as_it_was(job, event)
        for other in others:
            self.add_as_it_was(other, event)
        if not trial.settle():
            return True
        if kind == RELEASE:
            return trial.release[0] >= bound_in(literal, self.tasks.start[job])
        return kind == DUE and -trial.due[0] >= bound_in(literal, minus(self.tasks.end[job]))

    def add_as_it_was(self, job: int, event: int) -> None:
        store, tasks = self.store, self.tasks
        release, due = store.lower_at(tasks.start[job], event), store.upper_at(tasks.end[job], event)
        self.trial.add(release, due, store.lower_at(tasks.length[job], event), self.whole[job])

    def because_of_window(self, job: int, event: int) -> None:
        store, tasks = self.store, self.tasks
        store.because(at_least(tasks.start[job], store.lower_at(tasks.start[job], event)))
        store.because(at_most(tasks.end[job], store.upper_at(tasks.end[job], event)))
        tasks.because_of_duration(job, event)

    def because_of_weight(self, job: int, event: int) -> None:
        weight, most = self.weight[job], self.store.upper_at(self.lost, event)
        for other in range(self.tasks.count):
            late = negation(self.tasks.presence[other])
            if weight <= most and other != job and self.weight[other] > 0 and self.store.held_at(late, event):
                self.store.because(late)
                weight += self.weight[other]
        self.store.because(at_most(self.lost, weight - 1))
