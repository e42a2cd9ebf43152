"""sruar.h and the bridge, as ctypes sees them."""

import ctypes
from collections.abc import Sequence
from ctypes import (
    POINTER,
    Structure,
    c_bool,
    c_char,
    c_char_p,
    c_double,
    c_int,
    c_int64,
    c_size_t,
    c_uint,
    c_uint8,
    c_uint32,
    c_uint64,
    c_void_p,
    py_object,
)
from importlib import resources
from typing import Any

from .errors import UsageError

MAX_AXES = 16
TYPE_NAME_BYTES = 32
TEXT = 10
BLOCK_AUTO = 2**32 - 1

MODES = {"r": 0, "r+": 1, "a": 2, "x": 3}
PROFILES = ("bounded", "exact")
LEVELS = ("default", "fast", "best")

Axes = c_uint64 * MAX_AXES
Sha256 = c_uint8 * 32


def _each(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class Growable(Structure):
    """A struct that starts with its own size."""

    def __init__(self, **fields: Any) -> None:
        super().__init__(size=ctypes.sizeof(self), **fields)


class Type(Structure):
    _fields_ = [("kind", c_int), ("bytes", c_uint32), ("unit", c_char * 16)]


class Attribute(Structure):
    _fields_ = [
        ("key", c_char_p),
        ("type", Type),
        ("is_list", c_bool),
        ("count", c_size_t),
        ("values", c_void_p),
    ]


class Io(Growable):
    _fields_ = [
        ("size", c_size_t),
        ("context", py_object),
        *_each(c_void_p, "length read write sync truncate"),
    ]


class OpenOptions(Growable):
    _fields_ = [
        ("size", c_size_t),
        ("mode", c_int),
        ("threads", c_uint),
        *_each(c_uint64, "commit cache_bytes memory_limit"),
        *_each(c_bool, "salvage no_wait"),
        ("io", POINTER(Io)),
        ("context", py_object),
        *_each(c_void_p, "warn cancelled"),
    ]


class Stats(Structure):
    _fields_ = _each(c_uint64, "bytes_read bytes_written reads cells_decoded cells_encoded")


class CommitInfo(Structure):
    _fields_ = [
        ("number", c_uint64),
        ("time", c_int64),
        ("message", c_char_p),
        ("sha256", Sha256),
    ]


class ArrayInfo(Structure):
    _fields_ = [
        ("name", c_char_p),
        ("type", Type),
        ("rank", c_uint),
        *_each(Axes, "shape tile"),
        *_each(c_int, "profile level"),
        *_each(c_uint32, "phi_numerator phi_denominator block"),
        ("stored_bytes", c_uint64),
    ]


class Stage(Structure):
    _fields_ = [("k", c_uint64), ("extent", Axes)]


class ArrayOptions(Growable):
    _fields_ = [
        ("size", c_size_t),
        *_each(c_int, "profile level"),
        *_each(c_uint32, "phi_numerator phi_denominator block"),
        ("growth_axis", c_uint),
        ("tile", POINTER(c_uint64)),
        ("no_pointers", c_bool),
    ]


class Bytes(Structure):
    _fields_ = [("data", c_void_p), ("bytes", c_size_t)]


class FileInfo(Growable):
    _fields_ = [
        ("size", c_size_t),
        *_each(c_char_p, "name link user_name group_name"),
        ("kind", c_int),
        *_each(c_uint32, "mode user group device_major device_minor"),
        ("time", c_int64),
        ("nanoseconds", c_uint32),
        *_each(c_bool, "sparse has_sha256"),
        ("sha256", Sha256),
        *_each(c_uint64, "bytes stored_bytes commit"),
    ]


class Fault(Structure):
    _fields_ = [
        ("kind", c_int),
        ("message", c_char_p),
        *_each(c_uint64, "offset bytes"),
        ("member", c_char_p),
        ("rank", c_uint),
        *_each(POINTER(c_uint64), "start count"),
    ]


class CheckOptions(Growable):
    _fields_ = [
        ("size", c_size_t),
        ("quick", c_bool),
        ("head", c_char_p),
        ("context", py_object),
        *_each(c_void_p, "fault progress"),
    ]


class CheckReport(Growable):
    _fields_ = [
        ("size", c_size_t),
        *_each(c_uint64, "faults bytes commits"),
        ("head", Sha256),
        *_each(c_uint64, "head_commit unprotected_bytes mended_bytes dropped_bytes"),
        *_each(c_int, "mendable sidecar"),
        ("written", c_bool),
    ]


_P, _S = c_void_p, c_char_p

# Calls that take a handle first and return a status: their other arguments.
_CALLS: dict[str, list[Any]] = {
    "open": [_S, _P],
    "refresh": [],
    "get_commit": [c_uint64, _P],
    "array_at": [c_size_t, _P],
    "find_array": [_S, _P],
    "get_attributes": [_S, _P, _P],
    "get_stages": [_S, _P, _P],
    "read": [_S, _P, _P, _P],
    "begin": [],
    "commit": [_S],
    "create_array": [_S, _P, c_uint, _P, _P],
    "grow": [_S, _P],
    "write": [_S, _P, _P, _P],
    "set_attribute": [_S, _P],
    "remove_attribute": [_S, _S],
    "set_parity": [c_double],
    "verify": [_S, _P, _P, _P],
    "add_file": [_P, _P, _P, py_object],
    "list_files": [_S, _P, _P],
    "find_file": [_S, _P],
    "read_file": [_S, _P, py_object],
    "export_checkpoint": [_S, _P],
    "code_pieces": [_P, _P, _P, _P, _P],
    "add_pieces": [_S, _P],
}

# The others: their result, then their arguments.
_FUNCTIONS: dict[str, list[Any]] = {
    "version": [_S],
    "type_parse": [c_int, _S, _P],
    "type_name": [_S, _P, _P],
    "new": [_P],
    "free": [None, _P],
    "message": [_S, _P],
    "get_stats": [POINTER(Stats), _P],
    "commit_count": [c_uint64, _P],
    "array_count": [c_size_t, _P],
    "rollback": [None, _P],
    "bytes_free": [None, _P],
}


def _load() -> ctypes.CDLL:
    loaded = ctypes.CDLL(str(resources.files("sruar") / "libsruar-python.so"))
    calls = {name: [c_int, _P, *arguments] for name, arguments in _CALLS.items()}
    for name, (result, *arguments) in (calls | _FUNCTIONS).items():
        function = getattr(loaded, f"sruar_{name}")
        function.restype, function.argtypes = result, arguments
    return loaded


# CDLL releases the GIL for every call.
library = _load()


def bridge(name: str) -> c_void_p:
    """The address of a callback in bridge.c."""
    return ctypes.cast(getattr(library, f"sruar_python_{name}"), c_void_p)


def axes(values: Sequence[int]) -> "ctypes.Array[c_uint64]":
    return (c_uint64 * max(len(values), 1))(*values)


def address(data: bytes) -> c_void_p:
    """Valid while `data` lives."""
    return ctypes.cast(c_char_p(data), c_void_p)


def encode(text: str) -> bytes:
    """A C string. Bytes that are not UTF-8 travel as surrogates, as in file names."""
    if not isinstance(text, str):
        raise TypeError(f"expected a string, not {type(text).__name__}")
    if "\0" in text:
        raise UsageError(f"{text!r} holds a zero character")
    return text.encode(errors="surrogateescape")


def decode(text: bytes) -> str:
    return text.decode(errors="surrogateescape")


def unsigned(value: int, what: str, bits: int = 64, least: int = 0) -> int:
    """Checks a number on its way to C, which ctypes would wrap in silence."""
    if not least <= value < 1 << bits:
        raise UsageError(f"{what} must be from {least} to {(1 << bits) - 1}, not {value}")
    return value


def choice(value: str, what: str, names: Sequence[str]) -> int:
    if value not in names:
        raise UsageError(f"{what} must be one of {', '.join(names)}, not {value!r}")
    return names.index(value)
