"""Writing Dask arrays: workers code the tiles, and this process only adds their pieces."""

import ctypes
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import dask.base
import dask.callbacks
from dask.delayed import delayed

from . import _native as native
from ._cells import Shape, packed, stored_dtype
from ._handle import Handle
from ._native import library
from ._writing import Job, Layout, cut_on_grid
from .errors import MismatchError

# Chunks that grow to whole tiles are kept to this size, or to the size that they had.
_CHUNK_BYTES = 32 << 20


@dataclass
class Parcel:
    """A chunk's coded pieces; None once they are in the archive."""

    name: bytes
    pieces: bytes | None


@dataclass(frozen=True)
class Target:
    """All that a worker knows of the array."""

    layout: Layout
    checkpoint: bytes

    def code(self, chunk: Any, start: Shape, shape: Shape) -> Parcel:
        name, dtype = native.decode(self.layout.name), self.layout.dtype
        given = stored_dtype(chunk.dtype) if hasattr(chunk, "dtype") else dtype
        cells = packed(chunk, dtype)
        fits = given == dtype or (given.kind == dtype.kind in "SU" and given < dtype)
        if cells.shape != shape or not fits:
            raise MismatchError(
                f"array {name!r}: a Dask chunk was to be {dtype} {shape}, "
                f"but is {given} {cells.shape}"
            )
        arguments = _lend(self.checkpoint), native.axes(start), native.axes(shape)
        pieces = Handle(name).get_bytes(library.sruar_code_pieces, *arguments, cells.ctypes.data)
        return Parcel(self.layout.name, pieces)


def _lend(data: bytes) -> Any:
    return ctypes.byref(native.Bytes(native.address(data), len(data)))


def _chunks(job: Job) -> tuple[tuple[int, ...], ...]:
    """Chunks like the data's own, but ending on the tile grid, so that no tile is split."""
    data, tile = job.data, job.layout.tile
    counts = [max(1, round(size / side)) for size, side in zip(data.chunksize, tile, strict=True)]
    for axis, side in enumerate(tile):
        if data.numblocks[axis] == 1:
            counts[axis] = -(-(job.start[axis] + data.shape[axis]) // side)
    most = max(_CHUNK_BYTES // data.dtype.itemsize, math.prod(data.chunksize))

    def steps() -> list[int]:
        return [count * side for count, side in zip(counts, tile, strict=True)]

    for axis in range(len(tile)):
        while counts[axis] > 1 and math.prod(map(min, steps(), data.shape)) > most:
            counts[axis] = (counts[axis] + 1) // 2
    return tuple(map(cut_on_grid, job.start, data.shape, steps()))


def _tasks(handle: Handle, job: Job) -> Iterator[Any]:
    checkpoint = handle.get_bytes(library.sruar_export_checkpoint, job.layout.name)
    # One node of the graph, so that the dictionary travels to each worker once.
    target = delayed(Target(job.layout, checkpoint), traverse=False)
    code = delayed(Target.code)
    chunks = _chunks(job)
    starts = [
        list(itertools.accumulate(sizes[:-1], initial=first))
        for sizes, first in zip(chunks, job.start, strict=True)
    ]
    blocks = job.data.rechunk(chunks).to_delayed(optimize_graph=False).flat
    boxes = zip(itertools.product(*starts), itertools.product(*chunks), strict=True)
    for block, (start, shape) in zip(blocks, boxes, strict=True):
        yield code(target, block, start, shape)


def _add(handle: Handle, result: object) -> None:
    if isinstance(result, Parcel) and result.pieces is not None:
        handle.call(library.sruar_add_pieces, result.name, _lend(result.pieces))
        result.pieces = None


def _run_on_cluster(handle: Handle, client: Any, tasks: list[Any]) -> None:
    import distributed

    as_completed: Any = distributed.as_completed
    pending = {future.key: future for future in client.compute(tasks)}
    try:
        # A result whose worker has died is computed again, and `result` waits for that.
        for future in as_completed(list(pending.values()), loop=client.loop):
            _add(handle, future.result())
            pending.pop(future.key).release()
    finally:
        client.cancel(list(pending.values()))


def write_on_workers(handle: Handle, jobs: Sequence[Job]) -> None:
    base: Any = dask.base
    tasks = [task for job in jobs for task in _tasks(handle, job)]
    client = getattr(base.get_scheduler(collections=tasks), "__self__", None)
    if hasattr(client, "submit"):
        _run_on_cluster(handle, client, tasks)
        return

    # Dask's local schedulers call this on our thread, so pieces need not pile up until the end.
    def after_task(_key: object, result: object, *_: object) -> None:
        _add(handle, result)

    callbacks = [*dask.callbacks.Callback.active, (None, None, None, after_task, None)]
    for result in base.compute(*tasks, callbacks=callbacks):
        _add(handle, result)
