"""Writing an xarray dataset to an archive, in one commit."""

from collections.abc import Mapping
from typing import Any, cast

import numpy as np
import xarray as xr
from xarray import conventions

from . import _cf as cf
from . import _native as native
from . import _writing as writing
from ._cells import same_values
from ._handle import Handle
from .archive import Archive
from .attributes import DIMENSIONS, Attributes
from .errors import MismatchError, UsageError

_CODING_KEYS = ("tile", "level")
_ENCODING_KEYS = {*_CODING_KEYS, *cf.PACKING, *cf.TIME, "dtype"}


def _update(stored: Attributes, given: Mapping[Any, Any]) -> None:
    old = stored.asdict()
    stored.update(
        (key, value)
        for key, value in given.items()
        if key not in old or not cf.same_attribute(old[key], value)
    )


class DatasetWriter:
    """One call of `to_sruar`, within its transaction."""

    def __init__(
        self,
        archive: Archive,
        handle: Handle,
        append_dim: str | None,
        encoding: Mapping[str, Mapping[str, Any]],
        level: str,
    ) -> None:
        self.archive = archive
        self.handle = handle
        self.append_dim = append_dim
        self.encoding = encoding
        self.level = level
        self.stored = {name: cf.split_dimensions(array) for name, array in archive.items()}
        self.sizes = {
            dim: size
            for name, (dims, _) in self.stored.items()
            for dim, size in zip(dims, archive[name].shape, strict=True)
        }

    def write(self, dataset: xr.Dataset) -> None:
        variables, attrs = self._variables(dataset)
        for name, (dims, _) in self.stored.items():
            if self.append_dim in dims:
                self._check_growing(name, dims, variables)
        new = self._encode_new({k: v for k, v in variables.items() if k not in self.stored})
        jobs = [self._create(name, variables[name], *new[name]) for name in new]
        for name in variables:
            if name in self.stored:
                jobs += self._extend(name, variables[name])
        if listed := self.archive.attrs.get("coordinates"):
            names = {*listed.split(), *attrs.get("coordinates", "").split()}
            attrs["coordinates"] = " ".join(sorted(names))
        _update(self.archive.attrs, attrs)
        writing.write(self.handle, jobs)

    def _variables(self, dataset: xr.Dataset) -> tuple[dict[str, xr.Variable], dict[str, Any]]:
        for name in (*dataset.variables, *dataset.dims):
            if not isinstance(name, str):
                raise UsageError(f"the names of variables and dimensions must be text: {name!r}")
        if (dim := self.append_dim) is not None and dim not in dataset.dims:
            dataset = self._expand(dataset, dim)
        encode_coordinates: Any = conventions.encode_dataset_coordinates
        found, attrs = encode_coordinates(dataset)
        variables = {name: cf.plain(name, variable) for name, variable in found.items()}
        for name, encoding in self.encoding.items():
            if name not in variables:
                raise UsageError(f"there is an encoding for {name!r}, but no such variable")
            if unknown := encoding.keys() - _ENCODING_KEYS:
                raise UsageError(f"the encoding of {name!r} has the unknown key {min(unknown)!r}")
            if encoding.keys() - set(_CODING_KEYS):
                variables[name].encoding = dict(encoding)
        return variables, dict(attrs)

    def _expand(self, dataset: xr.Dataset, dim: str) -> xr.Dataset:
        """Makes one step of a dataset in which `dim` is a scalar, as after `isel(time=3)`."""
        if dim in self.sizes:
            names = [name for name, (dims, _) in self.stored.items() if dim in dims]
        elif dim in dataset.coords and not dataset[dim].ndim:
            names = [*map(str, dataset.data_vars), dim, dataset[dim].attrs.get("bounds", dim)]
        else:
            raise UsageError(f"the dataset has no dimension or scalar coordinate {dim!r}")
        variables: dict[Any, Any] = dict(dataset.variables)
        for name in variables.keys() & names:
            variables[name] = variables[name].set_dims((dim, *variables[name].dims))
        coords = {name: variables.pop(name) for name in dataset.coords}
        return xr.Dataset(variables, coords, dataset.attrs)

    def _check_growing(self, name: str, dims: list[str], variables: Mapping[str, Any]) -> None:
        dim = str(self.append_dim)
        if name not in variables:
            raise MismatchError(f"variable {name!r} has dimension {dim!r}, but is not in the data")
        if self.archive[name].shape[dims.index(dim)] != self.sizes[dim]:
            raise MismatchError(f"the stored variables differ in their length along {dim!r}")

    def _encode_new(self, variables: dict[str, xr.Variable]) -> dict[str, Any]:
        new = {
            name: cf.encode_new(name, variable, asked=name in self.encoding)
            for name, variable in variables.items()
        }
        # xarray reads bounds in the units of their times, which those held as datetime64 lack.
        for name, variable in variables.items():
            bounds = variable.attrs.get("bounds")
            if bounds in new and new[bounds][0].dtype.kind == "M" == variable.dtype.kind:
                new[name] = variable.data, {}
        return new

    def _create(
        self, name: str, variable: xr.Variable, cells: Any, attrs: dict[str, Any]
    ) -> writing.Job:
        for dim, size in variable.sizes.items():
            before = self.sizes.get(str(dim))
            if before is not None and before != (0 if dim == self.append_dim else size):
                raise MismatchError(
                    f"the new variable {name!r} does not fit {dim!r}, stored with length {before}"
                )
        given = self.encoding.get(name, {})
        coding = {"level": self.level} | {key: given[key] for key in _CODING_KEYS if key in given}
        if self.append_dim in variable.dims:
            coding["growth_axis"] = variable.dims.index(self.append_dim)
        data = writing.as_array(cells)
        job = writing.create(self.handle, native.encode(name), data, cast(writing.Coding, coding))
        dims = {DIMENSIONS: list(variable.dims)} if variable.dims else {}
        self.archive[name].attrs.update({**variable.attrs, **attrs, **dims})
        return job

    def _extend(self, name: str, variable: xr.Variable) -> list[writing.Job]:
        array, (dims, attrs) = self.archive[name], self.stored[name]
        if sorted(map(str, variable.dims)) != sorted(dims):
            raise MismatchError(
                f"variable {name!r} has dimensions {tuple(dims)}, not {variable.dims}"
            )
        if list(variable.dims) != dims:
            variable = variable.transpose(*dims)
        if variable.dtype.kind in "MO":
            attrs = self._units_of_times(name) | attrs
        cells = cf.encode_like(name, variable, array.dtype, attrs)
        _update(array.attrs, {k: v for k, v in variable.attrs.items() if k not in cf.MEANING})
        if self.append_dim in dims:
            axis = dims.index(str(self.append_dim))
            return [writing.append(self.handle, native.encode(name), cells, axis)]
        if not same_values(array[...], np.asarray(cells)):
            hint = f"it lacks {self.append_dim!r}" if self.append_dim else "no append_dim is given"
            raise MismatchError(f"variable {name!r} differs from the stored one, and {hint}")
        return []

    def _units_of_times(self, bounds: str) -> dict[str, Any]:
        for _, attrs in self.stored.values():
            if attrs.get("bounds") == bounds:
                return {key: attrs[key] for key in cf.TIME if key in attrs}
        return {}
