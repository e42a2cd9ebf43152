"""Creating, appending, transactions, attributes, files, verifying and errors."""

import hashlib
import io
import json
import os

import numpy as np
import pytest
import sruar
from numpy.testing import assert_array_equal


def test_everyday_use(path, cells):
    with sruar.open(path, "a") as archive:
        rain = archive.create_array("rain", data=cells[:6], attrs={"units": "mm"}, tile=(4, 16, 16))
        rain.append(cells[6])
        rain.append(cells[7:])
    rain = sruar.open(path)["rain"]
    assert (rain.shape, rain.dtype, rain.chunks) == (cells.shape, cells.dtype, (4, 16, 16))
    assert dict(rain.attrs) == {"units": "mm"}
    assert_array_equal(np.asarray(rain), cells, strict=True)
    assert rain[rain.stages[0].region].shape == rain.stages[0].extent


def test_the_command_and_the_package_share_archives(path, cells, command, tmp_path):
    np.save(tmp_path / "rain.npy", cells[:5])
    command("create", path, "rain.npy")
    with sruar.open(path, "r+") as archive:
        archive["rain"].append(cells[5:])
        stages = [{"k": k, "extent": list(extent)} for k, extent in archive["rain"].stages]
    command("extract", path, "rain", "-o", "out.npy")
    assert_array_equal(np.load(tmp_path / "out.npy"), cells, strict=True)
    assert json.loads(command("list", path, "--json", "--stages"))["members"][0]["stages"] == stages


@pytest.mark.parametrize(
    "dtype",
    [
        "?",
        "i1",
        ">i2",
        "u4",
        ">u8",
        "f2",
        ">f4",
        "f8",
        "c8",
        ">c16",
        "M8[ns]",
        ">M8[5m]",
        "m8[s]",
        "S3",
        "U2",
        ">U2",
    ],
)
@pytest.mark.parametrize("order", "CF")
def test_types_and_layouts_keep_every_bit(path, dtype, order):
    dtype = np.dtype(dtype)
    little = dtype.newbyteorder("<")
    noise = np.random.default_rng(2).integers(0, 256, 60 * dtype.itemsize, "uint8")
    made = noise[:60].astype(little) if dtype.kind in "bU" else noise.view(little)
    expected = made.reshape(6, 10)
    given = np.asarray(expected.astype(dtype), order=order)
    with sruar.open(path, "x") as archive:
        array = archive.create_array("a", given[:, :4])
        array.append(given[:, 4], axis=-1)
        array.append(given[:, 5:], axis=1)
        assert array.dtype == little
        assert array[...].tobytes() == expected.tobytes()


@pytest.mark.parametrize("dtype", [object, "i4,f4", np.longdouble, "V4"])
def test_other_types_are_refused(path, dtype):
    with sruar.open(path, "x") as archive, pytest.raises(sruar.UnsupportedError, match="type"):
        archive.create_array("a", np.zeros(3, dtype))
    assert not path.exists()


def test_an_array_can_start_empty_and_take_python_numbers(path):
    with sruar.open(path, "x") as archive:
        array = archive.create_array("a", shape=(0, 2), dtype="uint8")
        array.append([1, 2])
        array.append([[3.0, 255]])
        array.append(array)
        for lossy in [256, 0], [-1, 0], [0.5, 0], ["1", "2"]:
            with pytest.raises(sruar.MismatchError, match="type uint8"):
                array.append(lossy)
        assert array[...].tolist() == [[1, 2], [3, 255]] * 2
        with pytest.raises(sruar.UsageError, match="needs its data"):
            archive.create_array("b", shape=(3, 2), dtype="uint8")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda cells: cells.astype("int16"), "type uint16.*type int16"),
        (lambda cells: cells[:, :, 1:], "shape"),
        (lambda cells: cells[0, 0], "shape"),
        (lambda cells: np.ma.masked_less(cells, 100), "mask"),
        (lambda cells: np.ma.masked_less(cells[0], 100), "mask"),
    ],
)
def test_a_refused_append_changes_nothing(path, cells, change, words):
    with sruar.open(path, "x") as archive:
        array = archive.create_array("a", cells)
        before = path.read_bytes()
        with pytest.raises(sruar.Error, match=words):
            array.append(change(cells))
        assert path.read_bytes() == before
        array.append(cells)
        assert array.shape == (20, 40, 50)


@pytest.mark.parametrize("coding", [{}, {"profile": "exact", "phi": 0.07}, {"level": "best"}])
def test_growing_on_all_axes(path, coding):
    whole = np.random.default_rng(3).random((40, 40)) < 0.1
    with sruar.open(path, "x") as archive:
        array = archive.create_array("a", whole[:25, :25], **coding)
        with pytest.raises(sruar.MismatchError):
            array.grow(~whole)
        array.grow(whole)
        assert_array_equal(array[...], whole, strict=True)
        assert array.profile == coding.get("profile", "bounded")


def test_a_transaction_is_one_commit_or_none(path, cells):
    with sruar.open(path, "x") as archive:
        with archive.transaction("both"):
            archive.create_array("a", cells).append(cells[0])
            archive["b"] = [1, 2]
        before = path.read_bytes()
        with pytest.raises(ZeroDivisionError), archive.transaction():
            archive["a"].append(cells)
            archive["c"] = [1 / 0]
        with pytest.raises(sruar.UsageError, match="nothing was committed"), archive.transaction():
            archive["a"].append(cells)
            with pytest.raises(sruar.MismatchError):
                archive["b"].append(cells)
        assert path.read_bytes() == before
        assert (list(archive), len(archive["a"])) == (["a", "b"], 11)
        assert [(commit.number, commit.message) for commit in archive.log()] == [(1, "both")]


def test_earlier_commits_and_following_a_writer(path, cells):
    with sruar.open(path, "x") as writer:
        writer["a"] = cells[:3]
        reader = sruar.open(path)
        followed = reader["a"]
        assert_array_equal(followed[2], cells[2])
        writer["a"].append(cells[3:])
    assert len(followed) == 3
    reader.refresh()
    assert_array_equal(followed[2:], cells[2:])
    assert_array_equal(sruar.open(path, commit=1)["a"], cells[:3])
    with pytest.raises(sruar.NotFoundError):
        sruar.open(path, commit=3)


def test_attributes_keep_their_types(path):
    given = {
        "text": "größer",
        "nothing": "",
        "texts": ["a", "", "b"],
        "one": ["a"],
        "flag": np.True_,
        "fill": np.float32("nan"),
        "count": np.uint64(2**64 - 1),
        "range": np.array([1, 2], "int16"),
        "none": np.empty(0),
        "when": np.datetime64("2020-01-01T12", "s"),
    }
    with sruar.open(path, "x") as archive:
        archive.attrs.update(given, extra=1)
        del archive.attrs["extra"]
        assert archive.commit == 2
        for bad in None, {"a": 1}, [[1]], [1, "a"], 2**70, "a\0b":
            with pytest.raises(sruar.Error):
                archive.attrs["bad"] = bad
    found = dict(sruar.open(path).attrs)
    assert found.keys() == given.keys()
    for key, value in given.items():
        assert type(found[key]) is type(value)
        assert_array_equal(found[key], value, strict=True)


def test_file_members(path, tmp_path):
    large = np.random.default_rng(4).bytes(3_000_000)
    source = tmp_path / "calibration.csv"
    source.write_bytes(b"1,2\n")
    source.chmod(0o600)
    with sruar.open(path, "x") as archive, archive.transaction():
        archive.files["notes/empty"] = b""
        archive.files["large"] = io.BytesIO(large)
        archive.files.add(source)
    files = sruar.open(path).files
    assert dict(files) == {"calibration.csv": b"1,2\n", "large": large, "notes/empty": b""}
    info = files.info("calibration.csv")
    assert (info.mode, info.mtime_ns) == (0o600, source.stat().st_mtime_ns)
    assert info.sha256 == hashlib.sha256(b"1,2\n").hexdigest()
    assert "missing" not in files and files.get("missing") is None


def test_damage_is_an_error_and_verify_names_it(path, cells):
    with sruar.open(path, "x") as archive:
        archive["a"] = cells
        head = archive.log()[-1].sha256
        assert archive.verify(head=head).head == head
        assert not archive.verify(head="00" * 32, check=False)
    data = bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)
    with pytest.raises(sruar.DamagedError):
        sruar.open(path)["a"][...]
    with pytest.raises(sruar.DamagedError):
        sruar.open(path).verify()
    faults = sruar.verify(path, check=False).faults
    assert [f.region for f in faults if f.member == "a"] == [np.s_[0:10, 0:40, 0:50]]


def test_bytes_left_by_a_crash_give_a_warning(path):
    with sruar.open(path, "x") as archive:
        archive["a"] = [1]
    with open(path, "ab") as file:
        file.write(b"unfinished")
    with pytest.warns(sruar.SruarWarning):
        assert sruar.open(path)["a"][0] == 1


def test_errors_are_the_usual_ones_with_the_librarys_message(path, tmp_path):
    for mode in "r", "r+":
        with pytest.raises(FileNotFoundError, match="data.sru"):
            sruar.open(path, mode)
    with sruar.open(path, "x") as archive:
        archive["a"] = [1]
        array = archive["a"]
        with pytest.raises(sruar.ExistsError, match="'a'"):
            archive["a"] = [2]
        with pytest.raises(KeyError, match="snow"):
            archive["snow"]
    with pytest.raises(ValueError, match="closed"):
        array[0]
    with pytest.raises(FileExistsError):
        sruar.open(path, "x")
    with pytest.raises(ValueError, match="read-only"):
        sruar.open(path)["a"].append(1)
    for options in {"mode": "w"}, {"commit": 0}, {"commit": -1}, {"mode": "a", "commit": 1}:
        with pytest.raises(sruar.UsageError):
            sruar.open(path, **options)
    (tmp_path / "other").write_bytes(b"no archive, but long enough to be taken for one" * 9)
    with pytest.raises(sruar.NotArchiveError):
        sruar.open(tmp_path / "other")


def test_closing_or_dropping_an_archive_closes_its_files(path):
    with sruar.open(path, "x") as archive:
        archive["a"] = [1]
    before = len(os.listdir("/proc/self/fd"))
    for _ in range(20):
        assert sruar.open(path)["a"][0] == 1
    assert len(os.listdir("/proc/self/fd")) <= before
