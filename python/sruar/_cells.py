"""NumPy's types and arrays, to and from the library's."""

import ctypes
import functools
import warnings
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native as native
from ._native import library
from .errors import UnsupportedError

Cells = NDArray[Any]
DType = np.dtype[Any]
Shape = tuple[int, ...]


def stored_dtype(dtype: DType) -> DType:
    return dtype.newbyteorder("<") if dtype.byteorder == ">" else dtype


def to_type(dtype: DType) -> native.Type:
    result = native.Type()
    if library.sruar_type_parse(dtype.str[1:].encode(), ctypes.byref(result)):
        raise UnsupportedError(f"sruar does not store cells of type {dtype}")
    return result


def to_dtype(cell_type: native.Type) -> DType:
    return _to_dtype(bytes(cell_type))


@functools.lru_cache(maxsize=256)
def _to_dtype(cell_type: bytes) -> DType:
    name = ctypes.create_string_buffer(native.TYPE_NAME_BYTES)
    library.sruar_type_name(ctypes.byref(native.Type.from_buffer_copy(cell_type)), name)
    return np.dtype(name.value.decode())


def packed(data: Any, dtype: DType) -> Cells:
    """`data` in memory as the library takes it: little-endian and in C order."""
    if isinstance(data, np.ma.MaskedArray) and data.mask.any():
        raise UnsupportedError("a mask cannot be stored; fill the masked cells first")
    return np.asarray(data, dtype, order="C")


def from_python(data: Any) -> Cells:
    """As `np.asarray`, which would round large integers among floats or others of either sign."""
    cells = np.asarray(data)
    if cells.dtype.kind not in "fc" or not isinstance(data, list | tuple):
        return cells
    if not (abs(cells[np.isfinite(cells)]) >= np.float64(2**53)).any():
        return cells
    items = np.asarray(data, object)
    numbers = [item.item() if isinstance(item, np.generic) else item for item in items.flat]
    for dtype in cells.dtype, np.int64, np.uint64:
        with suppress(OverflowError, TypeError, ValueError):
            cast = np.array(numbers, dtype)
            if all(a == b or b != b for a, b in zip(cast.tolist(), numbers, strict=True)):
                return cast.reshape(cells.shape)
    raise UnsupportedError("no one type holds all these numbers exactly; give a NumPy array")


def same_values(a: Cells, b: Cells) -> bool:
    """Equality in which NaN equals NaN, and NaT equals NaT."""
    return a.shape == b.shape and bool(np.all((a == b) | ((a != a) & (b != b))))


def cast_exactly(cells: Cells, dtype: DType) -> Cells | None:
    """`cells` as `dtype`, or None where a value would change."""
    if cells.size and cells.dtype.kind != dtype.kind and {cells.dtype.kind, dtype.kind} - {*"iufc"}:
        return None
    with warnings.catch_warnings(action="ignore"):
        cast = cells.astype(dtype)
        back = cast.astype(cells.dtype)
    # The way back undoes a wrap between signed and unsigned, and the plain comparison rounds.
    return cast if not cells.size or same_values(back, cells) and same_values(cast, cells) else None
