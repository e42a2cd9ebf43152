"""What the tests of the specification share. Importing it makes the modules in spec/ importable."""

import functools
import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
SPEC = ROOT / "spec"
VECTORS = SPEC / "vectors"
sys.path.insert(0, str(SPEC))

import make_vectors  # noqa: E402
import reader  # noqa: E402
from making import bench, builder, cells, spoilt, table  # noqa: E402
from reading import commits, definitions, fields, notes, records  # noqa: E402

__all__ = ["bench", "builder", "cells", "commits", "definitions", "fields", "make_vectors"]
__all__ += ["notes", "reader", "records", "spoilt", "table"]

ROWS = table.load(VECTORS / "expected.tsv")
NAMES = sorted({row.vector for row in ROWS})
GOOD = [name for name in NAMES if name.startswith("good-")]


@functools.cache
def tool_path():
    path = Path(os.environ.get("SRUAR", ROOT / "build" / "tools" / "sruar")).resolve()
    assert path.is_file(), f"{path} is not built; run ./dev test, or set SRUAR"
    return path


def run(*words):
    words = list(map(str, words))
    return subprocess.run(
        words, stdin=subprocess.DEVNULL, capture_output=True, timeout=600, check=False
    )


def path_of(vector):
    return VECTORS / f"{vector}.sru"


def request(row, output):
    """The arguments that ask either reader for a row's member."""
    commit = [] if row.commit == table.NONE else ["--commit", row.commit]
    return [str(path_of(row.vector)), row.member, "-o", str(output), *commit]


def found(row, status, output):
    """The row as a reader's status and output would fill it in. The output is removed."""
    if status != 0:
        assert not output.exists(), f"{row} left an output"
        return row._replace(status=str(status))
    data = output.read_bytes()
    output.unlink()
    result = data if row.type in ("file", table.NONE) else np.load(io.BytesIO(data))
    return table.Read(row.member, result).row(row.vector)._replace(commit=row.commit)
