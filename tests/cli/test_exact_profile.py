"""The exact profile against the paper: triples, stages, growth, checkpoints and rates."""

import itertools
import shutil
import sqlite3
import subprocess
import sys
from collections import Counter
from contextlib import closing
from fractions import Fraction

import numpy as np
import pytest

EXACT = ("--profile", "exact", "--parity", 0, "--name", "x")


def paper(cube, phi, fixed_k=None):
    """Steps 0 to 5, by the definitions: the lines of --triples, and each k's last side."""
    lines, sides, earliest, m = [], {}, {}, 0
    words = {k: Counter() for k in range(1, len(cube) + 3)}

    def recurs(k):
        twice = sum(count for count in words[k].values() if count > 1)
        return words[k] and Fraction(twice, words[k].total()) >= Fraction(phi)

    while True:
        k = fixed_k or next(k for k in itertools.count(max(sides, default=1)) if not recurs(k))
        edge = m // k * k
        if edge + k > len(cube):
            return lines, sides
        sides[k] = m = edge + k
        for site in itertools.product(range(0, m, k), repeat=cube.ndim):
            if edge not in site:
                continue
            pointer = side = 0
            for s in range(1, k + 1):
                leading = cube[tuple(slice(c, c + s) for c in site)].tobytes()
                if (first := earliest.setdefault(leading, len(lines) + 1)) <= len(lines):
                    pointer, side = first, s
            words[k][leading] += 1
            literals = k**cube.ndim - side**cube.ndim
            lines.append(f"{','.join(map(str, site))} {k} {pointer} {side} {literals}")


def stages(sruar, archive="a.sru"):
    return {s["k"]: s["extent"] for s in sruar.json("list", archive)["members"][0]["stages"]}


def parsing(sruar, archive="a.sru"):
    lines = sruar("inspect", archive, "x", "--triples").stdout.decode().splitlines()
    return lines, {k: max(extent) for k, extent in stages(sruar, archive).items()}


def random_array(shape, values, dtype="u1", seed=0):
    """Low values are the likeliest, so that words recur."""
    return np.minimum(np.random.default_rng(seed).geometric(0.7, shape) - 1, values - 1).astype(
        dtype
    )


def corner(array, shape):
    return array[tuple(map(slice, shape))]


def change_sidecar(sruar, sql):
    with closing(sqlite3.connect(sruar.folder / "a.sru.idx")) as sidecar, sidecar:
        return sidecar.execute(sql).fetchall()


CUBES = [(700,), (90,) * 2, (26,) * 3, (11,) * 4]


@pytest.mark.parametrize("shape", CUBES)
@pytest.mark.parametrize(
    ("phi", "values", "dtype"),
    [("0.5", 2, "?"), ("0.07", 3, "i2"), ("0.9", 5, "c8"), ("1/3", 2, "S3"), ("0.5", 1, "f8")],
)
def test_triples_and_stages_are_the_papers(sruar, shape, phi, values, dtype):
    cube = random_array(shape, values, dtype)
    tile = ",".join([str(shape[0] // 3 + 1)] * len(shape))
    sruar("create", "a.sru", sruar.save("x.npy", cube), *EXACT, "--phi", phi, "--tile", tile)
    assert parsing(sruar) == paper(cube, phi)
    sruar.holds(cube, "a.sru")
    sruar("verify", "a.sru")


@pytest.mark.parametrize(
    ("name", "crop"),
    [
        ("maps-nlcd-zion", np.s_[500:700, 400:600]),
        ("maps-nlcd-zion", np.s_[600, :1000]),
        ("labels-aal", np.s_[60:100, 60:100, 60:100]),
        ("imaging-fmri", np.s_[:14, :14, 5:19, 5:19]),
    ],
)
@pytest.mark.parametrize("phi", ["0.07", "0.5", "0.9"])
def test_real_crops_agree_with_the_oracle(sruar, shared, corpus, name, crop, phi):
    sruar("create", "a.sru", sruar.save("x.npy", np.load(corpus(name))[crop]), *EXACT, "--phi", phi)

    def oracle(*options):
        words = [sys.executable, shared / "tools" / "sru_oracle.py", "x.npy", "--phi", phi]
        return subprocess.check_output([*words, *options], cwd=sruar.folder, text=True).splitlines()

    lines, sides = parsing(sruar)
    assert lines == oracle("--triples")
    assert [f"stage {k} {n}" for k, n in sides.items()] == oracle()


SIDECAR_FATES = {
    "kept": None,
    "deleted": "",
    "rebuilt": "",
    "words swapped": "UPDATE snapshots SET data = (SELECT data FROM snapshots WHERE part = 0"
    " ORDER BY number DESC LIMIT 1) WHERE part = 0",
    "state cut": "UPDATE snapshots SET data = substr(data, 1, length(data) - 1) WHERE part = 1",
    "rows gone": "DELETE FROM snapshots WHERE number > 0",
}


@pytest.mark.parametrize("fate", SIDECAR_FATES)
@pytest.mark.parametrize("shape", CUBES)
def test_a_grown_cube_has_the_same_parsing(sruar, shape, fate):
    cube = random_array(shape, 2, seed=1)
    random = np.random.default_rng(len(fate))
    first, *later = sorted({*random.integers(0, len(cube), 7), len(cube) - 1, len(cube)})
    sruar("create", "a.sru", sruar.save("x.npy", corner(cube, [first] * cube.ndim)), *EXACT)
    for side in later:
        if SIDECAR_FATES[fate]:
            change_sidecar(sruar, SIDECAR_FATES[fate])
        elif fate != "kept":
            (sruar.folder / "a.sru.idx").unlink()
        if fate == "rebuilt":
            sruar("index", "a.sru")
        grown = sruar.save("x.npy", corner(cube, [side] * cube.ndim))
        stats = sruar.stats("append", "a.sru", grown, "--grow")
        assert fate not in ("kept", "rebuilt") or stats["cells_decoded"] == 0
    assert parsing(sruar) == paper(cube, "0.5")
    sruar.holds(cube, "a.sru")


def test_the_sidecar_of_other_cells_changes_nothing(sruar):
    cube = random_array((80, 80), 2)
    other = cube.copy()
    other[::7, ::5] ^= 1
    for archive, cells in ("a.sru", cube), ("b.sru", other):
        sruar("create", archive, sruar.save("x.npy", cells[:50, :50]), *EXACT)
    with closing(sqlite3.connect(sruar.folder / "a.sru.idx")) as sidecar, sidecar:
        sidecar.execute("ATTACH ? AS b", [str(sruar.folder / "b.sru.idx")])
        sidecar.execute("INSERT OR REPLACE INTO snapshots SELECT * FROM b.snapshots")
    sruar.holds(cube[:50, :50], "a.sru")
    sruar("append", "a.sru", sruar.save("x.npy", cube), "--grow")
    assert parsing(sruar) == paper(cube, "0.5")
    sruar.holds(cube, "a.sru")


@pytest.mark.parametrize("seed", range(12))
def test_boxes_grow_on_any_axes(sruar, seed):
    random = np.random.default_rng(seed)
    rank = 2 + seed % 2
    shapes = np.cumsum(
        random.integers(0, 40 // rank, (7, rank)) * (random.random((7, rank)) < 0.6), 0
    )
    array = random_array(shapes[-1], 1 + seed % 3, "u2", seed)
    tile = ",".join(map(str, random.integers(5, 30, rank)))
    for archive in "a.sru", "b.sru":
        sruar(
            "create", archive, sruar.save("x.npy", corner(array, shapes[0])), *EXACT, "--tile", tile
        )
        for shape in shapes[1:]:
            sruar("append", archive, sruar.save("x.npy", corner(array, shape)), "--grow")
            (sruar.folder / "b.sru.idx").unlink(missing_ok=True)
        sruar.holds(array, archive)
        sruar("verify", archive)
    assert parsing(sruar, "a.sru") == parsing(sruar, "b.sru")
    for k, extent in list(stages(sruar).items())[::3]:
        sruar.holds(corner(array, extent), "a.sru", "--stage", k)


@pytest.mark.parametrize("shape", [(), (0,), (4, 0), (1,), (1, 50), (3, 1, 40)])
def test_degenerate_shapes(sruar, shape):
    array = random_array(shape, 3)
    sruar("create", "a.sru", sruar.save("x.npy", array), *EXACT, "--block", "auto")
    sruar("create", "b.sru", "x.npy", *EXACT)
    for archive in "a.sru", "b.sru":
        sruar.holds(array, archive)
        sruar("inspect", archive)
        sruar("index", archive)


@pytest.mark.parametrize(
    ("shape", "values", "block", "k"),
    [
        ((64, 64), 2, "5", 5),
        ((255, 255), 2, "auto", 3),
        ((256, 256), 2, "auto", 4),
        ((81, 81), 3, "auto", 2),
        ((729,), 3, "auto", 6),
        ((12, 12, 12), 4, "auto", 1),
        ((30, 30), 1, "auto", 3),
    ],
)
def test_algorithm_2_keeps_one_k(sruar, shape, values, block, k):
    cube = random_array([side + 9 for side in shape], values)
    sruar("create", "a.sru", sruar.save("x.npy", corner(cube, shape)), *EXACT, "--block", block)
    sruar("append", "a.sru", sruar.save("x.npy", cube), "--grow")
    assert parsing(sruar) == paper(cube, "0.5", k)
    sruar.holds(cube, "a.sru")


def test_a_checkpoint_for_each_stage_and_commit(sruar):
    cube = random_array((100, 100), 2)
    sruar("create", "a.sru", sruar.save("x.npy", cube[:50, :50]), *EXACT)
    sruar("append", "a.sru", sruar.save("x.npy", cube), "--grow")
    lines = [line.split() for line in paper(cube, "0.5")[0]]
    new_words = Counter(int(line[1]) for line in lines if line[4] != "0")
    expected = dict(zip(new_words, itertools.accumulate(new_words.values()), strict=True))
    for _ in range(2):
        assert change_sidecar(
            sruar, "SELECT DISTINCT commit_number FROM checkpoints ORDER BY 1"
        ) == [(1,), (2,)]
        assert (
            dict(change_sidecar(sruar, "SELECT k, max(words) FROM checkpoints GROUP BY k"))
            == expected
        )
        sruar("index", "a.sru")


def test_too_large_a_dictionary_is_refused(sruar):
    noise = np.random.default_rng(0).integers(0, 256, (600, 600), "u1")
    sruar("create", "a.sru", sruar.save("small.npy", noise[:100, :100]), *EXACT)
    sruar.save("x.npy", noise)
    for command in ("create", "b.sru", *EXACT), ("append", "a.sru", "--grow"):
        assert "default" in sruar.refuses(*command, "x.npy", "--memory-limit", "1M")
    sruar("append", "a.sru", "x.npy", "--grow")
    sruar.holds(noise, "a.sru")


def test_rates_and_reads_on_a_bernoulli_square(sruar):
    field = np.random.default_rng(0).random((4160, 4160), np.float32) < 0.1

    def rate(archive, n, *options):
        sruar("create", archive, sruar.save("x.npy", field[:n, :n]), *options)
        return 8 * (sruar.folder / archive).stat().st_size / n**2

    small, large = rate("b.sru", 1024, *EXACT), rate("a.sru", 4096, *EXACT)
    assert large < small <= 0.743 and large <= 0.731
    assert rate("c.sru", 4096, "--parity", 0) <= 1.03 * 0.469

    tenth = (sruar.folder / "a.sru").stat().st_size / 10
    k, extent = max((k, e) for k, e in stages(sruar).items() if e[0] <= 512)
    shutil.copy(sruar.folder / "a.sru", sruar.folder / "bare.sru")
    for archive in "a.sru", "bare.sru":
        stats = sruar.stats("extract", archive, "--stage", k, "-o", "s.npy", "--force")
        assert stats["bytes_read"] <= tenth
        assert np.array_equal(np.load(sruar.folder / "s.npy"), corner(field, extent))
    stats = sruar.stats("extract", "a.sru", "--region=4000:4064,4000:4064", "-o", "r.npy")
    assert stats["bytes_read"] <= tenth
    assert np.array_equal(np.load(sruar.folder / "r.npy"), field[4000:4064, 4000:4064])
    stats = sruar.stats("append", "a.sru", sruar.save("x.npy", field), "--grow")
    assert stats["bytes_read"] <= min(tenth, 65536) and stats["cells_decoded"] == 0
    sruar.holds(field, "a.sru")
