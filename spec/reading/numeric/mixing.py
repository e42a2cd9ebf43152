"""Method 1: what is known about each cell, from which the mixer's search starts."""

import itertools
from collections import defaultdict
from dataclasses import dataclass

from ..notes import note
from .bands import Band, Bands
from .flags import Flags
from .mixer import Curve, Mixer, Search, scramble
from .prediction import Cell, Neighbourhood, bound, clamp


@dataclass
class RowRecord:
    miss: int = 0
    error: int = 0
    repeats: int = 0


def grade(m: int) -> int:
    return m if m < 2 else 2 * m.bit_length() - 2 + (m >> m.bit_length() - 2 & 1)


def bits_of(*conditions: bool) -> int:
    return sum(condition << i for i, condition in enumerate(conditions))


def contexts(
    cell: Cell, spread: int, unit: int, d: list[int], misses: tuple[int, int], twins: int
) -> list[int]:
    """`misses` are those of the cell's row and the one above, times `sign`."""

    def relative(m: int) -> int:
        r = grade(min(abs(m) * (2**24 // spread) >> 23, 24))
        return 2 * r + (r > 0 and m < 0)

    def near(i: int, most: int) -> int:
        return bound(d[i], most) + most

    g = grade(3 * spread)
    p = [
        g | (0 if unit else abs(cell.fraction)) << 8,
        g // 2 | (cell.fraction < 0) << 6 | (cell.guess >> (unit + 2 if unit else 0)) << 7,
        g // 2 | relative(misses[0]) << 8 | relative(misses[1]) << 16,
        g // 4 | relative(16 * d[0]) << 8 | relative(16 * d[1]) << 16,
        g // 2 | near(0, 4) << 8 | near(1, 4) << 12 | near(2, 4) << 16 | near(3, 2) << 20,
        g // 2 | near(5, 3) << 8 | near(6, 3) << 12 | near(7, 3) << 16,
        g // 2 | twins << 8,
    ]
    return [scramble(pattern, unit << 8 | i) for i, pattern in enumerate(p)]


class Mixing:
    def __init__(self, flags: Flags, mixer: Mixer) -> None:
        self.flags, self.mixer = flags, mixer
        if mixer.crowded:
            note("numeric biases crowded out")

    def start_plane(self, neighbourhood: Neighbourhood) -> None:
        self.top = neighbourhood.top
        self.has_reference = bool(neighbourhood.references)
        self.bands = Bands((12, 21, 27, 30)[len(neighbourhood.references)])
        self.rows: dict[int, RowRecord] = defaultdict(RowRecord)

    def decode_diagonal(self, cells: list[Cell]) -> None:
        cells = [cell for cell in cells if not cell.hole]
        for number, cells_in_band in itertools.groupby(cells, lambda cell: cell.y // 16):
            band = self.bands.band(number)
            for cell in cells_in_band:
                self.decode_cell(cell, band)
            band.learn()

    def candidates(self, cell: Cell, f: list[int]) -> list[int]:
        steps = [0, f[0], f[2], f[1], f[0] - f[1]]
        if self.has_reference:
            steps += [-f[13], f[0] - f[14], f[12]]
        else:
            steps += [-f[3], 2 * f[0] - f[4], f[3]]
        return [cell.left - cell.guess + step for step in steps]

    def decode_cell(self, cell: Cell, band: Band) -> None:
        f = [bound(feature, 2**20) for feature in cell.features]
        corrected = cell.fraction + band.correction(f)
        guess = clamp(cell.guess + (corrected + 8 >> 4), 0, self.top)
        fitted = cell.fraction - 16 * (guess - cell.guess)
        corrected -= 16 * (guess - cell.guess)
        cell.guess, cell.fraction = guess, bound(corrected, 8)
        spread = min(cell.scale >> 5, 2**20) + 1

        row, above = self.rows[cell.y % 1024], self.rows[max(cell.y - 1, 0) % 1024]
        sign = -1 if cell.fraction < 0 else 1
        candidates = self.candidates(cell, f)
        d = [sign * candidate for candidate in candidates]
        twins = bits_of(f[1] == 0, f[0] == f[1], f[0] == f[2], f[3] == 0)
        twins |= bits_of(f[0] == f[4], f[13] == 0, f[14] == 0, f[0] == 0) << 4
        error = (row.error + above.error) // 2
        unit = (3 * spread >> 6).bit_length()
        lo, hi = sorted((sign * -guess, sign * (self.top - guess)))
        v = Search(
            self.flags,
            self.mixer,
            guess,
            sign,
            lo,
            hi,
            unit,
            d,
            curves=[Curve(corrected, spread), Curve(fitted, error // 16 + 2)],
            contexts=contexts(cell, spread, unit, d, (sign * row.miss, sign * above.miss), twins),
            twins=twins,
            plain=row.repeats & 0x0303 | (above.repeats & 0x0303) << 2,
            sloped=(row.repeats & 0xF0) >> 4 | (above.repeats & 0xF000) >> 8,
        ).run()

        cell.value = guess + v
        band.observe(f, bound(16 * v - fitted, 2**20), spread)
        row.miss = bound(16 * v - corrected, 2**20)
        row.error = error - error // 8 + 2 * abs(row.miss)
        row.repeats = (row.repeats << 8 | bits_of(*(c == v for c in candidates))) % 2**32
