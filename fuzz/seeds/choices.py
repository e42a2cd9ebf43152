"""Writes random seeds, for targets that read their input as choices, into the folder given."""

import random
import sys
from pathlib import Path

rng = random.Random(1)
for number in range(64):
    Path(sys.argv[1], str(number)).write_bytes(rng.randbytes(16 + 4 * number))
