"""The binary arithmetic code, and the counters of holes that use it."""

from dataclasses import dataclass

from ..faults import require


@dataclass
class Counter:
    chance: int = 32768
    uses: int = 0


class Flags:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.low, self.high = 0, 2**32 - 1
        self.code = int.from_bytes(data[:4].ljust(4, b"\0"), "big")
        self.at = 4

    def flag(self, chance: int) -> bool:
        middle = self.low + ((self.high - self.low) * chance >> 16)
        yes = self.code <= middle
        if yes:
            self.high = middle
        else:
            self.low = middle + 1
        while self.low >> 24 == self.high >> 24:
            byte = self.data[self.at] if self.at < len(self.data) else 0
            self.at += 1
            self.low = self.low << 8 & 0xFFFFFFFF
            self.high = (self.high << 8 | 255) & 0xFFFFFFFF
            self.code = (self.code << 8 | byte) & 0xFFFFFFFF
        return yes

    def counted(self, counter: Counter) -> bool:
        yes = self.flag(counter.chance | 1)
        s = (counter.uses + 1).bit_length()
        if yes:
            counter.chance = 65535 - ((65535 - counter.chance) * (2**s - 1) >> s)
        else:
            counter.chance = counter.chance * (2**s - 1) >> s
        counter.uses = min(counter.uses + 1, 63)
        return yes

    def end(self) -> None:
        beyond = self.at - len(self.data)
        require(beyond == (3 if self.low else 4), "the flags are not used up exactly")
