"""The header's account of how cells map to values, and that mapping in both directions."""

import bisect

from ..bits import Bits
from ..faults import require
from ..notes import note

ORDERED, PALETTE, GRID, SCALED = range(4)
FRACTION_BITS = {16: 10, 32: 23, 64: 52}
MIDDLE = 2**63


def read_keys(plain: Bits) -> list[int]:
    count = plain.number(65536)
    keys = [plain.number()] if count else []
    unit = 1
    while len(keys) < count:
        times, rest = plain.number(), plain.signed(2**63 - 1)
        gap = ((times + 1) * unit + rest) % 2**64
        keys.append((keys[-1] + gap) % 2**64)
        require(keys[-1] > keys[-2], "a palette's keys do not rise")
        unit = gap // (times + 1) if times < gap else 1
    return keys


class Mapping:
    """Reads the header from `form` to the planes' steps. `keys` is the palette to carry on."""

    def __init__(self, plain: Bits, kind: str, bits: int, planes: int, keys: list[int]) -> None:
        self.kind, self.bits, self.keys = kind, bits, keys
        self.sign = 1 << bits - 1
        self.fraction_bits = FRACTION_BITS[bits] if kind == "float" else 0
        self.infinite = (1 << bits - 1 - self.fraction_bits) - 1
        self.form = plain.bits(2 if kind == "float" else 1)
        self.has_holes = bool(plain.bits(1))
        self.fill = plain.bits(bits) if self.has_holes else 0
        self.zeros = plain.number(self.fraction_bits) if kind == "float" else 0
        self.base, self.exponent, self.step, self.dropped = 0, 0, 1, 0
        if self.form == ORDERED:
            self.base = plain.bits(bits - self.zeros)
        if self.form in (GRID, SCALED):
            self.exponent = 1 + plain.number(self.infinite - 2)
            self.base = MIDDLE + plain.signed(2**63 - 1)
        if self.form in (ORDERED, GRID):
            self.step = 1 + plain.number(2**64 - 2)
            self.dropped = plain.number(56)
        self.steps = [(0, 0)] * planes  # `shift` and `low`
        if self.form == PALETTE:
            self.read_palette(plain)
            self.top = len(self.keys) - 1
        else:
            self.top = plain.number(2**30 - 1)
            if plain.bits(1):
                note("numeric steps")
                self.steps = [(shift := plain.number(29), plain.bits(shift)) for _ in self.steps]
        note("numeric form", self.form, "for", kind)
        for name, value in (
            ("zeros", self.zeros),
            ("dropped", self.dropped),
            ("step", self.step - 1),
        ):
            if value:
                note("numeric", name)

    def read_palette(self, plain: Bits) -> None:
        extends = plain.bits(1)
        note("numeric palette", "extended" if extends else "replaced")
        self.keys = sorted(read_keys(plain) + (self.keys if extends else []))
        require(1 <= len(self.keys) <= 65536, "a palette is empty or too large")
        require(len(set(self.keys)) == len(self.keys), "a palette has a key twice")

    def cell_of(self, value: int, plane: int, tails: Bits) -> int:
        shift, low = self.steps[plane]
        value = value << shift | low
        if self.form == PALETTE:
            key = self.keys[value]
        else:
            value = value << self.dropped | tails.bits(self.dropped)
            key = (self.base + value * self.step) % 2**64
        if self.form in (GRID, SCALED):
            cell = self.float_of_count(key, tails)
        elif self.kind == "float":
            cell = key << self.zeros
            cell = cell ^ self.sign if cell & self.sign else ~key << self.zeros
        else:
            cell = key ^ self.sign if self.kind == "signed" else key
        return cell % (1 << self.bits)

    def float_of_count(self, key: int, tails: Bits) -> int:
        f = self.fraction_bits
        count = key - MIDDLE if key >= MIDDLE else MIDDLE - key - (self.form == SCALED)
        cell = self.sign if key < MIDDLE else 0
        n = count.bit_length() - 1
        if count:
            cell |= self.exponent + n << f | (count << f >> n) % (1 << f)
        if self.form == SCALED:
            rest = max(f - self.zeros - n, 0) if count else self.bits - 1 - self.zeros
            cell |= tails.bits(rest) << self.zeros
        return cell

    def value_of(self, cell: int, plane: int) -> int | None:
        """The value of a known cell; None for a hole."""
        note("numeric known cell in form", self.form, "for", self.kind)
        f, negative = self.fraction_bits, cell & self.sign
        e = cell % self.sign >> f
        counts = self.form in (GRID, SCALED)
        if self.has_holes and (
            cell == self.fill
            or (counts and e == self.infinite)
            or (self.form == GRID and cell == self.sign)
        ):
            return None
        if counts:
            n = e - self.exponent
            count = 0 if n < 0 else 2**61 if n >= 61 else (1 << f) + cell % (1 << f) << n >> f
            key = MIDDLE - count - (self.form == SCALED) if negative else MIDDLE + count
        elif self.kind == "float":
            key = cell ^ (2 * self.sign - 1 if negative else self.sign)
            key >>= self.zeros
        else:
            key = cell ^ self.sign if self.kind == "signed" else cell
        if self.form == PALETTE:
            value = max(bisect.bisect_right(self.keys, key) - 1, 0)
        else:
            value = min(max(key - self.base, 0) // self.step >> self.dropped, self.top)
        return value >> self.steps[plane][0]
