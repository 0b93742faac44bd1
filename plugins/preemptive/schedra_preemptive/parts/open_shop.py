"""The preemptive open shop, whose operations each hold two machines and yet need no unit pieces.

If the machines fall into two sides, with each operation between them, the shortest schedule is as long as the heaviest
load: the work splits into matchings (Kőnig; Gonzalez and Sahni 1976).
"""

from collections import Counter, defaultdict, deque

from attrs import frozen

from schedra.model import IntervalVar
from schedra.plugin import ScheduleView
from schedra_preemptive.parts.layout import merged

Pair = tuple[int, int]
Window = tuple[int, int]


@frozen
class OpenShop:
    operations: dict[IntervalVar, Pair]
    """Those that have work, each with its machine on either side."""

    @classmethod
    def of(cls, view: ScheduleView, loose: set[IntervalVar]) -> "OpenShop | None":
        """Only where that is the whole model, all operations have one window, and only the last end counts."""
        machines, working = view.machines, [interval for interval in view.intervals if interval.size != (0, 0)]
        if not view.parts <= {"machines", "preemption", "integers"} or not view.tasks.is_preemptive.all():
            return None
        if not loose.issuperset(working) or any(interval.optional for interval in working):
            return None
        if len({(interval.start[0], interval.end[1]) for interval in working}) != 1 or not _counts_last_end(
            view, working
        ):
            return None
        held: dict[IntervalVar, list[int]] = {interval: [] for interval in working}
        for number, machine in enumerate(machines):
            for interval in held.keys() & machine.intervals:
                held[interval].append(number)
        if max(map(len, held.values())) != 2:
            return None
        fresh = iter(range(len(machines), len(machines) + 2 * len(held)))
        pairs = {interval: (*own, next(fresh), next(fresh))[:2] for interval, own in held.items()}
        side = _sides([(a, b) for a, b in pairs.values()])
        return cls({interval: (b, a) if side[a] else (a, b) for interval, (a, b) in pairs.items()}) if side else None

    def parts(self) -> dict[IntervalVar, list[Window]]:
        """Idle time and a mirror image of the work make every load equal. Then some matching covers all machines."""
        left = defaultdict[int, Counter[int]](Counter)  # the time that each two vertices still share
        queues = defaultdict[Pair, deque[tuple[IntervalVar, int]]](deque)
        for operation, (a, b) in self.operations.items():
            left[a][b] += operation.size[0]
            left[b][a] += operation.size[0]
            queues[a, b].append((operation, operation.size[0]))
        now = next(iter(self.operations)).start[0]
        longest = max(shared.total() for shared in left.values())
        for machine, shared in left.items():
            shared += Counter({machine: longest - shared.total()})
        parts, matched, end = defaultdict[IntervalVar, list[Window]](list), dict[int, int](), now + longest
        while now < end:
            for row in left.keys() - set(matched.values()):
                _augment(row, left, matched)
            running = [(queues[a, b], b, a) for b, a in matched.items()]
            time = min(min(left[a][b], queue[0][1]) if queue else left[a][b] for queue, b, a in running)
            for queue, b, a in running:
                if queue:
                    operation, size = queue.popleft()
                    parts[operation].append((now, now + time))
                    queue.extendleft([(operation, size - time)] * (size > time))
                left[a][b] -= time
                if not left[a][b]:
                    del left[a][b], matched[b]
            now += time
        return {operation: merged(own) for operation, own in parts.items()}


def _counts_last_end(view: ScheduleView, working: list[IntervalVar]) -> bool:
    if not view.costs:
        return True
    tails = view.costs[0].tails if view.costs[0].is_makespan else None
    return tails is not None and {tails[view.number[interval]] for interval in working} == {tails.max()}


def _sides(pairs: list[Pair]) -> dict[int, bool]:
    """Empty if there are no two sides."""
    partners, side = defaultdict[int, list[int]](list), dict[int, bool]()
    for a, b in pairs:
        partners[a].append(b)
        partners[b].append(a)
    for root in partners:
        stack = [] if root in side else [root]
        side.setdefault(root, False)
        while stack:
            machine = stack.pop()
            for partner in partners[machine]:
                stack += [] if partner in side else [partner]
                if side.setdefault(partner, not side[machine]) == side[machine]:
                    return {}
    return side


def _augment(root: int, left: dict[int, Counter[int]], matched: dict[int, int]) -> None:
    """Match the row `root` along a shortest path, so that few operations are interrupted. `matched` is by column."""
    reached: dict[int, int | None] = dict.fromkeys(left[root])  # each column, from the one before it
    frontier = deque(reached)
    while (column := frontier.popleft()) in matched:
        fresh = [other for other in left[matched[column]] if other not in reached]
        reached |= dict.fromkeys(fresh, column)
        frontier += fresh
    while (earlier := reached[column]) is not None:
        matched[column], column = matched[earlier], earlier
    matched[column] = root
