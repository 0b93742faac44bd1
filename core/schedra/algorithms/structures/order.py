"""Sorting for keys that change little from one call to the next."""

import numpy as np

from schedra.kernel.native import Ints, Native, ints, native


@native
class Order(Native):
    """The numbers below `count`, kept in their last sorted order. O(n) if few keys moved, and O(n log n) at worst."""

    items: Ints
    spare: Ints

    def __init__(self, count: int) -> None:
        self.items, self.spare = np.arange(count), ints(count)

    def by(self, keys: Ints) -> Ints:
        """The numbers by ascending key."""
        items = self.items
        moves_left = 16 * len(items)
        for k in range(1, len(items)):
            item, place = items[k], k
            while place > 0 and keys[items[place - 1]] > keys[item]:
                items[place] = items[place - 1]
                place -= 1
            items[place] = item
            moves_left -= k - place
            if moves_left < 0:
                self.merge_sort(keys)
                break
        return items

    def merge_sort(self, keys: Ints) -> None:
        items, spare, count, width = self.items, self.spare, len(self.items), 1
        while width < count:
            for first in range(0, count, 2 * width):
                middle, stop = min(first + width, count), min(first + 2 * width, count)
                left, right = first, middle
                for place in range(first, stop):
                    if right == stop or (left < middle and keys[items[left]] <= keys[items[right]]):
                        spare[place], left = items[left], left + 1
                    else:
                        spare[place], right = items[right], right + 1
            for place in range(count):
                items[place] = spare[place]
            width *= 2
