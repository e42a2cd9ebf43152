"""An archive's header and the frames of its records (container.md)."""

import struct
from enum import IntEnum

from .faults import Damaged, Fault, Unsupported, require
from .fields import Fields, Ref, Twin, crc32c
from .notes import note

SIGNATURE = b"\x89SRU\r\n\x1a\n"
MARK = b"\xd3\x52\x9b"
HEADER_BYTES = 24
FRAME_BYTES = 16
MAX_BODY = 2**27


class Kind(IntEnum):
    COMMIT = 1
    SUMMARY = 2
    PIECE = 3
    TABLE = 4
    ATTRIBUTES = 5
    WORDS = 6
    STAGES = 7
    MANIFEST = 8
    CONTENT = 9
    PARITY = 0x81
    PLAN = 0x82
    SOURCES = 0x83


def intact_record(data: bytes, archive_id: bytes, offset: int) -> tuple[int, bytes] | None:
    """The kind and body of the record at `offset`, if an intact one lies there."""
    frame = data[offset : offset + FRAME_BYTES]
    if len(frame) < FRAME_BYTES:
        return None
    mark, kind, length, frame_crc, body_crc = struct.unpack("<3sBIII", frame)
    place = archive_id + struct.pack("<Q", offset) + frame[:8]
    if mark != MARK or crc32c(place) != frame_crc or length > MAX_BODY:
        return None
    body = data[offset + FRAME_BYTES : offset + FRAME_BYTES + length]
    return (kind, body) if len(body) == length and crc32c(place + body) == body_crc else None


def id_in_header(data: bytes) -> bytes | None:
    """The archive's id, if the header is intact."""
    if len(data) < HEADER_BYTES:
        return None
    signature, version, archive_id, crc = struct.unpack_from("<8sI8sI", data)
    if signature != SIGNATURE or crc != crc32c(data[:20]):
        return None
    if version != 1:
        raise Unsupported(f"format version {version}")
    return bytes(archive_id)


class Archive:
    """The bytes of an archive up to the end of its newest commit, which `newest` names."""

    def __init__(self, data: bytes) -> None:
        known_id = id_in_header(data)
        note("header", "intact" if known_id else "lost")
        offset = len(data)
        while (offset := data.rfind(MARK + bytes([Kind.COMMIT]), 0, offset)) >= 0:
            self.id = known_id or data[offset + FRAME_BYTES : offset + FRAME_BYTES + 8]
            if record := intact_record(data, self.id, offset):
                self.newest = Ref(offset, len(record[1]))
                self.data = data[: offset + FRAME_BYTES + self.newest.length]
                self.tail_bytes = len(data) - len(self.data)
                return
        if data.startswith(SIGNATURE):
            raise Damaged("there is no intact commit")
        raise Fault("not an archive")

    def record(self, kind: Kind, ref: Ref | None) -> Fields:
        return self.either(kind, (ref,) if ref else ())

    def either(self, kind: Kind, twin: Twin) -> Fields:
        return self.intact_copy(kind, twin)[1]

    def intact_copy(self, kind: Kind, twin: Twin) -> tuple[Ref, Fields]:
        """The place and the body of the first copy that is intact and as expected."""
        name = kind.name.lower()
        require(twin, f"no {name} record is named where one is needed")
        for ref in twin:
            record = intact_record(self.data, self.id, ref.offset) if ref.offset > 0 else None
            if record and record[0] == kind and len(record[1]) == ref.length:
                note("record", name)
                if ref != twin[0]:
                    note("second copy of", name)
                return ref, Fields(record[1])
        raise Damaged(f"the {name} record at offset {twin[0].offset} is not intact")
