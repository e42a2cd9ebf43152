"""What a stack leaves for the next, and the frame that kept cells form with a stack."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..notes import note
from .flags import Counter
from .mixer import Mixer
from .prediction import Predictor
from .tokens import Tables

JOIN_AXIS = {"planes": 0, "rows": 1, "columns": 2}
SMALL_BYTES = 32768

Cells = NDArray[Any]  # by plane, row and column


def reference_distances(period: int) -> tuple[int, int, int]:
    return (1, 2, max(period, 3)) if period <= 4 else (1, period, 2 * period)


@dataclass
class State:
    predictors: list[Predictor] = field(default_factory=lambda: [Predictor() for _ in range(8)])
    tables: Tables = field(default_factory=dict)
    counters: list[Counter] = field(default_factory=lambda: [Counter() for _ in range(513)])
    palette: list[int] = field(default_factory=list)
    mixer: Mixer = field(default_factory=Mixer)
    kept: dict[str, Cells] = field(default_factory=dict)  # by join

    def frame(self, cells: Cells, join: str) -> Cells:
        """A copy of a stack's cells, after those kept for its join."""
        if join in self.kept:
            kept, axis = self.kept[join], JOIN_AXIS[join]
            if all(kept.shape[other] == cells.shape[other] for other in range(3) if other != axis):
                note("numeric kept", join)
                return np.concatenate([kept, cells], axis)
        return cells.copy()

    def keep(self, frame: Cells, sides: tuple[int, ...], join: str, period: int) -> None:
        """Keeps cells of the frame of a stack with these sides."""
        planes, height, width = sides
        count = SMALL_BYTES // (height * width * frame.itemsize)
        count = min(count, reference_distances(period)[2])
        if join in ("fresh", "planes"):
            count = max(count, period)
        self.kept = {"planes": frame[-count:, -height:, -width:]} if count else {}
        edges = {"rows": frame[-planes:, -2:, -width:], "columns": frame[-planes:, -height:, -2:]}
        for edge, cells in edges.items():
            if join == edge or (join == "fresh" and cells.nbytes <= SMALL_BYTES):
                self.kept[edge] = cells

    def forget(self, cells_in_plane: int) -> None:
        if len(self.palette) > max(4096, cells_in_plane):
            note("numeric palette forgotten")
            self.palette = []
        self.mixer.forget()
