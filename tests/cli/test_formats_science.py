"""FITS, NIfTI, netCDF and HDF5 in and out, against astropy, nibabel, netCDF4 and h5py."""

import h5py
import netCDF4
import nibabel
import numpy as np
import pytest
from astropy.io import fits
from astropy.wcs import WCS
from outside import INTEGERS, cells, export, flipped, gdalinfo, refuses_bytes, same, store

REALS = [*INTEGERS, "f4", "f8"]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "in"


@pytest.mark.parametrize("dtype", REALS)
def test_fits_types(sruar, path, dtype):
    array = cells((2, 5, 7), dtype)
    if array.dtype.kind == "f":
        array[0, 0, :3] = np.nan, -0.0, np.inf
    fits.writeto(path, array)
    assert "add_offset" not in store(sruar, path, array)
    same(fits.getdata(export(sruar, "out.fits")), array)


def test_fits_cards_and_scaling(sruar, path):
    array = cells((5, 7), "i2")
    cards = {"OBJECT": "it's " * 40 + "M31", "EXPTIME": 30.0, "N": 3, "OK": True, "ESO DET ID": "x"}
    cards |= {"BSCALE": 0.25, "BZERO": 10.0, "BLANK": -5, "BUNIT": "Jy", "Z": 1 + 2j}
    unit = fits.PrimaryHDU(array)
    unit.header.update({f"HIERARCH {k}" if " " in k else k: v for k, v in cards.items()})
    unit.header.comments["EXPTIME"] = "seconds"
    unit.header.add_history("flat fielded")
    unit.writeto(path)
    attributes = store(sruar, path, array)
    meanings = [attributes[key] for key in ("scale_factor", "add_offset", "_FillValue", "units")]
    assert meanings == [0.25, 10, -5, "Jy"]
    with fits.open(export(sruar, "out.fits"), do_not_scale_image_data=True) as file:
        file.verify("exception")
        same(file[0].data, array)
        assert {key: file[0].header[key] for key in cards} == cards
        assert file[0].header.comments["EXPTIME"] == "seconds"
        assert list(file[0].header["HISTORY"]) == ["flat fielded"]


@pytest.mark.parametrize(
    ("dtype", "options"),
    [("u2", {}), ("f4", {}), ("f4", {"compression_type": "GZIP_2", "quantize_level": 0})],
)
def test_fits_tile_compression(sruar, path, dtype, options):
    array = cells((30, 40), dtype)
    if dtype == "f4":
        array[3, 4] = np.nan
    fits.CompImageHDU(array, **options).writeto(path)
    store(sruar, path)
    np.testing.assert_array_equal(sruar.read("a.sru"), fits.getdata(path))


def test_fits_tiles_that_cfitsio_may_not_know_are_not_called_corrupt_outright(sruar, path):
    array = cells((20, 30), "i2")
    fits.CompImageHDU(array, compression_type="NOCOMPRESS").writeto(path)
    done = sruar("create", "a.sru", path, status=None)
    if done.returncode:
        assert b"CFITSIO cannot read" in done.stderr
    else:
        sruar.holds(array, "a.sru")


def test_fits_extensions_and_datasum(sruar, path):
    first, second = cells((4, 5), "i2"), cells((6, 7), "f4")
    table = fits.BinTableHDU(np.zeros(3, [("a", "i4")]))
    images = [fits.ImageHDU(a, name="SCI", ver=i + 1) for i, a in enumerate((first, second))]
    primary = fits.PrimaryHDU(header=fits.Header({"TELESCOP": "HST"}))
    fits.HDUList([primary, table, *images]).writeto(path, checksum=True)
    assert "SCI,1 (4x5), SCI,2 (6x7)" in sruar.refuses("create", "a.sru", path)
    store(sruar, f"{path}:sci", first)
    store(sruar, f"{path}:3", second)
    assert fits.getheader(export(sruar, "out.fits"))["TELESCOP"] == "HST"
    data = path.read_bytes()
    assert "DATASUM" in refuses_bytes(sruar, flipped(data, len(data) - 2880), ":SCI,2")
    assert "cut off" in refuses_bytes(sruar, data[:-4000], ":SCI,1")


@pytest.mark.parametrize("matrix", ["CD", "PC", None])
def test_fits_region_keeps_its_world_coordinates(sruar, path, matrix):
    header = fits.Header({"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN", "CTYPE3": "FREQ"})
    for axis in (1, 2, 3):
        header.update({f"CRPIX{axis}": 2.5 * axis, f"CRVAL{axis}": 20.0 * axis})
        header[f"{matrix}{axis}_{axis}" if matrix else f"CDELT{axis}"] = 0.01 * axis
    if matrix:
        header[f"{matrix}1_2"] = 0.003
    fits.writeto(path, cells((4, 20, 30), "i2"), header)
    store(sruar, path)
    expected = WCS(header).wcs_pix2world([[4 + 3 * 2, 18 - 2 * 1, 2]], 0)
    moved = WCS(fits.getheader(export(sruar, "out.fits", "1:,18::-2,4::3")))
    np.testing.assert_allclose(moved.wcs_pix2world([[2, 1, 1]], 0), expected, rtol=1e-12)


AFFINE = np.array([[0, -2, 0, 10], [1.5, 0, 0, -20], [0, 0, -3, 30], [0, 0, 0, 1]])


@pytest.mark.parametrize(
    ("kind", "dtype", "name"),
    [
        (nibabel.Nifti1Image, ">i2", "in.nii"),
        (nibabel.Nifti2Image, "c8", "in.nii.gz"),
        (nibabel.Nifti2Image, ">u8", "in.nii"),
        (nibabel.Nifti1Pair, "f8", "in.hdr"),
    ],
)
def test_nifti(sruar, kind, dtype, name):
    array = cells((2, 4, 5, 6), dtype)
    header = kind.header_class(endianness=">" if ">" in dtype else "<")
    image = kind(array.T, AFFINE, header, dtype=array.dtype)
    image.set_qform(AFFINE, 1)
    image.header.set_slope_inter(2, -1)
    image.header["descrip"] = "scan"
    image.header.extensions.append(nibabel.nifti1.Nifti1Extension(6, b"a remark"))
    nibabel.save(image, sruar.folder / name)
    assert store(sruar, name, array)["affine"] == AFFINE.ravel().tolist()
    out = nibabel.load(export(sruar, "out.nii.gz", ":,1:,::-1,2::2"))
    same(out.dataobj.get_unscaled().T, array[:, 1:, ::-1, 2::2])
    moved = AFFINE @ [[2, 0, 0, 2], [0, -1, 0, 4], [0, 0, 1, 1], [0, 0, 0, 1]]
    np.testing.assert_allclose([out.get_sform(), out.get_qform()], [moved, moved], atol=2e-3)
    assert (out.dataobj.slope, out.dataobj.inter, out.header["descrip"]) == (2, -1, b"scan")
    assert [extension.content for extension in out.header.extensions] == [b"a remark"]
    coronal = nibabel.load(export(sruar, "out.nii", "0,:,3"))
    np.testing.assert_allclose(coronal.affine @ [5, 2, 0, 1], AFFINE @ [5, 3, 2, 1])


def write_netcdf(path, array, kind="NETCDF4", **options):
    with netCDF4.Dataset(path, "w", format=kind) as file:
        file.title = "rain"
        for name, side in zip(("time", "lat", "lon"), array.shape, strict=True):
            file.createDimension(name, None if name == "time" else side)
            file.createVariable(name, "f8", name)[:] = 10 + np.arange(side) / 2
            file[name].units = {"lat": "degrees_north", "lon": "degrees_east"}.get(name, "s")
        variable = file.createVariable("pr", array.dtype, file.dimensions, fill_value=9, **options)
        variable[:] = array
        variable.setncatts({"scale_factor": np.float32(0.1), "units": "mm", "levels": [1.5, 2.5]})


@pytest.mark.parametrize(
    ("kind", "dtype"),
    [("NETCDF3_CLASSIC", "i2"), ("NETCDF3_64BIT_OFFSET", "f4"), ("NETCDF3_64BIT_DATA", "u8")]
    + [("NETCDF4", "u1"), ("NETCDF4_CLASSIC", "f8")],
)
def test_netcdf(sruar, path, kind, dtype):
    array = cells((3, 6, 8), dtype)
    write_netcdf(path, array, kind, **({"zlib": True} if "F4" in kind else {}))
    assert store(sruar, path, array)["_ARRAY_DIMENSIONS"] == ["time", "lat", "lon"]
    with netCDF4.Dataset(export(sruar, "out.nc", "1,2:5,::-3")) as out:
        out.set_auto_maskandscale(False)
        same(out["a"][:], array[1, 2:5, ::-3])
        same(out["a"].scale_factor, np.float32(0.1))
        assert (out.title, out["a"].dimensions, out["a"]._FillValue) == ("rain", ("lat", "lon"), 9)
        assert out["lon"][:].tolist() == [13.5, 12, 10.5] and out["time"][:] == 10.5
        assert out["lat"].units == "degrees_north"
    assert gdalinfo(export(sruar, "out.tif", "0,::-1"))["geoTransform"] == [
        9.75,
        0.5,
        0,
        12.75,
        0,
        -0.5,
    ]
    assert "cut off" in refuses_bytes(sruar, path.read_bytes()[:-1])


def test_netcdf_with_another_scale_is_refused_by_name(sruar, path):
    write_netcdf(path, cells((1, 4, 5), "i2"))
    store(sruar, path)
    with netCDF4.Dataset(path, "a") as file:
        file.title = "more rain"
    sruar("append", "a.sru", path)
    assert b"more rain" in sruar("list", "a.sru", "--log").stdout
    with netCDF4.Dataset(path, "a") as file:
        file["pr"].scale_factor = 0.5
    assert "scale_factor" in sruar.refuses("append", "a.sru", path)


def test_netcdf_groups(sruar, path):
    with netCDF4.Dataset(path, "w") as file:
        file.createDimension("n", 3)
        for name in ("a/v", "a/b/v"):
            file.createVariable(name, "i4", ("n", "n"))[:] = len(name)
    assert "a/v (3x3), a/b/v (3x3)" in sruar.refuses("create", "a.sru", path)
    store(sruar, f"{path}:/a/b/v", np.full((3, 3), 5, "i4"))


@pytest.mark.parametrize("dtype", ["u1", ">i2", "u8", "?", "f2", ">f4", "f8", "c8", ">c16", "S3"])
def test_hdf5_types(sruar, path, dtype):
    array = cells((5, 9, 11), dtype, 999 if dtype == "S3" else None)
    with h5py.File(path, "w", userblock_size=512) as file:
        file.create_dataset("g/d", data=array, chunks=(2, 4, 4), compression="gzip", shuffle=True)
    store(sruar, path, array)
    with h5py.File(export(sruar, "out.h5")) as out:
        same(out["a"][()], array)


def test_hdf5_attributes(sruar, path):
    own = {"n": np.int16(3), "text": "Zoë", "list": np.arange(3.0), "flag": np.True_}
    with h5py.File(path, "w") as file:
        file.attrs["site"] = np.bytes_("De Bilt")
        file.create_group("scan/calibration").attrs["gain"] = 0.5
        file.create_dataset("scan/data", data=cells((4, 5), "u2")).attrs.update(own)
        file["scan/data"].dims[0].label = "range"
        file["alias"] = h5py.SoftLink("/scan/data")
    store(sruar, path)
    with h5py.File(export(sruar, "out.h5")) as out:
        for key, value in own.items():
            same(out["a"].attrs[key], value)
        assert (out.attrs["site"], out["scan/calibration"].attrs["gain"]) == ("De Bilt", 0.5)
        assert out["a"].dims[0].label == "range"


def test_hdf5_that_we_cannot_store_is_refused_by_name(sruar, path):
    with h5py.File(path, "w") as file:
        file["table"] = np.zeros((2, 2), [("a", "i4"), ("b", "f4")])
        file["words"] = ["a", "bc"]
        file.create_dataset("packed", (40, 40), "f8", compression=40000, allow_unknown_filter=True)
        file.create_virtual_dataset("virtual", h5py.VirtualLayout((2, 2), "i4"))
        file["away"] = h5py.ExternalLink("other.h5", "/d")
    causes = {"table": "compound", "words": "strings", "packed": "40000", "away": "no single array"}
    for name, cause in {**causes, "virtual": "virtual or external"}.items():
        assert cause in sruar.refuses("create", "a.sru", f"{path}:{name}")


def test_damaged_hdf5_never_crashes_the_tool(sruar, path):
    write_netcdf(path, cells((3, 6, 8), "i2"), zlib=True)
    data = path.read_bytes()
    for offset in range(8, len(data), len(data) // 12):
        path.write_bytes(flipped(data, offset))
        done = sruar("create", "a.sru", "--force", "--quiet", path, status=None)
        assert (done.returncode, len(done.stderr.splitlines())) in {(0, 0), (3, 1)}


def test_hdf5_that_is_being_written_is_not_called_corrupt(sruar, tmp_path):
    with h5py.File(tmp_path / "t.h5", "w", locking=True) as file:
        file["a"] = cells((3, 4), "u2")
        file.flush()
        assert "open for writing" in sruar.refuses("create", "a.sru", "t.h5")


@pytest.mark.parametrize("options", [{}, {"shuffle": True, "fletcher32": True}, {"scaleoffset": 0}])
def test_hdf5_with_h5pys_own_compression(sruar, tmp_path, options):
    # Runs, short and distant repeats, and a chunk of noise that LZF leaves as it is.
    array = np.stack(
        [
            np.zeros((90, 100), "u2"),
            cells((90, 100), "u2", top=3),
            np.tile(cells((30, 100), "u2"), (3, 1)),
            cells((90, 100), "u2"),
        ]
    )
    with h5py.File(tmp_path / "t.h5", "w") as file:
        file.create_dataset("a", data=array, chunks=(1, 90, 100), compression="lzf", **options)
    store(sruar, "t.h5", array)
