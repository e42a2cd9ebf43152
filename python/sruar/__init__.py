"""Growing N-dimensional arrays and ordinary files in one append-only archive.

>>> with sruar.open("radar.sru", "a") as archive:
...     rain = archive.create_array("rain", data=first_frames)
...     rain.append(frame)
>>> sruar.open("radar.sru")["rain"][-12:, 300:400, ::2]
"""

from ._native import library as _library
from .archive import Archive, Commit, open
from .array import Array, Stage
from .attributes import Attributes
from .dataset import to_sruar
from .errors import (
    ArchiveIOError,
    DamagedError,
    Error,
    ExistsError,
    LimitError,
    LockedError,
    MismatchError,
    MissingArchiveError,
    NotArchiveError,
    NotFoundError,
    SruarWarning,
    UnsupportedError,
    UsageError,
)
from .files import FileInfo, Files
from .verification import Fault, Report, verify

__version__: str = _library.sruar_version().decode()

__all__ = [
    "Archive",
    "ArchiveIOError",
    "Array",
    "Attributes",
    "Commit",
    "DamagedError",
    "Error",
    "ExistsError",
    "Fault",
    "FileInfo",
    "Files",
    "LimitError",
    "LockedError",
    "MismatchError",
    "MissingArchiveError",
    "NotArchiveError",
    "NotFoundError",
    "Report",
    "SruarWarning",
    "Stage",
    "UnsupportedError",
    "UsageError",
    "open",
    "to_sruar",
    "verify",
]
