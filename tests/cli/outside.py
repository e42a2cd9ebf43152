"""What the tests of outside formats share."""

import json
import subprocess

import numpy as np

INTEGERS = ["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8"]


def cells(shape, dtype, top=None, seed=0):
    """Seeded cells over the type's whole range, or below `top`."""
    random = np.random.default_rng(seed)
    dtype = np.dtype(dtype)
    if top is not None or dtype.kind == "b":
        return random.integers(0, top or 2, shape).astype(dtype)
    if dtype.kind in "iu":
        info = np.iinfo(dtype)
        return random.integers(info.min, info.max, shape, dtype.name, True).astype(dtype)
    values = random.normal(size=shape) * 100
    return (values + 1j * random.normal(size=shape) if dtype.kind == "c" else values).astype(dtype)


def same(actual, expected):
    actual, expected = (np.asarray(a) for a in (actual, expected))
    actual, expected = (a.astype(a.dtype.newbyteorder("<")) for a in (actual, expected))
    assert (actual.shape, actual.dtype) == (expected.shape, expected.dtype)
    same_bits = actual.tobytes() == expected.tobytes()
    assert same_bits


def store(sruar, source, expected=None):
    """Makes a.sru from one input, silently, checks its cells and returns its attributes."""
    done = sruar("create", "a.sru", "--force", "--quiet", "--level", "fast", "--name", "a", source)
    assert done.stderr == b"" and done.stdout == b""
    if expected is not None:
        sruar.holds(expected, "a.sru")
    return sruar.json("list", "a.sru")["members"][0]["attributes"]


def export(sruar, name, region=None):
    """Extracts a.sru to a file, and returns its path."""
    options = [f"--region={region}"] if region else []
    sruar("extract", "a.sru", "-o", name, "--force", *options)
    return sruar.folder / name


def refuses_bytes(sruar, data, pick=""):
    (sruar.folder / "bad").write_bytes(data)
    return sruar.refuses("create", "bad.sru", "bad" + pick)


def flipped(data, offset):
    return data[:offset] + bytes([data[offset] ^ 0x10]) + data[offset + 1 :]


def gdalinfo(path):
    done = subprocess.run(["gdalinfo", "-json", path], capture_output=True, check=True)
    return json.loads(done.stdout)
