"""Writes seeds for the outside target into the folder given."""

import struct
import subprocess
import sys
import tempfile
from pathlib import Path

folder, tool = Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve()

MRC = struct.pack("<4i48x3i", 3, 2, 2, 1, 1, 2, 3).ljust(208, b"\0") + b"MAP DD"
# One dimension, no attributes, and one variable of three shorts.
CDF = struct.pack(">4s4i4s6i4s7i", b"CDF\1", 0, 10, 1, 1, b"x", 3, 0, 0, 11, 1, 1, b"v",
                  1, 0, 0, 0, 3, 8, 80)  # fmt: skip
SEEDS = {
    "pbm": b"P1 3 1 1 0 1\n",
    "pgm": b"P5\n# note\n3 2 1000\n" + bytes(12),
    "pam": b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 2\nMAXVAL 9\nTUPLTYPE A\nENDHDR\n\1\2",
    "mrc": MRC.ljust(1024 + 24, b"\0"),
    "cdf": CDF + bytes(8),
}
for name, content in SEEDS.items():
    (folder / name).write_bytes(content)

with tempfile.TemporaryDirectory() as scratch:
    archive = Path(scratch, "a.sru")
    subprocess.run([tool, "create", "--quiet", archive, folder / "mrc"], check=True)
    for ending in ("tif", "fits", "nii"):
        output = folder / f"written.{ending}"
        subprocess.run([tool, "extract", "--quiet", "--force", archive, "-o", output], check=True)
