"""What users of h5py and Zarr write without reading the manual."""

import dask.array
import fsspec
import numpy as np
import pytest
import sruar


@pytest.fixture
def archive(path):
    with sruar.open(path, "x") as opened:
        yield opened


@pytest.mark.parametrize(
    ("chunks", "tile"), [(8, (8, 8, 8)), ((1, -1, None), (1, 40, 50)), (True, None), ("auto", None)]
)
def test_chunks_in_every_spelling(archive, cells, chunks, tile):
    array = archive.create_dataset("a", data=cells, chunks=chunks)
    assert array.chunks == (tile or archive.create_array("b", cells).tile)
    assert (array[...] == cells).all()


def test_a_shape_may_be_a_number(archive):
    array = archive.create_array("a", shape=0, dtype="u2")
    array.append([1, 2])
    assert array[:].tolist() == [1, 2] and array.dims is None


@pytest.mark.parametrize("wrap", [list, np.array, lambda v: dask.array.from_array(np.array(v))])
def test_a_dtype_rounds_floats_and_changes_nothing_else(archive, wrap):
    refused = [([300], "u1"), ([-1], "u8"), ([1.5], "i4"), ([np.nan], "i2"), ([2], "?")]
    for values, dtype in *refused, (["abc"], "U2"):
        with pytest.raises(sruar.MismatchError, match="cannot hold"):
            archive.create_array("a", wrap(values), dtype=dtype)
    for values, dtype in ([0.1], "f4"), ([3.0], "u1"), ([0, 1], "?"), (["abc"], "U9"):
        array = archive.create_array(dtype, wrap(values), dtype=dtype)
        assert array.dtype == dtype and (array[:] == np.array(values, dtype)).all()


def test_comparing_an_array_compares_its_cells(archive, cells):
    array = archive.create_array("a", cells)
    assert np.array_equal(array == 5, cells == 5)
    assert np.array_equal(array != cells[0], cells != cells[0])
    assert array in [None, "a", array] and {array: 1}[array]


def test_a_new_archive_appears_when_it_is_closed(path):
    with pytest.raises(ZeroDivisionError), sruar.open(path, "a"):
        raise ZeroDivisionError
    assert not path.exists()
    first, second = sruar.open(path, "a"), sruar.open(path, "a")
    first.close()
    second.close()
    first.close()
    assert sruar.open(path).commit == 1 and not list(sruar.open(path))


def test_what_fsspec_opens(archive, path, cells):
    archive["a"] = cells
    assert (sruar.open(fsspec.open(path))["a"][...] == cells).all()


def test_what_cannot_work_says_what_does(archive, path, cells):
    archive["a"] = cells
    with pytest.raises(ValueError, match="'x' for a new one"):
        sruar.open(path, "w")
    with pytest.raises(TypeError, match="append-only"):
        del archive["a"]
    with pytest.raises(TypeError, match="'maxshape'; any array can grow"):
        archive.create_array("b", cells, maxshape=(None, 40, 50))
    with pytest.raises(TypeError, match="encode text"):
        archive.files["notes.txt"] = "text"
    with pytest.raises(sruar.UsageError, match="64 digits"):
        archive.verify(head="z" * 64)
    with pytest.raises(sruar.UsageError, match="BytesIO"):
        sruar.open(path.read_bytes())


@pytest.mark.parametrize(("values", "dtype"), [([2**63 + 1, 1], "u8"), ([-(2**53) - 1, 1.0], "i8")])
def test_large_integers_in_lists_are_not_rounded(archive, values, dtype):
    for name, options in ("a", {}), ("b", {"dtype": dtype}):
        array = archive.create_array(name, values, attrs={"ids": values}, **options)
        array.append(values)
        assert array[:].tolist() == values * 2 and array.attrs["ids"].tolist() == values
    with pytest.raises(sruar.UnsupportedError, match="exactly"):
        archive["c"] = [*values, 0.5]
    assert archive.create_array("d", [1e300, np.nan, np.inf, 1])[0] == 1e300
