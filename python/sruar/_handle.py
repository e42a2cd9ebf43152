"""One handle of the library: its calls, with failures and warnings made Python's."""

import ctypes
import os
import warnings
import weakref
from collections.abc import Callable
from typing import Any

from . import _native as native
from . import errors
from ._native import library
from ._source import Source

_ERRORS: dict[int, type[Exception]] = {
    1: errors.NotArchiveError,
    2: errors.UnsupportedError,
    3: errors.DamagedError,
    4: errors.LimitError,
    5: MemoryError,
    6: errors.ArchiveIOError,
    7: errors.LockedError,
    8: errors.UsageError,
    9: errors.NotFoundError,
    10: errors.ExistsError,
    11: errors.MismatchError,
}


class Callbacks:
    """What bridge.c calls. Each method gets an address, a count of bytes and an offset."""

    source: Source
    on_input: Callable[[int], bytes]
    on_output: Callable[[bytes], object]
    on_fault: Callable[[native.Fault], object]

    def __init__(self) -> None:
        self.failures: list[BaseException] = []
        self.warnings: list[str] = []

    def count_failures(self, *_: int) -> int:
        return len(self.failures)

    def warn(self, address: int, count: int, _: int) -> None:
        self.warnings.append(native.decode(ctypes.string_at(address, count)))

    def fault(self, address: int, *_: int) -> None:
        self.on_fault(native.Fault.from_address(address))

    def length(self, *_: int) -> int:
        return self.source.length()

    def read(self, address: int, count: int, offset: int) -> None:
        # The library may look for other copies of what it could not read; the call is lost anyway.
        if self.failures:
            raise self.failures[0]
        ctypes.memmove(address, self.source.read(offset, count), count)

    def input(self, address: int, count: int, _: int) -> int:
        data = self.on_input(count)
        if not isinstance(data, bytes) or len(data) > count:
            raise TypeError("the file object must be opened in binary mode")
        ctypes.memmove(address, data, len(data))
        return len(data)

    def output(self, address: int, count: int, _: int) -> None:
        self.on_output(ctypes.string_at(address, count))


def _free(pointer: int, process: int, _: Callbacks) -> None:
    # A forked child has none of the handle's threads, and must not roll back its parent's work.
    if process == os.getpid():
        library.sruar_free(pointer)


class Handle:
    """Serves one thread at a time."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.callbacks = Callbacks()
        self.pointer: int = library.sruar_new()
        if not self.pointer:
            raise MemoryError
        self.free = weakref.finalize(self, _free, self.pointer, os.getpid(), self.callbacks)
        # At exit, a daemon thread may still be inside the library.
        self.free.atexit = False

    def options(self, source: Source, **fields: Any) -> native.OpenOptions:
        """Options that route the library's callbacks, and its reading if need be, to Python."""
        self.callbacks.source = source
        if source.path is None:
            table = native.Io(
                context=self.callbacks, length=native.bridge("length"), read=native.bridge("read")
            )
            fields["io"] = ctypes.pointer(table)
        return native.OpenOptions(
            context=self.callbacks,
            warn=native.bridge("warn"),
            cancelled=native.bridge("cancelled"),
            **fields,
        )

    def call(self, function: Callable[..., int], *arguments: Any) -> None:
        """Calls the library, and raises what went wrong in it or in a callback."""
        callbacks = self.callbacks
        callbacks.failures.clear()
        status = function(self.pointer, *arguments)
        while callbacks.warnings:
            text = f"{self.name}: {callbacks.warnings.pop(0)}"
            warnings.warn(text, errors.SruarWarning, stacklevel=2)
        if callbacks.failures:
            raise callbacks.failures[0]
        if status:
            message = native.decode(library.sruar_message(self.pointer))
            raise _ERRORS.get(status, errors.Error)(f"{self.name}: {message}")

    def open(self, function: Callable[..., int], source: Source, *arguments: Any) -> None:
        """As `call`, for those that take a path and tell a missing file from a missing commit."""
        try:
            self.call(function, source.path, *arguments)
        except errors.NotFoundError as error:
            if source.path and not os.path.exists(source.path):
                raise errors.MissingArchiveError(*error.args) from None
            raise

    def get(self, function: Callable[..., int], kind: Any, *arguments: Any) -> Any:
        """The struct that a call points to, valid until the next call."""
        result = ctypes.POINTER(kind)()
        self.call(function, *arguments, ctypes.byref(result))
        return result.contents

    def get_list(self, function: Callable[..., int], kind: Any, *arguments: Any) -> list[Any]:
        """As `get`, for a call that gives a pointer and a count."""
        items, count = ctypes.POINTER(kind)(), ctypes.c_size_t()
        self.call(function, *arguments, ctypes.byref(items), ctypes.byref(count))
        return [items[index] for index in range(count.value)]

    def get_bytes(self, function: Callable[..., int], *arguments: Any) -> bytes:
        """A copy of the sruar_bytes that a call fills."""
        result = native.Bytes()
        try:
            self.call(function, *arguments, ctypes.byref(result))
            return bytes((ctypes.c_char * result.bytes).from_address(result.data))
        finally:
            library.sruar_bytes_free(ctypes.byref(result))
