"""The timetable of a state function, with transitions and alignment (Laborie et al. 2009, section 6)."""

from collections.abc import Iterable

from schedra.model import Timeline
from schedra.plugin import Cost, Problem, Propagator, at_least, at_most, bound_in, minus, native, plus
from schedra_state.anchors import Anchors
from schedra_state.demands import Demands, demands_of

# Why a demand cannot share the segment of an anchor. Each says that one term exceeds another: see `sides`.
HIGHER, LOWER, LONGER, SHORTER, STARTS_LATER, ENDS_LATER, NO_CLASH = 0, 1, 2, 3, 4, 5, 6
# The other deductions.
ALIGN_START, ALIGN_END, RAISE_STATE, LOWER_STATE = 7, 8, 9, 10


@native
class Timetable(Propagator):
    """A demand that cannot precede an anchor shares the anchor's segment, or follows it.

    If it cannot share it, it starts after the anchor and the transition. Otherwise it starts no earlier than an anchor
    whose start is aligned, and if its own end is aligned it ends no earlier. If it cannot follow either, it takes the
    anchor's state. O(n log n), and O(log n) for each anchor near a demand, where one of the two has changed.
    """

    demands: Demands
    anchors: Anchors

    cost = Cost.LOG_LINEAR

    def __init__(self, demands: Demands) -> None:
        self.demands, self.anchors = demands, Anchors(demands)

    def watched(self) -> Iterable[int]:
        return self.demands.terms()

    def propagate(self) -> bool:
        self.anchors.refresh()
        for demand in range(self.demands.count):
            if self.demands.lasts(demand) and not self.sweep(demand):
                return False
        return True

    def sweep(self, demand: int) -> bool:
        """Visit the anchors within a transition of the earliest place of `demand`, which moves on as it is pushed."""
        store, demands, anchors = self.store, self.demands, self.anchors
        start, end, margin = demands.start[demand], demands.end[demand], demands.longest_transition
        reaches = anchors.every if anchors.changed[demand] else anchors.fresh
        position = 0 if anchors.changed[demand] else anchors.first_fresh
        while anchors.latest_start[position] < store.lower(end) + margin:
            if store.refuted(demands.presence[demand]):
                break
            position = reaches.next_beyond(position, store.lower(start) - margin)
            if anchors.latest_start[position] >= store.lower(end) + margin:
                break
            anchor = anchors.item[position]
            if anchor != demand and not self.can_precede(demand, anchor) and not self.meet(demand, anchor):
                return False
            position += 1
        return True

    def can_precede(self, first: int, second: int) -> bool:
        store, demands = self.store, self.demands
        ready = store.lower(demands.end[first]) + demands.transition(first, second, store.events)
        return ready <= store.upper(demands.start[second])

    def meet(self, demand: int, anchor: int) -> bool:
        """Deduce what follows from `demand` not preceding `anchor`."""
        store, demands = self.store, self.demands
        if not demands.holds[demand] and not demands.holds[anchor]:
            return True
        clash = self.clash(demand, anchor)
        if clash != NO_CLASH:
            last = self.anchors.partner[anchor] if clash <= LOWER else anchor
            ready = store.lower(demands.end[last]) + demands.transition(last, demand, store.events)
            return self.push(demands.start[demand], ready, clash, demand, anchor, last)
        if not demands.holds[demand]:
            return True
        start, end = store.lower(demands.start[anchor]), store.lower(demands.end[anchor])
        if demands.align_start[anchor]:
            self.push(demands.start[demand], start, ALIGN_START, demand, anchor, anchor)
        if demands.align_end[demand] and demands.holds[anchor]:
            self.push(demands.end[demand], end, ALIGN_END, demand, anchor, anchor)
        state = demands.low[demand]
        if store.is_open(state) and demands.is_active(demand) and not self.can_precede(anchor, demand):
            self.push(state, store.lower(demands.low[anchor]), RAISE_STATE, demand, anchor, anchor)
            self.push(minus(state), -store.upper(demands.high[anchor]), LOWER_STATE, demand, anchor, anchor)
        return not store.failed

    def push(self, term: int, value: int, kind: int, demand: int, anchor: int, last: int) -> bool:
        if value <= self.store.lower(term) or self.store.failed:
            return not self.store.failed
        return self.raise_lower(term, value, self.remember(kind, demand, anchor, last))

    def clash(self, demand: int, anchor: int) -> int:
        demands = self.demands
        if self.shows(HIGHER, demand, anchor):
            return HIGHER
        if self.shows(LOWER, demand, anchor):
            return LOWER
        if demands.holds[demand] and demands.holds[anchor]:
            if demands.is_aligned(anchor) and self.shows(LONGER, demand, anchor):
                return LONGER
            if demands.is_aligned(demand) and self.shows(SHORTER, demand, anchor):
                return SHORTER
            if demands.align_start[demand] and self.shows(STARTS_LATER, demand, anchor):
                return STARTS_LATER
            if demands.align_end[anchor] and self.shows(ENDS_LATER, demand, anchor):
                return ENDS_LATER
        return NO_CLASH

    def shows(self, clash: int, demand: int, anchor: int) -> bool:
        larger, smaller = self.sides(clash, demand, anchor)
        return self.store.lower(larger) > self.store.upper(smaller)

    def sides(self, clash: int, demand: int, anchor: int) -> tuple[int, int]:
        demands = self.demands
        if clash == HIGHER:
            return demands.low[demand], demands.high[anchor]
        if clash == LOWER:
            return demands.low[anchor], demands.high[demand]
        if clash == LONGER:
            return demands.length[demand], demands.length[anchor]
        if clash == SHORTER:
            return demands.length[anchor], demands.length[demand]
        if clash == STARTS_LATER:
            return demands.start[demand], demands.start[anchor]
        return demands.end[demand], demands.end[anchor]

    def explain(self, literal: int, note: int, event: int) -> None:
        store, demands = self.store, self.demands
        kind, demand, anchor, last = self.recall(note)
        store.because(at_least(demands.length[demand], 1))
        self.because_active(anchor)
        self.because_cannot_precede(demand, anchor, event)
        if kind == ALIGN_START:
            store.because(at_least(demands.start[anchor], bound_in(literal, demands.start[demand])))
        elif kind == ALIGN_END:
            store.because(at_least(demands.end[anchor], bound_in(literal, demands.end[demand])))
        elif kind >= RAISE_STATE:
            store.because(demands.presence[demand])
            self.because_cannot_precede(anchor, demand, event)
            if kind == RAISE_STATE:
                store.because(at_least(demands.low[anchor], bound_in(literal, demands.low[demand])))
            else:
                store.because(at_most(demands.high[anchor], -bound_in(literal, minus(demands.low[demand]))))
        else:
            larger, smaller = self.sides(kind, demand, anchor)
            self.because_exceeds(larger, smaller, event)
            if last != anchor:
                self.because_active(last)
                self.because_of_states(anchor, last, event)
                self.because_cannot_precede(anchor, last, event)
            end = bound_in(literal, demands.start[demand]) - self.because_of_transition(last, demand, event)
            store.because(at_least(demands.end[last], end))

    def because_active(self, demand: int) -> None:
        self.store.because(self.demands.presence[demand])
        self.store.because(at_least(self.demands.length[demand], 1))

    def because_of_states(self, a: int, b: int, event: int) -> None:
        self.store.because_of_bounds(self.demands.low[a], event)
        self.store.because_of_bounds(self.demands.low[b], event)

    def because_of_transition(self, first: int, second: int, event: int) -> int:
        """Cite the least transition that was known before `event`, and return it."""
        transition = self.demands.transition(first, second, event)
        if transition > 0:
            self.because_of_states(first, second, event)
        return transition

    def because_cannot_precede(self, first: int, second: int, event: int) -> None:
        ready = plus(self.demands.end[first], self.because_of_transition(first, second, event))
        self.because_exceeds(ready, self.demands.start[second], event)

    def because_exceeds(self, larger: int, smaller: int, event: int) -> None:
        """The bound that came last is the one to weaken: the learned clause then moves it far, and not by one unit."""
        store = self.store
        lower, upper = store.lower_at(larger, event), store.upper_at(smaller, event)
        if store.first_event(at_least(larger, lower)) < store.first_event(at_most(smaller, upper)):
            upper = lower - 1
        store.because(at_least(larger, upper + 1))
        store.because(at_most(smaller, upper))


def post_timetable(problem: Problem, timeline: Timeline) -> None:
    demands, transitions = demands_of(problem, timeline), timeline.function.transitions or ()
    highest = max(0, *(use.values[0] for use in timeline.uses))  # no higher state is ever needed
    for index, demand in enumerate(demands):
        if demand.use.constant and not transitions:
            state = problem.new_variable(0, highest)
            demands[index] = demand._replace(low=state, high=state)
    if len(demands) > 1:
        mirrored = [demand.mirrored() for demand in demands]
        problem.add(Timetable(Demands(problem.store, demands, transitions)))
        problem.add(Timetable(Demands(problem.store, mirrored, list(zip(*transitions, strict=True)))))
