"""Method 1's search for one cell's value, and the mixer that gives each question its odds."""

import itertools
from dataclasses import dataclass, field

from .flags import Flags
from .prediction import bound


def _tail(i: int) -> int:
    p = 4096 * (80 + i) // 80
    for _ in range(4):
        p = p * p >> 12
    return 2**42 // (p + 4096)


TAIL = [_tail(i) for i in range(257)]
_Q = itertools.accumulate(range(256), lambda q, _: q * 68438 >> 16, initial=65536)
CHANCE = [2**32 // (q + 65536) for q in _Q]


def log(m: int) -> int:
    j = m >> m.bit_length() - 9 & 255
    return 2048 * (m.bit_length() - 1) + 8 * j + j * (256 - j) * 11 // 1024


def scramble(a: int, b: int) -> int:
    return ((a + b * 0x3D4D51CB) * 0x9E3779B1 & 0xFFFFFFFF) >> 14


@dataclass
class Mixer:
    weights: list[list[int]] = field(default_factory=lambda: [[49152, 16384] for _ in range(64)])
    biases: dict[int, tuple[int, int]] = field(default_factory=dict)  # logit and evidence
    crowded: bool = False  # whether `t` has ever been above 1

    def decide(self, flags: Flags, pair: int, inputs: list[int], places: list[int]) -> bool:
        weights, biases = self.weights[pair], self.biases
        x = weights[0] * inputs[0] + weights[1] * inputs[1] >> 16
        x = bound(x + sum(biases.setdefault(place, (0, 0))[0] for place in places), 32767)
        i, r = divmod(abs(x), 128)
        small = max(CHANCE[i] * (128 - r) + CHANCE[i + 1] * r >> 7, 1)
        chance = small if x < 0 else 65536 - small
        yes = flags.flag(chance)

        miss = 65536 * yes - chance
        for i in range(2):
            weights[i] = bound(weights[i] + (miss * inputs[i] + 2**19 >> 20), 2**20)
        gain = (chance * (65536 - chance) >> 25) + 1
        for place in places:
            logit, evidence = biases[place]
            logit += miss * (65535 // (20 + (evidence >> 6))) + 2**19 >> 20
            biases[place] = bound(logit, 32767), min(evidence + gain, 65535)
        return yes

    def forget(self) -> None:
        for t in range(1, 256):
            self.biases = {at: bias for at, bias in self.biases.items() if bias[1] >= 256 * t}
            if len(self.biases) <= 8192:
                break
            self.crowded = True


@dataclass
class Curve:
    middle: int
    width: int
    inner: int = 2**30
    outer: int = 0

    def mass_from(self, split: int, sign: int) -> int:
        away = 16 * split - 8 - sign * self.middle
        i, r = divmod(abs(away) * (2**28 // self.width) >> 17, 256)
        tail = TAIL[i] - ((TAIL[i] - TAIL[i + 1]) * r >> 8) if i < 256 else 0
        return 2**30 - tail if away < 0 else tail


@dataclass
class Search:
    """All that is known about a cell, under the specification's names."""

    flags: Flags
    mixer: Mixer
    guess: int
    sign: int
    lo: int
    hi: int
    unit: int
    d: list[int]
    curves: list[Curve]
    contexts: list[int]
    twins: int
    plain: int
    sloped: int

    def run(self) -> int:
        """The cell's value less the guess."""
        outwards = self.ask(0, 0)
        reach = 0
        for step in itertools.count():
            reach += 2**self.unit if step < 4 else reach // 2
            if reach > (self.hi if outwards else -self.lo - 1):
                break
            node = min(step, 7) + (1 if outwards else 9)
            if self.ask(node, reach if outwards else -reach) != outwards:
                break
        depth = 0
        while self.lo < self.hi:
            split = self.lo + (self.hi - self.lo + 1) // 2
            if depth < 2 or self.unit < 7 or any(self.lo <= d <= self.hi for d in self.d):
                self.ask(17 + 2 * min(depth, 6) + outwards, split)
            else:
                self.narrow(split, self.flags.flag(32768))
            depth += 1
        return self.sign * self.lo

    def narrow(self, split: int, yes: bool) -> None:
        if yes:
            self.lo = split
        else:
            self.hi = split - 1

    def places(self, node: int, split: int) -> list[int]:
        lo, hi = self.lo, self.hi
        sides = sum(1 << i + 8 * (d >= split) for i, d in enumerate(self.d) if lo <= d <= hi)
        stage = (node > 0) + (node > 8) + (node > 16)
        size = min(split - lo, hi - split + 1).bit_length() if node > 16 else self.unit
        q = 4 * size + stage << 8
        return [context ^ node for context in self.contexts] + [
            scramble(sides, q | 8),
            scramble(sides & 0x0F0F | self.twins << 16, q | 9),
            scramble(sides & 0x0303 | self.plain << 16, q | 10),
            scramble(sides & 0xF0F0 | self.sloped << 16, q | 11),
            scramble(self.guess + self.sign * split << 1 | (self.sign < 0), q | 12),
        ]

    def ask(self, node: int, split: int) -> bool:
        if not self.lo < split <= self.hi:
            return split <= self.lo
        masses = [(curve, curve.mass_from(split, self.sign)) for curve in self.curves]
        inputs = [log(mass - c.outer + 4096) - log(c.inner - mass + 4096) for c, mass in masses]
        pair = 2 * node + (self.unit > 0)
        yes = self.mixer.decide(self.flags, pair, inputs, self.places(node, split))
        self.narrow(split, yes)
        for curve, mass in masses:
            if yes:
                curve.inner = mass
            else:
                curve.outer = mass
        return yes
