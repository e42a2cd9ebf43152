"""Where an archive's bytes are: at a path, at a URL or in a file object."""

import importlib
import io
import os
import threading
from typing import Any, Protocol

from .errors import ArchiveIOError, UsageError


class Seekable(Protocol):
    def read(self, size: int, /) -> bytes: ...
    def seek(self, offset: int, whence: int, /) -> object: ...
    def tell(self) -> int: ...


Location = str | bytes | os.PathLike[str] | Seekable


class Source:
    """One archive's place, shared by all handles on it."""

    def __init__(self, location: Any) -> None:
        self.path: bytes | None = None
        self._url: str | None = None
        self._file: Any = None
        self._lock = threading.Lock()
        self._process = os.getpid()
        # What fsspec.open gives is not yet a file.
        if hasattr(location, "fs") and hasattr(location, "fobjects"):
            location = location.open()
        if hasattr(location, "read") and hasattr(location, "seek"):
            if isinstance(location, io.TextIOBase):
                raise UsageError("the file object must be opened in binary mode")
            self._file = location
            self.name = str(getattr(location, "path", getattr(location, "name", "<file object>")))
        elif isinstance(location, str) and "://" in location:
            self.name = self._url = location
        else:
            self.name = os.fsdecode(location)
            if "\0" in self.name:
                raise UsageError("a path cannot hold a zero character; give bytes as io.BytesIO")
            # Handles are opened later too, perhaps from another working folder.
            self.path = os.path.join(os.getcwdb(), os.fsencode(os.path.expanduser(self.name)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Source, (self.path or self._url or self._file,)

    def __deepcopy__(self, _: object) -> "Source":
        return self

    def after_fork(self) -> None:
        self._lock = threading.Lock()
        if self._url:
            self._file = None

    def refresh(self) -> None:
        """Forgets a URL's length, which fsspec asks for only once."""
        if self._url and self._file is not None:
            with self._lock:
                self._file.fs.invalidate_cache()
                self._file = None

    def length(self) -> int:
        with self._lock:
            file = self._opened()
            file.seek(0, os.SEEK_END)
            return int(file.tell())

    def read(self, offset: int, count: int) -> bytes:
        with self._lock:
            data = self._fetch(self._opened(), offset, count)
        if len(data) != count:
            raise ArchiveIOError(
                f"{self.name}: asked for {count} bytes at offset {offset}, but got {len(data)}"
            )
        return data

    def _opened(self) -> Any:
        if self._file is None:
            fsspec = importlib.import_module("fsspec")
            filesystem, path = fsspec.core.url_to_fs(self._url)
            self._file = filesystem.open(path, "rb")
        return self._file

    def _fetch(self, file: Any, offset: int, count: int) -> bytes:
        # By default fsspec reads megabytes ahead, which is all waste between scattered records.
        cache: Any = getattr(file, "cache", None)
        if getattr(cache, "name", None) in ("readahead", "bytes"):
            return bytes(cache.fetcher(offset, offset + count))
        # After a fork, both processes move the one position of a file on disk.
        if self._process != os.getpid() and isinstance(getattr(file, "raw", file), io.FileIO):
            return os.pread(file.fileno(), count, offset)
        file.seek(offset, os.SEEK_SET)
        data = b""
        while len(data) < count and (more := file.read(count - len(data))):
            data += more
        return data
