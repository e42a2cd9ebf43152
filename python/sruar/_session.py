"""The handles behind one open archive: threads, transactions, forks and pickles."""

import ctypes
import os
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from . import _native as native
from ._handle import Handle
from ._native import library
from ._source import Source
from .errors import DamagedError, MismatchError, NotFoundError, UsageError

T = TypeVar("T")


@dataclass(frozen=True)
class Settings:
    mode: str
    threads: int
    cache_bytes: int
    memory_limit: int
    wait: bool


@dataclass(frozen=True)
class Head:
    """A commit. Its hash tells the archive from another that has taken its place."""

    number: int
    sha256: bytes = b""


def _find_head(handle: Handle) -> Head:
    number = library.sruar_commit_count(handle.pointer)
    with suppress(DamagedError, NotFoundError):
        info = handle.get(library.sruar_get_commit, native.CommitInfo, number)
        return Head(number, bytes(info.sha256))
    return Head(number)


class Session:
    """An archive at one commit, for any number of threads.

    The main handle has the tile cache and does all writing. A thread that finds it busy reads
    through a spare one, opened at the same commit. Handles are opened at first need, so that
    a session outlives a fork or a pickle by dropping them.
    """

    def __init__(self, source: Source, settings: Settings, head: Head) -> None:
        self.source = source
        self.settings = settings
        self.head = head
        self.closed = False
        self._tried = False
        self._forget_handles()
        _sessions.add(self)

    def _forget_handles(self) -> None:
        self._lock = threading.RLock()
        self._main: Handle | None = None
        self._spares: list[tuple[Head, Handle]] = []
        self._writing = False
        self._spoiled = False

    def __reduce__(self) -> tuple[Any, ...]:
        pinned = self.pinned()
        return Session, (pinned.source, pinned.settings, pinned.head)

    def pinned(self) -> "Session":
        """A read-only session that stays at this commit, whatever becomes of this one."""
        self._check_open()
        if not self.head.number:
            raise UsageError(f"{self.source.name}: nothing has been committed yet")
        return Session(self.source, replace(self.settings, mode="r"), self.head)

    def _check_open(self) -> None:
        if self.closed:
            raise UsageError(f"{self.source.name}: the archive is closed")

    def _open(self, settings: Settings, head: Head) -> Handle:
        reading = settings.mode == "r"
        handle = Handle(self.source.name)
        options = handle.options(
            self.source,
            mode=native.MODES["r+" if head.number and not reading else settings.mode],
            threads=settings.threads,
            commit=head.number if reading else 0,
            cache_bytes=settings.cache_bytes,
            memory_limit=settings.memory_limit,
            no_wait=not settings.wait,
        )
        handle.open(library.sruar_open, self.source, ctypes.byref(options))
        if reading and head.sha256 and _find_head(handle) != head:
            raise MismatchError(f"{handle.name}: another archive has taken this one's place")
        return handle

    def _main_handle(self) -> Handle:
        self._check_open()
        if self._main is None:
            handle = self._open(self.settings, self.head)
            self._main, self.head = handle, _find_head(handle)
        return self._main

    @contextmanager
    def main(self) -> Iterator[Handle]:
        """Waits for the main handle."""
        with self._lock:
            yield self._main_handle()

    def read(self, action: Callable[[Handle], T]) -> T:
        """Runs `action` on a handle of its own, without waiting for other threads."""
        # Before the first commit there is no file for a spare to open.
        if self._lock.acquire(blocking=not self.head.number):
            try:
                return action(self._main_handle())
            finally:
                self._lock.release()
        self._check_open()
        head = self.head
        spare = self._take_spare(head)
        result = action(spare)
        if not self.closed:
            self._spares.append((head, spare))
        return result

    def _take_spare(self, head: Head) -> Handle:
        with suppress(IndexError):
            while True:
                shown, handle = self._spares.pop()
                if shown == head:
                    return handle
        return self._open(replace(self.settings, mode="r", threads=1, cache_bytes=0), head)

    @contextmanager
    def change(self, message: str | None = None) -> Iterator[Handle]:
        """A transaction, or a part of the one that this thread has open."""
        if self.settings.mode == "r":
            raise UsageError(f"{self.source.name}: the archive is read-only; open it with mode 'a'")
        text = None if message is None else native.encode(message)
        with self.main() as handle:
            if not self._writing:
                yield from self._transaction(handle, text)
                return
            try:
                yield handle
            except BaseException:
                self._spoiled = True
                raise

    def _transaction(self, handle: Handle, message: bytes | None) -> Iterator[Handle]:
        try:
            self._writing, self._tried, self._spoiled = True, True, False
            handle.call(library.sruar_begin)
            self._follow(handle)
            yield handle
            if self._main is not handle:
                raise UsageError(f"{handle.name}: this transaction belongs to the parent process")
            if self._spoiled:
                raise UsageError(f"{handle.name}: a change failed, so nothing was committed")
            handle.call(library.sruar_commit, message)
        finally:
            if self._main is handle:
                library.sruar_rollback(handle.pointer)
                self._writing = False
                self._follow(handle)

    def _follow(self, handle: Handle) -> None:
        if library.sruar_commit_count(handle.pointer) != self.head.number:
            self.head = _find_head(handle)

    def refresh(self) -> None:
        with self.main() as handle:
            self.source.refresh()
            handle.call(library.sruar_refresh)
            self.head = _find_head(handle)

    def release(self) -> None:
        """Frees the handles; the next use opens one again."""
        with self._lock:
            if self._writing:
                raise UsageError(f"{self.source.name}: a transaction is still open")
            handle, self._main = self._main, None
            self._spares.clear()
            if handle is not None:
                handle.free()

    def leave_file(self) -> None:
        """Makes a new archive appear, unless a change to it has failed."""
        path = self.source.path
        with self._lock:
            is_new = self._main is not None and not self._tried and not self.head.number
            if is_new and path and not os.path.exists(path):
                with self.change():
                    pass

    def close(self) -> None:
        with self._lock:
            self.release()
            self.closed = True

    def after_fork(self) -> None:
        self.source.after_fork()
        self._forget_handles()


_sessions: "weakref.WeakSet[Session]" = weakref.WeakSet()


def _after_fork() -> None:
    for session in _sessions:
        session.after_fork()


os.register_at_fork(after_in_child=_after_fork)
