"""Compares reading from Python with the tool's, and a loop over frames with a whole read.

The tool extracts to a .npy file, and Python opens the archive and decodes into memory.
"""

import argparse
import statistics
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import sruar
from measure import CORPUS, Clock, Cost, demand_same, find_arrays, time_call, time_command
from report import table


def index_frames(array: sruar.Array) -> None:
    for number in range(len(array)):
        array[number]


def iterate_frames(array: sruar.Array) -> None:
    for _ in array:
        pass


def compare(tool: Path, source: Path, scratch: Path, clock: Clock, threads: int) -> list[float]:
    """Times as ratios: whole read to the tool's, then the two loops to the whole read."""
    path, output = scratch / f"{source.stem}.sru", scratch / "out.npy"
    cells = np.load(source, mmap_mode="r")
    with sruar.open(path, "x") as archive:
        demand_same(cells, archive.create_array("cells", cells)[...], "sruar")

    def extract() -> Cost:
        output.unlink(missing_ok=True)
        return time_command(tool, "extract", path, "cells", "-o", output, "--threads", threads)

    def seconds(read: Callable[[sruar.Array], object]) -> float:
        def step() -> None:
            with sruar.open(path, threads=threads) as archive:
                read(archive["cells"])

        return clock.seconds(clock.best(lambda: time_call(step)))

    whole = seconds(np.asarray)
    loops = [seconds(index_frames), seconds(iterate_frames)] if cells.ndim > 2 else []
    return [whole / clock.seconds(clock.best(extract)), *(loop / whole for loop in loops)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", nargs="?", type=Path, default=CORPUS, help="of .npy or .npy.zst files")
    add("--tool", type=Path, default=Path(sys.executable).with_name("sruar"))
    add("--arrays", nargs="+", default=[""], metavar="PART", help="only names that hold a PART")
    add("--threads", type=int, default=1)
    add("--repeats", type=int, default=3, metavar="N", help="the best of N, for steps under 1 s")
    add("--cpu-time", action="store_true", help="in place of wall time, on a busy machine")
    arguments = parser.parse_args()
    clock = Clock(arguments.repeats, arguments.cpu_time)

    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        ratios = {
            source.stem: compare(arguments.tool, source, scratch, clock, arguments.threads)
            for source in find_arrays(arguments.folder, arguments.arrays, scratch)
        }
    columns = [[row[n] for row in ratios.values() if n < len(row)] for n in range(3)]
    ratios["geometric mean"] = [statistics.geometric_mean(each) for each in columns if each]
    head = ["Array", "Whole / tool", "`array[i]` loop / whole", "`for frame in array` / whole"]
    rows = ([name, *(f"{each:.2f}" for each in row), "", ""][:4] for name, row in ratios.items())
    print(table(head, rows))


if __name__ == "__main__":
    main()
