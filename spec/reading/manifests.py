"""Runs, indexes and pages, which say what each commit made of each name (files.md)."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

from .faults import Damaged, Unsupported, require
from .fields import Fields, Ref, Twin
from .notes import note
from .records import FRAME_BYTES, Archive, Kind

PAGE, INDEX, RECIPE = 1, 2, 3
KINDS = ["regular file", "folder", "symbolic link", "FIFO", "character device", "block device"]
REMOVAL = 7
HAS_LINK, HAS_OWNER = 16, 32


@dataclass
class InPack:
    pack: Ref | None
    pack_bytes: int
    start: int


@dataclass
class Content:
    length: int
    check: bytes
    place: InPack | Twin  # the twin is a recipe
    digests: Ref | None
    index: int  # among the page's digests


@dataclass
class Version:
    name: bytes
    commit: int
    kind: str = "removal"
    link: bytes = b""
    content: Content | None = None

    def order(self) -> tuple[list[bytes], int]:
        return self.name.split(b"/"), -self.commit


def manifest_type(fields: Fields, *expected: int) -> int:
    found = fields.u8()
    if found > RECIPE:
        raise Unsupported(f"manifest type {found}")
    require(found in expected, "a manifest is of the wrong type")
    note("manifest type", found)
    return found


class Page:
    """Reads a page from after its type. Its attributes hold the fields "before"."""

    def __init__(self, fields: Fields) -> None:
        count = fields.varint(least=1, most=1024)
        fields.varint(least=1, most=2**20)  # room for the strings
        self.digests = fields.ref()
        columns = [Fields(Fields(fields.sized()).packed(2**20)) for _ in range(6)]
        fields.end()
        self.names, self.traits, self.times, self.sizes, self.places, self.checks = columns
        self.name = b""
        self.commit = self.nanoseconds = self.contents = 0
        self.next_in_pack: InPack | None = None
        self.versions = [self.read_version() for _ in range(count)]
        for column in columns:
            column.end()
        pairs = itertools.pairwise(self.versions)
        require(all(a.order() < b.order() for a, b in pairs), "a page is out of order")

    def read_version(self) -> Version:
        self.name = self.name[: self.names.varint(most=len(self.name))] + self.names.text()
        well_formed = len(self.name) <= 32767 and not {b"", b".", b".."} & {*self.name.split(b"/")}
        require(well_formed, "a file's name is malformed")
        self.commit = (self.commit + self.times.signed()) % 2**64
        require(1 <= self.commit < 2**63, "a version's commit is out of range")
        version = Version(self.name, self.commit)
        flags = self.traits.u8()
        if flags == REMOVAL:
            return version
        if flags >= 64 or flags & 7 >= len(KINDS):
            raise Unsupported(f"a file's flags {flags:#x}")
        version.kind = KINDS[flags & 7]
        self.skip_traits(flags)
        if flags & HAS_LINK:
            version.link = self.names.text()
            require(flags & 7 in (0, 2), f"a {version.kind} has a link")
        require(version.link or version.kind != "symbolic link", "a link leads nowhere")
        self.times.signed()
        self.nanoseconds = (self.nanoseconds + self.times.signed()) % 2**64
        require(self.nanoseconds < 10**9, "a file's time is malformed")
        if version.kind == "regular file" and (length := self.sizes.varint(most=2**62)):
            place = self.read_place(length)
            version.content = Content(
                length, self.checks.take(4), place, self.digests, self.contents
            )
            self.contents += 1
        return version

    def skip_traits(self, flags: int) -> None:
        self.traits.varint(most=0o7777)
        if flags & HAS_OWNER:
            require(max(self.traits.varints(2)) < 2**32, "an owner's number is too large")
            names = self.traits.text(), self.traits.text()
            require(max(map(len, names)) <= 255, "an owner's name is too long")
        if flags & 7 in (4, 5):
            require(max(self.traits.varints(2)) < 2**32, "a device's number is too large")

    def read_place(self, length: int) -> InPack | Twin:
        which = self.places.u8()
        if which > 2:
            raise Unsupported(f"a content's place {which}")
        note("place", which)
        if which == 2:
            recipe = self.places.twin()
            self.places.varint()
            self.places.u32()
            return recipe
        if which == 1:
            place = InPack(self.places.ref(), self.places.varint(most=2**23), self.places.varint())
        elif self.next_in_pack:
            place = self.next_in_pack
        else:
            raise Damaged("a content follows no other")
        require(place.start + length <= place.pack_bytes, "a content lies outside its pack")
        self.next_in_pack = InPack(place.pack, place.pack_bytes, place.start + length)
        return place


def pages_for(archive: Archive, root: Twin, name: bytes) -> Iterator[Page]:
    """The pages of a run that may hold the name."""
    fields = archive.either(Kind.MANIFEST, root)
    if manifest_type(fields, PAGE, INDEX) == PAGE:
        yield Page(fields)
        return
    index = Fields(fields.packed(2**26))
    lines: list[tuple[int, list[bytes]]] = []
    while index or not lines:
        lines.append((index.varint(), index.text().split(b"/")))
    back = sum(FRAME_BYTES + length for length, _ in lines)
    wanted = name.split(b"/")
    for (length, first), (_, following) in itertools.pairwise([*lines, (0, wanted)]):
        if first <= wanted <= following:
            copies = tuple(Ref(copy.offset - back, length) for copy in root)
            fields = archive.either(Kind.MANIFEST, copies)
            manifest_type(fields, PAGE)
            yield Page(fields)
        back -= FRAME_BYTES + length


def newest_version(archive: Archive, entry: bytes, name: bytes) -> Version | None:
    fields = Fields(entry)
    roots = []
    while fields:
        fields.varint(least=1, most=2**32 - 1)
        roots.append(fields.twin())
        require(len(roots) <= 255, "the files have too many runs")
    if len(roots) > 1:
        note("several runs of files")
    pages = [page for root in roots for page in pages_for(archive, root, name)]
    versions = [version for page in pages for version in page.versions if version.name == name]
    return min(versions, key=Version.order, default=None)
