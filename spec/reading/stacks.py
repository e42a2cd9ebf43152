"""The stack of cells that every literal model fills in (literals.md, "Stacks")."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Plane = list[list[int]]


@dataclass
class Stack:
    kind: str  # unsigned, signed, float, opaque or label
    cells: Bytes  # by plane, row, column and byte
    covered: NDArray[np.bool_]  # by plane, row and column
    period: int
    join: str  # fresh, planes, rows or columns

    @classmethod
    def blank(
        cls, kind: str, sides: tuple[int, int, int], size: int, period: int = 1, join: str = "fresh"
    ) -> "Stack":
        return cls(kind, np.zeros((*sides, size), np.uint8), np.zeros(sides, bool), period, join)

    @property
    def size(self) -> int:
        return int(self.cells.shape[3])

    @property
    def literals(self) -> int:
        return int(np.count_nonzero(~self.covered))

    @property
    def has_numbers(self) -> bool:
        return self.size in (1, 2, 4, 8)

    @property
    def numbers(self) -> NDArray[Any]:
        """A view of the cells as unsigned integers."""
        return self.cells.view(f"<u{self.size}")[..., 0]
