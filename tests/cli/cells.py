"""Seeded arrays of every type that sruar stores."""

import io

import numpy as np

TYPES = [
    *("bool", "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64"),
    *("float16", "float32", "float64", "complex64", "complex128"),
    *("datetime64[ns]", "datetime64[5m]", "timedelta64[D]", "S1", "S5", "U1", "U3"),
]


def noise(shape, dtype="uint16", seed=0):
    """Cells with any bits that their type allows."""
    rng, dtype = np.random.default_rng(seed), np.dtype(dtype)
    count = int(np.prod(shape, dtype=np.int64))
    if dtype.kind == "b":
        return (rng.random(count) < 0.3).reshape(shape)
    if dtype.kind == "U":
        codes = rng.integers(1, 0xD000, count * dtype.itemsize // 4, dtype="<u4")
        return codes.view(dtype).reshape(shape)
    return np.frombuffer(rng.bytes(count * dtype.itemsize), dtype).reshape(shape).copy()


def patches(shape, dtype="uint16", seed=0):
    """Runs of a few values, which recur as words do."""
    rng = np.random.default_rng(seed)
    count = int(np.prod(shape, dtype=np.int64))
    picks = np.repeat(rng.integers(0, 4, count // 7 + 1), 7)[:count]
    return noise((4,), dtype, seed)[picks].reshape(shape)


def ramp(shape):
    """Cheap to make and to code, yet different in every row, column and frame."""
    cells = np.zeros(shape, "uint16")
    for axis, side in enumerate(shape):
        steps = (np.arange(side) * (2 * axis + 1) * 17**axis).astype("uint16")
        cells += steps.reshape([-1 if other == axis else 1 for other in range(len(shape))])
    return cells


def npy_bytes(array, version=None):
    file = io.BytesIO()
    np.lib.format.write_array(file, np.asanyarray(array), version)
    return file.getvalue()
