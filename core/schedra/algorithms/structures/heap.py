"""A priority queue whose keys can change."""

from schedra.kernel.native import Floats, Ints, Native, floats, ints, native


@native
class Heap(Native):
    """Some of the numbers below `room`, with the one of the largest key on top. Keys outlast membership."""

    key: Floats
    items: Ints
    place: Ints  # per number, or -1
    size: int

    def __init__(self, room: int) -> None:
        self.key, self.items, self.place = floats(room), ints(room), ints(room, -1)

    def fill(self, keys: Floats) -> None:
        """From Python: let an empty heap hold the first numbers, with these keys."""
        self.size, order = len(keys), (-keys).argsort(kind="stable")
        self.key[: self.size], self.items[: self.size], self.place[order] = keys, order, range(self.size)

    def top(self) -> int:
        return self.items[0]

    def insert(self, item: int) -> None:
        if self.place[item] < 0:
            self.size += 1
            self.sift_up(item, self.size - 1)

    def pop(self) -> int:
        top = self.items[0]
        self.size -= 1
        self.sift_down(self.items[self.size], 0)
        self.place[top] = -1
        return top

    def set_key(self, item: int, key: float) -> None:
        rises = key > self.key[item]
        self.key[item] = key
        if self.place[item] >= 0:
            if rises:
                self.sift_up(item, self.place[item])
            else:
                self.sift_down(item, self.place[item])

    def clear(self) -> None:
        for item in self.items[: self.size]:
            self.place[item] = -1
        self.size = 0

    def sift_up(self, item: int, place: int) -> None:
        while place > 0 and self.key[self.items[(place - 1) >> 1]] < self.key[item]:
            self.put(self.items[(place - 1) >> 1], place)
            place = (place - 1) >> 1
        self.put(item, place)

    def sift_down(self, item: int, place: int) -> None:
        items, key = self.items, self.key
        while 2 * place + 1 < self.size:
            child = 2 * place + 1
            child += child + 1 < self.size and key[items[child + 1]] > key[items[child]]
            if key[items[child]] <= key[item]:
                break
            self.put(items[child], place)
            place = child
        self.put(item, place)

    def put(self, item: int, place: int) -> None:
        self.items[place], self.place[item] = item, place
