"""The cost of appending one frame, early and late in an array's life."""

import statistics
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from measure import Cells, Clock, demand_same, stored_size, time_call
from peers import PEERS, GrowingStore

FRAME_SIDE = 128
EARLY = 50
# An append's cost depends on how full its chunk is, so each figure spans a whole chunk.
SPAN = 32


@dataclass
class AppendResult:
    """Median seconds around the fiftieth append and up to the last, and the bytes at the end."""

    codec: str
    appends: int
    early: float
    late: float
    size: int
    sidecar: int | None = None


def make_frames(count: int) -> Cells:
    """Drifting waves with a little noise, the same in every run."""
    t, y, x = np.ogrid[:count, :FRAME_SIDE, :FRAME_SIDE]
    waves = 500 * (2 + np.sin((x + t / 3) / 17) * np.cos((y - t / 5) / 23))
    return np.asarray(waves + np.random.default_rng(1).integers(0, 8, waves.shape), np.uint16)


def _medians(times: list[float]) -> tuple[float, float]:
    early = times[EARLY - SPAN // 2 : EARLY + SPAN // 2]
    return statistics.median(early), statistics.median(times[-SPAN:])


def append_with_tool(tool: Path, frames: Cells, scratch: Path, clock: Clock) -> AppendResult:
    archive, frame = scratch / "growing.sru", scratch / "frame.npy"

    def command(*words: str | Path) -> Callable[[], object]:
        return partial(subprocess.run, [tool, *words, "--threads", "1", "--quiet"], check=True)

    np.save(frame, frames[:1])
    command("create", archive, frame, "--parity", "0")()
    times = []
    for cells in frames[1:]:
        np.save(frame, cells)
        times.append(clock.seconds(time_call(command("append", archive, frame))))
    command("extract", archive, "frame", "-o", frame, "--force")()
    demand_same(frames, np.load(frame), "sruar")
    sizes = stored_size(archive), stored_size(scratch / "growing.sru.idx")
    return AppendResult("sruar default", len(times), *_medians(times), *sizes)


def append_with_peer(name: str, frames: Cells, scratch: Path, clock: Clock) -> AppendResult | None:
    """Each append opens and closes the store, as the tool must. None where it cannot grow."""
    kind = PEERS[name]
    if not issubclass(kind, GrowingStore):
        return None
    peer, path = kind(frames), scratch / f"growing-{name}"
    peer.write(frames[:1], path)
    steps = (partial(peer.append, cells[None], path) for cells in frames[1:])
    times = [clock.seconds(time_call(step)) for step in steps]
    demand_same(frames, peer.read(path), name)
    return AppendResult(name, len(times), *_medians(times), stored_size(path))
