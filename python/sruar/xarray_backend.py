"""The backend through which xarray opens archives."""

import os
from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import AbstractDataStore, BackendArray, BackendEntrypoint
from xarray.backends.store import StoreBackendEntrypoint
from xarray.core import indexing

from . import archive
from ._cf import same_attribute, split_dimensions
from .array import Array

_SIGNATURE = b"\x89SRU\r\n\x1a\n"
# How the command starts the keys of what it finds around a netCDF variable.
_GLOBAL, _VARIABLE = "global:", "variable:"
# The axis that its --stack adds.
_FRAMES = "frame"


class _LazyArray(BackendArray):
    def __init__(self, array: Array) -> None:
        self.array = array
        self.shape = array.shape
        self.dtype = array.dtype

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return indexing.explicit_indexing_adapter(
            key, self.shape, indexing.IndexingSupport.OUTER, self._read
        )

    def _read(self, key: tuple[Any, ...]) -> Any:
        return self.array.oindex[(*key, ...)]


class _Store(AbstractDataStore):
    def __init__(self, opened: archive.Archive) -> None:
        self.archive = opened
        self.variables: dict[str, xr.Variable] = {}
        self.attrs = opened.attrs.asdict()
        axes: dict[str, tuple[int, Any]] = {}
        for name, array in opened.items():
            self.variables[name] = _variable(array, axes)
        for variable in list(self.variables.values()):
            self._unfold(variable)

    def _unfold(self, variable: xr.Variable) -> None:
        """Puts back the file's attributes and coordinates that the command keeps on an array."""
        attrs = variable.attrs
        for key in [key for key in attrs if key.startswith(_GLOBAL)]:
            if same_attribute(
                self.attrs.setdefault(key.removeprefix(_GLOBAL), attrs[key]), attrs[key]
            ):
                del attrs[key]
        for key in [key for key in attrs if key.startswith(_VARIABLE) and key.count(":") == 1]:
            name, values = key.removeprefix(_VARIABLE), np.asarray(attrs[key])
            # What held only for the first of several inputs stays an attribute.
            if values.shape != ((variable.sizes[name],) if name in variable.dims else ()):
                continue
            keys = [each for each in attrs if each.startswith(f"{key}:")]
            own = {each.removeprefix(f"{key}:"): attrs[each] for each in keys}
            if _FRAMES in variable.dims and not values.ndim and " since " in str(own.get("units")):
                continue
            found = xr.Variable((name,) * values.ndim, values, own)
            first: Any = self.variables.setdefault(name, found)
            if first.identical(found):
                for each in key, *keys:
                    del attrs[each]

    def get_attrs(self) -> dict[str, Any]:
        return self.attrs

    def get_variables(self) -> dict[str, xr.Variable]:
        return self.variables

    def close(self) -> None:
        # As with xarray's other backends, lazy variables open the file again when they need it.
        self.archive._session.release()


def _variable(array: Array, axes: dict[str, tuple[int, Any]]) -> xr.Variable:
    """An axis whose name is taken, with other coordinates or another length, gets its own."""
    dims, attrs = split_dimensions(array)
    for axis, (dim, size) in enumerate(zip(dims, array.shape, strict=True)):
        key = _VARIABLE + dim
        marks = [attrs.get(key), attrs.get(f"{key}:units")]
        first_size, first_marks = axes.setdefault(dim, (size, marks))
        pairs = zip(marks, first_marks, strict=True)
        if size == first_size and all(
            a is None or b is None or same_attribute(a, b) for a, b in pairs
        ):
            continue
        dims[axis] = f"{array.name}_{dim}"
        for each in [each for each in attrs if f"{each}:".startswith(f"{key}:")]:
            attrs[_VARIABLE + dims[axis] + each.removeprefix(key)] = attrs.pop(each)
    encoding = {"preferred_chunks": dict(zip(dims, array.tile, strict=True))}
    return xr.Variable(dims, indexing.LazilyIndexedArray(_LazyArray(array)), attrs, encoding)


class SruarBackend(BackendEntrypoint):
    """`xarray.open_dataset(source, engine="sruar")`; it also takes `commit` and `cache_bytes`."""

    description = "Open sruar archives (.sru)"

    def guess_can_open(self, filename_or_obj: Any) -> bool:
        try:
            if isinstance(filename_or_obj, str | os.PathLike):
                if os.fsdecode(filename_or_obj).lower().endswith(".sru"):
                    return True
                with open(filename_or_obj, "rb") as file:
                    return file.read(len(_SIGNATURE)) == _SIGNATURE
            place = filename_or_obj.tell()
            filename_or_obj.seek(0)
            start = filename_or_obj.read(len(_SIGNATURE))
            filename_or_obj.seek(place)
            return bool(start == _SIGNATURE)
        except (AttributeError, OSError, ValueError):
            return False

    def open_dataset(
        self,
        filename_or_obj: Any,
        *,
        drop_variables: str | Iterable[str] | None = None,
        mask_and_scale: Any = True,
        decode_times: Any = True,
        concat_characters: Any = True,
        decode_coords: Any = True,
        use_cftime: Any = None,
        decode_timedelta: Any = None,
        commit: int | None = None,
        cache_bytes: int = archive.CACHE_BYTES,
    ) -> xr.Dataset:
        opened = archive.open(filename_or_obj, commit=commit, cache_bytes=cache_bytes)
        return StoreBackendEntrypoint().open_dataset(
            _Store(opened),
            drop_variables=drop_variables,
            mask_and_scale=mask_and_scale,
            decode_times=decode_times,
            concat_characters=concat_characters,
            decode_coords=decode_coords,
            use_cftime=use_cftime,
            decode_timedelta=decode_timedelta,
        )
