"""Writes seeds for the npy target into the folder given."""

import sys
from pathlib import Path

TYPES = {"|b1": 1, ">i2": 2, "<f8": 8, "<c8": 8, "<M8[5ms]": 8, "|S3": 3, ">U2": 8, "|O": 8}
SHAPES = {(): 1, (0,): 0, (2, 3): 6}

for number, (descr, width) in enumerate(TYPES.items()):
    for shape, cells in SHAPES.items():
        version = 1 + number % 3
        header = f"{ {'descr': descr, 'fortran_order': number % 2 == 1, 'shape': shape} }\n"
        length = len(header).to_bytes(2 if version == 1 else 4, "little")
        content = b"\x93NUMPY" + bytes([version, 0]) + length + header.encode()
        Path(sys.argv[1], f"{number}-{cells}").write_bytes(content + bytes(cells * width))
