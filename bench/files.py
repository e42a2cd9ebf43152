"""Compares `sruar add` with tar + zstd -3, on many small files and on the corpus's .npy files."""

import argparse
import contextlib
import random
import shutil
import subprocess
import tempfile
from pathlib import Path

from measure import CORPUS, ROOT, Clock, Cost, time_command

PER_FOLDER = 1000
ALLOWED_BYTES_A_FILE = 64
MIB = 1 << 20


def make_small_files(tree: Path, count: int) -> None:
    """Logs of a few lines each, as an instrument leaves beside its frames."""
    numbers = random.Random(1)
    for index in range(count):
        path = tree / f"run{index // PER_FOLDER:03}" / f"frame{index:06}.log"
        path.parent.mkdir(parents=True, exist_ok=True)
        lines = (
            f"{index * 300 + line} channel={line % 4} volts={numbers.gauss(5, 1):.4f} state=ok\n"
            for line in range(numbers.randint(1, 40))
        )
        path.write_text("".join(lines))


def unpack_corpus(tree: Path) -> None:
    tree.mkdir()
    packed = sorted(CORPUS.glob("*.npy.zst"))
    subprocess.run(["zstd", "-qd", "--output-dir-flat", tree, *packed], check=True)


def compare(title: str, tool: Path, tree: Path, scratch: Path, clock: Clock) -> None:
    """Prints one row, after checking that every file comes back."""
    archive, peer, out = scratch / "files.sru", scratch / "files.tar.zst", scratch / "out"
    script = 'tar -cf - . | zstd -3 -qfo "$0" && find . -type f -exec sha256sum {} + >/dev/null'

    def add() -> Cost:
        for old in scratch.glob("files.sru*"):
            old.unlink()
        return time_command(tool, "add", "--create", archive, ".")

    with contextlib.chdir(tree):
        theirs = clock.best(lambda: time_command("/bin/sh", "-c", script, peer))
        ours = clock.best(add)
    extract = time_command(tool, "extract", archive, "-C", out)
    subprocess.run(["diff", "-rq", "--no-dereference", tree, out], check=True)
    shutil.rmtree(out)
    count = sum(path.is_file() and not path.is_symlink() for path in tree.rglob("*"))
    size, peer_size = archive.stat().st_size, peer.stat().st_size
    print(
        f"| {title} | {count:,} | {peer_size:,} | {size:,} | {size / peer_size:.3f} "
        f"| {(size - ALLOWED_BYTES_A_FILE * count) / peer_size:.3f} "
        f"| {clock.seconds(ours) / clock.seconds(theirs):.2f} "
        f"| {ours.memory / MIB:.0f} | {extract.memory / MIB:.0f} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="measure these instead")
    parser.add_argument("--tool", type=Path, default=ROOT / "build" / "tools" / "sruar")
    parser.add_argument("--count", type=int, default=100_000, help="of small files")
    parser.add_argument("--cpu", action="store_true", help="compare CPU time, on a busy machine")
    options = parser.parse_args()
    tool, clock = options.tool.resolve(), Clock(3, options.cpu)
    print(
        "| Input | Files | tar + zstd | sruar | Size ratio | Less 64 bytes a file | Time ratio "
        "| MiB to add | MiB to extract |\n|---" + "|--:" * 8 + "|"
    )
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        for tree in options.folders:
            compare(str(tree), tool, tree.resolve(), scratch, clock)
        if options.folders:
            return
        make_small_files(scratch / "small", options.count)
        compare("Small logs", tool, scratch / "small", scratch, clock)
        if not CORPUS.is_dir():
            print(f"\nSkipped the corpus: there is no {CORPUS}.")
            return
        unpack_corpus(scratch / "corpus")
        compare("Corpus", tool, scratch / "corpus", scratch, clock)


if __name__ == "__main__":
    main()
