"""The exceptions. Each is also the built-in one that other array stores raise in its place."""


class Error(Exception):
    """Any failure in sruar. Its text names the archive and gives the library's message."""

    def __str__(self) -> str:
        # KeyError would quote the message.
        return Exception.__str__(self)


class NotArchiveError(Error, OSError):
    """The file is no sruar archive."""


class UnsupportedError(Error, TypeError):
    """A newer format, or a type that sruar does not store."""


class DamagedError(Error, OSError):
    """Bytes of the archive are damaged or missing."""


class LimitError(Error, ValueError):
    """Something is over one of the library's limits."""


class ArchiveIOError(Error, OSError):
    """Reading or writing a file failed."""


class LockedError(Error, OSError):
    """Another writer is at work, and the archive was opened with `wait=False`."""


class UsageError(Error, ValueError):
    """The call is wrong, or the archive is closed or read-only."""


class NotFoundError(Error, KeyError):
    """There is no such member, attribute or commit."""


class MissingArchiveError(Error, FileNotFoundError):
    """There is no file at the archive's path."""


class ExistsError(Error, FileExistsError):
    """The archive or member is there already."""


class MismatchError(Error, ValueError):
    """The data does not fit the array: its shape, type, scale, offset, fill value or units."""


class SruarWarning(UserWarning):
    """The library went on past something that the archive's owner should know."""
