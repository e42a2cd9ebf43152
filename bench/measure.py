"""What the benchmarks share: their inputs, clocks, round-trip check and results."""

import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Cells = NDArray[Any]
Region = tuple[slice, ...]

ROOT = Path(__file__).resolve().parents[1]
CORPUS = ROOT.parent / "shared" / "corpus"

# A step that has taken this long in all is not repeated.
ENOUGH_SECONDS = 1.0
WINDOW_SIDE = 64


@dataclass
class Result:
    """One codec on one array. Times are in seconds, sizes in bytes."""

    array: str
    codec: str
    raw: int
    size: int
    write: float
    read: float
    memory: int
    region: float | None = None
    sidecar: int | None = None
    write_scaling: float | None = None
    read_scaling: float | None = None


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    memory: int = 0


@dataclass(frozen=True)
class Clock:
    """How steps are timed: the best of `repeats` runs, by wall or by CPU time."""

    repeats: int
    cpu: bool

    def seconds(self, cost: Cost) -> float:
        return cost.cpu if self.cpu else cost.wall

    def best(self, step: Callable[[], Cost]) -> Cost:
        costs = [step()]
        while len(costs) < self.repeats and sum(cost.wall for cost in costs) < ENOUGH_SECONDS:
            costs.append(step())
        return min(costs, key=self.seconds)


def _cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def time_call(function: Callable[[], object]) -> Cost:
    wall, cpu = time.perf_counter(), _cpu_seconds()
    function()
    return Cost(time.perf_counter() - wall, _cpu_seconds() - cpu)


def time_command(*words: object) -> Cost:
    launcher = [sys.executable, "-I", "-S", str(Path(__file__).with_name("launch.py"))]
    done = subprocess.run([*launcher, *map(str, words)], stdout=subprocess.PIPE, check=True)
    wall, cpu, memory = done.stdout.split()[-3:]
    return Cost(float(wall), float(cpu), int(memory))


def find_arrays(folder: Path, patterns: Sequence[str], scratch: Path) -> Iterator[Path]:
    """The folder's .npy files whose names match a pattern; .npy.zst is unpacked in turn."""
    paths = sorted([*folder.glob("*.npy"), *folder.glob("*.npy.zst")])
    paths = [path for path in paths if any(fnmatch(path.name, f"*{p}*") for p in patterns)]
    if not paths:
        raise SystemExit(f"{folder} holds no matching .npy or .npy.zst file")
    for path in paths:
        if path.suffix == ".npy":
            yield path
            continue
        import zstandard

        unpacked = scratch / path.stem
        with path.open("rb") as packed, unpacked.open("wb") as output:
            zstandard.ZstdDecompressor().copy_stream(packed, output)
        yield unpacked
        unpacked.unlink()


def plane_axes(shape: Sequence[int]) -> range:
    """The last two axes, or the two before a short last one of channels."""
    end = len(shape) - (len(shape) >= 3 and shape[-1] <= 4)
    return range(max(end - 2, 0), end)


def window(shape: Sequence[int]) -> Region:
    """A small square of one plane, near the array's middle."""
    plane = plane_axes(shape)
    starts = [side // 2 // WINDOW_SIDE * WINDOW_SIDE for side in shape]
    return tuple(
        slice(start, min(start + WINDOW_SIDE, side))
        if axis >= plane.start
        else slice(side // 2, side // 2 + 1)
        for axis, (start, side) in enumerate(zip(starts, shape, strict=True))
    )


def demand_same(expected: Cells, actual: Cells, who: str) -> None:
    """Ends the run unless shape, type and every bit came back."""
    little = expected.dtype.newbyteorder("<")
    if (actual.shape, actual.dtype.newbyteorder("<")) != (expected.shape, little) or (
        np.asarray(actual, little).tobytes() != np.asarray(expected, little).tobytes()
    ):
        raise SystemExit(f"{who} did not give back the cells that it was given")


def stored_size(path: Path) -> int:
    files = [path] if path.is_file() else [each for each in path.rglob("*") if each.is_file()]
    return sum(os.path.getsize(each) for each in files)
