"""Every type, order and version of .npy and raw data comes back bit for bit."""

import gzip

import numpy as np
import pytest
from cells import TYPES, noise, npy_bytes


@pytest.mark.parametrize("dtype", TYPES)
def test_each_type_in_either_order_and_byte_order(sruar, dtype):
    parts = [noise((3, 5, 7), dtype, seed) for seed in range(4)]
    swapped = np.dtype(dtype).newbyteorder(">")
    sruar("create", "a.sru", sruar.save("0.npy", parts[0]))
    sruar("append", "a.sru", sruar.save("1.npy", np.asfortranarray(parts[1])))
    sruar("append", "a.sru", sruar.save("2.npy", parts[2].astype(swapped)))
    sruar("append", "a.sru", "-", input=npy_bytes(np.asfortranarray(parts[3].astype(swapped))))
    sruar.holds(np.concatenate(parts), "a.sru")
    assert np.dtype(sruar.json("list", "a.sru")["members"][0]["dtype"]) == np.dtype(dtype)


@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
def test_each_version_through_pipes(sruar, version):
    array = noise((4, 9))
    sruar("create", "a.sru", "-", input=npy_bytes(array, version))
    assert sruar("extract", "a.sru", "data", "-o", "-").stdout == npy_bytes(array)


@pytest.mark.parametrize(
    "header",
    [
        '{"shape": (2, 3), "fortran_order": False, "descr": "<u2"}',
        "{u'descr': u'<u2', u'fortran_order': False, u'shape': (2L, 3L), }   \n",
        "{ 'descr' : 'u2' , 'fortran_order' : False , 'shape' : ( 2 , 3 , ) }\n",
    ],
)
def test_headers_of_other_writers(sruar, header):
    array = noise((2, 3))
    data = b"\x93NUMPY\1\0" + len(header).to_bytes(2, "little") + header.encode()
    sruar("create", "a.sru", "-", input=data + array.tobytes())
    sruar.holds(array, "a.sru")


@pytest.mark.parametrize("shape", [(), (0,), (4, 0), (0, 4), (1,), (1, 1, 1), (2,) * 9, (1,) * 16])
def test_empty_thin_and_many_axes(sruar, shape):
    array = noise(shape, "int32")
    sruar("create", "a.sru", sruar.save("x.npy", array))
    sruar.holds(array, "a.sru")
    if shape:
        sruar("append", "a.sru", "x.npy")
        sruar.holds(np.concatenate([array, array]), "a.sru")
    else:
        assert "no axis" in sruar.refuses("append", "a.sru", "x.npy")
    sruar("verify", "a.sru")


def test_an_empty_array_grows(sruar):
    sruar("create", "a.sru", sruar.save("v.npy", noise((0,))), sruar.save("m.npy", noise((4, 0))))
    sruar("append", "a.sru", "--name", "v", sruar.save("cell.npy", np.uint16(7)))
    sruar("append", "a.sru", "--name", "m", "--axis", 1, sruar.save("column.npy", noise((4,))))
    sruar.holds(np.array([7], "uint16"), "a.sru", "v")
    sruar.holds(noise((4,)).reshape(4, 1), "a.sru", "m")


@pytest.mark.parametrize("level", ["fast", "default", "best"])
@pytest.mark.parametrize("bits", [16, 32, 64])
def test_nan_payloads_and_negative_zero_in_one_valued_blocks(sruar, bits, level):
    dtype, unsigned = f"float{bits}", f"uint{bits}"
    infinity, sign = int(np.array(np.inf, dtype).view(unsigned)), 1 << bits - 1
    values = np.array(
        [0, sign, infinity + 1, infinity + 2, sign + infinity + 1, sign - 1], unsigned
    )
    picks = np.random.default_rng(1).integers(0, len(values), (2, 6, 6))
    array = values[picks].repeat(32, 1).repeat(32, 2).view(dtype)
    sruar("create", "a.sru", "--level", level, sruar.save("x.npy", array))
    sruar.holds(array, "a.sru")


@pytest.mark.parametrize(
    ("array", "name"),
    [
        (np.array([{}, 1], object), "object"),
        (np.zeros(3, [("a", "u1"), ("b", "f4")]), "structured"),
        (np.zeros(3, "V4"), "void"),
        (np.zeros(3, np.longdouble), "float128"),
        (np.zeros(3, np.clongdouble), "complex256"),
    ],
)
def test_other_types_are_refused_by_name(sruar, array, name):
    assert name in sruar.refuses("create", "a.sru", sruar.save("x.npy", array))


def test_raw_cells(sruar, tmp_path):
    array = noise((6, 5, 4), "float32")
    # Headerless cells may start as a gzip file does.
    array.reshape(-1).view("u1")[:4] = [0x1F, 0x8B, 8, 0]
    (tmp_path / "c.raw").write_bytes(array.tobytes())
    (tmp_path / "c.raw.gz").write_bytes(gzip.compress(array.tobytes()))
    sruar("create", "a.sru", "c.raw", "--shape", "-1,5,4", "--dtype", "float32")
    sruar("append", "a.sru", "c.raw.gz", "--shape", "6x5x4", "--dtype", "<f4")
    swapped = array.astype(">f4").tobytes("F")
    sruar("append", "a.sru", "-", "--shape=6,5,4", "--dtype=>f4", "--order=F", input=swapped)
    assert sruar("extract", "a.sru", "--format", "raw", "-o", "-").stdout == 3 * array.tobytes()
    sruar("extract", "a.sru", "--region", "6:12", "-o", "out.raw")
    assert (tmp_path / "out.raw").read_bytes() == array.tobytes()
