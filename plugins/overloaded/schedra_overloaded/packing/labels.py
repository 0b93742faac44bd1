"""Partial schedules of the sweep."""

from schedra.plugin import Ints, Native, Stack, native

TIME, WEIGHT, PROMISE, NODE, JOB, MASK = range(6)
"""When the machine is free; the weight on time; a bound on what that can come to; the jobs so far, as a node of a tree
and a last job that is not yet in it, or -1; and a bit for each waiting job that has run or can no longer fit."""


@native
class Labels(Native):
    """A list of labels, each `width` integers long, by rising time."""

    data: Stack
    width: int

    def __init__(self, words: int) -> None:
        self.data, self.width = Stack(), MASK + words

    def count(self) -> int:
        return self.data.size // self.width

    def at(self, label: int) -> Ints:
        return self.data.items[label * self.width : (label + 1) * self.width]

    def append(self, label: Ints) -> Ints:
        first = self.data.extend_by(self.width)
        items = self.data.items
        for field in range(self.width):
            items[first + field] = label[field]
        return items[first : first + self.width]

    def put(self, place: int, label: Ints) -> None:
        items = self.data.items
        for field in range(self.width):
            items[place * self.width + field] = label[field]

    def keep(self, count: int) -> None:
        self.data.size = count * self.width
