"""The parity in the vectors, computed again from parity.md."""

import struct

import numpy as np
import pytest
from spec_support import commits, fields, path_of, records, spoilt


def ceil(a, b):
    return -(-a // b)


def product_table():
    table = np.zeros((256, 256), np.uint8)
    a, b = np.indices((256, 256))
    for bit in range(8):
        table ^= np.where(b >> bit & 1, a, 0).astype(np.uint8)
        a = a << 1 ^ np.where(a & 128, 0x11D, 0)
    return table


PRODUCT = product_table()
INVERSE = np.argmax(PRODUCT == 1, axis=1)


def turn(layer, row, groups):
    x = (256 * layer + row + 1) * 0x9E3779B97F4A7C15 % 2**64
    x = (x ^ x >> 32) * 0xD6E8FEB86659FD93 % 2**64
    return (x >> 32) % groups


def count_shards(start, end, shift):
    return (end - 1 >> shift) - (start >> shift) + 1


def geometry(start, end, ppm):
    """The `shift`, `depth` and `groups` that a writer chooses."""
    shift = 9
    while count_shards(start, end, shift) > (256 if shift < 12 else 2**20):
        shift += 1
    shards = count_shards(start, end, shift)
    groups = shards // 256 + 1
    while True:
        rows = ceil(shards, groups)
        depth = max(1, (rows * ppm + 500_000) // 1_000_000)
        if rows + depth <= 256:
            return shift, depth, groups
        groups += 1


def payloads(archive, start, end, shift, depth, groups):
    size, count = 2**shift, count_shards(start, end, shift)
    span = (bytes(start % size) + archive[start:end]).ljust(count * size, b"\0")
    shards = np.frombuffer(span, np.uint8).reshape(count, size)

    layers = []
    for layer, layer_depth in enumerate([depth // 2, depth - depth // 2]):
        parity = np.zeros((groups, layer_depth, size), np.uint8)
        for i, shard in enumerate(shards):
            row = i // groups
            factors = INVERSE[255 - layer * (depth // 2) - np.arange(layer_depth) ^ row]
            parity[(i + turn(layer, row, groups)) % groups] ^= PRODUCT[factors][:, shard]
        layers.append(parity)

    blocks = ceil(count, size // 4)
    block_bytes = 4 * ceil(count, blocks)
    checksums = b"".join(struct.pack("<I", fields.crc32c(shard.tobytes())) for shard in shards)
    checksums = checksums.ljust(blocks * block_bytes, b"\0")
    table = [checksums[b * block_bytes : (b + 1) * block_bytes] for b in range(blocks)]
    m = ceil(groups, 2)
    result = []
    for part in layers[0], layers[1][:m], layers[1][m:]:
        result += [shard.tobytes() for shard in part.reshape(-1, size)] + table
    return result


@pytest.mark.parametrize(
    ("vector", "ppm", "groups"), [("good-parity", 300_000, 1), ("good-parity-groups", 250_000, 2)]
)
def test_a_set_is_as_specified(vector, ppm, groups):
    archive = records.Archive(path_of(vector).read_bytes())
    found = [(at, body) for at, kind, body in spoilt.records(archive.data) if kind == 0x81]
    end = found[0][0]
    chosen = geometry(0, end, ppm)
    assert chosen[2] == groups
    assert [body for _, body in found] == [
        archive.id + struct.pack("<3B2I2Q", 0, *chosen, index, 0, end) + payload
        for index, payload in enumerate(payloads(archive.data, 0, end, *chosen))
    ]
    after = found[-1][0] + records.FRAME_BYTES + len(found[-1][1])
    assert commits.read_commit(archive, (archive.newest,)).coverage == (after, end, ppm)


def test_the_example_in_the_text():
    chosen = geometry(0, 8_000_000, 30_000)
    assert chosen == (12, 7, 8)
    sizes = [16 + 35 + len(payload) for payload in payloads(b"", 0, 8_000_000, *chosen)]
    assert (len(sizes), sum(sizes)) == (62, 255_986)
