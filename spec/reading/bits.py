"""Bit fields, from the lowest bit of each byte on (pieces.md and numeric.md)."""

from .faults import require


class Bits:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.at = 0

    def bits(self, count: int) -> int:
        first, self.at = self.at, self.at + count
        require(self.at <= 8 * len(self.data), "bit fields are cut short")
        some = int.from_bytes(self.data[first // 8 : (self.at + 7) // 8], "little")
        return some >> first % 8 & (1 << count) - 1

    def number(self, most: int = 2**64 - 1) -> int:
        length = 0
        while length < 64 and self.bits(1):
            length += 1
        number = (1 << length - 1) + self.bits(length - 1) if length else 0
        require(number <= most, f"the number {number} is out of range")
        return number

    def signed(self, most: int) -> int:
        number = self.number(most)
        return -number if number and self.bits(1) else number

    def padding(self) -> int:
        return self.bits(-self.at % 8)

    def end(self) -> None:
        self.padding()
        require(self.at == 8 * len(self.data), "spare bytes follow bit fields")
