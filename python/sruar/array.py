"""An array in an archive: indexing it and making it grow."""

import math
import os
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import DTypeLike

from . import _native as native
from . import _writing as writing
from ._cells import Cells, DType, Shape
from ._handle import Handle
from ._indexing import Selection
from ._native import library
from ._session import Session
from .attributes import DIMENSIONS, Attributes
from .errors import MismatchError

# About how much iteration reads ahead, where one layer of tiles is less.
_ITERATION_BYTES = 64 << 20
_COMPARED = (int, float, complex, np.generic, np.ndarray)


class Stage(NamedTuple):
    """The shells parsed with one k. They end at `extent`, the paper's n(k)."""

    k: int
    extent: Shape

    @property
    def region(self) -> tuple[slice, ...]:
        """The index of all cells up to the stage's end."""
        return tuple(slice(side) for side in self.extent)


class Array:
    """A lazy view of one array, at whichever commit its archive shows.

    Any number of threads may read it at once. It pickles as the archive's path, that commit and
    its name, and comes back read-only.
    """

    def __init__(self, session: Session, name: str) -> None:
        self._session = session
        self._name = native.encode(name)

    @property
    def _layout(self) -> writing.Layout:
        return self._session.read(lambda handle: writing.find_layout(handle, self._name))

    @property
    def name(self) -> str:
        return native.decode(self._name)

    @property
    def shape(self) -> Shape:
        return self._layout.shape

    @property
    def dtype(self) -> DType:
        return self._layout.dtype

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def nbytes(self) -> int:
        return self.size * self.dtype.itemsize

    @property
    def tile(self) -> Shape:
        """The shape of the unit of decoding."""
        return self._layout.tile

    @property
    def chunks(self) -> Shape:
        """The tile, under the name that Dask, h5py and Zarr use."""
        return self.tile

    @property
    def level(self) -> str:
        return self._layout.level

    @property
    def profile(self) -> str:
        return self._layout.profile

    @property
    def stored_bytes(self) -> int:
        return self._layout.stored_bytes

    @property
    def attrs(self) -> Attributes:
        return Attributes(self._session, self._name)

    @property
    def dims(self) -> tuple[str, ...] | None:
        """The names of the axes, where it has them."""
        dims = tuple(map(str, np.atleast_1d(self.attrs.get(DIMENSIONS, []))))
        return dims if len(dims) == self.ndim else None

    @property
    def stages(self) -> list[Stage]:
        """The committed stages, in order. The last may still be growing."""

        def load(handle: Handle) -> list[Stage]:
            rank = len(writing.find_layout(handle, self._name).shape)
            found = handle.get_list(library.sruar_get_stages, native.Stage, self._name)
            return [Stage(stage.k, tuple(stage.extent[:rank])) for stage in found]

        return self._session.read(load)

    def __repr__(self) -> str:
        if self._session.closed:
            return f"<sruar.Array {self.name!r} of a closed archive>"
        return f"<sruar.Array {self.name!r} {self.shape} {self.dtype}>"

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError("len() of an array with no axes")
        return self.shape[0]

    def __getitem__(self, key: Any) -> Any:
        """Reads cells by integers, slices with any step, ellipsis and None, as NumPy does."""
        return self._select(key, outer=False)

    @property
    def oindex(self) -> "OuterIndexer":
        """Indexing that also takes a list or a mask for each axis, independently, as Zarr's."""
        return OuterIndexer(self)

    def _select(self, key: Any, outer: bool) -> Any:
        def select(handle: Handle) -> Any:
            def read_box(start: Sequence[int], out: Cells) -> None:
                box = native.axes(start), native.axes(out.shape)
                handle.call(library.sruar_read, self._name, *box, out.ctypes.data)

            layout = writing.find_layout(handle, self._name)
            return Selection(key, layout.shape, outer).read(read_box, layout.dtype, layout.tile)

        return self._session.read(select)

    def __eq__(self, other: object) -> Any:
        """Compares all cells with numbers or NumPy's arrays, where a plain False would mislead."""
        return self[...] == other if isinstance(other, _COMPARED) else NotImplemented

    def __ne__(self, other: object) -> Any:
        return self[...] != other if isinstance(other, _COMPARED) else NotImplemented

    __hash__ = object.__hash__

    def __setitem__(self, key: Any, value: Any) -> NoReturn:
        raise TypeError("stored cells never change; use append() or grow()")

    def __iter__(self) -> Iterator[Any]:
        length, layout = len(self), self._layout
        frame_bytes = max(1, math.prod(layout.shape[1:]) * layout.dtype.itemsize)
        most = max(_ITERATION_BYTES, self._session.settings.cache_bytes) // frame_bytes
        # Whole layers of tiles need no cache; a few at once keep all threads at work.
        layers = min(os.cpu_count() or 1, _ITERATION_BYTES // frame_bytes // layout.tile[0])
        step = max(1, min(most, layout.tile[0] * max(1, layers)))
        for first in range(0, length, step):
            for frame in self[first : min(first + step, length)]:
                # A view would keep the frames around it alive.
                yield frame.copy()

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Cells:
        if copy is False:
            raise ValueError("the cells must be decoded, so a copy cannot be avoided")
        return np.asarray(self[...], dtype)

    def append(self, data: Any, axis: int = 0) -> None:
        """Extends the array along `axis`. Data with one axis fewer is one slice.

        The type must be the array's own; Python's numbers and lists must fit it exactly.
        A Dask array is coded on its workers.
        """
        with self._session.change() as handle:
            self._check_dims(data, axis)
            writing.write(handle, [writing.append(handle, self._name, self._steady(data), axis)])

    def grow(self, data: Any) -> None:
        """Takes the whole enlarged array, checks that the old part is unchanged, codes the rest."""
        with self._session.change() as handle:
            self._check_dims(data, 0)
            writing.write_here(handle, writing.enlarge(handle, self._name, self._steady(data)))

    def _check_dims(self, data: Any, axis: int) -> None:
        """Cells whose axes have the array's names in another order may fit, and be scrambled."""
        given = writing.dims_of(data)
        if given is None or not self.dims:
            return
        own = list(self.dims)
        if len(given) == len(own) - 1:
            del own[writing.axis_number(axis, len(own))]
        if list(given) != own and sorted(given) == sorted(own):
            raise MismatchError(
                f"{self._session.source.name}: array {self.name!r} takes the axes {tuple(own)}, "
                f"not {given}; transpose the data"
            )

    def _steady(self, data: Any) -> Any:
        """An array that is given itself must not grow while it is read."""
        own = isinstance(data, Array) and (data._session, data._name) == (self._session, self._name)
        return self._pinned() if own else data

    def _pinned(self) -> "Array":
        return Array(self._session.pinned(), self.name)

    def to_dask(self, chunks: Any = None) -> Any:
        """A Dask array of this commit, which outlives the archive's closing.

        Its chunks are the tiles; "auto" joins whole tiles up to Dask's chunk size.
        """
        import dask.array

        from_array: Any = dask.array.from_array
        pinned = self._pinned()
        meta = np.empty((0,) * pinned.ndim, pinned.dtype)
        return from_array(pinned, pinned.tile if chunks is None else chunks, fancy=False, meta=meta)

    def __dask_tokenize__(self) -> object:
        return "sruar", self._session.source.name, repr(self._session.head), self.name, self.shape


class OuterIndexer:
    def __init__(self, array: Array) -> None:
        self._array = array

    def __getitem__(self, key: Any) -> Any:
        return self._array._select(key, outer=True)
