"""Writes seeds for the tiff_text target into the folder given."""

import sys
from pathlib import Path

SEEDS = [
    "ImageJ=1.54f\nimages=6\nchannels=2\nslices=3\nspacing=0.5\ncf=0\nc0=1\nc1=2\n",
    '{"shape": [2, 3, 4, 5, 1], "axes": "ZCYXS", "truncated": true}',
    '<OME UUID="u"><Image><Pixels DimensionOrder="XYCZT" SizeZ="3" SizeC="2" SizeT="1" '
    'PhysicalSizeX="2"><TiffData IFD="0" FirstZ="0" PlaneCount="6"><UUID>u</UUID></TiffData>'
    "</Pixels></Image></OME>",
    "{1,2,300}",
    "-9999",
]

for number, text in enumerate(SEEDS):
    Path(sys.argv[1], str(number)).write_text(text)
