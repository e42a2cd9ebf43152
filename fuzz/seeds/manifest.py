"""Writes the manifests of a small archive of files into the folder given."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

HEADER_BYTES = 24
FRAME_BYTES = 16
MANIFEST = 8
RECIPE = b"\x03"
LARGE_BYTES = 1 << 21
LARGE_BYTES_VARINT = b"\x80\x80\x80\x01"

with tempfile.TemporaryDirectory() as scratch:
    tree = Path(scratch, "tree")
    (tree / "many").mkdir(parents=True)
    (tree / "small").write_text("small")
    (tree / "large").write_bytes(b"x" * LARGE_BYTES)
    (tree / "soft").symlink_to("small")
    os.link(tree / "small", tree / "hard")
    add = [os.path.abspath(sys.argv[2]), "add", "--create", "a.sru", "tree"]
    subprocess.run(add, cwd=scratch, check=True)
    for number in range(1030):
        (tree / "many" / str(number)).touch()
    subprocess.run(add, cwd=scratch, check=True)
    content = Path(scratch, "a.sru").read_bytes()

offset = HEADER_BYTES
while offset < len(content):
    start = offset + FRAME_BYTES
    end = start + int.from_bytes(content[offset + 4 : offset + 8], "little")
    if content[offset + 3] == MANIFEST:
        front = LARGE_BYTES_VARINT if content.startswith(RECIPE, start) else b""
        Path(sys.argv[1], str(offset)).write_bytes(front + content[start:end])
    offset = end
