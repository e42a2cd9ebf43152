"""The rows near the one being decoded, and what both models read from them."""

from dataclasses import dataclass

from ..stacks import Plane

MARGIN = 8


def widened(row: list[int]) -> list[int]:
    """The row with its end cells repeated. Negative indices reach the copies of column 0."""
    return row + [row[-1]] * MARGIN + [row[0]] * MARGIN


def lane(row: list[int], x: int, value: int) -> int:
    return sum((row[x - 3 + i] != value) << i for i in range(8))


def run_end(row: list[int], x: int, end: int, value: int) -> int:
    while x < end and row[x] == value:
        x += 1
    return min(x, end)


@dataclass
class Near:
    template: int  # the row's, `T`
    above1: list[int]
    above2: list[int]
    above3: list[int]
    behind_up: list[int]
    behind: list[int]
    behind_down1: list[int]
    behind_down2: list[int]

    @classmethod
    def of(cls, y: int, width: int, earlier: Plane, previous: Plane, template: int) -> "Near":
        """`earlier` is the edge rows and then this plane's rows before row `y`."""
        if not earlier:
            template = 4 if template in (1, 2) else 3
            earlier = [previous[0] if template == 4 else [0] * width]
        above = [earlier[-min(n, len(earlier))] for n in (1, 2, 3)]
        if template in (1, 2, 4):
            behind = [previous[max(0, min(y + n, len(previous) - 1))] for n in (-1, 0, 1, 2)]
        else:
            behind = [above[0]] * 4
        return cls(template, *map(widened, above + behind))

    def neighbours(self, x: int, *excluded: int) -> list[int]:
        values = (
            self.above1[x],
            self.above1[x + 1],
            self.behind[x],
            self.behind_down1[x + 1],
            self.above1[x + 2],
            self.above1[x - 1],
            self.above2[x],
            self.above1[x + 4],
            self.behind_down2[x + 4],
            self.behind_down2[x - 3],
        )
        return [value for value in dict.fromkeys(values) if value not in excluded]
