"""Compares sruar with its peers on a folder of .npy files, and checks every round trip.

Every codec goes from a .npy file to its own file and back, on one thread. sruar's times are those
of the whole command, with its start and its syncs, at --parity 0. The peers' times leave out
Python's start and imports, and they do not sync. Their peak memory includes the array, which they
hold whole, but not the interpreter.

    bench/compare.py --arrays radar ct --peers hdf5_gzip --levels default --appends 0
"""

import argparse
import dataclasses
import json
import os
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from appends import EARLY, SPAN, AppendResult, append_with_peer, append_with_tool, make_frames
from measure import CORPUS, ROOT, Clock, Result, find_arrays
from peers import PEERS
from report import BASELINE, Report
from trials import try_peer, try_tool

LEVELS = ["fast", "default", "best"]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("folder", nargs="?", type=Path, default=CORPUS, help="of .npy or .npy.zst files")
    add("--tool", type=Path, default=ROOT / "build/tools/sruar")
    add("--arrays", nargs="+", default=[""], metavar="PART", help="only names that hold a PART")
    add("--peers", nargs="*", choices=PEERS, default=list(PEERS))
    add("--levels", nargs="*", choices=LEVELS, default=LEVELS)
    add("--appends", type=int, default=1000, metavar="N", help="frames to append; 0 skips this")
    add("--no-scaling", action="store_true", help="skip the runs on two threads")
    add("--repeats", type=int, default=3, metavar="N", help="the best of N, for steps under 1 s")
    add("--cpu-time", action="store_true", help="in place of wall time, on a busy machine")
    add("--reference", type=Path, metavar="TSV", help="sizes to compare with (FOLDER/PEERS.tsv)")
    add("--output", type=Path, default=ROOT / "build/bench", metavar="DIR")
    add("--keep", action="store_true", help="keep DIR's earlier results for what is not run now")
    arguments = parser.parse_args()
    if not os.access(arguments.tool, os.X_OK):
        parser.error(f"{arguments.tool} is not built; run ./dev bench, or give --tool")
    if 0 != arguments.appends < EARLY + SPAN:
        parser.error(f"--appends must be 0, or at least {EARLY + SPAN}")
    for name in arguments.peers:
        try:
            PEERS[name](np.empty(0))
        except ImportError as error:
            parser.error(f"{name}: {error}; see bench/requirements.txt, or choose --peers")
    return arguments


def run_arrays(arguments: argparse.Namespace, scratch: Path, clock: Clock) -> Iterator[Result]:
    scaling = not arguments.no_scaling
    for source in find_arrays(arguments.folder, arguments.arrays, scratch):
        cells = np.load(source, mmap_mode="r")
        if not cells.ndim or not cells.size:
            print(f"{source.name} is skipped: it has no axis or no cell", file=sys.stderr)
            continue
        for level in arguments.levels:
            yield try_tool(arguments.tool, level, source, scratch, clock, scaling)
        for name in arguments.peers:
            if result := try_peer(name, source, scratch, clock):
                yield result


def run_appends(arguments: argparse.Namespace, scratch: Path, clock: Clock) -> list[AppendResult]:
    frames = make_frames(arguments.appends + 1)
    peers = (append_with_peer(name, frames, scratch, clock) for name in arguments.peers)
    return [append_with_tool(arguments.tool, frames, scratch, clock), *filter(None, peers)]


def describe_machine(clock: Clock) -> str:
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    cores = len(os.sched_getaffinity(0))
    time = "CPU" if clock.cpu else "wall"
    return f"{models[0] if models else os.uname().machine}, {cores} cores; {time} time."


def main() -> None:
    arguments = parse_arguments()
    # The peers' processes inherit these.
    os.environ.update(BLOSC_NTHREADS="1", OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    clock, output = Clock(arguments.repeats, arguments.cpu_time), arguments.output
    output.mkdir(parents=True, exist_ok=True)
    record = output / "results.json"
    kept = json.loads(record.read_text()) if arguments.keep and record.exists() else {}
    results = [Result(**each) for each in kept.get("arrays", [])]
    appends = [AppendResult(**each) for each in kept.get("appends", [])]

    def save() -> None:
        everything = {"arrays": results, "appends": appends}
        record.write_text(json.dumps(everything, default=dataclasses.asdict, indent=1))

    with tempfile.TemporaryDirectory(dir=output) as scratch:
        for each in run_arrays(arguments, Path(scratch), clock):
            figures = f"{each.size:>12,} bytes {each.write:8.3f} s {each.read:8.3f} s"
            print(f"{each.array:<26} {each.codec:<14} {figures}", file=sys.stderr)
            results.append(each)
            save()
        if arguments.appends:
            appends = run_appends(arguments, Path(scratch), clock)
            save()

    report = Report(results, arguments.reference or arguments.folder / "PEERS.tsv")
    text = f"{describe_machine(clock)}\n\n{report.markdown(appends)}"
    (output / "results.md").write_text(text)
    print(text)
    if BASELINE in report.codecs:
        report.plot(output / "size-speed.png")
    print(f"Results are in {output}; the plot needs the peer {BASELINE}.", file=sys.stderr)


if __name__ == "__main__":
    main()
