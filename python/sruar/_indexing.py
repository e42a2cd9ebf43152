"""From NumPy's indices to the boxes that the library reads."""

import bisect
import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ._cells import Cells, DType, Shape

# The rising places that an index picks on one axis.
Places = range | Cells
ReadBox = Callable[[Sequence[int], Cells], None]

# The most that is decoded at once only to pick cells out of it.
_BOX_BYTES = 32 << 20


def _integer(item: Any) -> int | None:
    if isinstance(item, bool | np.bool_):
        return None
    try:
        return operator.index(item)
    except TypeError:
        return None


def _listed(item: Any, axis: int, length: int) -> tuple[Places, Cells]:
    listed = np.asarray(item)
    if listed.dtype == bool and listed.shape == (length,):
        listed = np.flatnonzero(listed)
    if listed.ndim != 1 or (listed.size and listed.dtype.kind not in "iu"):
        raise IndexError(f"axis {axis} needs a list of integers, or a mask of length {length}")
    if listed.size and not -length <= int(listed.min()) <= int(listed.max()) < length:
        raise IndexError(f"an index is out of bounds for axis {axis} with size {length}")
    places, order = np.unique(listed.astype(np.int64) % max(length, 1), return_inverse=True)
    return places, order


class Selection:
    """An index, as the cells to read and how to arrange them. Lists count only where `outer`."""

    def __init__(self, key: Any, shape: Shape, outer: bool) -> None:
        self._places: list[Places] = []
        self._orders: list[tuple[int, Cells]] = []
        self._view: list[Any] = []
        items = key if isinstance(key, tuple) else (key,)
        ellipses = sum(item is ... for item in items)
        named = len(items) - ellipses - sum(item is None for item in items)
        if ellipses > 1:
            raise IndexError("an index can only have a single ellipsis ('...')")
        if named > len(shape):
            raise IndexError(f"too many indices: {named}, for an array of {len(shape)} axes")
        for item in items:
            axis = len(self._places)
            if item is ...:
                self._places += map(range, shape[axis : axis + len(shape) - named])
            elif item is not None:
                item = self._pick(item, axis, shape[axis], outer)
            self._view.append(item)
        self._places += map(range, shape[len(self._places) :])

    def _pick(self, item: Any, axis: int, length: int, outer: bool) -> int | slice:
        """Notes an axis's places, and returns what indexes the cells read on it."""
        if isinstance(item, slice):
            places = range(length)[item]
            self._places.append(places if places.step > 0 else places[::-1])
            return slice(None, None, 1 if places.step > 0 else -1)
        index = _integer(item)
        if index is not None:
            if not -length <= index < length:
                raise IndexError(
                    f"index {index} is out of bounds for axis {axis} with size {length}"
                )
            self._places.append(range(index % length, index % length + 1))
            return 0
        if not outer:
            raise IndexError(
                "only integers, slices, ellipsis and None are valid indices; "
                "use .oindex[] for lists and masks"
            )
        listed, order = _listed(item, axis, length)
        self._places.append(listed)
        self._orders.append((axis, order))
        return slice(None)

    def read(self, read_box: ReadBox, dtype: DType, tile: Shape) -> Any:
        cells = np.empty([len(places) for places in self._places], dtype)
        if cells.size:
            _gather(read_box, self._places, tile, cells)
        for axis, order in self._orders:
            cells = cells.take(order, axis)
        return cells[tuple(self._view)]


def _gather(read_box: ReadBox, places: list[Places], tile: Shape, out: Cells) -> None:
    """Reads no tile that holds no wanted cell, and only a bounded number of unwanted cells."""
    start = [int(each[0]) for each in places]
    count = tuple([int(each[-1]) - int(each[0]) + 1 for each in places])
    if count == out.shape and out.flags.c_contiguous:
        read_box(start, out)
        return
    axis = _axis_to_split(places, tile, math.prod(count) * out.itemsize > _BOX_BYTES)
    if axis is None:
        box = np.empty(count, out.dtype)
        read_box(start, box)
        for axis, each in enumerate(places):
            pick = slice(None, None, each.step) if isinstance(each, range) else each - each[0]
            box = box[(slice(None),) * axis + (pick,)]
        out[...] = box
        return
    each, side = places[axis], tile[axis]
    middle = (int(each[0]) // side + int(each[-1]) // side + 1) // 2 * side
    cut = bisect.bisect_left(each, middle)
    for half in slice(None, cut), slice(cut, None):
        part = [*places[:axis], each[half], *places[axis + 1 :]]
        _gather(read_box, part, tile, out[(slice(None),) * axis + (half,)])


def _axis_to_split(places: list[Places], tile: Shape, too_large: bool) -> int | None:
    for axis, (each, side) in enumerate(zip(places, tile, strict=True)):
        spanned = int(each[-1]) // side - int(each[0]) // side + 1
        touched = len(each) if isinstance(each, range) else len(np.unique(each // side))
        if spanned > touched or (too_large and spanned > 1):
            return axis
    return None
