"""A piece's code: plane maps, shell maps and the stack of literals (pieces.md)."""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np

from .definitions import BOUNDED, EXACT, NO_AXIS, Definition
from .faults import Unsupported, require
from .fields import Box, Fields
from .literals import State, decode_literals
from .notes import note
from .number_lists import read_number_list
from .stacks import Bytes, Stack
from .words import Word

BLOCK_SIDE = 16


@dataclass
class Piece:
    """A decoded piece, with all that the next may continue from."""

    box: Box
    cells: Bytes
    literals: State | None = None
    labels: State | None = None
    palette: list[bytes] = field(default_factory=list)


def decode_piece(
    code: Fields, definition: Definition, box: Box, words: list[Word], before: Piece | None
) -> Piece:
    piece = Piece(box, np.zeros((*box.sides, definition.type.size), np.uint8))
    k = code.varint()
    if definition.profile == EXACT and 1 <= k <= 2**25:
        require(before is None, "a shell map continues a piece")
        paint_shell_map(code, k, words, piece)
        return piece
    if k != 0 and (definition.profile, k) != (BOUNDED, BLOCK_SIDE):
        raise Unsupported(f"blocks of side {k}")
    require(before is None or before.literals, "a piece continues a shell map")

    elements = elements_in_stack_order(piece, definition)
    *stacking, height, width, size = elements.shape
    stack = Stack.blank(
        definition.type.literal_kind,
        (math.prod(stacking), height, width),
        size,
        period=math.prod(stacking[1:]),
        join=join_of(before.box, box, definition) if before else "fresh",
    )
    if k:
        paint_plane_map(code, stack, words, piece, before)
    piece.literals = decode_literals(code.rest(), stack, before.literals if before else None)
    elements[...] = stack.cells.reshape(elements.shape)
    return piece


def elements_in_stack_order(piece: Piece, definition: Definition) -> Bytes:
    """A view of the piece's cells by stacking axes, row, column and an element's byte."""
    cell_type, rank = definition.type, len(piece.box.sides)
    plane = [axis for axis in (definition.row_axis, definition.column_axis) if axis != NO_AXIS]
    stacking = [axis for axis in range(rank) if axis not in plane]
    if cell_type.elements == 1:
        view = piece.cells.transpose(*stacking, *plane, rank)
    else:
        parts = piece.cells.reshape(*piece.box.sides, 2, cell_type.element_size)
        view = parts.transpose(*stacking, rank, *plane, rank + 1)
    for _ in range(2 - len(plane)):
        view = np.expand_dims(view, -2 - len(plane))
    return view


def join_of(before: Box, box: Box, definition: Definition) -> str:
    ranges = list(zip(before.slices(), box.slices(), strict=True))
    axes = [axis for axis, (old, new) in enumerate(ranges) if old != new]
    require(len(axes) == 1, "a piece does not line up with the one that it continues")
    old, new = ranges[axes[0]]
    require(old.stop == new.start, "a piece does not start where the one before it ends")
    return {definition.column_axis: "columns", definition.row_axis: "rows"}.get(axes[0], "planes")


def paint_plane_map(
    code: Fields, stack: Stack, words: list[Word], piece: Piece, before: Piece | None
) -> None:
    planes, height, width = stack.covered.shape
    require(min(height, width) >= BLOCK_SIDE, "a plane map has no blocks")
    if before and not before.labels:
        before = None
    piece.palette = before.palette if before else []
    new_values = code.varint(most=65536 // stack.size - len(piece.palette))
    piece.palette += [code.take(stack.size) for _ in range(new_values)]

    sides = planes, height // BLOCK_SIDE, width // BLOCK_SIDE
    labels = Stack.blank("label", sides, 4, stack.period, stack.join if before else "fresh")
    note("plane map join", labels.join)
    piece.labels = decode_literals(code.sized(), labels, before.labels if before else None)
    for plane, row, column in np.argwhere(labels.numbers).tolist():
        label = int(labels.numbers[plane, row, column])
        y, x = row * BLOCK_SIDE, column * BLOCK_SIDE
        block = plane, slice(y, y + BLOCK_SIDE), slice(x, x + BLOCK_SIDE)
        note("label of a", "value" if label % 2 else "word")
        if label % 2:
            require(label // 2 < len(piece.palette), "a label is beyond the palette")
            stack.cells[block] = np.frombuffer(piece.palette[label // 2], np.uint8)
        else:
            stack.cells[block] = cells_of_word(words, label // 2 - 1, BLOCK_SIDE)
        stack.covered[block] = True


def cells_of_word(words: list[Word], number: int, k: int) -> Bytes:
    require(number < len(words) and words[number].k == k, "a pointer names no word of its size")
    return words[number].cells


def paint_shell_map(code: Fields, k: int, words: list[Word], piece: Piece) -> None:
    note("shell map")
    spans = piece.box.slices()
    inner = code.varints(len(spans))
    beyond = lowest = code.varint()

    def shell(block: tuple[int, ...]) -> int:
        return max((g - origin for g, origin in zip(block, inner, strict=True)), default=0)

    grid = (range(span.start // k, (span.stop - 1) // k + 1) for span in spans)
    blocks = sorted(itertools.product(*grid), key=shell)
    require(shell(blocks[0]) >= 0, "a block lies inside the first shell")
    pointers = read_number_list(code, len(blocks))
    code.end()
    for block, (is_new, n) in zip(blocks, pointers, strict=True):
        number = (beyond if is_new else lowest) + n
        if is_new:
            beyond = number + 1
        require(number < beyond, "a pointer runs ahead of the parsing")
        in_word, in_box = [], []
        for g, span in zip(block, spans, strict=True):
            start, stop = max(g * k, span.start), min(g * k + k, span.stop)
            in_word.append(slice(start - g * k, stop - g * k))
            in_box.append(slice(start - span.start, stop - span.start))
        piece.cells[tuple(in_box)] = cells_of_word(words, number, k)[tuple(in_word)]
