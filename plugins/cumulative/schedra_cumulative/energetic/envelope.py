"""The lowest of a growing set of lines, at a few points that are known beforehand."""

from schedra.plugin import Ints, Native, ints, native


@native
class Envelope(Native):
    """Lines come by falling slope. Only those that are lowest at some point stay, so a step costs O(log points).

    This is the list Q of Baptiste B.3.2.2.2. It compares values and never slopes, whose products could overflow.
    """

    points: Ints  # ascending
    point_count: int
    size: int
    name: Ints  # per line
    offset: Ints
    slope: Ints
    first: Ints  # the index of the first point at which it is lowest

    def __init__(self, room: int) -> None:
        self.points, self.name, self.offset, self.slope, self.first = (ints(room) for _ in range(5))

    def add_point(self, point: int) -> None:
        if self.point_count == 0 or self.points[self.point_count - 1] < point:
            self.points[self.point_count] = point
            self.point_count += 1

    def add_line(self, name: int, offset: int, slope: int) -> None:
        size, low = self.size, 0
        while size > 0 and self.is_beaten(size - 1, self.first[size - 1], offset, slope):
            size -= 1
        if size > 0:
            low, high = self.first[size - 1] + 1, self.point_count
            while low < high:
                middle = (low + high) >> 1
                if self.is_beaten(size - 1, middle, offset, slope):
                    high = middle
                else:
                    low = middle + 1
        if low < self.point_count:
            self.name[size], self.offset[size], self.slope[size], self.first[size] = name, offset, slope, low
            size += 1
        self.size = size

    def is_beaten(self, line: int, index: int, offset: int, slope: int) -> bool:
        return offset - self.offset[line] <= (self.slope[line] - slope) * self.points[index]

    def lowest_at(self, point: int) -> int:
        """The name of the lowest line. There must be one."""
        low, high = 0, self.size - 1
        while low < high:
            middle = (low + high + 1) >> 1
            if self.points[self.first[middle]] <= point:
                low = middle
            else:
                high = middle - 1
        return self.name[low]
