"""The typed attributes of an array or an archive."""

import ctypes
from collections.abc import Iterator, MutableMapping
from typing import Any

import numpy as np

from . import _native as native
from ._cells import from_python, packed, stored_dtype, to_dtype, to_type
from ._handle import Handle
from ._native import library
from ._session import Session
from .errors import NotFoundError, UnsupportedError

# The attribute that names an array's axes, as in Zarr.
DIMENSIONS = "_ARRAY_DIMENSIONS"


def _value(attribute: native.Attribute) -> Any:
    values: Any = []
    if attribute.type.kind == native.TEXT:
        address = attribute.values
        for _ in range(attribute.count):
            text = ctypes.string_at(address)
            values.append(native.decode(text))
            address += len(text) + 1
    else:
        values = np.empty(attribute.count, to_dtype(attribute.type))
        ctypes.memmove(values.ctypes.data, attribute.values, values.nbytes)
    return values if attribute.is_list else values[0]


def _set(handle: Handle, member: bytes | None, key: str, value: Any) -> None:
    # As objects, strings stay whole and numbers among them are not made strings.
    items = np.asarray(value, object)
    if items.ndim > 1 or any(isinstance(item, list | tuple) for item in items.flat):
        raise UnsupportedError(f"attribute {key!r} has several axes; one is the most")
    cells = value if isinstance(value, np.ndarray) else from_python(value)
    if items.size and all(isinstance(item, str) for item in items.flat):
        cell_type = native.Type(kind=native.TEXT)
        data = b"".join(native.encode(item) + b"\0" for item in items.flat)
    elif cells.dtype.kind in "OUV" and cells.size:
        raise UnsupportedError(f"attribute {key!r} must be text or numbers, not {value!r}")
    else:
        cell_type = to_type(cells.dtype)
        data = packed(cells, stored_dtype(cells.dtype)).tobytes()
    values = native.address(data)
    attribute = native.Attribute(native.encode(key), cell_type, items.ndim == 1, items.size, values)
    handle.call(library.sruar_set_attribute, member, ctypes.byref(attribute))


class Attributes(MutableMapping[str, Any]):
    """Strings, lists of strings, NumPy scalars and arrays of one axis. Each change is a commit."""

    def __init__(self, session: Session, member: bytes | None) -> None:
        self._session = session
        self._member = member

    def asdict(self) -> dict[str, Any]:
        def load(handle: Handle) -> dict[str, Any]:
            found = handle.get_list(library.sruar_get_attributes, native.Attribute, self._member)
            return {native.decode(each.key): _value(each) for each in found}

        return self._session.read(load)

    def __getitem__(self, key: str) -> Any:
        attributes = self.asdict()
        if key not in attributes:
            raise NotFoundError(f"{self._session.source.name}: there is no attribute {key!r}")
        return attributes[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self.asdict())

    def __len__(self) -> int:
        return len(self.asdict())

    def __repr__(self) -> str:
        return repr(self.asdict())

    def __setitem__(self, key: str, value: Any) -> None:
        self.update({key: value})

    def __delitem__(self, key: str) -> None:
        with self._session.change() as handle:
            handle.call(library.sruar_remove_attribute, self._member, native.encode(key))

    def update(self, other: Any = (), /, **more: Any) -> None:
        """Sets several attributes in one commit."""
        if changes := dict(other, **more):
            with self._session.change() as handle:
                for key, value in changes.items():
                    _set(handle, self._member, key, value)
