"""One codec on one array: file to file in both directions, with the round trip checked."""

import multiprocessing
import re
import shutil
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from measure import (
    Cells,
    Clock,
    Cost,
    Result,
    demand_same,
    stored_size,
    time_call,
    time_command,
    window,
)
from peers import PEERS, Store

# Fewer cells make fewer than four tiles, which leaves two threads little to share.
SCALING_CELLS = 8 << 20


def remove(*paths: Path) -> None:
    for path in paths:
        if path.is_dir():
            shutil.rmtree(path)
        path.unlink(missing_ok=True)


def try_tool(
    tool: Path, level: str, source: Path, scratch: Path, clock: Clock, scaling: bool
) -> Result:
    """The times are those of whole processes, with their start and their syncs."""
    archive, sidecar, output = scratch / "a.sru", scratch / "a.sru.idx", scratch / "out.npy"
    cells = np.load(source, mmap_mode="r")
    codec = f"sruar {level}"

    def create(threads: int) -> Cost:
        remove(archive, sidecar)
        options = "--name", "cells", "--level", level, "--parity", 0, "--threads", threads
        return time_command(tool, "create", archive, source, *options, "--quiet")

    def extract(threads: int, *options: str) -> Cost:
        remove(output)
        words = "extract", archive, "cells", "-o", output, "--threads", threads, "--quiet"
        return time_command(tool, *words, *options)

    write, read = clock.best(partial(create, 1)), clock.best(partial(extract, 1))
    demand_same(cells, np.load(output), codec)
    region = window(cells.shape)
    option = "--region=" + ",".join(f"{part.start}:{part.stop}" for part in region)
    seek = clock.best(partial(extract, 1, option))
    demand_same(cells[region], np.load(output), codec)
    times = clock.seconds(write), clock.seconds(read)
    memory = max(write.memory, read.memory)
    result = Result(source.stem, codec, cells.nbytes, stored_size(archive), *times, memory)
    result.region, result.sidecar = clock.seconds(seek), stored_size(sidecar)
    if scaling and cells.size >= SCALING_CELLS:
        wall = Clock(clock.repeats, cpu=False)
        result.write_scaling = write.wall / wall.best(partial(create, 2)).wall
        result.read_scaling = read.wall / wall.best(partial(extract, 2)).wall
        demand_same(cells, np.load(output), codec)
    remove(archive, sidecar, output)
    return result


def _memory(field: str) -> int:
    return int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1024


def _load(source: Path) -> Cells:
    cells = np.load(source)
    return np.asarray(cells, cells.dtype.newbyteorder("="), order="C")


def _try_peer_here(name: str, source: Path, scratch: Path, clock: Clock) -> Result:
    stored, output = scratch / "peer", scratch / "out.npy"
    cells = np.load(source, mmap_mode="r")
    peer = PEERS[name](np.broadcast_to(np.zeros((), cells.dtype.newbyteorder("=")), cells.shape))
    before = _memory("VmRSS")

    def encode() -> Cost:
        remove(stored)
        return time_call(lambda: peer.write(_load(source), stored))

    def decode() -> Cost:
        remove(output)
        return time_call(lambda: np.save(output, peer.read(stored)))

    times = clock.seconds(clock.best(encode)), clock.seconds(clock.best(decode))
    memory = _memory("VmHWM") - before
    demand_same(cells, np.load(output), name)
    result = Result(source.stem, name, cells.nbytes, stored_size(stored), *times, memory)
    if isinstance(peer, Store):
        region = window(cells.shape)
        seek = partial(peer.read_region, stored, region)
        demand_same(cells[region], seek(), name)
        result.region = clock.seconds(clock.best(partial(time_call, seek)))
    remove(stored, output)
    return result


def try_peer(name: str, source: Path, scratch: Path, clock: Clock) -> Result | None:
    """Runs in a process of its own, whose start and imports are not counted.

    Gives None where the peer is not made for such an array.
    """
    if not PEERS[name].takes(np.load(source, mmap_mode="r")):
        return None
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_try_peer_here, name, source, scratch, clock).result()
