"""Commits and their listings (container.md). Summaries are only a short cut, and are not taken."""

from dataclasses import dataclass
from enum import IntEnum

from .faults import Fault, Unsupported, limit, require
from .fields import Fields, Ref, Twin
from .notes import note
from .records import Archive, Kind


class Entry(IntEnum):
    ATTRIBUTES = 1
    FILES = 2
    ARRAY = 3


@dataclass
class Listing:
    member: int
    kind: int
    entry: bytes
    table: bytes


@dataclass
class Commit:
    number: int
    start: int
    previous: Twin
    summary: Twin
    sources: Ref | None
    listings: list[Listing]
    front: bytes
    hash: bytes
    first_copy: Ref | None  # in the second copy
    coverage: tuple[int, ...]


def read_listing(fields: Fields, least_id: int) -> Listing:
    return Listing(fields.varint(least=least_id), fields.u8(), fields.sized(), fields.sized())


def read_listings(fields: Fields) -> list[Listing]:
    """The listings of the known kinds."""
    listings = []
    member = -1
    while fields:
        listing = read_listing(fields, least_id=member + 1)
        member = listing.member
        if listing.kind in tuple(Entry):
            require(listing.kind == min(member + 1, Entry.ARRAY), "an entry's kind and id disagree")
            listings.append(listing)
        elif listing.kind & 0x80:
            note("skipped entry")
        else:
            raise Unsupported(f"entry kind {listing.kind}")
    return listings


def read_commit(archive: Archive, twin: Twin) -> Commit:
    place, fields = archive.intact_copy(Kind.COMMIT, twin)
    fields.u64()  # the archive's id
    if features := fields.varint():
        raise Unsupported(f"features {features:#x}")
    number = fields.varint(least=1, most=place.offset // 48 + 1)
    fields.signed()  # the time
    start = fields.varint(most=place.offset)
    previous, summary = fields.twin(), fields.twin()
    require(bool(previous) == (number > 1), "only the first commit has none before it")
    unused_id = fields.varint(least=2)
    fields.varint(most=1_000_000)  # the share of parity
    limit(len(fields.string()), 65536, "bytes of a message")
    sources = fields.ref()
    listings = read_listings(Fields(fields.sized()))
    require(all(each.member < unused_id for each in listings), "a member's id is not in use")
    front = fields.data[: fields.at]
    digest, first_copy, coverage = fields.take(32), fields.ref(), fields.varints(3)
    fields.end()
    return Commit(
        number, start, previous, summary, sources, listings, front, digest, first_copy, coverage
    )


def history(archive: Archive, last: int | None = None) -> list[Commit]:
    """The commits from the first to number `last`, or to the newest."""
    commits = [read_commit(archive, (archive.newest,))]
    if last is not None and last > commits[0].number:
        raise Fault(f"there is no commit {last}; the newest is {commits[0].number}")
    while commits[-1].previous:
        commits.append(read_commit(archive, commits[-1].previous))
        require(commits[-1].number == commits[-2].number - 1, "the commits' numbers have a gap")
    return commits[::-1][:last]
