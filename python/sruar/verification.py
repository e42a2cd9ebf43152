"""Checking a whole archive."""

import ctypes
import re
from dataclasses import dataclass

from . import _native as native
from ._handle import Handle
from ._native import library
from ._source import Location, Source
from .errors import DamagedError, UsageError

_MENDABLE = {0: True, 1: True, 2: False}


@dataclass(frozen=True)
class Fault:
    message: str
    member: str | None
    region: tuple[slice, ...] | None


@dataclass(frozen=True)
class Report:
    """True where no fault was found. `mendable` is None where only `sruar repair` can tell."""

    faults: tuple[Fault, ...]
    commits: int
    head: str
    unprotected_bytes: int
    mendable: bool | None

    def __bool__(self) -> bool:
        return not self.faults


def _describe(fault: native.Fault) -> Fault:
    region = None
    if fault.start:
        sides = zip(fault.start[: fault.rank], fault.count[: fault.rank], strict=True)
        region = tuple(slice(start, start + count) for start, count in sides)
    member = native.decode(fault.member) if fault.member else None
    return Fault(native.decode(fault.message), member, region)


def verify(
    source: Location, *, quick: bool = False, head: str | None = None, check: bool = True
) -> Report:
    """Checks every byte and, unless `quick`, decodes every cell; even where `open` would fail.

    `head` is the SHA-256 of a commit that must still be there. Faults raise DamagedError; with
    `check=False` they are listed in the report instead.
    """
    return verify_source(Source(source), quick, head, check)


def verify_source(source: Source, quick: bool, head: str | None, check: bool) -> Report:
    if head is not None and not re.fullmatch("[0-9a-fA-F]{64}", head):
        raise UsageError(f"head must be a SHA-256 of 64 digits, not {head!r}")
    digest = None if head is None else bytes.fromhex(head)
    faults: list[Fault] = []
    handle = Handle(source.name)
    handle.callbacks.on_fault = lambda fault: faults.append(_describe(fault))
    options = native.CheckOptions(
        quick=quick, head=digest, context=handle.callbacks, fault=native.bridge("fault")
    )
    report = native.CheckReport()
    try:
        structs = handle.options(source), options, report
        handle.open(library.sruar_verify, source, *map(ctypes.byref, structs))
    except DamagedError:
        if not faults:
            raise
    if faults and check:
        more = f" (and {len(faults) - 1} more faults)" if len(faults) > 1 else ""
        raise DamagedError(f"{source.name}: {faults[0].message}{more}")
    mendable = _MENDABLE.get(report.mendable)
    found = bytes(report.head).hex()
    return Report(tuple(faults), report.commits, found, report.unprotected_bytes, mendable)
