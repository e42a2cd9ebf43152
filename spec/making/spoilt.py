"""Bad vectors: archives that the tool writes, with bytes changed or cut off afterwards.

Where a second copy makes up for the damage, the members must still be read.
"""

import functools
from collections.abc import Callable, Iterator

import numpy as np
from reading.records import FRAME_BYTES, HEADER_BYTES, Kind

from .bench import Bench, tar_member
from .builder import framed
from .cells import mosaic, noise, regions, waves
from .table import Read, Vector

Recipe = Callable[[Bench], Vector]


def records(archive: bytes) -> Iterator[tuple[int, int, bytes]]:
    """The offset, kind and body of each record of a sound archive."""
    offset = HEADER_BYTES
    while offset < len(archive):
        end = offset + FRAME_BYTES + int.from_bytes(archive[offset + 4 : offset + 8], "little")
        yield offset, archive[offset + 3], archive[offset + FRAME_BYTES : end]
        offset = end


def offsets(vector: Vector, kind: Kind) -> list[int]:
    return [offset for offset, found, _ in records(vector.archive) if found == kind]


def flipped(data: bytes, *places: int) -> bytes:
    return bytes(byte ^ 0x10 if at in places else byte for at, byte in enumerate(data))


def spoil(vector: Vector, archive: bytes, *lost: str) -> Vector:
    reads = [Read(r.member, "damaged", r.commit) if r.member in lost else r for r in vector.reads]
    return Vector(archive, reads, "damaged")


def sample(bench: Bench) -> Vector:
    """Three commits: an array `w` with words, a file `f`, and an array `a`."""
    bench.append("w", mosaic(bench.random, (64, 64), noise(bench.random, (2, 16, 16), "u1") & 3))
    bench.add([tar_member("f", b"content")])
    bench.append("a", np.arange(9, dtype="u1"))
    return bench.vector()


def bytes_of(kind: Kind, which: list[int], lost: str = "", at: int = 20) -> Recipe:
    """Changes the byte `at` of some records of a kind. `lost` has a letter for each member."""

    def recipe(bench: Bench) -> Vector:
        vector = sample(bench)
        places = [offsets(vector, kind)[i] + at for i in which]
        return spoil(vector, flipped(vector.archive, *places), *lost)

    return recipe


def header_byte(bench: Bench, at: int) -> Vector:
    vector = sample(bench)
    return spoil(vector, flipped(vector.archive, at))


def lost_commit(bench: Bench) -> Vector:
    """Only the array that it stored is asked for: a reader may or may not get at the others."""
    vector = sample(bench)
    places = [offset + 20 for offset in offsets(vector, Kind.COMMIT)[:2]]
    return Vector(flipped(vector.archive, *places), [Read("w", "damaged")], "damaged")


def cut_in_second_copy(bench: Bench) -> Vector:
    vector = sample(bench)
    return spoil(vector, vector.archive[:-9])


def cut_in_first_copy(bench: Bench) -> Vector:
    vector = sample(bench)
    vector.reads[-1].result = "no content"
    return spoil(vector, vector.archive[: offsets(vector, Kind.COMMIT)[-2] + 30])


def cut_before_any_commit(bench: Bench) -> Vector:
    vector = sample(bench)
    return spoil(vector, vector.archive[: offsets(vector, Kind.COMMIT)[0]], *"wfa")


def another_archive_follows(bench: Bench) -> Vector:
    vector = sample(bench)
    bench.append("a", np.arange(9, dtype="u1"))
    return spoil(vector, vector.archive + bench.vector().archive)


def no_archive(bench: Bench, length: int) -> Vector:
    return Vector(bench.random.bytes(length), [Read("a", "not an archive")], "not an archive")


def model_code(bench: Bench, smooth: bool, level: str) -> Vector:
    """Changes a byte in the middle of a model's code, and puts the record's checksum right."""
    random, shape = bench.random, (40, 50)
    cells = waves(random, shape) if smooth else regions(random, shape, noise(random, (20,), "u2"))
    bench.append("a", cells.astype("u2"), "--level", level, "--no-pointers")
    vector = bench.vector()
    archive = vector.archive
    offset, kind, body = next(each for each in records(archive) if each[1] == Kind.PIECE)
    record = framed(archive[12:20], offset, kind, flipped(body, len(body) // 2))
    return spoil(vector, archive[:offset] + record + archive[offset + len(record) :], "a")


RECIPES: dict[str, Recipe] = {
    "bad-byte-in-signature": functools.partial(header_byte, at=1),
    "bad-byte-in-version": functools.partial(header_byte, at=8),
    "bad-byte-in-id": functools.partial(header_byte, at=14),
    "bad-byte-in-frame": bytes_of(Kind.PIECE, [-1], "a", at=3),
    "bad-byte-in-piece": bytes_of(Kind.PIECE, [-1], "a", at=35),
    "bad-byte-in-features": bytes_of(Kind.COMMIT, [-1], at=FRAME_BYTES + 8),
    "bad-byte-in-old-commit": bytes_of(Kind.COMMIT, [0]),
    "bad-bytes-in-old-commit": lost_commit,
    "bad-byte-in-words": bytes_of(Kind.WORDS, [0]),
    "bad-bytes-in-words": bytes_of(Kind.WORDS, [0, 1], "w"),
    "bad-byte-in-stages": bytes_of(Kind.STAGES, [0]),
    "bad-byte-in-page": bytes_of(Kind.MANIFEST, [0]),
    "bad-byte-in-pack": bytes_of(Kind.CONTENT, [0], "f"),
    "bad-byte-in-digests": bytes_of(Kind.CONTENT, [1]),
    "bad-cut-in-second-copy": cut_in_second_copy,
    "bad-cut-in-first-copy": cut_in_first_copy,
    "bad-cut-before-any-commit": cut_before_any_commit,
    "bad-another-archive-follows": another_archive_follows,
    "bad-empty": functools.partial(no_archive, length=0),
    "bad-noise": functools.partial(no_archive, length=200),
    "bad-code-of-tokens": functools.partial(model_code, smooth=True, level="default"),
    "bad-code-of-mixing": functools.partial(model_code, smooth=True, level="best"),
    "bad-code-of-hops": functools.partial(model_code, smooth=False, level="default"),
    "bad-code-of-mixed": functools.partial(model_code, smooth=False, level="best"),
}
