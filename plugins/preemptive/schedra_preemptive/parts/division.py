"""Which preemptive intervals are jobs of a pool, and which are cut into unit pieces."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from schedra.model import Alternative, Capacity, IntervalVar, LevelBound, NoOverlap, Preemption, Pulse


class Division:
    """An interval that is neither `cut` nor `pooled` holds one machine at most."""

    def __init__(self, preemption: Preemption) -> None:
        self.alternatives = [item for item in preemption.constraints if isinstance(item, Alternative)]
        self._head_of = {option: group.head for group in self.alternatives for option in group.members}
        self._tied = defaultdict[IntervalVar, list[IntervalVar]](list)
        roles, load = Counter[tuple[IntervalVar, bool]](), Counter[IntervalVar]()
        for alternative in self.alternatives:
            roles.update([(alternative.head, True), *((option, False) for option in alternative.members)])
            self._tied[alternative.head] += alternative.members
            for option in alternative.members:
                self._tied[option].append(alternative.head)
        intricate = {interval for (interval, _), count in roles.items() if count > 1}
        for constraint in preemption.constraints:
            if isinstance(constraint, NoOverlap):
                load.update(constraint.intervals)
            elif isinstance(constraint, LevelBound):
                pulses = [part for _, part in constraint.level.parts() if isinstance(part, Pulse)]
                load.update({pulse.interval: 2 for pulse in pulses})
                chosen = Counter(pulse.interval for pulse in pulses if not isinstance(pulse.height, int))
                intricate |= {
                    interval
                    for interval in (preemption.intervals if chosen else ())
                    if sum(chosen[head] for head in self.lineage(interval)) > 1
                }
                if not isinstance(constraint, Capacity):
                    intricate |= {pulse.interval for pulse in pulses if pulse.interval.preemptive}
        intricate |= {interval for interval in preemption.intervals if self.lineage(interval)[-1] in self._head_of}
        self.cut = self._with_ties(intricate)
        shared = (item for item in preemption.intervals if sum(load[head] for head in self.lineage(item)) > 1)
        self.pooled = self._with_ties(shared) - self.cut

    def lineage(self, interval: IntervalVar) -> list[IntervalVar]:
        """It, its head, and so on."""
        lineage = [interval]
        while lineage[-1] in self._head_of and self._head_of[lineage[-1]] not in lineage:
            lineage.append(self._head_of[lineage[-1]])
        return lineage

    def _with_ties(self, intervals: Iterable[IntervalVar]) -> set[IntervalVar]:
        """And all that alternatives tie to them."""
        stack = list(found := set(intervals))
        while stack:
            fresh = set(self._tied[stack.pop()]) - found
            stack += fresh
            found |= fresh
        return found
