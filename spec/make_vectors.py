#!/usr/bin/env python3
"""Makes the test vectors that are missing from a folder, and adds their rows to its table.

A vector that is there stays as it is, and so do its rows. The expected hashes are those of the
generated cells: no reader has a say in them.
"""

import argparse
import tempfile
import zlib
from pathlib import Path

from making import built, spoilt, table, written_archives, written_models
from making.bench import Bench

HERE = Path(__file__).resolve().parent
BUILT = built.vectors()
WRITTEN = written_archives.RECIPES | written_models.RECIPES
NAMES = sorted([*BUILT, *WRITTEN, *spoilt.RECIPES])


def make(name: str, tool: Path) -> table.Vector:
    if name in BUILT:
        return BUILT[name]
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(tool, Path(folder), seed=zlib.crc32(name.encode()))
        if name in spoilt.RECIPES:
            return spoilt.RECIPES[name](bench)
        WRITTEN[name](bench)
        return bench.vector()


def main() -> None:
    cli = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    cli.add_argument("--tool", type=Path, default=HERE.parent / "build" / "tools" / "sruar")
    cli.add_argument("--folder", type=Path, default=HERE / "vectors")
    args = cli.parse_args()
    if not args.tool.is_file():
        cli.error(f"{args.tool} is not built; run ./dev build, or give --tool")
    args.folder.mkdir(parents=True, exist_ok=True)
    expected = args.folder / "expected.tsv"
    rows = table.load(expected) if expected.exists() else []
    for name in NAMES:
        path = args.folder / f"{name}.sru"
        if path.exists():
            continue
        vector = make(name, args.tool.resolve())
        # The rows go first, so that a run which is stopped leaves no vector without them.
        rows = [row for row in rows if row.vector != name] + vector.rows(name)
        table.save(expected, rows)
        path.write_bytes(vector.archive)
        print(f"{path.name}: {len(vector.archive)} bytes")


if __name__ == "__main__":
    main()
