"""The range decoder, and the tallies, weights and recent values that give it its odds."""

import bisect
from dataclasses import dataclass, field

from ..fields import unzigzag
from ..notes import note

K = 0x9E3779B97F4A7C15
MASK = 2**64 - 1
TOGGLE, VALUED, TEMPLATE, HOP, OFFSET, VALUE, RANK, STEP, QUIET, MIXED = range(1, 11)


def mix(key: int, other: int) -> int:
    k = (key + other) * K & MASK
    return k ^ k >> 32


def seed(question: int, other: int) -> int:
    return mix(mix(0, question), other)


class RangeDecoder:
    def __init__(self, code: bytes) -> None:
        self.code = code
        self.at = 0
        self.range = MASK
        self.low = self.word() << 32 | self.word()

    def word(self) -> int:
        self.at += 4
        return int.from_bytes(self.code[self.at - 4 : self.at].ljust(4, b"\0"), "big")

    def narrow(self, first: int, size: int) -> None:
        self.low, self.range = self.low - first & MASK, size
        if size < 2**32:
            self.low, self.range = (self.low << 32 | self.word()) & MASK, size << 32

    def answer(self, chance: int) -> bool:
        bound = (self.range >> 16) * chance
        if self.low < bound:
            self.narrow(0, bound)
            return True
        self.narrow(bound, self.range - bound)
        return False

    def symbol(self, starts: list[int]) -> int:
        shift = self.range.bit_length() - 31
        size = self.range >> shift >> 15
        part = min((self.low >> shift) % 2**32 // size, 32767)
        s = bisect.bisect_right(starts, part) - 1
        self.narrow((size << shift) * starts[s], (size << shift) * (starts[s + 1] - starts[s]))
        return s


@dataclass
class Tally:
    check: int
    age: int
    starts: list[int]


@dataclass
class Learnt:
    """What every continued stack takes over. Absent tallies and weights are as at the start."""

    tallies: dict[int, Tally] = field(default_factory=dict)
    weights: dict[int, tuple[int, int]] = field(default_factory=dict)  # odds and wear
    recent: list[int] = field(default_factory=list)
    newest: int = 0
    template: int = 0


class Questions:
    """The questions that one stack's code answers, starting with `toggle` and `valued`."""

    def __init__(self, code: bytes, learnt: Learnt, modulus: int) -> None:
        self.coder = RangeDecoder(code)
        self.learnt = learnt
        self.modulus = modulus
        self.toggle = self.number(seed(TOGGLE, 0))
        self.valued = self.ask(seed(VALUED, 0)) != 0

    def ask(self, *keys: int) -> int:
        tallies = self.learnt.tallies
        hashes = [key * K & MASK for key in keys]
        slots = [h >> 52 for h in hashes]
        checks = [h >> 36 & 255 | 1 for h in hashes]

        def matches(i: int) -> bool:
            return slots[i] in tallies and tallies[slots[i]].check == checks[i]

        depth = 1
        while depth < len(keys) and not (
            matches(depth - 1) and tallies[slots[depth - 1]].age >= 12
        ):
            depth += 1
        for i in reversed(range(depth)):
            if matches(i):
                continue
            if i + 1 < depth:
                tallies[slots[i]] = Tally(checks[i], 4, tallies[slots[i + 1]].starts.copy())
            else:
                tallies[slots[i]] = Tally(checks[i], 0, [4096 * j for j in range(9)])
        s = self.coder.symbol(tallies[slots[0]].starts)
        for slot in slots[:depth]:
            tally = tallies[slot]
            rate = 32768 // (tally.age + 2)
            for j in range(1, 8):
                target = j if j <= s else 32760 + j
                tally.starts[j] += (target - tally.starts[j]) * rate + 16384 >> 15
            tally.age = min(tally.age + 1, 255)
        return s

    def number(self, key: int) -> int:
        digits = 0
        while True:
            more = self.ask(key + digits)
            digits += more
            if more < 7 or digits >= 22:
                break
        digits = min(digits, 22)
        base, known = mix(key, digits), 0
        for i in range(digits):
            known = known * 8 + self.ask(base + (known if i < 3 else 0) * 32 + i) & MASK
        return known

    def offset(self, count: int) -> int:
        places, known = ((count - 1).bit_length() + 2) // 3, 0
        for place in reversed(range(places)):
            largest = min(count - 1 - known >> 3 * place, 8)
            facts = place * 64 + largest * 4 + 2 * (place == places - 1) + (known == 0)
            known += min(self.ask(seed(OFFSET, 0) + facts), largest) << 3 * place
        return known

    def weigh(self, keys: list[int], least_error: int) -> bool:
        weights = self.learnt.weights
        slots = [(key * K & MASK) >> 48 for key in keys]
        odds = sum(weights.setdefault(slot, (0, 0))[0] for slot in slots)
        size = min(abs(odds) >> 4, 4095)
        f = size & 255
        power = 256 + f - (f * (256 - f) * 11 >> 13) << (size >> 8)
        lesser = 2**24 // (256 + power)
        chance = lesser if odds < 0 else 65536 - lesser
        yes = self.coder.answer(chance)
        error = 65536 - chance if yes else chance
        if error >= least_error:
            for slot in slots:
                odds, wear = weights[slot]
                rate = 65535 - wear
                pull = rate * error >> 16
                step = pull * 1200 + 32768 >> 16
                odds = max(-32768, min(32767, odds + (step if yes else -step)))
                weights[slot] = odds, wear + (pull * pull * rate >> 33)
        return yes

    def promote(self, rank: int) -> int:
        recent = self.learnt.recent
        value = recent[rank]
        if not self.valued:
            recent.insert(0, recent.pop(rank))
        return value

    def new_value(self) -> int:
        learnt = self.learnt
        learnt.newest = (learnt.newest + unzigzag(self.number(seed(STEP, 0)))) % self.modulus
        if len(learnt.recent) == 512:
            note("recent values full")
        learnt.recent[511:] = [learnt.newest]
        return self.promote(len(learnt.recent) - 1)

    def stranger(self, first: int) -> int:
        known = len(self.learnt.recent)
        if first >= known:
            return self.new_value()
        n = self.number(seed(RANK, 0))
        if n == 0 or n > known - first:
            return self.new_value()
        return self.promote(first + n - 1)
