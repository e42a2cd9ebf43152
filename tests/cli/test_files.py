"""Files go in with `add` and come back as tar would restore them."""

import io
import os
import random
import shutil
import stat
import subprocess
import tarfile
import zipfile

import numpy as np
import pytest

PLAIN_C = {**os.environ, "LC_ALL": "C"}
UTF8 = {**os.environ, "LC_ALL": "C.UTF-8"}
MIB = 1 << 20
ODD_NAMES = [
    "größe 測定".encode(),
    "e\u0301 decomposed".encode(),
    b"latin1 \xe9\xff",
    b"line\nbreak\r\x1b[31m\\",
    b"-",
    b"n" * 255,
]


def noise(count, seed=0):
    return random.Random(seed).randbytes(count)


def write_all(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def describe(root):
    """Everything that tar restores, by name."""
    found, first_names = {}, {}
    for path in sorted([root, *root.rglob("*")]):
        status, name = path.lstat(), str(path.relative_to(root))
        content = path.read_bytes() if stat.S_ISREG(status.st_mode) else None
        if path.is_symlink():
            content = os.readlink(path)
        link = first_names.setdefault(status.st_ino, name)
        found[name] = (status.st_mode, status.st_mtime_ns, status.st_uid, link, content)
    return found


@pytest.fixture
def tree(tmp_path):
    root = tmp_path / "tree"
    write_all(
        root,
        {
            "empty": b"",
            "a/b/text": b"hello\n" * 100,
            "a.txt": b"sorts between a and a/b by plain bytes",
            "large": noise(5 * MIB),
            "locked/inside": b"x",
            "/".join(["deep" * 20] * 8): b"far down",
            **{os.fsdecode(name): name for name in ODD_NAMES},
        },
    )
    (root / "nothing").mkdir()
    (root / "to-text").symlink_to("a/b/text")
    (root / "dangling").symlink_to("/no/such/größe")
    os.link(root / "a/b/text", root / "hard")
    os.link(root / "a/b/text", root / "harder")
    shutil.copy(root / "a/b/text", root / "copy")
    os.mkfifo(root / "pipe")
    with open(root / "sparse", "wb") as file:
        file.seek(9 * MIB)
        file.write(b"island")
        file.truncate(20 * MIB)
    with open(root / "hollow", "wb") as file:
        file.truncate(MIB // 2)
    (root / "a.txt").chmod(0o751)
    (root / "locked").chmod(0o550)
    os.utime(root / "empty", ns=(0, 1_234_567_890_123_456_789))
    os.utime(root / "a", (0, 5_000_000_000))
    os.utime(root / "copy", (0, -86_400))
    os.utime(root / "to-text", (0, 1e9), follow_symlinks=False)
    return root


def holes_survive(tree, copy):
    blocks = [
        [(root / name).stat().st_blocks for name in ("sparse", "hollow")] for root in (tree, copy)
    ]
    return all(after <= before + 64 for before, after in zip(*blocks, strict=True))


def names(sruar, *arguments):
    return [member["name"] for member in sruar.json("list", *arguments)["members"]]


def content_of(sruar, *arguments):
    return sruar("extract", *arguments, "-o", "-").stdout


def growth(sruar, *arguments):
    """The bytes that one more `add` costs."""
    archive = sruar.folder / "a.sru"
    before = archive.stat().st_size if archive.exists() else 0
    sruar("add", "--create", "--parity", 0, "a.sru", *arguments)
    return archive.stat().st_size - before


def test_a_tree_comes_back(sruar, tree, tmp_path):
    sruar("add", "--create", "a.sru", "tree/", env=PLAIN_C)
    sruar("extract", "a.sru", "-C", "out/deeper", env=PLAIN_C)
    assert describe(tmp_path / "out/deeper/tree") == describe(tree)
    assert holes_survive(tree, tmp_path / "out/deeper/tree")


@pytest.mark.parametrize("reader", ["bsdtar", "tar"])
def test_tar_exports_are_read(sruar, tree, tmp_path, reader):
    sruar("add", "--create", "a.sru", "tree")
    sruar("extract", "a.sru", "--format", "tar", "-o", "out.tar", env=PLAIN_C)
    (tmp_path / "out").mkdir()
    subprocess.run([reader, "-xpf", "out.tar", "-C", "out"], cwd=tmp_path, env=PLAIN_C, check=True)
    assert describe(tmp_path / "out/tree") == describe(tree)
    assert holes_survive(tree, tmp_path / "out/tree")


def test_zip_exports_are_read(sruar, tree, tmp_path):
    sruar("add", "--create", "a.sru", "tree", "--exclude", "line*", "--exclude", "latin1*")
    done = sruar("extract", "a.sru", "--format", "zip", "-o", "out.zip", env=PLAIN_C)
    assert b"tree/pipe" in done.stderr
    subprocess.run(["unzip", "-q", "out.zip", "-d", "out"], cwd=tmp_path, env=UTF8, check=True)
    expected = describe(tree)
    found = describe(tmp_path / "out/tree")
    assert len(found) == len(expected) - 3
    for name, (mode, *_, content) in found.items():
        assert (mode, content) == (expected[name][0], expected[name][-1])
    assert "tree/größe 測定" in zipfile.ZipFile(tmp_path / "out.zip").namelist()


@pytest.mark.parametrize("options", ["--format=pax -z", "--format=pax -j", "--format=pax --zstd"])
def test_a_tar_comes_back(sruar, tree, tmp_path, options):
    (tree / "large").write_bytes(noise(1000))
    subprocess.run(["tar", *options.split(), "-Scf", "in", "tree"], cwd=tmp_path, check=True)
    sruar(
        "add", "--create", "a.sru", "--from", "-", input=(tmp_path / "in").read_bytes(), env=PLAIN_C
    )
    sruar("extract", "a.sru", "-C", "out")
    assert describe(tmp_path / "out/tree") == describe(tree)
    assert holes_survive(tree, tmp_path / "out/tree")


@pytest.mark.parametrize("kind", ["zip", "7zip", "newc", "gnutar", "v7", "iso9660"])
def test_other_bundles_are_read(sruar, tmp_path, kind):
    files = {"d/größe": b"text" * 999, "d/empty": b""}
    write_all(tmp_path, files)
    os.link(tmp_path / "d/größe", tmp_path / "d/hard")
    os.link(tmp_path / "d/größe", tmp_path / "d/harder")
    (tmp_path / "d/soft").symlink_to("hard")
    subprocess.run(
        ["bsdtar", "--format", kind, "-cf", "in", "d"], cwd=tmp_path, env=UTF8, check=True
    )
    sruar("add", "--create", "a.sru", "--from", "in", env=PLAIN_C)
    sruar("extract", "a.sru", "-C", "out")
    contents = [{k: v[-1] for k, v in describe(tmp_path / d).items()} for d in ("d", "out/d")]
    assert contents[0] == contents[1]


def test_checksums_are_for_sha256sum(sruar, tree, tmp_path):
    sruar("add", "--create", tmp_path / "a.sru", ".", cwd=tree)
    lines = sruar("list", "a.sru", "--checksums").stdout
    subprocess.run(["sha256sum", "--strict", "--quiet", "-c"], input=lines, cwd=tree, check=True)
    assert lines.count(b"\n") == sum(stat.S_ISREG(v[0]) for v in describe(tree).values())


def test_listings_escape_names(sruar, tree):
    sruar("add", "--create", "a.sru", "tree")
    text = sruar("list", "a.sru").stdout.decode()
    assert "\x1b" not in text and "\r" not in text and "tree/line\\nbreak" in text
    assert "tree/line\nbreak\r\x1b[31m\\" in names(sruar, "a.sru")


def test_adding_again_stores_only_changes(sruar, tmp_path):
    write_all(tmp_path, {f"d/{i}": noise(3000, i) for i in range(300)})
    write_all(tmp_path, {"d/log": noise(9 * MIB)})
    growth(sruar, "d")
    assert growth(sruar, "d") < 512

    before = (tmp_path / "d/7").stat()
    (tmp_path / "d/7").write_bytes(noise(3000, 999))
    os.utime(tmp_path / "d/7", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert 3000 < growth(sruar, "d") < 4096
    assert content_of(sruar, "a.sru", "d/7") == noise(3000, 999)
    assert content_of(sruar, "a.sru", "d/7", "--commit", 2) == noise(3000, 7)

    write_all(tmp_path, {"d/7": noise(3000, 7)})
    assert growth(sruar, "d") < 1024
    write_all(tmp_path, {"d/log": noise(9 * MIB) + b"one more line"})
    assert growth(sruar, "d") < 1.1 * MIB
    assert content_of(sruar, "a.sru", "d/log") == noise(9 * MIB) + b"one more line"


@pytest.mark.parametrize("size", [50_000, 5 * MIB])
def test_equal_content_is_stored_once(sruar, tmp_path, size):
    write_all(tmp_path, {name: noise(size) for name in "abc"})
    assert growth(sruar, "a", "b") < size + 8192
    assert growth(sruar, "c") < 1024
    assert content_of(sruar, "a.sru", "c") == noise(size)


def test_one_file_comes_out_alone(sruar, tmp_path):
    write_all(tmp_path, {f"d/{i}": noise(8000, i) for i in range(3000)})
    size = growth(sruar, "d")
    assert sruar.stats("extract", "a.sru", "d/1500", "-o", "one")["bytes_read"] < size / 15
    assert (tmp_path / "one").read_bytes() == noise(8000, 1500)


def test_a_hard_link_outlives_its_first_name(sruar, tmp_path):
    write_all(tmp_path, {"a": b"old"})
    os.link(tmp_path / "a", tmp_path / "b")
    os.link(tmp_path / "a", tmp_path / "c")
    sruar("add", "--create", "a.sru", "a", "b", "c")
    (tmp_path / "a").unlink()
    write_all(tmp_path, {"a": b"new"})
    sruar("add", "a.sru", "a")
    sruar("extract", "a.sru", "-C", "out")
    assert [(tmp_path / "out" / name).read_bytes() for name in "abc"] == [b"new", b"old", b"old"]
    assert (tmp_path / "out/b").samefile(tmp_path / "out/c")


def test_a_folder_and_a_file_replace_each_other(sruar, tmp_path):
    write_all(tmp_path, {"x/y": b"below"})
    sruar("add", "--create", "a.sru", "x/y")
    shutil.rmtree(tmp_path / "x")
    write_all(tmp_path, {"x": b"file"})
    sruar("add", "a.sru", "x")
    assert names(sruar, "a.sru") == ["x"]
    (tmp_path / "x").unlink()
    write_all(tmp_path, {"x/z": b"below again"})
    sruar("add", "a.sru", "x/z")
    assert names(sruar, "a.sru") == ["x/z"]
    assert content_of(sruar, "a.sru", "x/y", "--commit", 1) == b"below"


def test_excluding_and_choosing(sruar, tmp_path):
    write_all(tmp_path, dict.fromkeys(["d/a.c", "d/a.o", "d/build/b.c", "d/s/c.c", "d2"], b"."))
    sruar("add", "--create", "a.sru", ".", "--exclude", "*.o", "--exclude", "build/")
    assert names(sruar, "a.sru") == ["d", "d/a.c", "d/s", "d/s/c.c", "d2"]
    assert names(sruar, "a.sru", "./d/s/", "d/s/c.c") == ["d/s", "d/s/c.c"]
    assert names(sruar, "a.sru", "*.c") == ["d/a.c", "d/s/c.c"]
    sruar("add", "a.sru", ".", "--exclude", "d")
    assert len(names(sruar, "a.sru")) == 5, "the archive must not take in itself or its sidecar"
    assert "d/a.o" in sruar.refuses("extract", "a.sru", "d/a.o", "-C", "out")


def test_arrays_come_out_beside_files(sruar, tmp_path):
    rain = np.arange(600, dtype="<u2").reshape(20, 30)
    sruar("create", "a.sru", sruar.save("rain.npy", rain))
    sruar("extract", "a.sru", "--format", "zip", "-o", "out.npz")
    assert np.array_equal(np.load(tmp_path / "out.npz")["rain"], rain)
    write_all(tmp_path, {"rain.npy": b"no array"})
    sruar("add", "a.sru", "rain.npy")
    sruar("extract", "a.sru", "-C", "out")
    assert (tmp_path / "out/rain.npy").read_bytes() == b"no array"
    assert np.array_equal(np.load(tmp_path / "out/rain.1.npy"), rain)
    with tarfile.open(fileobj=io.BytesIO(content_of(sruar, "a.sru", "--format", "tar"))) as tar:
        assert np.array_equal(np.load(io.BytesIO(tar.extractfile("rain.1.npy").read())), rain)


def test_names_do_not_clash(sruar, tmp_path):
    sruar("create", "a.sru", sruar.save("rain.npy", np.zeros(3)))
    write_all(tmp_path, {"rain": b"1", "snow": b"2", "d/snow": b"3"})
    assert "array" in sruar.refuses("add", "a.sru", "rain")
    assert "different" in sruar.refuses("add", "../a.sru", "snow", "../snow", cwd=tmp_path / "d")
    sruar("add", "a.sru", "snow", "snow")
    assert "snow" in sruar.refuses("append", "--create", "a.sru", "--name", "snow", "rain.npy")


@pytest.mark.parametrize("dtype", ["<u2", ">i4", ">f4", ">c8"])
def test_cells_in_files_go_through_the_models(sruar, tmp_path, dtype):
    steps = np.random.default_rng(1).integers(-2, 3, (300, 400))
    sruar.save("x", (steps.cumsum(0).cumsum(1) + 30_000).astype(dtype))
    whole = (tmp_path / "x").read_bytes() + b"trailer"
    write_all(tmp_path, {"x": whole, "cut": whole[:-999]})
    zstd = subprocess.run(["zstd", "-3c"], input=whole, capture_output=True, check=True).stdout
    assert growth(sruar, "x") < (1.0 if "c" in dtype else 0.6) * len(zstd)
    growth(sruar, "cut")
    assert content_of(sruar, "a.sru", "x") == whole
    assert content_of(sruar, "a.sru", "cut") == whole[:-999]


def test_samples_come_back(sruar, samples, tmp_path):
    sruar("add", "--create", tmp_path / "a.sru", ".", cwd=samples)
    sruar("extract", "a.sru", "-C", "out")
    originals = [path for path in samples.rglob("*") if path.is_file()]
    assert originals
    for path in originals:
        same = (tmp_path / "out" / path.relative_to(samples)).read_bytes() == path.read_bytes()
        assert same, path


def test_an_empty_zip_adds_nothing_and_a_cut_one_is_refused(sruar, tmp_path):
    write_all(tmp_path, {"kept": b"x"})
    sruar("add", "a.sru", "--create", "kept")
    before = sruar("list", "a.sru", "--checksums").stdout
    path = tmp_path / "empty.zip"
    zipfile.ZipFile(path, "w").close()
    sruar("add", "a.sru", "--from", path)
    assert sruar("list", "a.sru", "--checksums").stdout == before
    path.write_bytes(path.read_bytes()[:-1])
    assert "no whole" in sruar.refuses("add", "a.sru", "--from", path)
