"""Method 1's bands, which fit a correction to the predictor by least squares."""

import copy
import functools
from operator import mul, or_

import numpy as np

from ..notes import note
from .prediction import bound


class Band:
    def __init__(self, number: int, features: int) -> None:
        self.number = number
        self.weights = [0] * features
        # C[i][j] on both sides of the diagonal. The sums stay below 2^35, and so fit.
        self.sums = np.zeros((features, features + 1), np.int64)
        self.vectors: list[list[int]] = []

    def correction(self, f: list[int]) -> int:
        return bound(512 + sum(map(mul, self.weights, f)) >> 10, 2**24)

    def observe(self, f: list[int], target: int, spread: int) -> None:
        f = f[: len(self.weights)]
        factor = 2**29 // max(
            spread + abs(target) // 2 + 4, functools.reduce(or_, map(abs, f)) // 8
        )
        g = [feature * factor + 2**19 >> 20 for feature in f]
        self.vectors.append([*g, target * factor + 2**23 >> 24])

    def learn(self) -> None:
        g, w = np.array(self.vectors, np.int64), self.weights
        self.vectors = []
        self.sums += g[:, :-1].T @ g - (self.sums >> 6)
        for i, row in enumerate(self.sums.tolist()):
            rest = row[-1] * 2**14 - sum(map(mul, row, w)) + row[i] * w[i]
            size = min(abs(rest) // (row[i] + 2**15), 2**17)
            w[i] = -size if rest < 0 else size


class Bands:
    """The 64 slots of one plane."""

    def __init__(self, features: int) -> None:
        self.features = features
        self.slots: dict[int, Band] = {}

    def held(self, number: int) -> Band | None:
        band = self.slots.get(number % 64)
        return band if band and band.number == number else None

    def band(self, number: int) -> Band:
        band = self.held(number)
        if band is None:
            band = copy.deepcopy(self.held(number - 1)) or Band(number, self.features)
            band.number = number
            if number >= 64:
                note("numeric band in a used slot")
            self.slots[number % 64] = band
        return band
