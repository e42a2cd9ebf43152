"""A small writer that follows the specification, and lets any field be given another value."""

import hashlib
import struct
from dataclasses import dataclass, field

import numpy as np
import xxhash
from reading.fields import Ref, crc32c
from reading.records import FRAME_BYTES, MARK, SIGNATURE, Kind

from .cells import Array

ARCHIVE_ID = bytes.fromhex("a1a2a3a4a5a6a7a8")
NONE = b"\0"  # as a ref or a twin
TEXT = b"fifty years\n"


def varints(*numbers: int) -> bytes:
    data = bytearray()
    for number in numbers:
        while number >= 128:
            data.append(number & 127 | 128)
            number >>= 7
        data.append(number)
    return bytes(data)


def sized(data: bytes) -> bytes:
    return varints(len(data)) + data


def twin(first: Ref, second: Ref) -> bytes:
    return varints(*first, second.offset - first.offset, 2 * (second.length - first.length))


def listing(member: int, kind: int, entry: bytes, table: bytes = b"") -> bytes:
    return varints(member) + bytes([kind]) + sized(entry) + sized(table)


def framed(archive_id: bytes, offset: int, kind: int, body: bytes) -> bytes:
    start = MARK + struct.pack("<BI", kind, len(body))
    place = archive_id + struct.pack("<Q", offset) + start
    return start + struct.pack("<II", crc32c(place), crc32c(place + body)) + body


class Builder:
    """An archive of one commit."""

    def __init__(self, version: int = 1) -> None:
        header = SIGNATURE + struct.pack("<I", version) + ARCHIVE_ID
        self.data = header + struct.pack("<I", crc32c(header))

    def record(self, kind: int, body: bytes) -> Ref:
        offset = len(self.data)
        self.data += framed(ARCHIVE_ID, offset, kind, body)
        return Ref(offset, len(body))

    def twice(self, kind: int, body: bytes) -> bytes:
        return twin(self.record(kind, body), self.record(kind, body))

    def commit(self, listings: bytes, ids: int, features: int = 0, number: int = 1) -> bytes:
        """`ids` is the first member id not yet used."""
        front = ARCHIVE_ID + varints(features, number, 2 * 10**9, 0) + NONE + NONE
        front += varints(ids, 0) + sized(b"") + NONE + sized(listings)
        front += hashlib.sha256(bytes(32) + self.data + front).digest()
        first = self.record(Kind.COMMIT, front + NONE + bytes(3))
        self.record(Kind.COMMIT, front + varints(*first) + bytes(3))
        return self.data


@dataclass
class OneArray:
    """An archive with the array `a` in one piece. Fields that are None follow from the cells."""

    cells: Array = field(default_factory=lambda: np.array([[1, 2, 3], [4, 5, 600]], "<u2"))
    code: bytes | None = None
    cells_hash: int | None = None
    shape: tuple[int, ...] | None = None
    tile: tuple[int, ...] | None = None
    type: bytes | None = None
    name: bytes = b"a"
    axes: bytes | None = None
    profile: int = 0
    fixed_k: int = 0
    chain: int = 0
    head_member: int = 2
    copies: int = 1  # of the piece
    table_form: int = 0
    entry_end: bytes = b""
    word: Array | None = None  # the dictionary's only word
    more_listings: bytes = b""
    more_records: tuple[tuple[int, bytes], ...] = ()
    version: int = 1
    features: int = 0
    number: int = 1

    def build(self) -> bytes:
        builder = Builder(self.version)
        for kind, body in self.more_records:
            builder.record(kind, body)
        start = len(builder.data)
        stages = b"" if self.word is None else self.write_word(builder, self.word)
        sides, words = self.cells.shape, int(self.word is not None)
        box = [number for side in sides for number in (0, side)]
        cells_hash = self.cells_hash or xxhash.xxh3_64_intdigest(self.cells.tobytes())
        head = varints(self.head_member, len(sides), *box, self.chain, words)
        code = b"\0\0" + self.cells.tobytes() if self.code is None else self.code
        table = bytes([self.table_form])
        for _ in range(self.copies):
            piece = builder.record(Kind.PIECE, head + struct.pack("<Q", cells_hash) + code)
            row = [n for side in sides[::-1] for n in (0, side)] + [self.chain, words, piece.offset]
            given = sum(1 << i for i, value in enumerate(row) if value)
            table += varints(given, *filter(None, row), piece.length)
        digest = xxhash.xxh3_64_intdigest(struct.pack(f"<{1 + len(box)}Q", cells_hash, *box))
        entry = self.definition() + varints(len(builder.data) - start) + NONE
        entry += struct.pack("<QBQ", digest, 255, 0) + sized(stages) + self.entry_end
        listings = listing(2, 3, entry, table) + self.more_listings
        ids = 4 if self.more_listings else 3
        return builder.commit(listings, ids, self.features, self.number)

    def definition(self) -> bytes:
        """The entry up to the definition's end."""
        shape = self.shape or self.cells.shape
        rank = len(shape)
        entry = varints(rank, *shape) + sized(self.name)
        entry += self.type or varints(3, self.cells.itemsize)
        entry += varints(rank, *(self.tile or self.cells.shape))
        entry += self.axes or bytes([rank - 2, rank - 1])
        return entry + bytes([self.profile, 0]) + varints(1, 2, self.fixed_k)

    def write_word(self, builder: Builder, word: Array) -> bytes:
        """Writes the words and stages records, and returns the twin of the latter."""
        sides, parents = sized(b"\0\0") + sized(b""), sized(b"")
        body = varints(2, 0, 1, len(word)) + sides + parents + sized(b"\0" + word.tobytes())
        batch = varints(1) + builder.twice(Kind.WORDS, body)
        word_hash = xxhash.xxh3_64_intdigest(word.tobytes())
        digest = xxhash.xxh3_64_intdigest(struct.pack("<4Q", 0, word_hash, 0, 0))
        stage = varints(len(word), *self.cells.shape, 1, 1, 0)
        body = NONE + varints(1) + struct.pack("<Q", digest) + varints(1) + stage
        return builder.twice(Kind.STAGES, body + varints(1) + batch)


@dataclass
class OneFile:
    """An archive with the file `f`, which holds TEXT, in a pack or as a recipe of one block."""

    name: bytes = b"f"
    flags: int = 0
    page_type: int = 1
    place: int = 1
    part_kind: int = 1
    length: int = len(TEXT)
    packed: bytes = b"\0" + TEXT
    digest: bytes = hashlib.sha256(TEXT).digest()

    def build(self) -> bytes:
        builder = Builder()
        content = builder.record(Kind.CONTENT, self.packed)
        place = varints(self.place, *content, len(TEXT), 0)
        if self.place == 2:
            part = varints(self.part_kind, len(TEXT)) + xxhash.xxh3_64_digest(TEXT)
            recipe = builder.twice(Kind.MANIFEST, b"\3\0" + part + varints(*content))
            place = b"\2" + recipe + varints(FRAME_BYTES + content.length)
            place += struct.pack("<I", xxhash.xxh3_64_intdigest(TEXT) % 2**32)
        digests = builder.record(Kind.CONTENT, b"\0" + self.digest[4:])
        columns = [
            b"\0" + self.name + b"\0",
            bytes([self.flags]) + varints(0o644),
            varints(2, 0, 0),
            varints(self.length),
            place,
            self.digest[:4],
        ]
        page = varints(self.page_type, 1, len(self.name) + 1, *digests)
        page += b"".join(sized(b"\0" + column) for column in columns)
        run = varints(1) + builder.twice(Kind.MANIFEST, page)
        return builder.commit(listing(1, 2, run), ids=2)
