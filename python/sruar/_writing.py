"""Giving an array its new cells, from memory, from another store or from Dask."""

import ctypes
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, TypedDict

import numpy as np

from . import _native as native
from ._cells import DType, Shape, cast_exactly, from_python, packed, stored_dtype, to_dtype, to_type
from ._handle import Handle
from ._native import library
from .errors import MismatchError, UsageError

# About how much is fetched or converted at once from data that is not ready in memory.
_SLAB_BYTES = 64 << 20


class Coding(TypedDict, total=False):
    """How a new array is coded. The keys are those of `sruar create`."""

    tile: Sequence[int]
    level: Literal["fast", "default", "best"]
    profile: Literal["bounded", "exact"]
    phi: float | Fraction
    block: int | Literal["auto"]
    growth_axis: int


@dataclass(frozen=True)
class Layout:
    """What the library says of an array."""

    name: bytes
    dtype: DType
    shape: Shape
    tile: Shape
    profile: str
    level: str
    stored_bytes: int


@dataclass(frozen=True)
class Job:
    """Cells that an array is owed, from `start` on."""

    layout: Layout
    start: Shape
    data: Any


def find_layout(handle: Handle, name: bytes) -> Layout:
    info = handle.get(library.sruar_find_array, native.ArrayInfo, name)
    shape, tile = tuple(info.shape[: info.rank]), tuple(info.tile[: info.rank])
    profile, level = native.PROFILES[info.profile], native.LEVELS[info.level]
    return Layout(name, to_dtype(info.type), shape, tile, profile, level, info.stored_bytes)


def is_dask(data: Any) -> bool:
    return hasattr(data, "__dask_graph__")


def is_typed(data: Any) -> bool:
    """Whether `data` is an array of some library, rather than Python's numbers and lists."""
    return isinstance(getattr(data, "dtype", None), np.dtype) and hasattr(data, "shape")


def as_array(data: Any) -> Any:
    """Something with a shape, a NumPy type and slices. What is lazy stays so."""
    if hasattr(data, "dims") and hasattr(data, "data"):
        data = data.data
    if not is_typed(data) or isinstance(data, np.generic):
        return from_python(data)
    if any(math.isnan(side) for side in data.shape):
        raise UsageError("the Dask array's shape is unknown; call compute_chunk_sizes() on it")
    return data


def dims_of(data: Any) -> tuple[str, ...] | None:
    """The names that an xarray or sruar array has for its axes."""
    dims = getattr(data, "dims", None)
    return tuple(map(str, dims)) if isinstance(dims, tuple) and dims else None


def axis_number(axis: int, rank: int) -> int:
    if not -rank <= axis < rank:
        raise UsageError(f"there is no axis {axis} in an array of {rank} axes")
    return axis % rank


def _options(coding: Coding, rank: int) -> native.ArrayOptions:
    if unknown := coding.keys() - Coding.__annotations__.keys():
        raise TypeError(
            f"unknown option {min(unknown)!r}; any array can grow and is compressed, "
            f"as set by {', '.join(Coding.__annotations__)}"
        )
    block = coding.get("block", 0)
    options = native.ArrayOptions(
        level=native.choice(coding.get("level", "default"), "level", native.LEVELS),
        profile=native.choice(coding.get("profile", "bounded"), "profile", native.PROFILES),
        block=native.BLOCK_AUTO if block == "auto" else native.unsigned(block, "block", 31),
    )
    if "growth_axis" in coding:
        options.growth_axis = axis_number(coding["growth_axis"], rank)
    if "phi" in coding:
        # Through text, 0.07 is 7/100 and not the nearest binary fraction.
        phi = Fraction(str(coding["phi"])).limit_denominator(2**32 - 1)
        if not 0 < phi < 1:
            raise UsageError(f"phi must lie between 0 and 1, not {coding['phi']}")
        options.phi_numerator, options.phi_denominator = phi.numerator, phi.denominator
    if "tile" in coding:
        tile = [native.unsigned(side, "a tile's side", least=1) for side in coding["tile"]]
        if len(tile) != rank:
            raise UsageError(f"the tile has {len(tile)} axes, but the array has {rank}")
        options.tile = native.axes(tile)
    return options


def create(handle: Handle, name: bytes, data: Any, coding: Coding) -> Job:
    rank = len(data.shape)
    cell_type, options = ctypes.byref(to_type(data.dtype)), ctypes.byref(_options(coding, rank))
    handle.call(library.sruar_create_array, name, cell_type, rank, native.axes(data.shape), options)
    return Job(find_layout(handle, name), (0,) * rank, data)


def _refuse(handle: Handle, layout: Layout, cause: str) -> MismatchError:
    return MismatchError(f"{handle.name}: array {native.decode(layout.name)!r} {cause}")


def _of_stored_type(handle: Handle, layout: Layout, given: Any) -> Any:
    data = as_array(given)
    dtype, stored = stored_dtype(data.dtype), layout.dtype
    narrower = dtype.kind == stored.kind and dtype.kind in "SU" and dtype.itemsize < stored.itemsize
    if dtype == stored or narrower:
        return data
    # Python's numbers have no type of their own.
    if not is_typed(given) and (cast := cast_exactly(data, stored)) is not None:
        return cast
    raise _refuse(handle, layout, f"has type {stored}, but the new cells have type {dtype}")


def _grow(handle: Handle, layout: Layout, shape: Sequence[int], start: Shape, data: Any) -> Job:
    handle.call(library.sruar_grow, layout.name, native.axes(shape))
    return Job(layout, start, data)


def append(handle: Handle, name: bytes, given: Any, axis: int) -> Job:
    layout = find_layout(handle, name)
    data = _of_stored_type(handle, layout, given)
    rank, given_shape = len(layout.shape), tuple(data.shape)
    axis = axis_number(axis, rank)
    if len(given_shape) == rank - 1:
        data = (data if is_dask(data) else packed(data[...], layout.dtype))[
            (slice(None),) * axis + (None,)
        ]
    others = [(*shape[:axis], *shape[axis + 1 :]) for shape in (layout.shape, data.shape)]
    if len(data.shape) != rank or others[0] != others[1]:
        cause = f"has shape {layout.shape}, which {given_shape} cannot extend on axis {axis}"
        raise _refuse(handle, layout, cause)
    start = tuple(side if each == axis else 0 for each, side in enumerate(layout.shape))
    shape = [first + side for first, side in zip(start, data.shape, strict=True)]
    return _grow(handle, layout, shape, start, data)


def enlarge(handle: Handle, name: bytes, given: Any) -> Job:
    layout = find_layout(handle, name)
    data = _of_stored_type(handle, layout, given)
    if len(data.shape) != len(layout.shape):
        raise _refuse(handle, layout, f"has shape {layout.shape}, and cannot become {data.shape}")
    return _grow(handle, layout, data.shape, (0,) * len(layout.shape), data)


def cut_on_grid(start: int, length: int, step: int) -> tuple[int, ...]:
    """The lengths into which multiples of `step` cut the run of `length` from `start`."""
    first = min(step - start % step, length)
    whole, last = divmod(length - first, step)
    return (first, *[step] * whole, *([last] if last else []))


def _slabs(job: Job) -> Iterator[tuple[Shape, Any]]:
    data, layout = job.data, job.layout
    ready = isinstance(data, np.ndarray) and data.flags.c_contiguous and data.dtype == layout.dtype
    if ready or not job.start:
        yield job.start, data[...]
        return
    row_bytes = math.prod(data.shape[1:]) * layout.dtype.itemsize * layout.tile[0]
    done = 0
    step = layout.tile[0] * max(1, _SLAB_BYTES // row_bytes)
    for length in cut_on_grid(job.start[0], data.shape[0], step):
        yield (job.start[0] + done, *job.start[1:]), data[done : done + length]
        done += length


def write_here(handle: Handle, job: Job) -> None:
    """Codes the job's cells in this process."""
    if 0 in job.data.shape:
        return
    for start, slab in _slabs(job):
        cells = packed(slab.compute() if is_dask(slab) else slab, job.layout.dtype)
        if cells.shape != tuple(slab.shape):
            raise _refuse(handle, job.layout, f"is owed {slab.shape}, but got {cells.shape}")
        box = native.axes(start), native.axes(cells.shape)
        handle.call(library.sruar_write, job.layout.name, *box, cells.ctypes.data)


def write(handle: Handle, jobs: Sequence[Job]) -> None:
    """Codes Dask arrays on their workers, all in one computation, and the rest here."""
    remote = []
    for job in jobs:
        if is_dask(job.data) and job.data.size and job.layout.profile == "bounded":
            remote.append(job)
        else:
            write_here(handle, job)
    if remote:
        from ._dask import write_on_workers

        write_on_workers(handle, remote)
