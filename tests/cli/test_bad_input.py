"""Bad input gets one clear line, and leaves the archive as it was and no half-written output."""

import gzip
import os
import resource

import numpy as np
import pytest
from cells import noise, npy_bytes

ARRAY = noise((4, 30, 20))


@pytest.fixture(autouse=True)
def archive(sruar):
    sruar("create", "a.sru", sruar.save("x.npy", ARRAY), "--attr", "units=mm")


@pytest.mark.parametrize(
    ("array", "words"),
    [
        (noise((20, 30)), ["(20, 30)", "(30, 20)"]),
        (noise((2, 30, 21)), ["(2, 30, 21)", "(30, 20)"]),
        (noise((20,)), ["(20,)"]),
        (noise((1, 4, 30, 20)), ["(1, 4, 30, 20)"]),
        (noise((30, 20), "int16"), ["is int16", "is uint16"]),
    ],
)
def test_wrong_shape_or_type(sruar, array, words):
    sruar.save("bad.npy", array)
    for inputs in [["bad.npy"], ["x.npy", "bad.npy", "x.npy"]]:
        line = sruar.refuses("append", "a.sru", *inputs)
        assert all(word in line for word in ["bad.npy", *words]), line


def test_another_unit_of_time(sruar):
    sruar("create", "t.sru", sruar.save("s.npy", noise((3,), "datetime64[s]")))
    sruar.save("ms.npy", noise((3,), "datetime64[ms]"))
    assert "datetime64[ms]" in sruar.refuses("append", "t.sru", "ms.npy")


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("length", [0, 3, 9, 60, 128, 129, -1])
def test_cut_off_npy(sruar, tmp_path, length, threads):
    data = npy_bytes(ARRAY)[:length]
    (tmp_path / "cut.npy").write_bytes(data)
    assert "cut.npy" in sruar.refuses("append", "a.sru", "cut.npy", "--threads", threads)
    assert "standard input" in sruar.refuses(
        "append", "a.sru", "-", "--threads", threads, input=data
    )
    sruar.refuses("create", "new.sru", "x.npy", "cut.npy", "--threads", threads)
    sruar.refuses("create", "a.sru", "--force", "-", "--threads", threads, input=data)
    assert not (tmp_path / "new.sru.idx").exists()


@pytest.mark.parametrize("threads", [1, 2])
def test_an_input_that_fails_after_many_boxes(sruar, threads):
    sruar("create", "t.sru", "x.npy", "--tile", "8,16,16", "--level", "fast")
    data = npy_bytes(noise((6000, 30, 20)))
    packed = bytearray(gzip.compress(data, 0))
    packed[-6] ^= 1
    for bad in [data[:-1], data + data[:200], bytes(packed)]:
        sruar.refuses("append", "t.sru", "-", "--threads", threads, input=bad)


@pytest.mark.parametrize(
    "header",
    [
        "{'descr': '<u2', 'fortran_order': False}",
        "{'descr': '<u2', 'fortran_order': 0, 'shape': ()}",
        "{'descr': '<u2', 'fortran_order': False, 'shape': (-1,)}",
        "{'descr': '<u2', 'fortran_order': False, 'shape': (), 'shape': ()}",
        "{'descr': '<u2', 'fortran_order': False, 'shape': ()} x",
        "{'descr': '<u2', 'fortran_order': False, 'shape': (99999999999999999999,)}",
        "{'descr': '<u2', 'fortran_order': False, 'shape': (4294967296, 4294967296)}",
        "{'descr': '<u2', 'fortran_order': False, 'shape': (1000000, 1000000, 1000)}",
        "{'descr': '<u2', 'fortran_order': False, 'shape': (" + "1," * 17 + ")}",
        "{'descr': '<u2",
    ],
)
def test_malformed_or_boastful_headers(sruar, header):
    data = b"\x93NUMPY\1\0" + len(header).to_bytes(2, "little") + header.encode() + b"\0\0"
    sruar.refuses("create", "new.sru", "-", input=data)


@pytest.mark.parametrize("shape", ["30,20", "5,30,20", "-1,7"])
def test_raw_data_of_another_length(sruar, tmp_path, shape):
    (tmp_path / "x.raw").write_bytes(ARRAY.tobytes())
    options = ["--shape", shape, "--dtype", "uint16"]
    assert "--shape" in sruar.refuses("create", "new.sru", "x.raw", *options)
    sruar.refuses("create", "new.sru", "-", *options, input=ARRAY.tobytes())


@pytest.mark.parametrize("region", ["4", "-5", "4:9", "9:", ":-9", "0,40:50", "0,0,0,0", "9:5:-1"])
def test_region_outside_the_array(sruar, region):
    assert "(4, 30, 20)" in sruar.refuses("extract", "a.sru", "--region", region, "-o", "out.npy")


@pytest.mark.parametrize("region", ["", "a", "1:2:3:4", "::0", "1,,2", "...,...", "1.5", "[1", "-"])
def test_malformed_region(sruar, region):
    sruar.refuses("extract", "a.sru", "--region", region, "-o", "out.npy", status=2)


def test_grow_whose_old_part_differs(sruar):
    grown = np.pad(ARRAY, 3)[3:, 3:, 3:]
    grown[3, 29, 19] ^= 1
    sruar.refuses("append", "a.sru", "--grow", sruar.save("grown.npy", grown))
    sruar.refuses("append", "a.sru", "--grow", sruar.save("less.npy", ARRAY[:, :29]))


@pytest.mark.parametrize("attribute", ["units=cm", "scale_factor=0.1", "_FillValue:uint16=0"])
def test_values_that_mean_something_else(sruar, attribute):
    key = attribute.split("=")[0].split(":")[0]
    assert key in sruar.refuses("append", "a.sru", "x.npy", "--attr", attribute)


@pytest.mark.parametrize(
    "words", [["list"], ["index"], ["append", "x.npy"], ["extract", "-o", "o"]]
)
def test_a_file_that_is_no_archive(sruar, tmp_path, words):
    (tmp_path / "empty").touch()
    for path in ["x.npy", "empty", "missing", "."]:
        assert f"sruar: {path}: " in sruar.refuses(words[0], path, *words[1:])
    assert sorted(path.name for path in tmp_path.glob("*.idx")) == ["a.sru.idx"]


def test_what_is_missing_is_named(sruar):
    assert "nothing.npy" in sruar.refuses("append", "a.sru", "nothing.npy")
    assert "--create" in sruar.refuses("append", "b.sru", "x.npy")
    assert "only x" in sruar.refuses("append", "a.sru", "--name", "y", "x.npy")
    assert "axis 3" in sruar.refuses("append", "a.sru", "--axis", 3, "x.npy")
    assert "999" in sruar.refuses("extract", "a.sru", "--stage", 999, "-o", "out.npy")
    assert "7" in sruar.refuses("extract", "a.sru", "--commit", 7, "-o", "out.npy")
    assert "snow" in sruar.refuses("extract", "a.sru", "snow", "-o", "out.npy")
    assert "--name" in sruar.refuses("create", "b.sru", "x.npy", "x.npy")


def test_nothing_is_replaced_without_force(sruar):
    assert "--force" in sruar.refuses("create", "a.sru", "x.npy")
    assert "--force" in sruar.refuses("extract", "a.sru", "--region", "0", "-o", "x.npy")
    sruar("extract", "a.sru", "--region", "0", "-o", "x.npy", "--force")
    sruar("create", "a.sru", "x.npy", "--force")
    sruar.holds(ARRAY[0], "a.sru")


def test_the_archive_is_never_an_output(sruar, tmp_path):
    os.link(tmp_path / "a.sru", tmp_path / "hard.npy")
    (tmp_path / "soft.npy").symlink_to("a.sru")
    for path in ["a.sru", "a.sru.idx", "hard.npy", "soft.npy"]:
        assert "itself" in sruar.refuses("extract", "a.sru", "-f", "--format=npy", "-o", path)
    with open(tmp_path / "a.sru", "ab") as archive:
        assert "itself" in sruar.refuses("extract", "a.sru", "-o", "-", stdout=archive)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_full_disk(sruar, tmp_path, threads):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    sruar.save("large.npy", noise((500, 30, 20)))
    sruar.refuses("append", "a.sru", "large.npy", "--threads", threads, preexec_fn=limit)
    sruar("append", "a.sru", "large.npy")
    sruar.refuses("extract", "a.sru", "-o", "out.npy", "--threads", threads, preexec_fn=limit)
    with open("/dev/full", "wb") as full:
        sruar.refuses("extract", "a.sru", "-o", "-", "--threads", threads, stdout=full)
        sruar.refuses("list", "a.sru", stdout=full)
