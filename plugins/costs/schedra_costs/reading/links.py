"""The precedences between operations that are sure to be present."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import END, START, Ints, ScheduleView, ints
from schedra_costs.reading.charges import Peak
from schedra_costs.reading.domains import Domains
from schedra_costs.reading.modes import NONE, Modes

Link = tuple[int, int, int, int]


def read_links(view: ScheduleView, domains: Domains, modes: Modes, peaks: list[Peak], longest: Ints) -> Ints:
    """Rows of source, its point, target and lag: the target starts at least so long after that point.

    `longest` is by operation.
    """
    operation = np.where(domains.is_present, modes.operation, NONE).tolist()
    members, longest_of = view.spans.by_head(), longest.tolist()
    links = list[Link]()

    def starts(task: int) -> Iterator[int]:
        """A span's operation is its end, so what holds for its start is said of its members."""
        waiting, seen = [task], {task}
        while waiting:
            yield operation[task := waiting.pop()]
            waiting += [member for member in members.get(task, ()) if member not in seen]
            seen.update(waiting)

    def link(first: int, first_point: int, second: int, second_point: int, lag: int) -> None:
        source, target = operation[first], operation[second]
        if source == NONE or target == NONE or (first_point == START and first in members):
            return
        if second_point == END and longest_of[target] < LIMIT // 2:
            links.append((source, first_point, target, lag - longest_of[target]))
        elif second_point == START:
            targets = starts(second) if second in members else (target,)
            links.extend((source, first_point, target, lag) for target in targets if target != NONE)

    lags = view.lags
    rows = np.column_stack([lags.first, lags.first_point, lags.second, lags.second_point, lags.delay])
    for row in np.concatenate([rows, rows[lags.is_exact > 0][:, [2, 3, 0, 1, 4]] * [1, 1, 1, 1, -1]]).tolist():
        link(*row)
    for member, head in view.spans.pairs().tolist():
        link(member, END, head, END, 0)
    for member, head in view.synchronizations.pairs().tolist():
        link(member, START, head, START, 0)
    for twin, own in modes.twins:
        if domains.is_present[modes.head[twin]] and own != NONE:
            links.append((twin, START, own, 0))
    for sink, peak in enumerate(peaks, modes.count - len(peaks)):
        tails = tails_by_mode(modes, peak)
        least = np.minimum.reduceat(tails, modes.first[:-1])
        links += [(source, END, sink, int(least[source])) for source in np.flatnonzero(least > -LIMIT).tolist()]
    return np.array(sorted({link for link in links if link[0] != link[2]}), np.int64).reshape(-1, 4)


def tails_by_mode(modes: Modes, peak: Peak) -> Ints:
    """What a peak adds to the end of each mode, or minus `LIMIT` if it does not count that."""
    tails = ints(len(modes.owner), -LIMIT)
    rows, counted = modes.of(np.array(list(peak.tails), np.int64))
    np.maximum.at(tails, counted, np.array(list(peak.tails.values()), np.int64).clip(max=LIMIT)[rows])
    return tails


def without_shortcuts(links: Ints, shortest: Ints) -> Ints:
    """Those that two others do not imply. `shortest` is the least length, by operation."""
    after = defaultdict[int, dict[int, int]](dict)
    for source, point, target, lag in links.tolist():
        if point == END and lag >= 0:
            after[source][target] = max(lag, after[source].get(target, lag))
    lengths, is_kept = shortest.tolist(), []
    for source, point, target, lag in links.tolist():
        detours = (
            first + lengths[middle] + after[middle][target]
            for middle, first in list(after[source].items())[:20]
            if target in after.get(middle, ())
        )
        is_kept.append(point != END or len(after[source]) < 2 or max(detours, default=lag - 1) < lag)
    return links[np.array(is_kept, bool)]


def in_order(count: int, links: Ints) -> Ints:
    """The links, each after those that lead to its source. Those on or behind a cycle are left out."""
    waiting, leaving = np.bincount(links[:, 2], minlength=count).tolist(), defaultdict[int, list[int]](list)
    targets = links[:, 2].tolist()
    for place, source in enumerate(links[:, 0].tolist()):
        leaving[source].append(place)
    ready, order = [operation for operation in range(count) if not waiting[operation]], list[int]()
    while ready:
        for place in leaving[ready.pop()]:
            order.append(place)
            waiting[targets[place]] -= 1
            ready += [targets[place]] * (not waiting[targets[place]])
    return links[order]
