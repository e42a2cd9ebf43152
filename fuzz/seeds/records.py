"""Writes the kind and body of each record of the seed archives into the folder given."""

import sys
from pathlib import Path

from archive import archives

HEADER_BYTES = 24
FRAME_BYTES = 16

for name, content in archives(sys.argv[2]).items():
    offset = HEADER_BYTES
    while offset < len(content):
        body = offset + FRAME_BYTES
        end = body + int.from_bytes(content[offset + 4 : offset + 8], "little")
        kind = content[offset + 3 : offset + 4]
        Path(sys.argv[1], f"{name}-{offset}").write_bytes(kind + content[body:end])
        offset = end
