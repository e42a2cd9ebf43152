"""An array's dictionary, from its stages and words records (words.md)."""

import bisect
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .definitions import BOUNDED, Definition
from .faults import limit, require
from .fields import Fields, Twin
from .literals import decode_literals
from .notes import note
from .number_lists import read_number_list
from .records import Archive, Kind
from .stacks import Bytes, Stack

MAX_WORDS = 2**31 - 2
MAX_LIST = 2**17


class Word(NamedTuple):
    k: int
    cells: Bytes  # with one more axis for the bytes of a cell


@dataclass
class Batch:
    first: int
    count: int
    record: Twin


class Dictionary:
    """Reads no more than is asked for, so that a lost record costs only the pieces that need it."""

    def __init__(self, archive: Archive, member: int, definition: Definition, stages: Twin) -> None:
        self.archive = archive
        self.member = member
        self.definition = definition
        self.stages = stages
        self.unread: list[Batch] | None = None  # newest first
        self.words: list[Word] = []
        self.distinct: set[bytes] = set()
        bounded = definition.profile == BOUNDED
        self.axes = 2 if bounded else len(definition.tile)
        self.cell_size = definition.type.element_size if bounded else definition.type.size

    def first(self, count: int) -> list[Word]:
        while len(self.words) < count:
            if self.unread is None:
                self.unread = self.list_batches()
            require(self.unread, "a piece needs more words than there are")
            self.read_batch(self.unread.pop())
        return self.words[:count]

    def list_batches(self) -> list[Batch]:
        batches: list[Batch] = []
        twin = self.stages
        while twin:
            fields = self.archive.either(Kind.STAGES, twin)
            previous = fields.twin()
            require(not previous or previous[0] < twin[0], "stages records are out of order")
            end = fields.varint(most=MAX_WORDS)
            require(not batches or batches[-1].first == end, "batches of words have a gap")
            fields.take(8 if end else 0)  # the digest
            self.skip_stages(fields)
            for _ in range(fields.varint(most=MAX_LIST)):
                count = fields.varint(least=1, most=end)
                end -= count
                batches.append(Batch(end, count, fields.twin()))
            if twin != self.stages:
                note("batches in an earlier stages record")
            twin = previous if end else ()
        require(not batches or batches[-1].first == 0, "the first words are missing")
        return batches

    def skip_stages(self, fields: Fields) -> None:
        rank = len(self.definition.tile)
        for _ in range(fields.varint(most=MAX_LIST)):
            fields.varints(rank + (4 if self.definition.profile == BOUNDED else 3))

    def read_batch(self, batch: Batch) -> None:
        fields = self.archive.either(Kind.WORDS, batch.record)
        head = self.member, batch.first, batch.count
        require(fields.varints(3) == head, "a words record disagrees with its stages record")
        k = fields.varint(least=self.words[-1].k if self.words else 1)
        word_bytes = limit(k**self.axes * self.cell_size, 2**26, "bytes of a word")
        if batch.count > 1:
            limit(batch.count * word_bytes, 2**21, "bytes of a batch of words")
        flagged_sides = read_number_list(fields, batch.count)
        require(all(not flag and side < k for flag, side in flagged_sides), "a side is too long")
        sides = [side for _, side in flagged_sides]
        parents = iter(read_number_list(fields, len(sides) - sides.count(0)))
        literals = Fields(self.read_literals(fields.sized(), k, sides))
        fields.end()

        smaller = bisect.bisect_left(self.words, k, key=lambda word: word.k)
        for side in sides:
            cells = np.zeros((k,) * self.axes + (self.cell_size,), np.uint8)
            is_literal = np.ones((k,) * self.axes, bool)
            if side:
                flag, parent = next(parents)
                note("parent of", "the same k" if flag else "a smaller k")
                parent += smaller if flag else 0
                require(parent < len(self.words), "a word's parent is not an earlier word")
                require(self.words[parent].k >= side, "a word's parent is too small")
                cube = (slice(side),) * self.axes
                cells[cube] = self.words[parent].cells[cube]
                is_literal[cube] = False
            own = literals.take((k**self.axes - side**self.axes) * self.cell_size)
            cells[is_literal] = np.frombuffer(own, np.uint8).reshape(-1, self.cell_size)
            require(cells.tobytes() not in self.distinct, "a word equals an earlier one")
            self.distinct.add(cells.tobytes())
            self.words.append(Word(k, cells))

    def read_literals(self, code: bytes, k: int, sides: list[int]) -> bytes:
        cell_type = self.definition.type
        per_cell = self.cell_size // cell_type.element_size
        count = sum(k**self.axes - side**self.axes for side in sides) * per_cell
        require(count, "a batch of words has no cells")
        width = count if any(sides) else k * per_cell
        shape = 1, count // width, width
        stack = Stack.blank(cell_type.literal_kind, shape, cell_type.element_size)
        decode_literals(code, stack)
        return stack.cells.tobytes()
