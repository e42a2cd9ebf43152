"""Generated cells, each kind suited to another model or form."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Array = NDArray[Any]
Shape = tuple[int, ...]
Random = np.random.Generator


def noise(random: Random, shape: Shape, dtype: DTypeLike) -> Array:
    """Any bits at all, so also NaNs with payloads."""
    size = np.dtype(dtype).itemsize * int(np.prod(shape))
    return np.frombuffer(random.bytes(size), dtype).reshape(shape)


def waves(random: Random, shape: Shape, height: float = 100, grain: float = 1) -> Array:
    """A smooth field from 0 to about twice `height`, with noise of deviation `grain`."""
    field = np.zeros(shape)
    for _ in range(3):
        phase = random.uniform(0, 7) + sum(
            axis * random.uniform(0.02, 0.15) for axis in np.indices(shape, sparse=True)
        )
        field += np.sin(phase)
    return np.asarray(np.abs((field / 3 + 1) * height + random.normal(0, grain, shape)))


def regions(random: Random, shape: Shape, values: Array, drift: float = 1) -> Array:
    """Planes of one region for each value. Regions move by about `drift` from plane to plane."""
    *stacking, height, width = shape
    y, x = np.indices((height, width))[..., None]
    centres = random.uniform(0, 1, (2, len(values))) * [[height], [width]]
    planes = []
    for _ in range(int(np.prod(stacking))):
        planes.append(np.argmin((y - centres[0]) ** 2 + (x - centres[1]) ** 2, axis=-1))
        centres += random.normal(0, drift, centres.shape)
    return np.asarray(values[np.reshape(planes, shape)])


def mosaic(random: Random, shape: Shape, blocks: Array) -> Array:
    """Planes tiled with a random choice of the square `blocks`."""
    *stacking, height, width = shape
    side = blocks.shape[-1]
    choice = random.integers(len(blocks), size=(*stacking, height // side + 1, width // side + 1))
    tiled = blocks[choice].swapaxes(-3, -2)
    return np.asarray(tiled.reshape(*stacking, choice.shape[-2] * side, -1)[..., :height, :width])


def with_holes(random: Random, cells: Array, fill: object) -> Array:
    """The cells, with `fill` in some regions and in a few scattered places."""
    holes = regions(random, cells.shape, np.arange(8) < 2, drift=0.2)
    result = cells.copy()
    result[holes | (random.random(cells.shape) < 0.004)] = fill
    return result
