"""A growing list of integers for compiled code."""

from collections.abc import Sequence

from schedra.kernel.native import Ints, Native, grown, in_python, ints, native


@native
class Stack(Native):
    items: Ints
    size: int

    def __init__(self, room: int = 256) -> None:
        self.items = ints(room)

    @in_python
    def grow(self, size: int) -> None:
        self.items = grown(self.items, size)

    def push(self, item: int) -> None:
        if self.size == len(self.items):
            self.grow(0)
        self.items[self.size] = item
        self.size += 1

    def pop(self) -> int:
        self.size -= 1
        return self.items[self.size]

    def extend_by(self, count: int) -> int:
        """Make room for `count` more items, of any value, and return the position of the first."""
        if self.size + count > len(self.items):
            self.grow(self.size + count)
        self.size += count
        return self.size - count

    def contents(self) -> Ints:
        """The items, valid until the stack next grows."""
        return self.items[: self.size]

    def assign(self, items: Sequence[int] | Ints) -> None:
        """Replace the contents, from Python."""
        self.size = 0
        self.extend_by(len(items))
        self.items[: self.size] = items
