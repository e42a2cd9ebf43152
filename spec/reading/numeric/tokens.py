"""Method 0: residuals as tokens and plain bits in a rANS code."""

import bisect

from ..bits import Bits
from ..faults import require
from ..fields import Fields
from ..notes import note
from .prediction import Cell, Neighbourhood, clamp

FIRST = [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 20, 28, 44, 76]
EXTRA = [0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 2, 2, 3, 4, 5]
ESCAPE = 15
LOWEST_STATE = 65536


class Table:
    def __init__(self, level: int) -> None:
        mean = 9 + 2 * (level % 4) << (min(level, 27) >> 2)
        ratio = (mean << 16) // (mean + 128)
        left = [32752]
        while len(left) <= FIRST[ESCAPE]:
            left.append(left[-1] * ratio >> 16)
        self.start = [32752 - left[first] + t for t, first in enumerate(FIRST)] + [32768]
        self.rate = 2048

    def learn(self, token: int) -> None:
        for t in range(1, 16):
            target = t if t <= token else 32752 + t
            self.start[t] += (target - self.start[t]) * self.rate + 16384 >> 15
        self.rate -= self.rate * self.rate + 16384 >> 15


Tables = dict[tuple[int, int], Table]  # by level and shape


def residual_of(value: int, cell: Cell) -> int:
    a = value - cell.guess if cell.fraction < 0 else cell.guess - value
    return 2 * a if a >= 0 else -2 * a - 1


def value_of(residual: int, cell: Cell) -> int:
    a = -(residual + 1) // 2 if residual % 2 else residual // 2
    return cell.guess + a if cell.fraction < 0 else cell.guess - a


class Tokens:
    def __init__(self, stream: Fields, plain: Bits, group_size: int, tables: Tables) -> None:
        self.stream, self.plain, self.group_size, self.tables = stream, plain, group_size, tables
        self.states: list[int] = []
        self.learners = 0xFFFF
        self.cells_in_chunk = self.cells_in_stack = 0
        self.top = 0

    def start_plane(self, neighbourhood: Neighbourhood) -> None:
        self.top = neighbourhood.top

    def end_chunk(self) -> None:
        require(set(self.states) <= {LOWEST_STATE}, "a rANS chunk ends in the wrong state")

    def decode_diagonal(self, cells: list[Cell]) -> None:
        if not self.states or self.cells_in_chunk >= 2**18:
            note("numeric chunk", "later" if self.states else "first")
            self.end_chunk()
            self.states = [self.stream.u32() for _ in range(self.group_size)]
            require(min(self.states) >= LOWEST_STATE, "a rANS state is too low")
            self.cells_in_chunk = 0
        if self.cells_in_stack >= 2**16 and self.learners == 0xFFFF:
            note("numeric fewer learners")
            self.learners = 0x1111
        for first in range(0, len(cells), self.group_size):
            group = enumerate(cells[first : first + self.group_size])
            self.decode_group({i: cell for i, cell in group if not cell.hole})
        self.cells_in_chunk += len(cells)
        self.cells_in_stack += len(cells)

    def table_for(self, cell: Cell) -> tuple[Table, int]:
        """The cell's table, and its number `k` of further plain bits."""
        s = clamp(cell.scale, 16, 2**22 - 1)
        level = 4 * (s.bit_length() - 5) + (s >> s.bit_length() - 3 & 3)
        left, north, corner = cell.left, cell.left + cell.features[0], cell.left + cell.features[1]
        if level >= 28:
            k = level - 24 >> 2
            shape = (north == corner) + 2 * (left == corner)
        else:
            k = 0
            kind = 0 if cell.guess in (0, self.top) else 1 + (north == corner) + (left == corner)
            side = min(residual_of(left if north == corner else north, cell), 3)
            shape = 16 * kind + 4 * side + (min(abs(cell.fraction), 7) >> 1)
        if (level, shape) not in self.tables:
            self.tables[level, shape] = Table(level)
        return self.tables[level, shape], k

    def set_state(self, i: int, x: int) -> None:
        if x < LOWEST_STATE:
            x = x << 16 | int.from_bytes(self.stream.take(2), "little")
        self.states[i] = x

    def decode_group(self, cells: dict[int, Cell]) -> None:
        found = []
        for i, cell in cells.items():
            table, k = self.table_for(cell)
            high, slot = divmod(self.states[i], 32768)
            token = bisect.bisect_right(table.start, slot) - 1
            start, stop = table.start[token : token + 2]
            self.set_state(i, (stop - start) * high + slot - start)
            found.append((i, cell, table, k, token))
        # Steps 2 to 4 each touch something of their own, so one pass serves for all three.
        for i, cell, table, k, token in found:
            if token == ESCAPE:
                note("numeric escape")
                more = self.plain.number(2**31 - 1 >> k + 5) << k + 5
                more += self.plain.bits(k + 5)
            else:
                x, more = divmod(self.states[i], 1 << EXTRA[token] + k)
                self.set_state(i, x)
            if self.learners >> i & 1:
                table.learn(token)
            cell.value = value_of((FIRST[token] << k) + more, cell)
            require(0 <= cell.value <= self.top, "a value is out of range")
        self.learners = (self.learners << 1 | self.learners >> 15) & 0xFFFF
