"""Vectors built field by field: what the tool seldom or never writes, and what readers refuse."""

import hashlib
from typing import Any

import numpy as np
import zstandard

from .builder import ARCHIVE_ID, TEXT, OneArray, OneFile, listing, sized, varints
from .cells import Array, noise, waves
from .table import Read, Vector

CELLS = OneArray().cells
STORED = b"\0" + CELLS.tobytes()
WORD = (np.arange(256).reshape(16, 16) * 7).astype("u1")


def array(outcome: str = "done", **fields: Any) -> Vector:
    archive = OneArray(**fields)
    result = archive.cells if outcome == "done" else outcome
    return Vector(archive.build(), [Read("a", result)], outcome)


def file(outcome: str = "done", **fields: Any) -> Vector:
    result = TEXT if outcome == "done" else outcome
    return Vector(OneFile(**fields).build(), [Read("f", result)], outcome)


def literals(outcome: str, code: bytes, **fields: Any) -> Vector:
    return array(outcome, code=b"\0" + code, **fields)


def plane_map(labels: list[int], palette: bytes = b"") -> bytes:
    stored_labels = b"\0" + np.array(labels, "<u4").tobytes()
    return varints(16, len(palette)) + palette + sized(stored_labels)


def pointer(outcome: str, label: int, palette: bytes = b"", word: Array = WORD) -> Vector:
    return array(outcome, cells=WORD, word=word, code=plane_map([label], palette) + b"\0")


def differences(axes: int) -> Vector:
    """Cells with a covered block, under one of the filters 1 to 7, in two frames."""
    cells = waves(np.random.default_rng(axes), (2, 17, 18), 300, 0.1).astype("<u2")
    covered = np.zeros(cells.shape, bool)
    covered[0, :16, :16] = True
    cells[covered] = 0x0101
    d = cells.astype("i2")
    for bit, axis in (1, 2), (2, 1), (4, 0):
        if axes & bit:
            d = np.diff(d, axis=axis, prepend=np.int16(0))
    layers = (d << 1 ^ d >> 15)[~covered].astype("<i2").view("u1").reshape(-1, 2).T.tobytes()
    packer = zstandard.ZstdCompressor(write_content_size=False)
    frames = packer.compress(layers[:100]) + packer.compress(layers[100:])
    code = varints(16, 1) + b"\1\1" + sized(b"\0" + np.array([1, 0], "<u4").tobytes())
    return array(cells=cells, code=code + bytes([1, axes]) + frames)


def unknown_record() -> Vector:
    """No reference leads to the record, so only a reader that walks through all meets it."""
    vector = array(more_records=((0x70, b"refuse me"),))
    vector.whole = "unsupported"
    return vector


def good() -> dict[str, Vector]:
    return {
        "example": array(),
        "example-file": file(),
        "example-recipe": file(place=2),
        "example-word": pointer("done", 2),
        "filter-0": literals("done", b"\1\0" + zstandard.compress(CELLS.tobytes())),
        **{f"filter-{axes}": differences(axes) for axes in range(1, 8)},
        "filter-8": literals(
            "done",
            b"\1\x08\x09" + zstandard.compress(b"\xe5"),
            cells=np.array([[9, 0, 9], [0, 0, 9]], "u1"),
        ),
        "skipped-record": array(more_records=((0xF0, b"skip me"),)),
        "skipped-entry": array(more_listings=listing(3, 0xF0, b"skip me")),
        "skipped-parity-method": array(more_records=((0x81, ARCHIVE_ID + b"\1skip me"),)),
        "file-without-digest": file(digest=hashlib.sha256(TEXT).digest()[:4] + bytes(28)),
    }


def unsupported() -> dict[str, Vector]:
    new = "unsupported"
    return {
        "version": array(new, version=2),
        "feature": array(new, features=1),
        "record": unknown_record(),
        "record-with-feature": array(new, more_records=((0x70, b"refuse me"),), features=2),
        "entry": array(new, more_listings=listing(3, 0x70, b"refuse me")),
        "type-kind": array(new, type=varints(11, 2)),
        "type-size": array(new, type=varints(4, 16)),
        "type-unit": array(new, cells=CELLS.astype("<u8"), type=varints(6, 8) + sized(b"moon")),
        "profile": array(new, profile=2),
        "table-form": array(new, table_form=2),
        "block-side": array(new, code=b"\x08" + STORED),
        "block-side-exact": array(new, profile=1, code=varints(2**25 + 1) + STORED),
        "model": literals(new, b"\5" + CELLS.tobytes()),
        "filter": literals(new, b"\1\x09" + zstandard.compress(CELLS.tobytes())),
        "numeric-method": literals(new, b"\2" + sized(b"\2\0\0\0\0\0") + sized(b"") + sized(b"")),
        "packing": file(new, packed=b"\2" + TEXT),
        "manifest-type": file(new, page_type=4),
        "file-kind": file(new, flags=6),
        "file-flag": file(new, flags=64),
        "file-place": file(new, place=3),
        "file-part": file(new, place=2, part_kind=4),
    }


def bad() -> dict[str, Vector]:
    """Every checksum is right in these, and one rule is broken."""
    hurt, over = "damaged", "over a limit"
    strings = {"cells": noise(np.random.default_rng(0), (2, 3), "S3"), "type": varints(8, 3)}
    packed = zstandard.compress(CELLS.tobytes())
    return {
        "commit-number": array(hurt, number=1000),
        "entry-spare-byte": array(hurt, entry_end=b"\0"),
        "entry-long-varint": array(hurt, type=b"\3" + b"\x82" + b"\x80" * 9 + b"\0"),
        "entry-no-name": array(hurt, name=b""),
        "entry-axes": array(hurt, axes=b"\1\0"),
        "entry-tile-of-0": array(hurt, tile=(0, 3)),
        "entry-rank-17": array(hurt, cells=CELLS.reshape((1,) * 15 + (2, 3))),
        "endless-tiles": array(hurt, shape=(2**25, 2**25)),
        "limit-tile": array(over, tile=(2**13, 2**13)),
        "limit-array": array(over, shape=(2**40, 2**40)),
        "limit-cell": array(over, type=varints(8, 65537)),
        "limit-name": array(over, name=b"n" * 4097),
        "limit-fixed-k": array(over, profile=1, fixed_k=2**25 + 1),
        "piece-hash": array(hurt, cells_hash=1),
        "piece-missing": array(hurt, shape=(4, 3)),
        "piece-twice": array(hurt, shape=(4, 3), tile=(4, 3), copies=2),
        "piece-outside": array(hurt, shape=(1, 3)),
        "piece-in-two-tiles": array(hurt, tile=(2, 2)),
        "piece-continues-none": array(hurt, chain=1),
        "piece-of-another-array": array(hurt, head_member=3),
        "map-without-blocks": array(hurt, code=plane_map([]) + STORED),
        "map-beyond-palette": pointer(hurt, 3, palette=b"\7"),
        "map-beyond-words": pointer(hurt, 4),
        "map-word-of-another-side": pointer(hurt, 2, word=WORD[:8, :8]),
        "code-empty": literals(hurt, b""),
        "stored-short": literals(hurt, STORED[:-1]),
        "stored-long": literals(hurt, STORED + b"\0"),
        "zstd-cut": literals(hurt, b"\1\0" + packed[:-1]),
        "zstd-long": literals(hurt, b"\1\0" + packed + packed),
        "bits-of-wide-cells": literals(hurt, b"\1\x08\x09" + zstandard.compress(b"\0")),
        "numeric-for-strings": literals(hurt, b"\2" + sized(bytes(8)) + bytes(2), **strings),
        "hops-for-3-bytes": literals(hurt, b"\3", **strings),
        "file-content": file(hurt, packed=b"\0" + TEXT.upper()),
        "file-digest": file(hurt, digest=hashlib.sha256(TEXT).digest()[:31] + b"\0"),
        "file-outside-pack": file(hurt, length=len(TEXT) + 1),
        "file-recipe-short": file(hurt, place=2, length=len(TEXT) + 1),
        "file-name-climbs": file(hurt, name=b"../f"),
    }


def vectors() -> dict[str, Vector]:
    groups = {"good": good(), "unsupported": unsupported(), "bad": bad()}
    return {f"{group}-{name}": v for group, named in groups.items() for name, v in named.items()}
