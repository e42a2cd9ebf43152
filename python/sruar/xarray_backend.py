"""The backend through which xarray opens archives."""

import os
from collections.abc import Iterable
from typing import Any

import xarray as xr
from xarray.backends import AbstractDataStore, BackendArray, BackendEntrypoint
from xarray.backends.store import StoreBackendEntrypoint
from xarray.core import indexing

from . import archive
from ._cf import split_dimensions
from .array import Array

_SIGNATURE = b"\x89SRU\r\n\x1a\n"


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

    def get_attrs(self) -> dict[str, Any]:
        return self.archive.attrs.asdict()

    def get_variables(self) -> dict[str, xr.Variable]:
        return {name: _variable(array) for name, array in self.archive.items()}

    def close(self) -> None:
        # As with xarray's other backends, lazy variables open the file again when they need it.
        self.archive._session.release()


def _variable(array: Array) -> xr.Variable:
    dims, attrs = split_dimensions(array)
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
