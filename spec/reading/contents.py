"""A file's bytes, from a pack or from the parts of a recipe (files.md)."""

import hashlib

from .arrays import read_cells, read_table
from .commits import Entry, read_listing
from .definitions import read_entry
from .faults import Damaged, Unsupported, require
from .fields import Fields, Ref, Twin
from .manifests import RECIPE, Content, InPack, manifest_type
from .notes import note
from .records import Archive, Kind

ZEROS, BLOCK, CELLS, SWAPPED_CELLS = range(4)
DIGEST_BYTES = 28


def unpack(archive: Archive, ref: Ref | None, length: int) -> bytes:
    content = archive.record(Kind.CONTENT, ref).packed(2**23)
    require(len(content) == length, "a content record has the wrong length")
    return content


def embedded_cells(archive: Archive, array: bytes, length: int, swapped: bool) -> bytes:
    fields = Fields(array)
    listing = read_listing(fields, least_id=2)
    fields.end()
    require(listing.kind == Entry.ARRAY, "a part's cells are no array")
    entry = read_entry(listing.entry)
    require(entry.cell_bytes == length, "an embedded array does not fill its part")
    rows = read_table(archive, listing.table, len(entry.shape))
    cells = read_cells(archive, listing.member, entry, rows)
    if swapped:
        cells = cells.reshape(-1, entry.definition.type.element_size)[:, ::-1]
    return cells.tobytes()


def follow_recipe(archive: Archive, recipe: Twin, length: int) -> bytes:
    fields = archive.either(Kind.MANIFEST, recipe)
    manifest_type(fields, RECIPE)
    parts = Fields(fields.packed(2**26))
    content = bytearray()
    while parts:
        kind = parts.u8()
        if kind > SWAPPED_CELLS:
            raise Unsupported(f"part kind {kind}")
        note("part kind", kind)
        size = parts.varint(least=1, most=2**23 if kind <= BLOCK else 2**25)
        require(len(content) + size <= length, "a recipe is longer than its file")
        if kind == ZEROS:
            content += bytes(size)
        elif kind == BLOCK:
            parts.take(8)
            content += unpack(archive, parts.ref(), size)
        else:
            parts.take(32)
            parts.varint(most=2**32 - 1)
            content += embedded_cells(archive, parts.sized(), size, kind == SWAPPED_CELLS)
    require(len(content) == length, "a recipe is shorter than its file")
    return bytes(content)


def known_digest(archive: Archive, content: Content) -> bytes:
    """The content's SHA-256, or only its first bytes where the rest is lost."""
    try:
        digests = Fields(archive.record(Kind.CONTENT, content.digests).packed(2**23))
        digests.take(DIGEST_BYTES * content.index)
        rest = digests.take(DIGEST_BYTES)
    except Damaged:
        note("digests lost")
        return content.check
    return content.check + rest if any(rest) else content.check


def read_content(archive: Archive, content: Content) -> bytes:
    place = content.place
    if isinstance(place, InPack):
        pack = unpack(archive, place.pack, place.pack_bytes)
        data = pack[place.start : place.start + content.length]
    else:
        data = follow_recipe(archive, place, content.length)
    digest = hashlib.sha256(data).digest()
    require(digest.startswith(known_digest(archive, content)), "a file fails its SHA-256")
    return data
