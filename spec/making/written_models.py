"""Good vectors that the tool writes, from cells that lead it to each model, form and join."""

import functools
from collections.abc import Callable

import numpy as np

from .bench import Bench
from .cells import mosaic, noise, regions, waves, with_holes

AXES = {"planes": 0, "rows": 1, "columns": 2}


def numeric_forms(bench: Bench, level: str) -> None:
    random, shape = bench.random, (24, 28)
    stepped = waves(random, (3, 16, 20), 4000, 9).astype("u2")
    stepped[1] = stepped[1] & 0xFFF8 | 5
    odd_floats = with_holes(random, (waves(random, shape) - 100).astype("f4"), np.nan)
    odd_floats[3, 3:6] = np.inf, -np.inf, -0.0
    odd_grid = np.round(odd_floats * 8) / 8
    arrays = {
        "ordered": waves(random, shape).astype("u1"),
        "signed": (waves(random, shape, 9000, 40) - 9000).astype("i2"),
        "multiples": waves(random, shape, 900, 4).astype("u4") * 1000 + 7,
        "wide": waves(random, shape, 1e12, 1e7).astype("i8"),
        "stepped": stepped,
        "holes": with_holes(random, waves(random, shape, 900, 3).astype("i2"), -32768),
        "squares": waves(random, (32, 40), 20, 0.7).astype("u4") ** 4,
        "signed-squares": (waves(random, (32, 40), 20, 2).astype("i4") - 20) ** 5,
        "float-squares": (waves(random, (32, 40), 30, 2).round() ** 2 * 0.37).astype("f4"),
        "float-ordered": (waves(random, shape) + 1100).astype("f4"),
        "half": (waves(random, shape) - 100).astype("f2"),
        "widened": (waves(random, shape) - 100).astype("f4").astype("f8"),
        "scaled": odd_floats,
        "grid": odd_grid,
    }
    bench.create(arrays, "--level", level)


def numeric_joins(bench: Bench, level: str) -> None:
    for join, axis in AXES.items():
        cells = waves(bench.random, (3, 24, 24), 3000, 6).astype("u2")
        cells = with_holes(bench.random, cells, 65535)
        bench.append_in_parts(join, cells, 3, "--level", level, "--tile=8,64,64", axis=axis)


def numeric_kept_cells(bench: Bench) -> None:
    """In each form, kept or covered cells, which the decoder must map to values again."""
    field = with_holes(bench.random, waves(bench.random, (32, 30)) - 100, np.nan)
    field[15, 3:6] = np.inf, -np.inf, -0.0
    patched = np.round((waves(bench.random, (32, 60), 1000, 3) - 1000) * 8) / 8 + 0.0
    patched[:5, :19], patched[15, 3:9] = np.nan, -np.inf
    arrays = {
        "patched": patched,
        "signed": waves(bench.random, (32, 30), 1e12, 1e7).astype("i8") - 10**12,
        "ordered": (-(2 ** waves(bench.random, (32, 40), 5, 0.01))).astype("f2").astype("f4"),
        "eighths": np.round(field * 8) / 8,
    }
    for name, cells in arrays.items():
        bench.append_in_parts(name, cells, 2, "--tile=64,64")
    scaled = with_holes(bench.random, waves(bench.random, (48, 48)) - 100, np.nan).astype("f4")
    for corner, value in (0, np.nan), (16, -2.5), (32, 1e-9):
        scaled[corner : corner + 16, corner : corner + 16] = value
    bench.append("scaled", scaled)


def numeric_palettes(bench: Bench) -> None:
    """A palette that the next stacks extend, and one that is too large to be kept for them."""
    random = bench.random
    levels = np.cumsum(random.integers(1, 4, 4400) ** 12).astype("u8")
    for first in 0, 5, 10:
        indices = first + np.arange(1600) // 16 + random.integers(8, size=1600)
        bench.append("extended", levels[indices].reshape(1, 40, 40))
    count = 6 * 64 * 64
    indices = np.arange(count) * 4300 // count + random.integers(8, size=count)
    cells = levels[indices].reshape(6, 64, 64)
    bench.append("forgotten", cells, "--tile=16,64,64")
    bench.append("forgotten", cells[-1:, ::-1])


def numeric_biases(bench: Bench) -> None:
    """So many kinds of surroundings that method 1 has more biases than the state keeps."""
    shape = 6, 56, 64
    grain = 2 ** waves(bench.random, shape, 3, 0)
    cells = (waves(bench.random, shape, 9000) + bench.random.normal(999, grain)).astype("u2")
    bench.append("a", cells[:4], "--level=best")
    bench.append("a", cells[4:])


def numeric_periods(bench: Bench, level: str) -> None:
    for period in 2, 3, 4, 5:
        cells = waves(bench.random, (4, period, 12, 12), 900, 2).astype("i2")
        bench.append_in_parts(f"period-{period}", cells, 2, "--level", level, "--tile=8,8,16,16")


def numeric_classes(bench: Bench) -> None:
    shape = 3, 64, 96
    rough = regions(bench.random, shape, np.arange(6) % 2, drift=0) * bench.random.normal(
        0, 30, shape
    )
    bench.create({"a": (waves(bench.random, shape, 3000, 0.3) + rough + 200).astype("u2")})


def numeric_tall(bench: Bench) -> None:
    """More rows than method 1 has row records or bands."""
    cells = waves(bench.random, (1060, 8), 90, 0.6).astype("u1")
    bench.create({"a": cells}, "--level=best", "--tile=2048,8")


def numeric_folded(bench: Bench, shape: tuple[int, ...]) -> None:
    cells = waves(bench.random, (int(np.prod(shape)),), 9000, 0.1).astype("u2")
    cells[100_000:160_000] = 65535  # in the longest, holes that fill whole groups
    bench.create({"a": cells.reshape(shape)}, "--tile", ",".join(map(str, shape)))


def categorical(bench: Bench, level: str) -> None:
    random = bench.random
    arrays = {
        "mask": regions(random, (3, 60, 90), np.arange(24) % 2 * 255).astype("u1"),
        "few": regions(random, (60, 90), noise(random, (30,), "u1")),
        "fewest": regions(random, (40, 90), np.arange(40, dtype="u1") % 4 * 3),
        "still": regions(random, (4, 40, 60), noise(random, (14,), "i2"), drift=0.05),
        "moving": regions(random, (4, 40, 60), noise(random, (14,), "f4"), drift=0.6),
        "many": regions(random, (110, 130), noise(random, (560,), "u2")),
        "narrow": regions(random, (300, 12), noise(random, (20,), "u8")),
        "row": np.repeat(noise(random, (5,), "u4")[random.integers(5, size=99)], 17),
    }
    bench.create(arrays, "--level", level, "--no-pointers")


def categorical_joins(bench: Bench, level: str) -> None:
    for join, axis in AXES.items():
        cells = regions(bench.random, (3, 60, 60), noise(bench.random, (20,), "u4"), drift=0.5)
        options = "--level", level, "--tile=8,64,64", "--no-pointers"
        bench.append_in_parts(join, cells, 3, *options, axis=axis)


def pointers(bench: Bench, level: str) -> None:
    """Blocks that recur or have one value, amid cells for each model, with every join."""
    random, shape = bench.random, (2, 64, 96)
    blocks = noise(random, (3, 16, 16), "u1").astype("u2")
    blocks[0] = 7
    grounds = {
        "planes": waves(random, shape, 99, 0.5).astype("u2"),
        "rows": regions(random, shape, noise(random, (30,), "u2")),
        "columns": waves(random, shape, 99, 0.5).astype("u2"),
    }
    for join, axis in AXES.items():
        bare = mosaic(random, shape, np.full((3, 16, 16), [[[True]], [[False]], [[False]]]))
        cells = np.where(bare, grounds[join], mosaic(random, shape, blocks))
        bench.append_in_parts(join, cells, 2, "--level", level, "--tile=4,128,128", axis=axis)


def fast(bench: Bench) -> None:
    for join, axis in AXES.items():
        cells = waves(bench.random, (4, 16, 20), 900, 0.4).astype("u2")
        bench.append_in_parts(join, cells, 2, "--level=fast", "--tile=8,64,64", axis=axis)
    bench.append("bits", bench.random.random((30, 50)) < 0.3, "--level=fast")


def change_of_model(bench: Bench) -> None:
    random, shape = bench.random, (1, 32, 40)
    smooth = waves(random, (3, 32, 40), 900, 3).astype("u2")
    labels = regions(random, (2, 32, 40), noise(random, (12,), "u2"))
    for cells in smooth[:1], noise(random, shape, "u2"), smooth[1:2], labels, smooth[2:]:
        bench.append("a", cells)


RECIPES: dict[str, Callable[[Bench], None]] = {
    "good-numeric-classes": numeric_classes,
    "good-numeric-kept-cells": numeric_kept_cells,
    "good-numeric-palettes": numeric_palettes,
    "good-numeric-biases": numeric_biases,
    "good-numeric-tall": numeric_tall,
    "good-numeric-folded-long": functools.partial(numeric_folded, shape=(266_000,)),
    "good-numeric-folded-narrow": functools.partial(numeric_folded, shape=(22_000, 3)),
    "good-numeric-folded-low": functools.partial(numeric_folded, shape=(110, 3, 200)),
    "good-level-fast": fast,
    "good-pointers-fast": functools.partial(pointers, level="fast"),
    "good-change-of-model": change_of_model,
}
RECIPES |= {
    f"good-{recipe.__name__.replace('_', '-')}-{level}": functools.partial(recipe, level=level)
    for recipe in (
        numeric_forms,
        numeric_joins,
        numeric_periods,
        categorical,
        categorical_joins,
        pointers,
    )
    for level in ("default", "best")
}
