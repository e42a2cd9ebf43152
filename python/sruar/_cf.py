"""Encoding xarray's variables by the CF conventions, with a check that nothing is lost."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from xarray import conventions
from xarray.core.common import contains_cftime_datetimes

from ._cells import Cells, DType, cast_exactly, same_values, stored_dtype
from .array import Array
from .attributes import DIMENSIONS
from .errors import MismatchError, UnsupportedError

_SCALING = ("scale_factor", "add_offset")
_FILLS = ("_FillValue", "missing_value")
PACKING = (*_SCALING, *_FILLS, "_Unsigned")
TIME = ("units", "calendar")
# The attributes that say what the cells mean. An append must agree on all of them.
MEANING = (
    *PACKING,
    *TIME,
    *("flag_values", "flag_masks", "flag_meanings", "enum_names", "enum_values"),
    *("palette", "palette_alpha", "photometric", "sample_max", "band_scales", "band_offsets"),
)
# Holds every date that cftime does, exactly.
_FINE_TIME = {"units": "microseconds since 1970-01-01", "dtype": "int64"}


def split_dimensions(array: Array) -> tuple[list[str], dict[str, Any]]:
    """The names of an array's axes, made up where it has none, and its other attributes."""
    attrs = array.attrs.asdict()
    attrs.pop(DIMENSIONS, None)
    return list(array.dims or (f"{array.name}_dim_{axis}" for axis in range(array.ndim))), attrs


def same_attribute(a: Any, b: Any) -> bool:
    return same_values(np.atleast_1d(a), np.atleast_1d(b))


def _is_time(variable: xr.Variable) -> bool:
    return variable.dtype.kind in "Mm" or contains_cftime_datetimes(variable)


def _pick(values: Mapping[Any, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    return {key: values[key] for key in keys if values.get(key) is not None}


def _encode(name: str, values: Cells, encoding: dict[str, Any]) -> xr.Variable:
    # None keeps xarray from giving floats a fill value of its own. It can write only one.
    encoding = {"_FillValue": None, **encoding}
    missing = encoding.pop("missing_value", None)
    if encoding["_FillValue"] is None and missing is not None:
        encoding["_FillValue"] = np.ravel(missing)[0]
    with warnings.catch_warnings(action="ignore"):
        flat = xr.Variable("cell", values.ravel(), encoding=encoding)
        return conventions.encode_cf_variable(flat, name=name)


@dataclass(frozen=True)
class Codec:
    """Turns a variable's values into cells of `dtype` that decode, under `attrs`, to the same.

    With `rounds`, the user has asked for this type and scale, and so for their precision.
    """

    name: str
    dtype: DType
    attrs: dict[str, Any]
    rounds: bool = False

    def __call__(self, values: Cells) -> Cells:
        values = np.asarray(values)
        if not values.size:
            return np.empty(values.shape, self.dtype)
        cells = self._cf(values) if self.attrs or self.rounds else cast_exactly(values, self.dtype)
        if cells is None:
            terms = "".join(f", {key} {value}" for key, value in self.attrs.items())
            raise MismatchError(
                f"variable {self.name!r} has {values.dtype} values that would change if stored "
                f"with type {self.dtype}{terms}"
            )
        return cells

    def _cf(self, values: Cells) -> Cells | None:
        try:
            encoded = _encode(self.name, values, {**self.attrs, "dtype": self.dtype})
            cells = encoded.values.astype(self.dtype, copy=False)
            same = self._close(self.decode(cells, values.dtype), values.ravel())
        except (OverflowError, TypeError, ValueError):
            return None
        return cells.reshape(values.shape) if same else None

    def decode(self, cells: Cells, like: DType) -> Cells:
        with warnings.catch_warnings(action="ignore"):
            return conventions.decode_cf_variable(
                self.name,
                xr.Variable("cell", cells, self.attrs),
                decode_times=xr.coders.CFDatetimeCoder(use_cftime=like.kind == "O" or None),
                decode_timedelta=like.kind == "m",
            ).values

    def _close(self, back: Cells, values: Cells) -> bool:
        if values.dtype.kind not in "iuf":
            return same_values(back, values)
        fills = [np.ravel(fill) for fill in _pick(self.attrs, _FILLS).values()]
        good = (back == values) | (np.isnan(back) & np.isnan(values))
        if self.rounds:
            step = abs(float(np.ravel(self.attrs.get("scale_factor", 1))[0]))
            whole = self.dtype.kind != "f"
            error = float(np.finfo(np.float32 if whole else self.dtype).eps) * 4
            good |= np.isclose(back, values, rtol=error, atol=step * whole)
        # Where nothing is scaled, a cell that holds the fill value means to be missing.
        if fills and not _pick(self.attrs, _SCALING):
            good |= np.isnan(back) & np.isin(values, np.concatenate(fills))
        return bool(good.all())

    def apply(self, variable: xr.Variable) -> Any:
        if variable.chunks is None:
            return self(variable.values)
        meta = np.empty((0,) * variable.ndim, self.dtype)
        return variable.data.map_blocks(self, dtype=self.dtype, meta=meta)


def plain(name: str, variable: xr.Variable) -> xr.Variable:
    """A copy in which strings have a fixed width and links to other variables are attributes."""
    variable = variable.to_base_variable().copy(deep=False)
    variable.attrs.update(_pick(variable.encoding, conventions.CF_RELATED_DATA))
    if not isinstance(variable.dtype, np.dtype) or (
        variable.dtype.kind in "OT" and not _is_time(variable)
    ):
        items = np.asarray(variable.values, object)
        kinds = [kind for kind in (str, bytes) if all(isinstance(i, kind) for i in items.flat)]
        if not kinds:
            raise UnsupportedError(f"variable {name!r} holds objects that are not all strings")
        variable = variable.copy(data=items.astype(kinds[0]))
    return variable


def _new_times(name: str, variable: xr.Variable, asked: bool) -> tuple[Any, dict[str, Any]]:
    encoding = _pick(variable.encoding, (*PACKING, *TIME, "dtype"))
    choices = [encoding] if "units" in encoding and (asked or variable.dtype.kind != "m") else []
    if variable.dtype.kind == "O" and not (asked and choices):
        choices.append(_FINE_TIME)
    for choice in choices:
        values = variable.values
        encoded = _encode(name, values, choice)
        attrs = _pick(encoded.attrs, TIME) | _pick(choice, PACKING)
        if values.dtype.kind != "O" and "calendar" not in choice:
            attrs.pop("calendar", None)
        try:
            return Codec(name, stored_dtype(encoded.dtype), attrs)(values), attrs
        except MismatchError:
            if asked or choice is _FINE_TIME:
                raise
    # The archive holds NumPy's times as they are, so that any later time fits.
    return variable.data, {}


def encode_new(name: str, variable: xr.Variable, asked: bool) -> tuple[Any, dict[str, Any]]:
    """The cells of a new array, and the attributes that decode them.

    `asked` says that the encoding is the caller's own, and not left over from another file.
    """
    if _is_time(variable):
        return _new_times(name, variable, asked)
    dtype = stored_dtype(variable.dtype)
    if dtype.kind in "SU":
        width = np.dtype(variable.encoding.get("dtype", dtype)) if asked else dtype
        # xarray would read single bytes as the characters of longer strings.
        return Codec(name, np.dtype("S2") if width == "S1" else width, {}).apply(variable), {}
    attrs = _pick(variable.encoding, PACKING)
    wanted = stored_dtype(np.dtype(variable.encoding.get("dtype", dtype)))
    if dtype.kind not in "iuf" or (wanted == dtype and not _changes_cells(attrs)):
        return variable.data, attrs if dtype.kind in "iuf" else {}
    for key in attrs.keys() & _FILLS:
        fill = cast_exactly(np.asarray(attrs[key]), wanted)
        attrs[key] = attrs[key] if fill is None else fill[()]
    return Codec(name, wanted, attrs, rounds=True).apply(variable), attrs


def _without_nan_fill(attrs: Mapping[str, Any]) -> dict[str, Any]:
    """A fill value of NaN says nothing, and xarray adds one at will."""
    return {
        key: value
        for key, value in attrs.items()
        if key not in _FILLS or not same_attribute(value, np.nan)
    }


def _changes_cells(attrs: Mapping[str, Any]) -> bool:
    return bool(_without_nan_fill(attrs))


def _demand_same(name: str, stored: Mapping[str, Any], given: Mapping[str, Any]) -> None:
    stored, given = _without_nan_fill(stored), _without_nan_fill(given)
    for key in ("type", *MEANING):
        old, new = stored.get(key), given.get(key)
        if not same_attribute(old, new):
            raise MismatchError(
                f"variable {name!r} is stored with {key} {old}, but the new data has {key} {new}"
            )


def encode_like(name: str, variable: xr.Variable, dtype: DType, attrs: dict[str, Any]) -> Any:
    """The cells of `variable` for an array that has this type and these attributes."""
    stored, given = _pick(attrs, MEANING), _pick(variable.attrs, MEANING)
    own = stored_dtype(variable.dtype)
    if _is_time(variable):
        coding = _pick(stored, (*PACKING, *TIME)) if dtype.kind not in "Mm" else {}
        _demand_same(name, stored, coding | given)
        if dtype.kind not in "Mm" and "units" not in coding:
            _demand_same(name, {"type": str(dtype)}, {"type": str(own)})
        return Codec(name, dtype, coding).apply(variable)
    if own.kind == dtype.kind and own.kind in "SU":
        _demand_same(name, stored, given)
        return Codec(name, dtype, {}).apply(variable)

    packing = _pick(variable.encoding, PACKING)
    declared = stored_dtype(np.dtype(variable.encoding.get("dtype", own)))
    codec = Codec(name, dtype, packing, rounds=True)
    if own.kind == "f" and declared == own and not packing and not _pick(given, PACKING):
        # Arithmetic drops the encoding. Such values are taken where the stored one holds them.
        codec = Codec(name, dtype, _pick(stored, PACKING))
        if codec.decode(np.zeros(1, dtype), own).dtype == own:
            packing, declared = codec.attrs, dtype
    if own.kind not in "iuf":
        packing, declared = {}, own
    _demand_same(name, {"type": str(dtype), **stored}, {"type": str(declared), **packing, **given})
    return codec.apply(variable) if own != dtype or _changes_cells(packing) else variable.data
