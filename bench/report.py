"""The comparison's results as Markdown tables and a plot."""

import csv
import statistics
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from appends import FRAME_SIDE, AppendResult
from measure import Result
from peers import PEERS

BASELINE = "hdf5_gzip"


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [head, ["---", *["--:"] * (len(head) - 1)], *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return statistics.geometric_mean(known) if known else None


def _show(value: float | None, digits: int = 2, unit: float = 1) -> str:
    return "" if value is None else f"{value / unit:,.{digits}f}"


class Report:
    def __init__(self, results: list[Result], reference: Path) -> None:
        self.results = {(each.array, each.codec): each for each in results}
        self.arrays = list(dict.fromkeys(each.array for each in results))
        found = dict.fromkeys(each.codec for each in results)
        self.levels = [codec for codec in found if codec not in PEERS]
        self.codecs = [*self.levels, *(codec for codec in PEERS if codec in found)]
        self.smallest: dict[str, int] = {}
        for each in results:
            if each.codec in PEERS:
                self.smallest[each.array] = min(each.size, self.smallest.get(each.array, each.size))
        self.listed = reference.is_file()
        if self.listed:
            rows = csv.DictReader(reference.read_text().splitlines(), delimiter="\t")
            self.smallest |= {row["name"]: int(row["smallest"]) for row in rows}

    def of(self, codec: str) -> list[Result]:
        return [each for each in self.results.values() if each.codec == codec]

    def size(self, result: Result) -> float | None:
        return result.size / self.smallest[result.array] if result.array in self.smallest else None

    def speed(self, result: Result, step: str, peer: str = BASELINE) -> float | None:
        other = self.results.get((result.array, peer))
        ours, theirs = getattr(result, step), getattr(other, step, None)
        return theirs / ours if ours and theirs else None

    def mean_speed(self, codec: str, step: str, peer: str = BASELINE) -> float | None:
        return _mean(self.speed(each, step, peer) for each in self.of(codec))

    def _summary_row(self, codec: str) -> list[str]:
        results = self.of(codec)
        sizes = [size for each in results if (size := self.size(each))]
        return [
            codec,
            str(len(results)),
            _show(_mean(sizes)),
            _show(max(sizes, default=None)),
            _show(self.mean_speed(codec, "write")),
            _show(self.mean_speed(codec, "read")),
            _show(self.mean_speed(codec, "write", "xz")),
            _show(_mean(each.raw / each.write for each in results), 0, 1e6),
            _show(_mean(each.raw / each.read for each in results), 0, 1e6),
            _show(_mean(each.region for each in results), 1, 1e-3),
            _show(max(each.memory for each in results), 0, 1 << 20),
        ]

    def summary(self) -> str:
        head = ["Codec", "Arrays", "Size, mean", "Size, worst", "Write × HDF5", "Read × HDF5"]
        head += ["Write × xz", "Write MB/s", "Read MB/s", "Region ms", "Peak MiB"]
        return table(head, map(self._summary_row, self.codecs))

    def against_peers(self) -> str:
        def cell(level: str, peer: str) -> str:
            # The reciprocal, as `speed` puts the peer's figure on top.
            size = self.mean_speed(level, "size", peer)
            speeds = (self.mean_speed(level, step, peer) for step in ("write", "read"))
            return " / ".join(map(_show, (1 / size, *speeds))) if size else ""

        peers = [codec for codec in self.codecs if codec in PEERS]
        rows = (
            [f"{peer} ({PEERS[peer].settings})", *(cell(level, peer) for level in self.levels)]
            for peer in peers
            if self.levels
        )
        return table(["Peer", *self.levels], rows)

    def by_array(self, codecs: list[str], cell: Callable[[Result], str]) -> str:
        def row(array: str) -> list[str]:
            found = (self.results.get((array, codec)) for codec in codecs)
            return [array, *(cell(each) if each else "" for each in found)]

        return table(["Array", *codecs], (each for each in map(row, self.arrays) if any(each[1:])))

    def _speeds(self, result: Result) -> str:
        speeds = [self.speed(result, step) for step in ("write", "read")]
        return " / ".join(map(_show, speeds)) if all(speeds) else ""

    @staticmethod
    def _scaling(result: Result) -> str:
        gains = result.write_scaling, result.read_scaling
        return " / ".join(map(_show, gains)) if all(gains) else ""

    def markdown(self, appends: list[AppendResult]) -> str:
        smallest = "the `smallest` column of PEERS.tsv" if self.listed else "the smallest peer's"
        sections = {
            f"Summary\n\nSizes are ratios to {smallest}. Means are geometric, over the arrays that "
            "a codec takes.\nA region is 64×64 cells of one plane.": self.summary(),
            "Size / write speed / read speed, as multiples of each peer's": self.against_peers(),
            "Size of each array": self.by_array(self.codecs, lambda each: _show(self.size(each))),
            "Write / read speed, as multiples of HDF5's": self.by_array(self.levels, self._speeds),
            "Write / read speed of two threads, as multiples of one's": self.by_array(
                self.levels, self._scaling
            ),
            "Bytes of the archive + its sidecar": self.by_array(
                self.levels, lambda each: f"{each.size:,} + {each.sidecar:,}"
            ),
            f"Appending {FRAME_SIDE}×{FRAME_SIDE} uint16 frames one by one": _appends(appends),
        }
        # A table without rows is two lines.
        shown = (item for item in sections.items() if item[1].count("\n") > 2)
        return "\n".join(f"## {title}\n\n{body}" for title, body in shown)

    def plot(self, path: Path) -> None:
        """Each codec's mean size against its mean speeds."""
        from labels import label_points
        from matplotlib.figure import Figure
        from matplotlib.ticker import LogLocator

        figure = Figure(figsize=(11, 4.5), dpi=110, layout="constrained")
        panels = dict(zip(("write", "read"), figure.subplots(1, 2, sharey=True), strict=True))
        points: dict[str, dict[str, tuple[float, float]]] = {step: {} for step in panels}
        for step, axes in panels.items():
            for codec in self.codecs:
                results = self.of(codec)
                speed, size = self.mean_speed(codec, step), _mean(map(self.size, results))
                if speed and size:
                    whole = len(results) == len(self.arrays)
                    colour = "tab:red" if codec in self.levels else "tab:blue"
                    axes.plot(speed, size, "o", color=colour, fillstyle="full" if whole else "none")
                    label = codec if whole else f"{codec} ({len(results)})"
                    points[step][label] = speed, size
            axes.set(xscale="log", yscale="log", xlabel=f"{step} speed, × HDF5 gzip")
            axes.margins(0.2, 0.1)
            axes.grid(alpha=0.3)
            for axis, steps in (axes.xaxis, (1, 2, 5)), (axes.yaxis, (1, 1.5, 2, 3, 5, 7, 8)):
                axis.set_major_locator(LogLocator(subs=steps))
                axis.set_major_formatter("{x:g}")
                axis.set_minor_formatter("")
        figure.supylabel("size, × the smallest peer's", fontsize="medium")
        figure.suptitle(
            f"Means over {len(self.arrays)} arrays, on one thread; lower right is better. "
            "Hollow: only the (number of) arrays that it takes.",
            fontsize="medium",
        )
        figure.draw_without_rendering()
        for step, axes in panels.items():
            label_points(axes, points[step])
        figure.savefig(path)


def _appends(results: list[AppendResult]) -> str:
    head = ["Codec", "Appends", "50th, ms", "Last, ms", "Last / 50th", "Bytes", "Sidecar"]
    rows = (
        [
            each.codec,
            f"{each.appends:,}",
            *(_show(seconds, 1, 1e-3) for seconds in (each.early, each.late)),
            _show(each.late / each.early),
            *(_show(size, 0) for size in (each.size, each.sidecar)),
        ]
        for each in results
    )
    return table(head, rows)
