"""The preemptive bound on the late weight of a machine."""

from math import gcd

import numpy as np

from schedra.model import Model
from schedra.plugin import Cost, Ints, Problem, Propagator, at_least, at_most, native, negation
from schedra.toolkit import Backoff
from schedra_overloaded.packing.master import Job
from schedra_overloaded.programmes.preemptive import Preemptive
from schedra_overloaded.structure import Overload, structure_of

MOST_WORK, MOST_WORK_UNASKED = 20_000_000, 100_000  # in one call
COARSER = 8


@native
class PreemptiveBound(Propagator):
    """At least so much weight is late as in the best preemptive schedule. Baptiste's B.4.1.1.

    With equal weights a present job counts as any other, which keeps to O(n⁴); otherwise it outweighs all the rest.
    A call that runs out of work has the bound of the jobs due first, and later calls round the weights further down.
    Unless the user asked for the rule, there are no later calls.
    """

    starts: Ints
    ends: Ints
    sizes: Ints
    presences: Ints
    weights: Ints
    lost: int
    programme: Preemptive
    backoff: Backoff
    heaviest: int
    present_weight: int
    unit: int  # of weight
    is_forced: bool
    has_retired: bool

    cost = Cost.CUBIC

    def __init__(self, problem: Problem, overload: Overload) -> None:
        tasks, weights = [problem.task(interval) for interval in overload.intervals], overload.weights
        sizes = [
            problem.size(interval) if interval.preemptive else problem.task(interval).length
            for interval in overload.intervals
        ]
        self.starts, self.ends = np.array([task.start for task in tasks]), np.array([task.end for task in tasks])
        self.sizes, self.presences = np.array(sizes), np.array([task.presence for task in tasks])
        self.weights, self.heaviest, self.unit = np.array(weights), max(weights), gcd(*weights)
        self.present_weight = self.unit if self.unit == self.heaviest else sum(weights) + self.unit
        self.lost, declared = structure_of(problem).lost(problem, overload), problem.store.declared
        jobs = [Job(declared(task.start)[0], declared(task.end)[1], 0, 0) for task in tasks]
        self.programme = Preemptive(jobs, is_traced=False)
        self.is_forced = problem.is_forced
        self.backoff = Backoff(problem.store, None if problem.is_forced else 4)

    def watched(self) -> list[int]:
        return [*self.starts.tolist(), *self.ends.tolist(), *self.sizes.tolist(), *self.presences.tolist()]

    def propagate(self) -> bool:
        if self.has_retired or self.backoff.rests():
            return True
        store, programme, absent = self.store, self.programme, 0
        for job in range(len(self.weights)):
            programme.release[job], programme.due[job] = store.lower(self.starts[job]), store.upper(self.ends[job])
            programme.size[job], weight = store.lower(self.sizes[job]), self.weights[job]
            if store.refuted(self.presences[job]):
                absent, weight = absent + weight, 0
            elif store.holds(self.presences[job]):
                weight = self.present_weight
            programme.weight[job] = weight // self.unit
        programme.restart()
        is_done = programme.advance(MOST_WORK if self.is_forced else MOST_WORK_UNASKED)
        bound = absent + programme.lost * self.unit
        if not is_done:
            self.unit, self.has_retired = min(self.unit * COARSER, self.heaviest), not self.is_forced
        return self.backoff.after(self.raise_lower(self.lost, bound))

    def explain(self, literal: int, note: int, event: int) -> None:
        store = self.store
        for job in range(len(self.weights)):
            presence = self.presences[job]
            is_present = store.held_at(presence, event)
            if self.weights[job] == 0 and not is_present:
                continue
            if store.held_at(negation(presence), event):
                store.because(negation(presence))
                continue
            if is_present:
                store.because(presence)
            store.because(at_least(self.starts[job], store.lower_at(self.starts[job], event)))
            store.because(at_most(self.ends[job], store.upper_at(self.ends[job], event)))
            store.because(at_least(self.sizes[job], store.lower_at(self.sizes[job], event)))


def post_preemptive_bound(problem: Problem, model: Model) -> None:
    for overload in structure_of(problem).overloads:
        problem.add(PreemptiveBound(problem, overload))


def preemptive_bound_pays(problem: Problem, model: Model) -> bool:
    """Only where it is exact."""
    overloads = structure_of(problem).overloads
    return any(overload.is_whole_model and all(job.preemptive for job in overload.intervals) for overload in overloads)
