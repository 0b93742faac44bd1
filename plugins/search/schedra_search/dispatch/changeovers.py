"""What sequences add to the dispatcher's view of a model: setup times, and relations."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from schedra.model import LIMIT, IntervalVar, Sequencing
from schedra.plugin import Ints, Native, ints, native

Numbers = Mapping[IntervalVar, int]


class Setups(NamedTuple):
    """One machine's tables by type, as in `Transitions`."""

    direct: Ints
    always: Ints
    startup: Ints
    is_shared: bool = False
    """Whether tasks of one type may start together."""


@native
class Changeovers(Native):
    """When each type may next start on each machine. A *slot* is one type on one machine."""

    first_slot: Ints  # per slot: the first and one past the last of its machine
    stop_slot: Ints
    row: Ints  # where its setups to these begin
    direct: Ints
    always: Ints
    earliest: Ints
    lasting: Ints  # the part of `earliest` that holds whatever runs in between
    is_shared: Ints
    shared_at: Ints  # when it last started, if it is shared

    def __init__(self, machines: list[Setups]) -> None:
        widths = np.array([len(machine.startup) for machine in machines], np.int64)
        self.stop_slot, row_widths = np.repeat(np.cumsum(widths), widths), np.repeat(widths, widths)
        self.first_slot, self.row = self.stop_slot - row_widths, np.cumsum(row_widths) - row_widths
        self.direct = np.concatenate([ints(0), *(machine.direct.ravel() for machine in machines)])
        self.always = np.concatenate([ints(0), *(machine.always.ravel() for machine in machines)])
        self.earliest = np.concatenate([ints(0), *(machine.startup for machine in machines)])
        self.lasting = ints(len(self.earliest), -LIMIT)
        self.is_shared = np.repeat(np.array([machine.is_shared for machine in machines], np.int64), widths)
        self.shared_at = ints(len(self.earliest), -LIMIT - 1)

    def ready_at(self, slot: int, now: int) -> int:
        return now if self.shared_at[slot] == now else self.earliest[slot]

    def run(self, slot: int, start: int, end: int) -> None:
        if self.is_shared[slot]:
            self.shared_at[slot] = start
        for other in range(self.first_slot[slot], self.stop_slot[slot]):
            pair = self.row[slot] + other - self.first_slot[slot]
            self.lasting[other] = max(self.lasting[other], end + self.always[pair])
            self.earliest[other] = max(self.lasting[other], end + self.direct[pair])


def followers(sequencing: Sequencing, number: Numbers) -> dict[int, int]:
    """The task that must come right after each, for those that have one."""
    pairs = (relation.intervals for relation in sequencing.relations if relation.kind == "previous")
    return {number[a]: number[b] for a, b in pairs if a in number and b in number}


def related_pairs(sequencing: Sequencing, number: Numbers) -> Iterator[tuple[int, int]]:
    """Tasks of which the first must go before the second."""
    tasks = [number[interval] for interval in sequencing.sequence.intervals if interval in number]
    for relation in sequencing.relations:
        if all(interval in number for interval in relation.intervals):
            a, b = number[relation.intervals[0]], number[relation.intervals[-1]]
            if relation.kind in ("first", "last"):
                yield from ((a, other) if relation.kind == "first" else (other, a) for other in tasks if other != a)
            else:
                yield a, b


def chain_pairs(sequencing: Sequencing, number: Numbers, arcs: Iterable[tuple[int, ...]]) -> list[tuple[int, int]]:
    """A chain of `previous` holds its machine, so what a link needs of that machine must go before the whole chain."""
    follower, pairs = followers(sequencing, number), []
    tasks, sources = (
        {number[interval] for interval in sequencing.sequence.intervals if interval in number},
        defaultdict(list),
    )
    for source, target, *_ in arcs if follower else ():
        sources[target].append(source)
    for head in sorted(follower.keys() - follower.values()):
        seen, link = {head}, head
        while link in follower and follower[link] not in seen:
            seen.add(link := follower[link])
        waiting = sorted(seen - {head})
        while waiting:
            for source in sources[waiting.pop()]:
                if source not in seen and source in tasks:
                    pairs.append((source, head))
                elif source not in seen:
                    waiting.append(source)
                seen.add(source)
    return pairs
