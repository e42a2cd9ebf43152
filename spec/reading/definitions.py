"""Types, and the entries that define arrays (container.md, "Arrays")."""

import math
import re
from dataclasses import dataclass

from .faults import Unsupported, limit, require
from .fields import Fields, Shape, Twin
from .notes import note

NO_AXIS = 255
BOUNDED, EXACT = 0, 1

# By kind: NumPy's letter, the literal kind, and the sizes unless there is a rule for them.
TYPES = {
    1: ("b", "unsigned", (1,)),
    2: ("i", "signed", (1, 2, 4, 8)),
    3: ("u", "unsigned", (1, 2, 4, 8)),
    4: ("f", "float", (2, 4, 8)),
    5: ("c", "float", (8, 16)),
    6: ("M", "signed", (8,)),
    7: ("m", "signed", (8,)),
    8: ("S", "opaque", range(1, 2**63)),
    9: ("U", "opaque", range(4, 2**63, 4)),
}
UNIT = re.compile(rb"(([1-9][0-9]{0,8})?([YMWDhms]|[munpfa]s))?")


@dataclass
class CellType:
    numpy: str
    literal_kind: str
    size: int
    elements: int  # in a cell

    @property
    def element_size(self) -> int:
        return self.size // self.elements


@dataclass
class Definition:
    type: CellType
    tile: Shape
    row_axis: int
    column_axis: int
    profile: int


@dataclass
class ArrayEntry:
    shape: Shape
    name: bytes
    definition: Definition
    attributes: Twin
    stages: Twin

    @property
    def cell_bytes(self) -> int:
        return math.prod(self.shape) * self.definition.type.size


def read_type(fields: Fields) -> CellType:
    kind, size = fields.u8(), fields.varint()
    if kind not in TYPES or size not in TYPES[kind][2]:
        raise Unsupported(f"type {kind} of {size} bytes")
    limit(size, 65536, "bytes of a cell")
    letter, literal_kind, _ = TYPES[kind]
    numpy = f"<{letter}{size // 4 if letter == 'U' else size}"
    if letter in "Mm":
        unit = fields.string()
        if not UNIT.fullmatch(unit):
            raise Unsupported(f"the unit of time {unit!r}")
        numpy += f"[{unit.decode()}]" if unit else ""
    return CellType(numpy, literal_kind, size, elements=2 if letter == "c" else 1)


def read_definition(fields: Fields, shape: Shape) -> Definition:
    cell_type = read_type(fields)
    rank = fields.u8()
    require(rank == len(shape), "an array has two ranks")
    tile = fields.varints(rank, least=1)
    row_axis, column_axis, profile, policy = fields.take(4)
    if profile > EXACT:
        raise Unsupported(f"profile {profile}")
    if rank >= 2:
        require(row_axis < column_axis < rank, "the plane's axes are out of range")
    else:
        axes = (NO_AXIS, 0 if rank else NO_AXIS)
        require((row_axis, column_axis) == axes, "the plane's axes are out of range")
    numerator = fields.varint(least=1)
    fields.varint(least=numerator + 1, most=2**32 - 1)
    fixed_k = limit(fields.varint(), 2**25, "the fixed k")
    require(profile == EXACT or fixed_k == 0, "a bounded array has a fixed k")

    limit(math.prod(tile), 2**25, "cells of a tile")
    limit(math.prod(tile) * cell_type.size, 2**26, "bytes of a tile")
    limit(math.prod(max(side, 1) for side in shape) * cell_type.size, 2**62, "bytes of an array")
    note("level", policy & 3)
    note("profile", profile, "with a fixed k" if fixed_k else "alone")
    return Definition(cell_type, tile, row_axis, column_axis, profile)


def read_entry(entry: bytes) -> ArrayEntry:
    fields = Fields(entry)
    shape, name = fields.shape(), fields.string()
    limit(len(name), 4096, "bytes of an array's name")
    definition = read_definition(fields, shape)
    fields.varint()  # the bytes stored
    attributes = fields.twin()
    _, open_axis, _ = fields.u64(), fields.u8(), fields.u64()  # for checking the sidecar
    require(open_axis < len(shape) or open_axis == NO_AXIS, "the open axis is out of range")
    parser = Fields(fields.take(fields.varint(most=255)))
    fields.end()
    stages = parser.twin() if parser else ()
    parser.end()
    return ArrayEntry(shape, name, definition, attributes, stages)
