"""Real arrays come back bit for bit, and are smaller than the general codecs make them."""

import csv
from pathlib import Path

import numpy as np
import pytest

PEERS = Path(__file__).resolve().parents[3] / "shared" / "corpus" / "PEERS.tsv"
ROWS = (
    list(csv.DictReader(PEERS.read_text().splitlines(), delimiter="\t")) if PEERS.exists() else []
)


@pytest.mark.parametrize("row", ROWS or [{"name": "absent"}], ids=lambda row: row["name"])
def test_whole_and_by_region(sruar, tmp_path, corpus, row):
    path = corpus(row["name"])
    array = np.load(path)
    sruar("create", "a.sru", path, "--parity", 0)
    smallest = min(int(row[peer]) for peer in ["hdf5_gzip", "zstd", "blosc_zstd"])
    assert (tmp_path / "a.sru").stat().st_size < smallest
    sruar.holds(array, "a.sru")
    box = [slice(side // 3, side // 2 + 1) for side in array.shape]
    sruar.holds(
        array[tuple(box)], "a.sru", "--region", ",".join(f"{s.start}:{s.stop}" for s in box)
    )


def test_a_series_appended_frame_by_frame(sruar, tmp_path, corpus):
    path = corpus("series-radar-knmi")
    series = np.load(path)
    sruar("create", "once.sru", path, "--parity", 0)
    for i, frame in enumerate(series):
        sruar.save(f"{i}.npy", frame)
        sruar("append", "a.sru", f"{i}.npy", "--create", "--stack", "--name=rain", "--parity=0")
    once, appended = ((tmp_path / name).stat().st_size for name in ["once.sru", "a.sru"])
    assert appended <= 1.10 * once + 512 * len(series)
    sruar.holds(series, "a.sru")
    for archive in ["once.sru", "a.sru"]:
        stages = sruar.json("list", archive)["members"][0]["stages"]
        landmarks = [s for s in stages if 0.01 <= np.prod(s["extent"]) / series.size <= 0.6]
        assert landmarks, stages
        corner = series[tuple(map(slice, landmarks[0]["extent"]))]
        sruar.holds(corner, archive, "--stage", landmarks[0]["k"])


def test_the_code_does_not_depend_on_the_threads(sruar, corpus):
    sizes = set()
    for threads in [1, 2, 5]:
        sruar("create", "a.sru", "--force", corpus("series-radar-mch"), "--threads", threads)
        sizes.add(sruar.json("list", "a.sru")["members"][0]["stored_bytes"])
    assert len(sizes) == 1
