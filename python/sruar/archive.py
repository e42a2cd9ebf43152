"""An open archive: its members, commits and transactions."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any, Literal, NamedTuple, NoReturn, Self, Unpack

import numpy as np
from numpy.typing import DTypeLike

from . import _native as native
from . import _writing as writing
from ._cells import DType, Shape
from ._handle import Handle
from ._native import library
from ._session import Head, Session, Settings
from ._source import Location, Source
from .array import Array
from .attributes import DIMENSIONS, Attributes
from .errors import MismatchError, NotFoundError, UsageError
from .files import Files
from .verification import Report, verify_source

CACHE_BYTES = 256 << 20


class Commit(NamedTuple):
    number: int
    time: datetime
    message: str
    sha256: str


def open(
    source: Location,
    mode: Literal["r", "r+", "a", "x"] = "r",
    *,
    commit: int | None = None,
    threads: int | None = None,
    cache_bytes: int = CACHE_BYTES,
    memory_limit: int | None = None,
    wait: bool = True,
) -> "Archive":
    """Opens an archive at a path or, for reading, at a URL or in a seekable binary file object.

    Args:
        mode: "r" reads. "a" also writes, and starts a missing archive; with "r+" the archive must
            exist, and with "x" it must not. A new archive appears at its first commit or `close`.
        commit: read the archive as this commit left it, counting from 1.
        threads: for coding; by default, the cores available.
        cache_bytes: the most memory that decoded tiles are kept in.
        memory_limit: for the dictionary of an array with the exact profile.
        wait: whether a change waits for other writers or raises LockedError.
    """
    if str(mode).startswith("w"):
        raise UsageError("no mode overwrites an archive; give 'x' for a new one, or 'a' for any")
    native.choice(mode, "mode", list(native.MODES))
    place = Source(source)
    if mode != "r" and (place.path is None or commit is not None):
        what = "an earlier commit" if place.path else "a URL or file object"
        raise UsageError(f"{place.name}: {what} can only be opened with mode 'r'")
    settings = Settings(
        mode,
        native.unsigned(threads or 0, "threads", 32),
        native.unsigned(cache_bytes, "cache_bytes"),
        native.unsigned(memory_limit or 0, "memory_limit"),
        wait,
    )
    number = 0 if commit is None else native.unsigned(commit, "commit", least=1)
    session = Session(place, settings, Head(number))
    with session.main():
        return Archive(session)


def _first_cells(data: Any, shape: Sequence[int] | int | None, dtype: DTypeLike | None) -> Any:
    sides = None if shape is None else tuple(np.ravel(shape).tolist())
    if data is None:
        if sides is None or dtype is None or 0 not in sides:
            raise UsageError(
                "cells are written once, so an array needs its data, "
                "or a dtype and an empty shape to append to, such as (0, 512, 512)"
            )
        return np.empty(sides, dtype)
    if dtype is None:
        data = writing.as_array(data)
    elif not writing.is_typed(data) and np.dtype(dtype).kind not in "biuSU":
        data = np.asarray(data, dtype)
    elif (data := writing.as_array(data)).dtype != dtype:
        data = _as_type(data, np.dtype(dtype))
    if sides is not None and sides != tuple(data.shape):
        raise UsageError(f"the data has shape {data.shape}, not {sides}")
    return data


def _as_type(data: Any, dtype: DType) -> Any:
    """Floats and times round as asked, but no integer wraps and no fraction or letter is cut."""
    if writing.is_dask(data):
        meta = np.empty((0,) * data.ndim, data.dtype).astype(dtype)
        return data.map_blocks(_as_type, dtype, meta=meta)
    cells = np.asanyarray(data)
    with np.errstate(invalid="ignore"):
        cast = cells.astype(dtype)
    if dtype.kind in "SU":
        changed = (cast != cells.astype(dtype.kind)).any()
    else:
        changed = dtype.kind in "biu" and cells.dtype.kind in "biufO" and (cast != cells).any()
    if changed:
        raise MismatchError(f"the data has values that {dtype} cannot hold; convert it first")
    return cast


def _tile(chunks: Any, shape: Shape) -> Sequence[int] | None:
    """The tile that `chunks` means to h5py and Zarr, or None where they would choose."""
    if chunks is None or isinstance(chunks, bool) or (isinstance(chunks, str) and chunks == "auto"):
        return None
    sides = list(chunks) if np.ndim(chunks) else [chunks] * len(shape)
    for axis, length in enumerate(shape[: len(sides)]):
        if sides[axis] in (None, -1):
            sides[axis] = max(1, length)
    return sides


class Archive(Mapping[str, Array]):
    """The arrays of an archive at one commit, by name; `sruar.open` makes one.

    Each change is durable when it returns. Other writers are kept out only during a change.
    """

    def __init__(self, session: Session) -> None:
        self._session = session

    # A mapping would compare by content.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if failure is None:
            self.close()
        else:
            self._session.close()

    def close(self) -> None:
        """Frees the archive and its arrays. A file object that it was read from stays open.

        A new archive to which nothing was written gets an empty first commit.
        """
        self._session.leave_file()
        self._session.close()

    def __repr__(self) -> str:
        state = "closed" if self._session.closed else f"at commit {self.commit}"
        return f"<sruar.Archive {self._session.source.name!r} {state}>"

    def _names(self) -> list[str]:
        def load(handle: Handle) -> list[str]:
            indices = range(library.sruar_array_count(handle.pointer))
            infos = (handle.get(library.sruar_array_at, native.ArrayInfo, i) for i in indices)
            return [native.decode(info.name) for info in infos]

        return self._session.read(load)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names())

    def __len__(self) -> int:
        return len(self._names())

    def __getitem__(self, name: str) -> Array:
        if not isinstance(name, str):
            raise NotFoundError(f"{self._session.source.name}: there is no array {name!r}")
        self._session.read(lambda handle: writing.find_layout(handle, native.encode(name)))
        return Array(self._session, name)

    def __setitem__(self, name: str, data: Any) -> None:
        self.create_array(name, data)

    def __delitem__(self, name: str) -> NoReturn:
        raise TypeError("an archive is append-only, so its arrays cannot be removed")

    @property
    def attrs(self) -> Attributes:
        return Attributes(self._session, None)

    @property
    def files(self) -> Files:
        return Files(self._session)

    @property
    def commit(self) -> int:
        """The number of the commit shown; 0 before the first."""
        return self._session.head.number

    def log(self) -> list[Commit]:
        """The commits up to the one shown, oldest first."""

        def describe(handle: Handle, number: int) -> Commit:
            info = handle.get(library.sruar_get_commit, native.CommitInfo, number)
            time = datetime.fromtimestamp(info.time, UTC)
            return Commit(number, time, native.decode(info.message), bytes(info.sha256).hex())

        numbers = range(1, self.commit + 1)
        return self._session.read(lambda handle: [describe(handle, each) for each in numbers])

    @property
    def stats(self) -> dict[str, int]:
        """Bytes and cells read and written so far, but for reads that overlapped another's."""
        with self._session.main() as handle:
            totals = library.sruar_get_stats(handle.pointer).contents
            return {name: getattr(totals, name) for name, *_ in totals._fields_}

    def refresh(self) -> None:
        """Moves the archive and its arrays to the newest commit."""
        self._session.refresh()

    def verify(self, *, quick: bool = False, head: str | None = None, check: bool = True) -> Report:
        """`sruar.verify` of the whole file, later commits included."""
        return verify_source(self._session.source, quick, head, check)

    @contextmanager
    def transaction(
        self, message: str | None = None, *, parity: float | None = None
    ) -> Iterator[Self]:
        """Makes this thread's changes in the block one commit, or none if anything fails.

        New cells can be read once they are committed. `parity` sets the percentage of parity for
        this commit and later ones. A transaction inside another is a part of it.
        """
        with self._session.change(message) as handle:
            if parity is not None:
                handle.call(library.sruar_set_parity, parity)
            yield self

    def create_array(
        self,
        name: str,
        data: Any = None,
        *,
        shape: Sequence[int] | int | None = None,
        dtype: DTypeLike | None = None,
        dims: Sequence[str] | None = None,
        attrs: Mapping[str, Any] | None = None,
        chunks: Sequence[int | None] | int | Literal["auto"] | None = None,
        **coding: Unpack[writing.Coding],
    ) -> Array:
        """Stores `data`, or starts an empty array from `dtype` and a `shape` with a zero in it.

        `data` may be lazy: h5py and Zarr arrays are copied in slabs, and a Dask array is coded on
        its workers. `dims` names the axes, as a DataArray's own do. `chunks` gives the tile as h5py
        and Zarr spell it. A `dtype` may round floats, and is refused where it would change more.
        """
        if dims is None and DIMENSIONS not in (attrs or {}):
            dims = writing.dims_of(data)
        data = _first_cells(data, shape, dtype)
        attributes = dict(attrs or {})
        if dims is not None:
            attributes[DIMENSIONS] = [dims] if isinstance(dims, str) else list(dims)
            if len(attributes[DIMENSIONS]) != len(data.shape):
                raise UsageError(f"{dims} does not name the {len(data.shape)} axes of the data")
        if (tile := _tile(chunks, data.shape)) is not None:
            coding.setdefault("tile", tile)
        array = Array(self._session, name)
        with self._session.change() as handle:
            job = writing.create(handle, native.encode(name), data, coding)
            array.attrs.update(attributes)
            writing.write(handle, [job])
        return array

    # h5py's name for it.
    create_dataset = create_array
