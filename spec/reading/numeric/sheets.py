"""A plane's values, errors and hole bits, with the margin round them."""

from ..stacks import Plane

SIDE_MARGIN, TOP_MARGIN, BOTTOM_MARGIN = 4, 3, 2
MAX_ERROR = 2**20


class Sheet:
    """Places are numbered row by row, so the one at (dx, dy) from `at` is `at + dx + dy * down`."""

    def __init__(self, width: int, height: int, corner: int) -> None:
        self.width, self.height = width, height
        self.down = width + 2 * SIDE_MARGIN
        places = self.down * (TOP_MARGIN + height + BOTTOM_MARGIN)
        self.values, self.errors, self.holes = [0] * places, [0] * places, [False] * places
        for y in range(-3, 1):
            for x in range(-4, 5 if y else 0):
                self.values[self.place(x, y)] = corner

    def place(self, x: int, y: int) -> int:
        return (y + TOP_MARGIN) * self.down + x + SIDE_MARGIN

    def put(self, at: int, value: int, error: int, hole: bool) -> None:
        self.values[at], self.errors[at], self.holes[at] = value, error, hole

    def put_known(self, x: int, y: int, value: int | None, kept: bool) -> None:
        """Known cells must come in C order, since a kept one's error needs those before it."""
        at = self.place(x, y)
        self.put(at, value or 0, 0, value is None)
        left, above = at - (x > 0), at - (y > 0) * self.down
        if kept and value is not None and not self.holes[left] and not self.holes[above]:
            bend = 2 * value - self.values[left] - self.values[above]
            self.errors[at] = min(4 * abs(bend), MAX_ERROR)

    def diagonals(self) -> range:
        return range(self.width + 2 * (self.height - 1))

    def diagonal(self, d: int, known: Plane) -> list[tuple[int, int]]:
        """The place and row of each cell to decode on it."""
        rows = range(max(0, (d - self.width + 2) // 2), min(d // 2 + 1, self.height))
        return [(self.place(d - 2 * y, y), y) for y in rows if not known[y][d - 2 * y]]

    def copy(self, x: int, y: int, columns: range, rows: range) -> None:
        source = self.place(x, y)
        value, error, hole = self.values[source], self.errors[source], self.holes[source]
        for row in rows:
            for column in columns:
                self.put(self.place(column, row), value, error, hole)

    def extend_diagonal(self, d: int) -> None:
        if d < self.width:
            self.copy(d, 0, range(d + 1, d + 5), range(-3, 0))
        y, odd = divmod(d, 2)
        if not odd and y < self.height:
            self.copy(0, y, range(-4, 0), range(y, y + 2))
        y, odd = divmod(d - self.width + 1, 2)
        if not odd and y >= 0:
            self.copy(self.width - 1, y, range(self.width, self.width + 4), range(y, y + 1))

    def extend_last_row(self) -> None:
        for x in range(-4, self.width + 4):
            self.copy(x, self.height - 1, range(x, x + 1), range(self.height, self.height + 2))
