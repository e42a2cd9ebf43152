"""The default profile's stages and words, and what `inspect` shows of both profiles."""

import json
import math
import re
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from PIL import Image

PLAIN = ("--parity", 0, "--name", "x")


def stages(sruar):
    return sruar.json("list", "a.sru")["members"][0]["stages"]


def query(sruar, sql):
    with closing(sqlite3.connect(sruar.folder / "a.sru.idx")) as sidecar, sidecar:
        return sidecar.execute(sql).fetchall()


def words(sruar):
    return query(sruar, "SELECT max(words) FROM checkpoints")[0][0]


def table(sruar):
    """The rows of `inspect`, as k, J, words, cells, percent under pointers, bits per cell."""
    lines = sruar("inspect", "a.sru").stdout.decode().splitlines()[2:]
    return [re.sub(r"\(.*\)|%", "", line).split() for line in lines]


def mosaic(frames, side, patterns, dtype="u1", seed=0):
    """Frames made of a few noisy 16 by 16 patterns, in random places."""
    random = np.random.default_rng(seed)
    stock = random.integers(0, 256, (patterns, 16, 16)).astype(dtype)
    picks = stock[random.integers(patterns, size=(frames, side // 16, side // 16))]
    return picks.transpose(0, 1, 3, 2, 4).reshape(frames, side, side)


def size(sruar):
    return (sruar.folder / "a.sru").stat().st_size


@pytest.mark.parametrize("at_once", [True, False])
def test_stages_nest_and_at_least_double(sruar, at_once):
    series = np.random.default_rng(0).random((12, 150, 200)) < 0.002
    for part in [series] if at_once else series[:, None]:
        sruar("append", "a.sru", sruar.save("x.npy", part), "--create", *PLAIN)
    found = stages(sruar)
    extents = np.array([stage["extent"] for stage in found])
    assert [stage["k"] for stage in found] == list(range(1, len(found) + 1)) and len(found) > 6
    assert (np.diff(extents, axis=0) >= 0).all() and tuple(extents[-1]) == series.shape
    cells = extents[:-1].prod(axis=1)
    assert (cells[1:] >= 2 * cells[:-1]).all()
    assert all(extent[0] == 1 or tuple(extent[1:]) == (150, 200) for extent in extents)
    rows = query(sruar, "SELECT k, extent FROM stages WHERE member = 'x' ORDER BY k")
    assert [{"k": k, "extent": json.loads(extent)} for k, extent in rows] == found
    for stage in found[::3]:
        sruar.holds(series[tuple(map(slice, stage["extent"]))], "a.sru", "--stage", stage["k"])


def test_k_stays_where_words_do_not_recur(sruar):
    noise = np.random.default_rng(0).integers(0, 256, (500, 500), "u1")
    sruar("create", "a.sru", sruar.save("x.npy", noise), *PLAIN)
    assert [stage["k"] for stage in stages(sruar)] == [1, 2]
    assert words(sruar) == 0


def test_a_radar_stage_is_a_useful_landmark(sruar, corpus):
    sruar("create", "a.sru", corpus("series-radar-knmi"))
    cells = [math.prod(stage["extent"]) for stage in stages(sruar)]
    assert any(0.01 <= count / cells[-1] <= 0.6 for count in cells)


def test_an_early_stage_reads_little(sruar):
    field = np.random.default_rng(0).integers(0, 4, (8192, 8192), "u1")
    sruar("create", "a.sru", sruar.save("x.npy", field), *PLAIN, "--level", "fast")
    stats = sruar.stats("extract", "a.sru", "--stage", 2, "-o", "s.npy")
    assert stats["bytes_read"] <= 0.05 * size(sruar)


@pytest.mark.parametrize("dtype", ["u1", "f4", "c8", "S3"])
def test_repeated_patterns_become_words(sruar, dtype):
    frames = mosaic(2, 1024, 100, dtype)
    sruar("create", "a.sru", sruar.save("x.npy", frames), *PLAIN)
    assert words(sruar) == 100
    assert size(sruar) < frames.size / 10
    assert float(table(sruar)[-1][4]) == 100
    sruar.holds(frames, "a.sru")
    sruar("verify", "a.sru")


def test_a_still_background_is_left_to_the_literal_models(sruar):
    still = np.random.default_rng(0).integers(0, 256, (128, 128), "u1")
    sruar("create", "a.sru", sruar.save("x.npy", np.stack([still] * 20)), *PLAIN)
    assert words(sruar) == 0


@pytest.mark.parametrize("sql", [None, "", "UPDATE snapshots SET number = 1 - number"])
def test_appends_use_and_add_words_whatever_the_sidecar_holds(sruar, sql):
    frames = np.concatenate([mosaic(2, 256, 5, seed=seed) for seed in range(20)])
    for count, frame in enumerate(frames):
        before = size(sruar) if count else 0
        stats = sruar.stats("append", "a.sru", sruar.save("x.npy", frame[None]), "--create", *PLAIN)
        assert count % 2 == 0 or size(sruar) - before < frame.size / 20
        if sql is None:
            assert stats["cells_decoded"] == 0 and stats["bytes_read"] <= 65536
        elif not sql:
            (sruar.folder / "a.sru.idx").unlink()
        else:
            query(sruar, sql.replace("UPDATE", "UPDATE OR REPLACE") + " WHERE part = 0")
    sruar.holds(frames, "a.sru")
    sruar.holds(frames[:7], "a.sru", "--commit", 7)
    sruar("verify", "a.sru")


def test_no_lost_sector_takes_the_words_with_it(sruar):
    frames = mosaic(1, 512, 20)[0]
    frames[::32] = np.random.default_rng(1).integers(0, 256, (16, 512))
    sruar("create", "a.sru", sruar.save("x.npy", frames), *PLAIN, "--tile", "64,128")
    assert words(sruar) == 20
    whole = (sruar.folder / "a.sru").read_bytes()
    for start in range(0, len(whole), 4096):
        end = min(start + 4096, len(whole))
        (sruar.folder / "b.sru").write_bytes(whole[:start] + bytes(end - start) + whole[end:])
        sruar("extract", "b.sru", "x", "--salvage", "-o", "s.npy", "--force", status=None)
        found = np.load(sruar.folder / "s.npy")
        assert ((found == frames) | (found == 0)).all() and (found == frames).mean() > 0.85


def test_the_table_adds_up(sruar):
    field = np.random.default_rng(0).random((601, 601)) < 0.1
    sruar("create", "a.sru", sruar.save("x.npy", field), *PLAIN, "--profile", "exact")
    *ended, last, ragged = rows = table(sruar)
    assert all(float(row[1]) >= 0.5 for row in ended) and float(last[1]) < 0.5
    assert ragged[0] == "ragged" and sum(int(row[3]) for row in rows) == field.size
    assert int(last[2]) == words(sruar)
    stored = sum(int(row[3]) * float(row[5]) / 8 for row in rows)
    assert 0.9 * size(sruar) < stored < size(sruar)


@pytest.mark.parametrize("profile", ["exact", "bounded"])
def test_the_picture_tells_repeats_from_new_cells(sruar, profile):
    field = np.random.default_rng(0).integers(1, 256, (2, 256, 256), "u1")
    field[:, 128:, :128] = 0
    sruar("create", "a.sru", sruar.save("x.npy", field), *PLAIN, "--profile", profile)
    sruar("inspect", "a.sru", "--picture", "p.png", "--plane", 1)
    red, _, blue = np.asarray(Image.open(sruar.folder / "p.png"), float).transpose(2, 0, 1)
    assert red.shape == (1024, 1024)
    assert (blue > red)[512:, :512].mean() > 0.95 and (blue > red)[:512, 512:].mean() < 0.05
    assert "--force" in sruar.refuses("inspect", "a.sru", "--picture", "p.png")
    sruar.refuses("inspect", "a.sru", "--picture", "q.png", "--plane", 2, status=2)


def test_inspect_says_what_it_cannot_show(sruar):
    sruar("create", "a.sru", sruar.save("x.npy", np.zeros(0)))
    assert "exact" in sruar.refuses("inspect", "a.sru", "--triples")
    assert "plane" in sruar.refuses("inspect", "a.sru", "--picture", "p.png")
    assert "other" in sruar.refuses("inspect", "a.sru", "other")
