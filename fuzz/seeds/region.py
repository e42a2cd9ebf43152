"""Writes seeds for the region target into the folder given."""

import sys
from pathlib import Path

REGIONS = ["-12:,300:400,::2", "5,...", "...,-1", "::-1, 4294967296:", "[2:9223372036854775807:3]"]

for number, region in enumerate(REGIONS):
    Path(sys.argv[1], str(number)).write_text(region)
