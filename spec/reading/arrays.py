"""Piece tables, and the assembly of an array from its pieces (container.md)."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import xxhash

from .definitions import ArrayEntry
from .faults import Unsupported, require
from .fields import Box, Fields, Ref, Shape
from .notes import note
from .pieces import Piece, decode_piece
from .records import FRAME_BYTES, Archive, Kind
from .stacks import Bytes
from .words import Dictionary


@dataclass
class Row:
    box: Box
    chain: int
    words: int
    record: Ref


def read_rows(fields: Fields, rank: int) -> list[Row]:
    rows = []
    values = [0] * (2 * rank + 3)
    while fields:
        given = fields.varint(most=2 ** len(values) - 1)
        values = [fields.varint() if given >> i & 1 else old for i, old in enumerate(values)]
        *axes, chain, words, offset = values
        box = Box(tuple(axes[0::2][::-1]), tuple(axes[1::2][::-1]))
        rows.append(Row(box, chain, words, Ref(offset, fields.varint())))
        values[-1] += FRAME_BYTES + rows[-1].record.length
    return rows


def read_table(archive: Archive, table: bytes, rank: int) -> list[Row]:
    if not table:
        return []
    fields = Fields(table)
    form = fields.u8()
    note("table form", form)
    if form == 0:
        return read_rows(fields, rank)
    if form != 1:
        raise Unsupported(f"table form {form}")
    rows = []
    while fields:
        fields.box(rank)
        rows += read_rows(archive.record(Kind.TABLE, fields.ref()), rank)
    return rows


def rows_by_tile(rows: list[Row], shape: Shape, tile: Shape) -> list[list[Row]]:
    """Each tile's rows in the order of the file. They are checked to lie within it."""
    tiles = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.record.offset):
        for start, side, tile_side, end in zip(*row.box, tile, shape, strict=True):
            require(start < start + side <= end, "a piece lies outside its array")
            require(start % tile_side + side <= tile_side, "a piece lies in two tiles")
        tiles[tuple(at // side for at, side in zip(row.box.start, tile, strict=True))].append(row)
    return list(tiles.values())


def read_cells(archive: Archive, member: int, entry: ArrayEntry, rows: list[Row]) -> Bytes:
    """All cells of an array, with one more axis for the bytes of a cell."""
    shape, definition = entry.shape, entry.definition
    dictionary = Dictionary(archive, member, definition, entry.stages)
    tiles = rows_by_tile(rows, shape, definition.tile)
    stored = sum(math.prod(row.box.sides) for row in rows)
    require(stored == math.prod(shape), "the pieces do not cover the array exactly")
    cells = np.zeros((*shape, definition.type.size), np.uint8)
    filled = np.zeros(shape, bool)
    note("type", definition.type.numpy[1:])
    note("rank", len(shape))
    for tile in tiles:
        last: Piece | None = None
        chain = -1
        for row in tile:
            require(row.chain in (0, chain + 1), "a piece continues one that is not there")
            chain = row.chain
            fields = archive.record(Kind.PIECE, row.record)
            head = fields.varints(2), fields.box(len(shape)), fields.varints(2)
            expected = (member, len(shape)), row.box, (row.chain, row.words)
            require(head == expected, "a piece disagrees with its table")
            cells_hash = fields.u64()
            words = dictionary.first(row.words)
            last = decode_piece(fields, definition, row.box, words, last if chain else None)
            require(
                xxhash.xxh3_64_intdigest(last.cells.tobytes()) == cells_hash,
                f"the cells of the piece at offset {row.record.offset} fail their hash",
            )
            require(not filled[row.box.slices()].any(), "two pieces overlap")
            filled[row.box.slices()] = True
            cells[row.box.slices()] = last.cells
    return cells
