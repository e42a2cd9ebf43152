"""Predictors, and what they say of a cell from the places round it."""

import bisect
from dataclasses import dataclass, field
from operator import mul

from ..bits import Bits
from ..notes import note
from .sheets import Sheet

FEATURES = 31


def clamp(n: int, least: int, most: int) -> int:
    return least if n < least else most if n > most else n


def bound(n: int, most: int) -> int:
    return clamp(n, -most, most)


@dataclass
class Predictor:
    bounds: list[int] = field(default_factory=list)
    weights: list[list[int]] = field(default_factory=lambda: [[3072, -2048]])  # by class
    gains: list[int] = field(default_factory=lambda: [22, 12, 5, 0, 0, 0, 3, 4])


def read_predictor(plain: Bits) -> Predictor:
    used, classes = plain.bits(FEATURES), 1 + plain.bits(3)
    note("numeric predictor of", "one class" if classes == 1 else "several classes")
    bounds = [0]
    while len(bounds) < classes:
        bounds.append(bounds[-1] + plain.number(2**17 - bounds[-1]))
    weights = []
    for _ in range(classes):
        c = plain.bits(4)
        weights.append(
            [plain.signed(2**20 >> c) << c if used >> i & 1 else 0 for i in range(FEATURES)]
        )
    return Predictor(bounds[1:], weights, [plain.bits(7) for _ in range(8)])


@dataclass
class Cell:
    """A cell that is being decoded."""

    at: int
    y: int
    left: int
    features: list[int]
    guess: int
    fraction: int
    scale: int
    hole: bool = False
    value: int = 0


class Neighbourhood:
    """A plane's sheet with its references and its predictor. `top` is the highest value, `T`."""

    def __init__(self, sheet: Sheet, references: list[Sheet], predictor: Predictor, top: int):
        self.sheet, self.references, self.predictor, self.top = sheet, references, predictor, top

        def steps(*places: tuple[int, int]) -> list[int]:
            return [x + y * sheet.down for x, y in places]

        self.own_steps = steps((0, -1), (-1, -1), (1, -1), (-2, 0), (0, -2), (-2, -1))
        self.own_steps += steps((-1, -2), (1, -2), (-2, -2), (2, -2), (-3, 0), (0, -3))
        self.reference_steps = [
            steps((-1, 0), (0, -1), (1, 0), (0, 1), (-1, -1), (1, -1), (-1, 1), (1, 1)),
            steps((-1, 0), (0, -1), (-1, -1), (1, -1), (1, 0)),
            steps((-1, 0), (0, -1)),
        ]
        error_terms = [  # by gain: the sheet, where 0 is the plane's own, and the places
            (0, steps((-1, 0), (0, -1))),
            (0, steps((-1, -1), (1, -1))),
            (0, steps((-2, 0), (0, -2), (-2, -1), (2, -2), (-1, -2))),
            (1, steps((0, 0))),
            (1, steps((-1, 0), (0, -1), (1, 0), (0, 1))),
            (2, steps((0, 0))),
        ]
        self.errors = [
            (gain, [sheet, *references][which].errors, step)
            for gain, (which, places) in zip(predictor.gains, error_terms, strict=False)
            if which <= len(references)
            for step in places
        ]
        near = [(sheet.holes, step) for step in [-1, *self.own_steps[:5]]]
        behind = [(ref.holes, step) for ref in references[:1] for step in (0, 1, sheet.down)]
        self.hole_bits = near + (behind or near[:3])

    def hole_pattern(self, at: int) -> int:
        return sum(holes[at + step] << i for i, (holes, step) in enumerate(self.hole_bits))

    def predict(self, at: int, y: int) -> Cell:
        values, predictor = self.sheet.values, self.predictor
        left = values[at - 1]
        f = [values[at + step] - left for step in self.own_steps]
        for reference, steps in zip(self.references, self.reference_steps, strict=False):
            behind = reference.values[at]
            f += [behind - left] + [reference.values[at + step] - behind for step in steps]
        f += [0] * (FEATURES - 1 - len(f)) + [1]

        # Features 0 to 4 are N, NW, NE, V(-2,0) and V(0,-2), each less L.
        activity = abs(f[0] - f[1]) + abs(f[1]) + abs(f[0] - f[2]) + abs(f[3]) + abs(f[0] - f[4])
        activity = min(activity, 2**17)
        weights = predictor.weights[bisect.bisect_left(predictor.bounds, activity)]
        offset = (128 + sum(map(mul, weights, f)) + 2**31) % 2**32 - 2**31 >> 8
        rounded = offset + 8 >> 4
        guess = clamp(left + rounded, 0, self.top)
        fraction = offset - 16 * rounded if guess == left + rounded else 0
        scale = sum(gain * errors[at + step] for gain, errors, step in self.errors)
        scale = scale + predictor.gains[6] * 2 * activity + predictor.gains[7] * 8 >> 1
        return Cell(at, y, left, f, guess, fraction, scale)
