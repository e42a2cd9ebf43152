"""The fields of container.md's "Notation", and its checksum."""

from typing import NamedTuple

import zstandard

from .faults import Damaged, Unsupported, limit, require
from .notes import note

MAX_RANK = 16

Shape = tuple[int, ...]


class Box(NamedTuple):
    start: Shape
    sides: Shape

    def slices(self) -> tuple[slice, ...]:
        return tuple(slice(at, at + side) for at, side in zip(*self, strict=True))


class Ref(NamedTuple):
    offset: int
    length: int


Twin = tuple[Ref, ...]  # no, one or two copies


def _crc_of_byte(crc: int) -> int:
    for _ in range(8):
        crc = crc >> 1 ^ (0x82F63B78 if crc & 1 else 0)
    return crc


_CRC_TABLE = [_crc_of_byte(byte) for byte in range(256)]


def crc32c(data: bytes) -> int:
    crc = 0xFFFFFFFF
    for byte in data:
        crc = crc >> 8 ^ _CRC_TABLE[(crc ^ byte) & 255]
    return crc ^ 0xFFFFFFFF


def unzigzag(number: int) -> int:
    return -(number + 1) // 2 if number % 2 else number // 2


def unzstd(frames: bytes, length: int) -> bytes:
    """The joined contents of Zstandard frames, which must be `length` bytes."""
    content = bytearray()
    at = 0
    while at < len(frames):
        frame = zstandard.ZstdDecompressor().decompressobj()
        while not frame.eof:
            # Few bytes at a time, so that a frame which lies cannot fill the memory.
            some = frames[at : at + 256]
            require(some, "a zstd frame is cut short")
            try:
                content += frame.decompress(some)
            except zstandard.ZstdError as error:
                raise Damaged(str(error)) from None
            require(len(content) <= length, "zstd data gives too many bytes")
            at += len(some) - len(frame.unused_data)
    require(len(content) == length, "zstd data gives too few bytes")
    return bytes(content)


class Fields:
    """Takes fields from the front of some bytes. It is true while any are left."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.at = 0

    def __bool__(self) -> bool:
        return self.at < len(self.data)

    def end(self) -> None:
        require(not self, "spare bytes follow a field")

    def take(self, count: int) -> bytes:
        require(self.at + count <= len(self.data), "a field is cut short")
        self.at += count
        return self.data[self.at - count : self.at]

    def rest(self) -> bytes:
        return self.take(len(self.data) - self.at)

    def u8(self) -> int:
        return self.take(1)[0]

    def u32(self) -> int:
        return int.from_bytes(self.take(4), "little")

    def u64(self) -> int:
        return int.from_bytes(self.take(8), "little")

    def varint(self, least: int = 0, most: int = 2**64 - 1) -> int:
        value = 0
        for shift in range(0, 70, 7):
            byte = self.u8()
            value |= (byte & 127) << shift
            if byte < 128:
                require(least <= value <= most, f"the number {value} is out of range")
                return value
        raise Damaged("a varint has more than 10 bytes")

    def signed(self) -> int:
        return unzigzag(self.varint())

    def sized(self) -> bytes:
        return self.take(self.varint())

    def string(self) -> bytes:
        string = self.sized()
        require(0 not in string, "a string holds a zero byte")
        return string

    def text(self) -> bytes:
        zero = self.data.find(0, self.at)
        require(zero >= 0, "a text has no end")
        return self.take(zero + 1 - self.at)[:-1]

    def varints(self, count: int, least: int = 0) -> Shape:
        return tuple(self.varint(least) for _ in range(count))

    def shape(self) -> Shape:
        return self.varints(self.varint(most=MAX_RANK))

    def box(self, rank: int) -> Box:
        pairs = [(self.varint(), self.varint(least=1)) for _ in range(rank)]
        return Box(tuple(start for start, _ in pairs), tuple(side for _, side in pairs))

    def ref(self) -> Ref | None:
        offset = self.varint()
        return Ref(offset, self.varint()) if offset else None

    def twin(self) -> Twin:
        first = self.ref()
        if first is None:
            return ()
        distance = self.varint()
        if distance == 0:
            return (first,)
        return first, Ref(first.offset + distance, first.length + self.signed())

    def packed(self, most: int) -> bytes:
        method = self.u8()
        note("packing method", method)
        if method > 1:
            raise Unsupported(f"packing method {method}")
        length = self.varint() if method else len(self.data) - self.at
        limit(length, most, "bytes of packed content")
        return unzstd(self.rest(), length) if method else self.rest()
