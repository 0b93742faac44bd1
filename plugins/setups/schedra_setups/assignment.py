"""The assignment problem, solved again after small changes."""

from schedra.plugin import INFINITY, Ints, Native, ints, native

FREE = -1


@native
class Assignment(Native):
    """Prices for rows and columns whose sum is the least cost of matching each row to a column of its own.

    No cost is below the prices of its row and column. The Hungarian method, from the last prices and matching: O(n²)
    for each row that has to be matched anew.
    """

    size: int
    cost: Ints  # row after row; the caller fills it
    row_price: Ints
    column_price: Ints
    column_of: Ints
    row_of: Ints
    distance: Ints  # per column
    reached_from: Ints
    is_done: Ints

    def __init__(self, size: int) -> None:
        self.size, self.cost, self.column_of, self.row_of = size, ints(size * size), ints(size, FREE), ints(size, FREE)
        self.row_price, self.column_price = ints(size), ints(size)
        self.distance, self.reached_from, self.is_done = ints(size), ints(size), ints(size)

    def reduced(self, row: int, column: int) -> int:
        return self.cost[row * self.size + column] - self.row_price[row] - self.column_price[column]

    def solve(self) -> int:
        size, drift, total = self.size, self.column_price[0], 0
        for column in range(size):
            self.column_price[column] -= drift
        for row in range(size):
            price = INFINITY
            for column in range(size):
                price = min(price, self.cost[row * size + column] - self.column_price[column])
            self.row_price[row], column = price, self.column_of[row]
            if column != FREE and self.reduced(row, column) > 0:
                self.row_of[column] = self.column_of[row] = FREE
        for row in range(size):
            if self.column_of[row] == FREE:
                self.match(row)
        for vertex in range(size):
            total += self.row_price[vertex] + self.column_price[vertex]
        return total

    def match(self, root: int) -> None:
        """Along the shortest alternating path from `root` to a free column."""
        for column in range(self.size):
            self.distance[column], self.is_done[column] = INFINITY, 0
        row, column, length = root, FREE, 0
        while row != FREE:
            column = self.nearest(row, length)
            row, length, self.is_done[column] = self.row_of[column], self.distance[column], 1
        self.row_price[root] += length
        for other in range(self.size):
            if self.is_done[other] and other != column:
                self.column_price[other] -= length - self.distance[other]
                self.row_price[self.row_of[other]] += length - self.distance[other]
        while column != FREE:
            row = self.row_of[column] = self.reached_from[column]
            self.column_of[row], column = column, self.column_of[row]

    def nearest(self, row: int, length: int) -> int:
        """Extend the paths through `row`, which is `length` away, and return the nearest column that is not done."""
        nearest = FREE
        for column in range(self.size):
            if not self.is_done[column]:
                if length + self.reduced(row, column) < self.distance[column]:
                    self.distance[column], self.reached_from[column] = length + self.reduced(row, column), row
                if nearest == FREE or self.distance[column] < self.distance[nearest]:
                    nearest = column
        return nearest
