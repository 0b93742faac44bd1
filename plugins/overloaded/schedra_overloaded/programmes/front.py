"""Sets of jobs of which none is both heavier and quicker than another."""

from schedra.plugin import INFINITY, Ints, Native, Stack, native
from schedra_overloaded.programmes.programme import Sets

WEIGHT, TIME, SET, PARTNER, LABEL = range(5)
"""A label with a partner stands for the union of two sets, which has no node yet."""
ALONE = -1


def append(target: Stack, labels: Ints) -> None:
    first = target.extend_by(len(labels))
    items = target.items
    for place in range(len(labels)):
        items[first + place] = labels[place]


def done_by(labels: Ints, time: int) -> int:
    """Where the last label begins that takes at most `time`, or else the first."""
    place = 0
    while place + LABEL < len(labels) and labels[place + LABEL + TIME] <= time:
        place += LABEL
    return place


@native
class Front(Native):
    """Labels by rising weight and rising time."""

    labels: Stack
    merged: Stack
    work: int

    def __init__(self) -> None:
        self.labels, self.merged = Stack(), Stack()

    def merge(self, others: Ints, weight: int, earliest: int, delay: int, partner: int, latest: int) -> None:
        """Offer each of `others` with `partner`, `weight` more, and its time raised to `earliest` and then delayed."""
        own, mine, theirs, heaviest = self.labels.contents(), 0, 0, -1
        self.merged.size = 0
        while True:
            time = max(others[theirs + TIME], earliest) + delay if theirs < len(others) else INFINITY
            if mine < len(own) and own[mine + TIME] <= time:
                if own[mine + WEIGHT] > heaviest:
                    heaviest = own[mine + WEIGHT]
                    self.keep(heaviest, own[mine + TIME], own[mine + SET], own[mine + PARTNER])
                mine += LABEL
            elif time <= latest:
                if others[theirs + WEIGHT] + weight > heaviest:
                    heaviest = others[theirs + WEIGHT] + weight
                    self.keep(heaviest, time, others[theirs + SET], partner)
                theirs += LABEL
            else:
                break
        self.work += (mine + theirs) // LABEL + 2
        self.labels.size = 0
        append(self.labels, self.merged.contents())

    def keep(self, weight: int, time: int, node: int, partner: int) -> None:
        place = self.merged.size - LABEL
        if place < 0 or self.merged.items[place + TIME] < time:
            place = self.merged.extend_by(LABEL)
        items = self.merged.items
        items[place + WEIGHT], items[place + TIME] = weight, time
        items[place + SET], items[place + PARTNER] = node, partner

    def keep_heaviest(self) -> None:
        items, last = self.labels.items, self.labels.size - LABEL
        for field in range(LABEL):
            items[field] = items[last + field]
        self.labels.size = LABEL

    def seal(self, sets: Sets, job: int) -> None:
        """Give each union a node, with `job` in it."""
        items = self.labels.items
        for place in range(0, self.labels.size, LABEL):
            if items[place + PARTNER] != ALONE:
                items[place + SET] = sets.join(items[place + PARTNER], job, items[place + SET])
                items[place + PARTNER] = ALONE
