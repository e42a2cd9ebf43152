"""Writes small archives of every profile, level and member kind into the folder given."""

import math
import random
import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

Cell = Callable[[int, int], float]
SIDE = 34
rng = random.Random(1)
NOISE = [rng.randrange(4) for _ in range(256)]

ARRAYS: list[tuple[str, str, Cell, str]] = [
    ("uint8", "B", lambda y, x: (x // 9 + y // 7) % 3, "--tile 2,20,34"),
    ("uint8", "B", lambda y, x: (x // 9 + y // 7) % 3, "--level best"),
    ("uint8", "B", lambda y, x: NOISE[y % 16 * 16 + x % 16], "--attr units=mm"),
    ("int16", "h", lambda y, x: 9 * x - 5 * y + rng.randrange(3), "--level default"),
    ("int16", "h", lambda y, x: 9 * x - 5 * y + rng.randrange(3), "--level best"),
    ("int16", "h", lambda y, x: x * y // 50, "--level fast"),
    ("float32", "f", lambda y, x: round(math.sin(x / 9 + y / 5), 1), "--attr scale=0.5"),
    ("uint8", "B", lambda y, x: rng.random() < 0.05, "--profile exact"),
    ("uint8", "B", lambda y, x: rng.random() < 0.05, "--profile exact --block 2"),
]


def write_archives(folder: Path, tool: str) -> None:
    def sruar(words: str, given: bytes = b"") -> None:
        subprocess.run([tool, "--quiet", *words.split()], input=given, cwd=folder, check=True)

    for number, (dtype, code, cell, options) in enumerate(ARRAYS):
        raw = f"{number}.sru - --name a --dtype {dtype} --shape 1,{SIDE},{SIDE}"
        for step in range(3):
            cells = [cell(y, x) for y in range(SIDE) for x in range(SIDE)]
            frame = struct.pack(f"<{len(cells)}{code}", *cells)
            sruar(f"append {raw}" if step else f"create {raw} {options}", frame)
    sruar("protect 0.sru")
    for step in range(18):
        sruar("append long.sru - --create --name a --dtype uint8 --shape 2", bytes([step, 1]))
    (folder / "notes").mkdir()
    (folder / "notes" / "link").symlink_to("text")
    for step in range(2):
        (folder / "notes" / "text").write_text(f"line {step}\n" * 20)
        sruar("add files.sru notes --create")


def archives(tool: str) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        write_archives(Path(folder), tool)
        return {path.name: path.read_bytes() for path in Path(folder).glob("*.sru")}


if __name__ == "__main__":
    for name, content in archives(sys.argv[2]).items():
        Path(sys.argv[1], name).write_bytes(content)
