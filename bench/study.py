#!/usr/bin/env python3
"""Measures bits per cell against size and phi, for sources of known entropy.

Prints the tables of docs/paper.md and draws its plot. Each figure is a whole archive without
parity, and each archive is read back. Given .npy files, it also measures what pointers add to the
default profile on them.
"""

import argparse
import math
import resource
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[1]
Field = NDArray[np.bool_]
Rates = dict[str, list[float]]

ONES = 0.1
FLIPS = 0.05
BETA = 0.3  # well below the critical 0.4407, so that the sweeps mix
SWEEPS = 60
TIMED_RUNS = 5
PHIS = ("0.07", "0.2", "0.35", "0.5", "0.65", "0.8", "0.9")


def algorithm_3(phi: str) -> tuple[str, ...]:
    return ("--profile", "exact", "--phi", phi)


CODES = {
    "Algorithm 2": ("--profile", "exact", "--block", "auto"),
    **{f"Algorithm 3, φ = {phi}": algorithm_3(phi) for phi in ("0.07", "0.5", "0.9")},
    "Default": (),
    "Default, no pointers": ("--no-pointers",),
}


def binary_entropy(p: float) -> float:
    return -p * math.log2(p) - (1 - p) * math.log2(1 - p)


def ising_entropy(beta: float) -> float:
    """Bits per spin, from Onsager's free energy."""
    cosines = np.cos(np.linspace(0, 2 * np.pi, 512, endpoint=False))

    def log_partition(b: float) -> float:
        inside = math.cosh(2 * b) ** 2 - math.sinh(2 * b) * np.add.outer(cosines, cosines)
        return math.log(2) + float(np.log(inside).mean()) / 2

    step = 1e-5
    slope = (log_partition(beta + step) - log_partition(beta - step)) / (2 * step)
    return (log_partition(beta) - beta * slope) / math.log(2)


def independent(side: int, random: np.random.Generator) -> Field:
    return random.random((side, side), np.float32) < ONES


def markov(side: int, random: np.random.Generator) -> Field:
    return np.logical_xor.accumulate(random.random(side * side, np.float32) < FLIPS)


def ising(side: int, random: np.random.Generator) -> Field:
    """Heat-bath sweeps on a torus, over four sublattices in each of which no spins touch."""
    half = (side // 2, side // 2)
    parts = {(y, x): random.integers(0, 2, half, np.uint8) for y in (0, 1) for x in (0, 1)}
    chance_up = (1 / (1 + np.exp(-2 * BETA * (2 * np.arange(5) - 4)))).astype(np.float32)
    for _ in range(SWEEPS):
        for y, x in parts:
            beside, above = parts[y, 1 - x], parts[1 - y, x]
            up = beside + np.roll(beside, 1 - 2 * x, 1) + above + np.roll(above, 1 - 2 * y, 0)
            parts[y, x] = (random.random(half, np.float32) < chance_up[up]).view(np.uint8)
    field = np.empty((side, side), np.bool_)
    for (y, x), spins in parts.items():
        field[y::2, x::2] = spins
    return field


@dataclass
class Source:
    title: str
    entropy: float
    sample: Callable[[int, np.random.Generator], Field]


SOURCES = [
    Source(f"Independent cells, p = {ONES}", binary_entropy(ONES), independent),
    Source(f"Markov chain, flips at {FLIPS}", binary_entropy(FLIPS), markov),
    Source(f"Ising field, β = {BETA}", ising_entropy(BETA), ising),
]


@dataclass
class Tool:
    path: Path
    folder: Path

    def seconds(self, *arguments: str | Path) -> float:
        """Runs one command on one thread, and gives its CPU time."""
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        words = [self.path, *arguments, "--force", "--quiet", "--threads", "1"]
        subprocess.run(words, check=True, cwd=self.folder)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    def measure(self, array: Path, options: Sequence[str], runs: int = 1) -> list[float]:
        """The archive's bytes, and the least seconds to write and to read it."""
        create = ("create", "a.sru", str(array), "--parity", "0", *options)
        writing = min(self.seconds(*create) for _ in range(runs))
        reading = min(self.seconds("extract", "a.sru", "-o", "back.npy") for _ in range(runs))
        if not np.array_equal(np.load(self.folder / "back.npy"), np.load(array), equal_nan=True):
            raise SystemExit(f"{array} came back changed with {' '.join(options)}")
        return [(self.folder / "a.sru").stat().st_size, writing, reading]

    def rate(self, field: Field, side: int, options: Sequence[str]) -> float:
        """Bits per cell of the field's first side^2 cells: a square, or the start of a chain."""
        path = self.folder / "field.npy"
        np.save(path, field[:side, :side] if field.ndim == 2 else field[: side * side])
        return 8 * self.measure(path, options)[0] / side**2


def print_table(heading: Sequence[str], rows: Rates, digits: int = 3) -> None:
    print("\n| " + " | ".join(heading) + " |\n|---" + "|--:" * (len(heading) - 1) + "|")
    for name, values in rows.items():
        print(f"| {name} | " + " | ".join(f"{value:.{digits}f}" for value in values) + " |")


def draw(path: Path, sides: Sequence[int], by_size: Sequence[Rates], by_phi: Rates) -> None:
    figure = Figure(figsize=(11, 6.2), layout="constrained")
    grid = figure.subplots(2, len(SOURCES), squeeze=False, sharey="col")
    for source, rates, (above, below) in zip(SOURCES, by_size, grid.T, strict=True):
        for name, values in rates.items():
            style = "x:" if "no pointers" in name else "o-"
            above.semilogx([side**2 for side in sides], values, style, label=name, markersize=4)
        below.plot([float(phi) for phi in PHIS], by_phi[source.title], "o-", color="dimgray")
        above.set(title=source.title, xlabel="cells")
        below.set(xlabel=f"φ of Algorithm 3, at {sides[-1]}² cells")
        for axes in above, below:
            axes.axhline(source.entropy, color="black", linestyle="--", label="Entropy")
            axes.set_ylabel("bits per cell")
            axes.grid(alpha=0.3)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(path, dpi=90)


def study_sources(tool: Tool, largest: int, plot: Path) -> None:
    sides = [largest >> shift for shift in range(4, -1, -1)]
    by_size: list[Rates] = []
    by_phi: Rates = {}
    for source in SOURCES:
        field = source.sample(largest, np.random.default_rng(0))
        rates = {name: [tool.rate(field, n, code) for n in sides] for name, code in CODES.items()}
        title = f"{source.title}: entropy {source.entropy:.3f}"
        print_table([title, *(f"{side}²" for side in sides)], rates)
        by_size.append(rates)
        by_phi[source.title] = [tool.rate(field, largest, algorithm_3(phi)) for phi in PHIS]
    print_table([f"Algorithm 3 at {largest}² cells, by φ", *PHIS], by_phi)
    draw(plot, sides, by_size, by_phi)


def study_pointers(tool: Tool, arrays: Sequence[Path]) -> None:
    random = np.random.default_rng(0)
    patterns = random.integers(0, 256, (200, 16, 16), np.uint8)
    mosaic = tool.folder / "mosaic of 200 noisy patterns.npy"
    np.save(
        mosaic, patterns[random.integers(200, size=(256, 256))].swapaxes(1, 2).reshape(4096, -1)
    )
    rows: Rates = {}
    for array in [mosaic, *arrays]:
        size, writing, reading = tool.measure(array.resolve(), (), TIMED_RUNS)
        plain = tool.measure(array.resolve(), ("--no-pointers",), TIMED_RUNS)
        rows[array.stem] = [size / plain[0], plain[1] / writing, plain[2] / reading]
    print_table(
        ["With pointers, against without", "Size", "Writing speed", "Reading speed"], rows, 2
    )


def main() -> None:
    cli = argparse.ArgumentParser(description=__doc__)
    cli.add_argument("arrays", nargs="*", type=Path, help="real arrays for the pointers' table")
    cli.add_argument("--sruar", type=Path, default=ROOT / "build" / "tools" / "sruar")
    cli.add_argument("--side", type=int, default=4096, choices=[2**n for n in range(6, 15)])
    cli.add_argument("--plot", type=Path, default=Path("study.png"))
    args = cli.parse_args()
    if not args.sruar.is_file():
        cli.error(f"{args.sruar} is not built; run ./dev test, or give --sruar")
    with tempfile.TemporaryDirectory() as folder:
        tool = Tool(args.sruar.resolve(), Path(folder))
        study_sources(tool, args.side, args.plot)
        study_pointers(tool, args.arrays)


if __name__ == "__main__":
    main()
