"""How inputs become arrays: names, stacks, folders, tars and zips, attributes and the log."""

import gzip
import hashlib
import io
import os
import subprocess
import tarfile
import zipfile

import h5py
import numpy as np
import pytest
from cells import noise, npy_bytes

FRAMES = noise((5, 6, 7))
NAMES = ["day2/frame1.npy", "day2/Frame02.NPY", "day2/frame10", "day10/a.npy", f"day{10**30}.npy"]
LITTER = [".DS_Store", "day2/._frame1.npy", "__MACOSX/day2/x", "day2/Thumbs.db", "README.txt"]
FILES = dict(
    sorted([*zip(NAMES, map(npy_bytes, FRAMES), strict=True), *((name, b"?") for name in LITTER)])
)


def pack(path, files):
    """Writes a zip, a tar or a folder, as the path's ending says."""
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as bundle:
            for name, data in sorted(files.items(), key=lambda item: not item[0].endswith(".npy")):
                bundle.writestr(name, data)
    elif path.suffix:
        with tarfile.open(path, "w:gz" if path.suffix == ".gz" else "w") as bundle:
            for name, data in files.items():
                member = tarfile.TarInfo(f"./{name}")
                member.size = len(data)
                bundle.addfile(member, io.BytesIO(data))
    else:
        for name, data in files.items():
            (path / name).parent.mkdir(parents=True, exist_ok=True)
            (path / name).write_bytes(data)
    return path.name


def names(sruar):
    return [member["name"] for member in sruar.json("list", "a.sru")["members"]]


def test_arrays_are_named_after_their_files(sruar, tmp_path):
    (tmp_path / "packed.v2.npy.gz").write_bytes(gzip.compress(npy_bytes(FRAMES)))
    with h5py.File(tmp_path / "two.h5", "w") as file:
        file["group/rain"], file["snow"] = FRAMES[0], FRAMES[1]
    sruar.save("12:05.npy", FRAMES[2])
    sruar("create", "a.sru", "packed.v2.npy.gz", "two.h5:/group/rain", tmp_path / "12:05.npy")
    assert names(sruar) == ["12:05", "packed.v2", "rain"]
    sruar.holds(FRAMES[0], "a.sru", "rain")
    assert "snow" in sruar.refuses("create", "b.sru", "two.h5")


@pytest.mark.parametrize("axis", [0, 1, 2, -1])
def test_stacking_and_joining_on_each_axis(sruar, axis):
    files = [sruar.save(f"{i}.npy", np.array(f, order="CF"[i % 2])) for i, f in enumerate(FRAMES)]
    stacked = np.stack(FRAMES, axis)
    sruar("create", "a.sru", "--name", "x", "--stack", "--axis", axis, *files)
    sruar("append", "a.sru", "--axis", axis, files[0], sruar.save("all.npy", stacked), files[1])
    sruar.holds(np.stack([*FRAMES, FRAMES[0], *FRAMES, FRAMES[1]], axis), "a.sru")


def test_create_makes_the_first_append_like_any_other(sruar):
    for i, frame in enumerate(FRAMES):
        sruar("append", "a.sru", "--create", "--stack", "--tile=2,4,4", sruar.save(f"f{i}", frame))
    sruar("append", "a.sru", "--create", "--name", "other", "f0")
    assert names(sruar) == ["f0", "other"]
    sruar.holds(FRAMES, "a.sru", "f0")


@pytest.mark.parametrize("bundle", ["frames", "frames.tar", "frames.tar.gz", "frames.zip"])
def test_frames_come_in_natural_order(sruar, tmp_path, bundle):
    notes = sruar("create", "a.sru", "--stack", pack(tmp_path / bundle, FILES)).stderr.decode()
    assert len(notes.splitlines()) == len(LITTER) and ".DS_Store" in notes
    sruar.holds(FRAMES, "a.sru", "frames")
    sources = sruar.json("list", "a.sru", "--log")["commits"][0]["sources"]
    assert [source["name"] for source in sources] == [f"{bundle}/{name}" for name in NAMES]
    if bundle != "frames":
        piped = (tmp_path / bundle).read_bytes()
        assert not sruar("append", "a.sru", "--stack", "-", "--quiet", input=piped).stderr
        sruar.holds(np.concatenate([FRAMES, FRAMES]), "a.sru")
        sruar.refuses("append", "a.sru", "--stack", "-", "-q", input=piped[: len(piped) // 2])


@pytest.mark.parametrize("bundle", ["frames", "frames.tar", "frames.zip"])
@pytest.mark.parametrize("damaged", [b"", b"\0" * 300, npy_bytes(FRAMES[0])[:-1]])
def test_a_damaged_frame_is_not_passed_over(sruar, tmp_path, bundle, damaged):
    pack(tmp_path / bundle, FILES | {"day10/b.npy": damaged})
    assert f"{bundle}/day10/b.npy" in sruar.refuses("create", "a.sru", "--stack", bundle, "-q")


@pytest.mark.parametrize("bundle", ["frames", "frames.tar"])
def test_no_frames_or_no_stack(sruar, tmp_path, bundle):
    pack(tmp_path / bundle, dict.fromkeys(LITTER, b"?"))
    assert "no frames" in sruar.refuses("create", "a.sru", "--stack", bundle, "-q")
    assert "--stack" in sruar.refuses("create", "a.sru", bundle)


def test_hard_links_in_a_tar_are_frames(sruar, tmp_path):
    os.link(tmp_path / sruar.save("1.npy", FRAMES[0]), tmp_path / "2.npy")
    with tarfile.open(tmp_path / "frames.tar", "w") as bundle:
        bundle.add(tmp_path / "1.npy", "1.npy")
        bundle.add(tmp_path / "2.npy", "2.npy")
    sruar("create", "a.sru", "--stack", "frames.tar")
    sruar.holds(FRAMES[[0, 0]], "a.sru")


def test_attributes_are_typed(sruar):
    given = {
        "site=De Bilt": "De Bilt",
        "id=007": "007",
        'version="1.10"': "1.10",
        "empty=": "",
        "nothing=null": "null",
        "equation=a=b": "a=b",
        "dc:title=x": "x",
        "count=-3": -3,
        "gain=0.1": 0.1,
        "fill=NaN": "NaN",
        "checked=true": True,
        "bands=[1, 2.5]": [1.0, 2.5],
        'names=["r", "é"]': ["r", "é"],
        "one=[4]": [4],
    }
    typed = ["--attr=single:float32=0.1", "--attr=small:int8=[-128, 127]"]
    sruar("create", "a.sru", sruar.save("x.npy", FRAMES), *(f"--attr={a}" for a in given), *typed)
    sruar("append", "a.sru", "x.npy", "--attr", "count=4")
    expected = {text.split("=")[0]: value for text, value in given.items()}
    expected |= {"count": 4, "single": float(np.float32(0.1)), "small": [-128, 127]}
    found = sruar.json("list", "a.sru")["members"][0]["attributes"]
    assert {k: repr(v) for k, v in found.items()} == {k: repr(v) for k, v in expected.items()}
    assert b"  single = 0.1\n" in sruar("list", "a.sru", "--attrs").stdout
    assert sruar.json("list", "a.sru", "--commit", 1)["members"][0]["attributes"]["count"] == -3


def test_an_empty_archive_takes_the_attributes(sruar):
    sruar("create", "a.sru", "--attr", "title=Radar")
    listing = sruar.json("list", "a.sru")
    assert (listing["members"], listing["attributes"]) == ([], {"title": "Radar"})


def save_hdf5(path, **attributes):
    with h5py.File(path, "w") as file:
        file["rain"] = FRAMES[0]
        file["rain"].attrs.update(attributes)
    return path.name


@pytest.mark.parametrize("threads", [1, 2])
def test_the_log_holds_each_source_and_what_differs(sruar, tmp_path, threads):
    sruar("create", "a.sru", "--stack", save_hdf5(tmp_path / "a.h5", units="mm", minute=5))
    save_hdf5(tmp_path / "b.h5", units="mm", minute=10)
    sruar.save("c.npy", noise((300, 6, 7)))
    os.utime(tmp_path / "b.h5", (0, 86400))
    sruar("append", "a.sru", "b.h5", "-m", "second", "--threads", threads)
    sruar("append", "a.sru", "c.npy", "--threads", threads)
    commits = sruar.json("list", "a.sru", "--log")["commits"]
    assert [(c["number"], c["message"]) for c in commits] == [(1, ""), (2, "second"), (3, "")]
    sources = [commit["sources"][0] for commit in commits]
    assert [source["attributes"] for source in sources] == [{}, {"minute": 10}, {}]
    assert sources[1]["time"] == "1970-01-02T00:00:00Z"
    text = sruar("list", "a.sru", "--log").stdout.decode()
    assert "minute = 10" in text
    for name, source in zip(["a.h5", "b.h5", "c.npy"], sources, strict=True):
        assert source["sha256"] == hashlib.sha256((tmp_path / name).read_bytes()).hexdigest()
        assert name in source["name"] and source["sha256"] in text


@pytest.mark.parametrize("key", ["scale_factor", "add_offset", "_FillValue"])
def test_a_changed_added_or_missing_scale_is_refused_by_name(sruar, tmp_path, key):
    scaled = save_hdf5(tmp_path / "scaled.h5", **{key: 2})
    other, plain = save_hdf5(tmp_path / "other.h5", **{key: 3}), save_hdf5(tmp_path / "plain.h5")
    for first, second in [(scaled, other), (scaled, plain), (plain, scaled)]:
        assert key in sruar.refuses("create", "b.sru", "--name", "x", first, second)
        sruar("create", "a.sru", first, "--force")
        assert key in sruar.refuses("append", "a.sru", second)
    sruar("create", "a.sru", "--force", "--name", "x", scaled, sruar.save("bare.npy", FRAMES[0]))
    sruar("append", "a.sru", plain, "--attr", f"{key}=2.0")


def test_a_shells_order_of_frames_is_kept_with_a_warning(sruar):
    names = [sruar.save(f"f{n}.npy", frame) for n, frame in zip((1, 10, 2), FRAMES, strict=False)]
    for command in "create", "append":
        done = sruar(command, "a.sru", "--name", "x", "--stack", *names, "--quiet")
        assert b"f10.npy: went in before f2.npy" in done.stderr
    assert sruar("append", "a.sru", "f1.npy", "f2.npy", "f10.npy").stderr == b""
    sruar.holds(FRAMES[[0, 1, 2, 0, 1, 2, 0, 2, 1]], "a.sru")


@pytest.mark.parametrize("words", ["-cjf day.tar.bz2", "--format=v7 -cf day.tar", "-acf day.7z"])
def test_frames_of_other_tars(sruar, tmp_path, words):
    pack(tmp_path / "day", {f"{n}.npy": npy_bytes(frame) for n, frame in enumerate(FRAMES)})
    subprocess.run(["bsdtar", *words.split(), "day"], cwd=tmp_path, check=True)
    sruar("create", "a.sru", "--stack", words.split()[-1])
    sruar.holds(FRAMES, "a.sru")


def test_transposed_axes_are_refused(sruar, tmp_path):
    for name, axes in ("a.h5", "tyx"), ("b.h5", "txy"), ("c.h5", "xy"), ("d.h5", "uv"):
        with h5py.File(tmp_path / name, "w") as file:
            file["rain"] = noise((4,) * len(axes))
            for axis, label in zip(file["rain"].dims, axes, strict=True):
                axis.label = label
    sruar("create", "a.sru", "a.h5")
    for name in "b.h5", "c.h5":
        assert "axis x would lie along the axis y" in sruar.refuses("append", "a.sru", name)
    sruar("append", "a.sru", "d.h5")
