"""The three flow propagators of Baptiste's B.2.3."""

from collections.abc import Iterable

from schedra.plugin import Cost, Propagator, bound_in, minus, native
from schedra.toolkit import NOBODY
from schedra_preemptive.clocks import BACKWARD, FAR, FORWARD, last_at_most
from schedra_preemptive.flows.cut import Cut
from schedra_preemptive.flows.demands import ACROSS, ECT, EST, LCT, LST, PINNED, SIDES, SIZE, WINDOW, Demands
from schedra_preemptive.flows.flow import Flow
from schedra_preemptive.flows.last_flow import LastFlow


@native
class FlowRule(Propagator):
    """A deduction is explained on demand, by the cut of the flow that assumes its opposite."""

    cut: Cut
    flow: Flow
    demands: Demands

    def __init__(self, cut: Cut) -> None:
        self.cut, self.flow, self.demands = cut, cut.flow, cut.demands

    def watched(self) -> Iterable[int]:
        return [*self.demands.term.tolist(), *self.demands.presence.tolist()]

    def wakers(self) -> Iterable[int]:
        return self.demands.wakers()

    def fits(self, job: int, side: int, bound: int) -> bool:
        self.demands.assume(job, side, bound)
        return self.flow.solve()

    def cap(self, job: int, side: int, most: int) -> bool:
        """Deduce that the job does not fit with a higher bound on this side."""
        term = self.demands.term[SIDES * job + side]
        if most >= self.store.upper(term):
            return True
        return self.lower_upper(term, most, self.remember(job, side, self.demands.event))

    def explain(self, literal: int, note: int, event: int) -> None:
        if note == NOBODY:
            self.demands.read(event)
        else:
            job, side, read_at, _ = self.recall(note)
            self.demands.read(read_at)
            self.demands.assume(job, side, 1 - bound_in(literal, minus(self.demands.term[SIDES * job + side])))
        if self.flow.solve():
            raise RuntimeError("a flow exists where it was deduced that none does")
        self.cut.widen(False)
        self.cut.cite()


@native
class FlowCheck(FlowRule):
    """Fail if no flow meets all demands (SCF). Exact once the jobs are fixed.

    O(n) while the last flow stays good, and O(n log n) if Jackson's schedule needs no repair.
    """

    last: LastFlow

    cost = Cost.QUADRATIC

    def __init__(self, cut: Cut) -> None:
        super().__init__(cut)
        self.last = LastFlow(cut.flow)

    def propagate(self) -> bool:
        self.demands.read(self.store.events)
        if self.last.is_good():
            return True
        if not self.flow.solve():
            return self.fail(NOBODY)
        self.last.record()
        return True


@native
class FlowCapacities(FlowRule):
    """Bound each job by the least and the most that it can do in each elementary interval (AEC).

    It ends no earlier than its least work in an interval allows, and starts no later. A pinned job neither starts nor
    ends in an interval in which it cannot work. Each least work comes from rerouting the flow in hand.
    """

    cost = Cost.CUBIC

    def propagate(self) -> bool:
        demands = self.demands
        demands.read(self.store.events)
        if not self.flow.solve():
            return self.fail(NOBODY)
        for job in range(demands.jobs):
            if demands.is_present[job] and not self.apply_least_work(job):
                return False
        for job in range(demands.jobs):
            if not self.store.refuted(demands.presence[job]) and not self.apply_most_work(job):
                return False
        return True

    def apply_least_work(self, job: int) -> bool:
        demands, network, shifts = self.demands, self.flow.network, self.demands.shifts
        clocks, clock = shifts.clocks, shifts.count + demands.calendar[job]
        begin = demands.bound[SIDES * job + EST]
        while begin < -demands.bound[SIDES * job + LCT] and demands.bound[SIDES * job + SIZE] > 0:
            end = self.next_bound(begin, FORWARD)
            first = last_at_most(network.point, 0, network.intervals, begin)
            least = self.flow.least_work(job, first, last_at_most(network.point, first, network.intervals, end))
            if least > 0:
                last_unit = clocks.time_of(clock, clocks.reading(clock, begin, FORWARD) + least - 1, FORWARD)
                first_unit = clocks.time_of(clock, clocks.reading(clock, end, FORWARD) - least, FORWARD)
                if not self.cap(job, LCT, -last_unit - 1) or not self.cap(job, EST, first_unit):
                    return False
            begin = end
        return True

    def apply_most_work(self, job: int) -> bool:
        """Only the outermost intervals matter. An optional job that has no room at all is absent."""
        demands, store, first = self.demands, self.store, SIDES * job
        demands.read(demands.event)
        est, lct = demands.bound[first + EST], -demands.bound[first + LCT]
        end, begin = self.next_bound(est, FORWARD), -self.next_bound(-lct, BACKWARD)
        if not store.holds(demands.presence[job]) and not self.fits(job, EST, est):
            return self.cap(job, EST, est - 1)
        if demands.kind[job] != PINNED:
            return True
        if not self.fits(job, LST, 1 - end) and not self.cap(job, LST, -end):
            return False
        return self.fits(job, ECT, begin + 1) or self.cap(job, ECT, begin)

    def next_bound(self, time: int, way: int) -> int:
        """The next earliest start or latest end of a present job."""
        demands, nearest = self.demands, FAR
        for job in range(demands.jobs):
            if demands.is_present[job] and demands.bound[SIDES * job + SIZE] > 0:
                est, lct = way * demands.bound[SIDES * job + EST], -way * demands.bound[SIDES * job + LCT]
                nearest = min(nearest, est if est > time else FAR, lct if lct > time else FAR)
        return nearest


@native
class FlowBounds(FlowRule):
    """Give each job the tightest bounds that some flow reaches (GUTB): the best possible if all jobs are preemptive.

    A bound is tried, and while no flow exists it moves to where the cut stops holding. No cut comes twice.
    """

    is_thorough: bool  # if not, it tries only the bounds on which a chronological search is about to decide

    cost = Cost.CUBIC

    def __init__(self, cut: Cut, is_thorough: bool) -> None:
        super().__init__(cut)
        self.is_thorough = is_thorough

    def wakers(self) -> Iterable[int]:
        return [*self.demands.wakers(), *self.demands.term[LST::SIDES].tolist()]

    def propagate(self) -> bool:
        self.demands.read(self.store.events)
        return self.tighten_all() if self.is_thorough else self.tighten_front()

    def tighten_front(self) -> bool:
        """The end of the first job that is not yet placed, or its start if that is open."""
        demands, store = self.demands, self.store
        first, first_est, first_lst = NOBODY, FAR, FAR
        for job in range(demands.jobs):
            start, end = demands.term[SIDES * job + EST], demands.term[SIDES * job + ECT]
            est, lst = store.lower(start), store.upper(start)
            is_earlier = est < first_est or (est == first_est and lst < first_lst)
            if is_earlier and demands.is_present[job] and (est < lst or store.is_open(end)):
                first, first_est, first_lst = job, est, lst
        if first == NOBODY:
            return True
        if first_est == first_lst or demands.bound[SIDES * first + SIZE] == 1:  # one unit is placed by its start alone
            return self.tighten(first, LCT)
        return demands.kind[first] == WINDOW or self.tighten(first, LST)

    def tighten_all(self) -> bool:
        demands = self.demands
        for job in range(demands.jobs):
            for side in range(ACROSS if demands.kind[job] == WINDOW else SIZE):
                if not self.store.refuted(demands.presence[job]) and not self.tighten(job, side):
                    return False
        return True

    def tighten(self, job: int, side: int) -> bool:
        term = self.demands.term[SIDES * job + side]
        least, most = self.store.lower(term), self.store.upper(term)
        if least == most and self.store.holds(self.demands.presence[job]):
            return True
        while most >= least and not self.fits(job, side, most):
            self.cut.widen(True)
            most = max(self.cut.weakest_assumption(side), least) - 1
        return self.cap(job, side, most)
