"""Finds a member by its name, and gives an array's cells or a file's bytes."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arrays import read_cells, read_table
from .commits import Commit, Entry, history
from .contents import read_content
from .definitions import ArrayEntry, read_entry
from .faults import Fault, require
from .manifests import newest_version
from .notes import note
from .records import Archive

FILES_ID = 1
LEAST_PIECE_BYTES = 24


def read_array(
    archive: Archive, commits: list[Commit], member: int, entry: ArrayEntry
) -> NDArray[Any]:
    sides = zip(entry.shape, entry.definition.tile, strict=True)
    tiles = math.prod(-(-side // tile_side) for side, tile_side in sides)
    require(tiles <= len(archive.data) // LEAST_PIECE_BYTES, "an array has too many tiles")
    listings = [each for commit in commits for each in commit.listings if each.member == member]
    rows = []
    shape = read_entry(listings[0].entry).shape
    for listing in listings:
        then = read_entry(listing.entry)
        require(then.definition == entry.definition, "an array's definition has changed")
        growth = [new - old for old, new in zip(shape, then.shape, strict=True)]
        require(min(growth, default=0) >= 0, "an array has shrunk")
        if np.count_nonzero(growth) > 1:
            note("growth on several axes at once")
        shape = then.shape
        rows += read_table(archive, listing.table, len(shape))
    cells = read_cells(archive, member, entry, rows)
    return np.ndarray(entry.shape, entry.definition.type.numpy, cells)


def read_file(archive: Archive, entry: bytes, name: bytes) -> bytes:
    version = newest_version(archive, entry, name)
    if version:
        note("version:", "hard link" if version.content and version.link else version.kind)
    if version is None or version.kind == "removal":
        raise Fault(f"there is no member {name!r}")
    if version.kind != "regular file":
        target = f" to {version.link!r}" if version.link else ""
        raise Fault(f"{name!r} has no content: it is a {version.kind}{target}")
    return read_content(archive, version.content) if version.content else b""


def read_member(archive: Archive, name: bytes, last: int | None = None) -> NDArray[Any] | bytes:
    """The member as it was after commit `last`, or after the newest."""
    commits = history(archive, last)
    state = {each.member: each for commit in commits for each in commit.listings}
    arrays = {i: read_entry(each.entry) for i, each in state.items() if each.kind == Entry.ARRAY}
    require(all(entry.name for entry in arrays.values()), "an array has no name")
    members = {entry.name: member for member, entry in arrays.items()}
    require(len(members) == len(arrays), "two arrays have one name")
    if name in members:
        return read_array(archive, commits, members[name], arrays[members[name]])
    return read_file(archive, state[FILES_ID].entry if FILES_ID in state else b"", name)
