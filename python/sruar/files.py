"""The ordinary files in an archive."""

import ctypes
import io
import os
import stat
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, BinaryIO

from . import _native as native
from ._handle import Handle
from ._native import library
from ._session import Session
from .errors import NotFoundError, UnsupportedError

_KINDS = ("file", "folder", "symlink", "fifo", "character device", "block device")


@dataclass(frozen=True)
class FileInfo:
    name: str
    kind: str
    size: int
    mode: int
    mtime_ns: int
    sha256: str | None
    link: str | None


def _describe(info: native.FileInfo) -> FileInfo:
    return FileInfo(
        name=native.decode(info.name),
        kind=_KINDS[info.kind],
        size=info.bytes,
        mode=info.mode,
        mtime_ns=info.time * 10**9 + info.nanoseconds,
        sha256=bytes(info.sha256).hex() if info.has_sha256 else None,
        link=native.decode(info.link) if info.link else None,
    )


class Files(Mapping[str, bytes]):
    """The content of the committed regular files, by name."""

    def __init__(self, session: Session) -> None:
        self._session = session

    def __repr__(self) -> str:
        return f"<sruar.Files of {self._session.source.name!r}>"

    def infos(self) -> list[FileInfo]:
        """Every file, folders and links included."""

        def load(handle: Handle) -> list[FileInfo]:
            found = handle.get_list(library.sruar_list_files, ctypes.POINTER(native.FileInfo), None)
            return [_describe(each.contents) for each in found]

        return self._session.read(load)

    def info(self, name: str) -> FileInfo:
        return self._session.read(
            lambda handle: _describe(
                handle.get(library.sruar_find_file, native.FileInfo, native.encode(name))
            )
        )

    def __iter__(self) -> Iterator[str]:
        return (info.name for info in self.infos() if info.kind == "file")

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __contains__(self, name: object) -> bool:
        try:
            return isinstance(name, str) and self.info(name).kind == "file"
        except NotFoundError:
            return False

    def __getitem__(self, name: str) -> bytes:
        content = io.BytesIO()
        self.copy_to(name, content)
        return content.getvalue()

    def copy_to(self, name: str, output: BinaryIO) -> None:
        """Streams a file's content, which is known to be right only once this returns."""
        if (kind := self.info(name).kind) != "file":
            raise NotFoundError(f"{self._session.source.name}: {name!r} is a {kind}, not a file")

        def write_all(data: bytes) -> None:
            # An unbuffered file may take only a part.
            while data and (done := output.write(data)) is not None:
                data = data[done:]

        def copy(handle: Handle) -> None:
            handle.callbacks.on_output = write_all
            try:
                arguments = native.encode(name), native.bridge("output"), handle.callbacks
                handle.call(library.sruar_read_file, *arguments)
            finally:
                del handle.callbacks.on_output

        self._session.read(copy)

    def __setitem__(self, name: str, content: bytes | BinaryIO) -> None:
        """Stores bytes, or the rest of a binary file object, as a new version of `name`."""
        if isinstance(content, str | os.PathLike):
            raise TypeError("a file's content is bytes; encode text, or give a path to files.add")
        stream = content if hasattr(content, "read") else io.BytesIO(memoryview(content))
        self._store(name, stream, 0o644, time.time_ns())

    def add(self, path: str | os.PathLike[str], name: str | None = None) -> None:
        """Stores a regular file from disk, with its mode and time, by default as its base name."""
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            raise UnsupportedError(f"{path} is no regular file; `sruar add` stores whole trees")
        with open(path, "rb") as stream:
            name = os.path.basename(path) if name is None else name
            self._store(name, stream, stat.S_IMODE(status.st_mode), status.st_mtime_ns)

    def _store(self, name: str, stream: Any, mode: int, mtime_ns: int) -> None:
        info = native.FileInfo(
            name=native.encode(name), mode=mode, user=os.getuid(), group=os.getgid()
        )
        info.time, info.nanoseconds = divmod(mtime_ns, 10**9)
        with self._session.change() as handle:
            handle.callbacks.on_input = stream.read
            try:
                arguments = ctypes.byref(info), None, native.bridge("input"), handle.callbacks
                handle.call(library.sruar_add_file, *arguments)
            finally:
                del handle.callbacks.on_input
