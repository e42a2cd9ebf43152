"""Measures how time and memory grow with an array's length, and what a second thread gains.

Each array is made here, written, read back and compared. The longest takes 2.5 GB of disk.
"""

import argparse
import filecmp
import math
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from measure import ROOT, Cost, time_call, time_command
from report import table

FRAME_SIDE = 1000
SERIES_FRAMES = 60
SQUARE_SIDE = 4096
FACTOR = 10
RUNS = 3
MIB = 1 << 20


def make_series(path: Path, factor: int) -> int:
    """A pattern that drifts under noise, in 120 MB for each unit of `factor`. Gives the cells."""
    random = np.random.default_rng(0)
    shape = (SERIES_FRAMES * factor, FRAME_SIDE, FRAME_SIDE)
    frames = np.lib.format.open_memmap(path, "w+", np.uint16, shape)
    y, x = np.ogrid[:FRAME_SIDE, :FRAME_SIDE]
    for time, frame in enumerate(frames):
        pattern = 2000 + 900 * np.sin((x + time) / 37) * np.cos((y - time) / 53)
        frame[:] = pattern + random.integers(0, 8, shape[1:], np.uint8)
    return math.prod(shape)


def make_square(path: Path, factor: int) -> int:
    """Independent cells, a tenth of them set."""
    side = math.isqrt(SQUARE_SIDE**2 * factor)
    np.save(path, np.random.default_rng(0).random((side, side), np.float32) < 0.1)
    return side**2


def round_trip(tool: Path, source: Path, *options: object, threads: int) -> list[Cost]:
    """The best of a few writes, and of as many reads."""
    archive, output = source.with_name("a.sru"), source.with_name("out.npy")

    def run(target: Path, *words: object) -> Cost:
        costs = []
        for _ in range(RUNS):
            target.unlink(missing_ok=True)
            costs.append(time_command(tool, *words, "--threads", threads, "--quiet"))
        return min(costs, key=lambda cost: cost.wall)

    costs = [
        run(archive, "create", archive, source, "--parity", 0, *options),
        run(output, "extract", archive, "-o", output),
    ]
    if not filecmp.cmp(source, output, shallow=False):
        raise SystemExit("sruar did not give back the cells that it was given")
    output.unlink()
    return costs


def length_rows(
    tool: Path, source: Path, title: str, make: Callable[[Path, int], int], *options: object
) -> list[list[str]]:
    few = make(source, 1)
    short = round_trip(tool, source, *options, threads=2)
    many = make(source, FACTOR)
    long = round_trip(tool, source, *options, threads=2)
    return [
        [
            f"{title}, {step}",
            *(f"{cost.wall:.2f}" for cost in (first, second)),
            f"{second.wall / first.wall * few / many:.2f}",
            *(f"{cost.memory / MIB:.0f}" for cost in (first, second)),
        ]
        for step, first, second in zip(["write", "read"], short, long, strict=True)
    ]


def thread_row(tool: Path, source: Path, level: str) -> Sequence[str]:
    """Also gives what two separate readers gain over one, which is all that the machine offers."""
    one, two = (round_trip(tool, source, "--level", level, threads=n) for n in (1, 2))
    verify = [str(tool), "verify", str(source.with_name("a.sru")), "--threads", "1", "--quiet"]

    def run_at_once(count: int) -> None:
        processes = [subprocess.Popen(verify, stdout=subprocess.DEVNULL) for _ in range(count)]
        if sum(abs(process.wait()) for process in processes):
            raise SystemExit("sruar verify failed")

    alone, pair = (
        min(time_call(partial(run_at_once, n)).wall for _ in range(RUNS)) for n in (1, 2)
    )
    gains = [a.wall / b.wall for a, b in zip(one, two, strict=True)]
    return [level, *(f"{gain:.2f}" for gain in [*gains, 2 * alone / pair])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tool", type=Path, default=ROOT / "build/tools/sruar")
    parser.add_argument("--only", choices=["length", "threads"])
    arguments = parser.parse_args()
    tool = arguments.tool.resolve()
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch) / "cells.npy"
        if arguments.only != "threads":
            rows = length_rows(tool, source, "Series", make_series)
            rows += length_rows(tool, source, "Exact square", make_square, "--profile", "exact")
            heading = ["Two threads", "s", "s at 10×", "Time a cell at 10×", "MiB", "MiB at 10×"]
            print(table(heading, rows))
        if arguments.only != "length":
            make_series(source, 2)
            gains = [thread_row(tool, source, level) for level in ("fast", "default")]
            print(
                table(["Two threads against one, 240 MB", "Write", "Read", "Two processes"], gains)
            )


if __name__ == "__main__":
    main()
