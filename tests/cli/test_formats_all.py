"""What holds for every outside format: real files, pipes, compression, cut-off input, odd names."""

import gzip
import hashlib
import lzma
import subprocess

import h5py
import mrcfile
import netCDF4
import nibabel
import numpy as np
import png
import pytest
import tifffile
from astropy.io import fits
from outside import cells, export, flipped, refuses_bytes, same, store
from PIL import Image

IMAGE = cells((40, 60), "u2")
WRITTEN = ["tiff", "png", "fits", "nifti", "netcdf", "hdf5"]


def write_with(opener, fill):
    def write(path):
        with opener(path) as file:
            fill(file)

    return write


def fill_netcdf(file):
    axes = [file.createDimension(name, side) for name, side in zip("yx", IMAGE.shape, strict=True)]
    file.createVariable("v", "u2", axes)[:] = IMAGE


WRITERS = {
    "tiff": lambda path: tifffile.imwrite(path, IMAGE),
    "png": lambda path: png.from_array(IMAGE.tolist(), "L;16").save(path),
    "pnm": lambda path: path.write_bytes(b"P5 60 40 65535\n" + IMAGE.astype(">u2").tobytes()),
    "fits": lambda path: fits.writeto(path, IMAGE),
    "nifti": lambda path: path.write_bytes(nibabel.Nifti1Image(IMAGE.T, np.eye(4)).to_bytes()),
    "mrc": lambda path: mrcfile.write(path, IMAGE),
    "cdf": write_with(lambda p: netCDF4.Dataset(p, "w", format="NETCDF3_64BIT_DATA"), fill_netcdf),
    "netcdf": write_with(lambda path: netCDF4.Dataset(path, "w"), fill_netcdf),
    "hdf5": write_with(lambda p: h5py.File(p, "w"), lambda f: f.create_dataset("v", data=IMAGE)),
    "npz": write_with(lambda path: path.open("wb"), lambda file: np.savez(file, IMAGE)),
}

PACKERS = {
    "gzip": gzip.compress,
    "xz": lzma.compress,
    "zstd": lambda data: subprocess.check_output(["zstd", "-c"], input=data),
}


def written(tmp_path, kind):
    WRITERS[kind](tmp_path / "written")
    return (tmp_path / "written").read_bytes()


@pytest.fixture(params=WRITERS)
def data(request, tmp_path):
    return written(tmp_path, request.param)


def test_compressed_input_from_a_pipe_is_hashed_as_given(sruar, data):
    packed = gzip.compress(data)
    sruar("create", "a.sru", "--name", "a", "-", input=packed)
    sruar.holds(IMAGE, "a.sru")
    assert hashlib.sha256(packed).hexdigest() in str(sruar.json("list", "a.sru", "--log"))
    assert "corrupt" in refuses_bytes(sruar, flipped(packed, len(packed) - 6))


def test_name_means_nothing(sruar, data):
    name = "!a\\b[1]#mode=zarr (x).NPY"
    (sruar.folder / name).write_bytes(data)
    store(sruar, name, IMAGE)


def test_cut_off_input_is_refused(sruar, data):
    for length in (9, 120, len(data) // 3, len(data) // 2, len(data) - 1000):
        refuses_bytes(sruar, data[:length])


@pytest.mark.parametrize("packer", PACKERS)
def test_joined_compressed_streams(sruar, packer):
    data = written(sruar.folder, "nifti")
    packed = PACKERS[packer](data[:999]) + PACKERS[packer](data[999:])
    (sruar.folder / "in").write_bytes(packed)
    store(sruar, "in", IMAGE)
    assert "cut off" in refuses_bytes(sruar, packed[:-2])
    assert "corrupt" in refuses_bytes(sruar, flipped(packed, len(packed) - 500))


@pytest.mark.parametrize("kind", ["tiff", "pnm", "fits", "nifti", "mrc"])
def test_added_file_has_its_cells_coded(sruar, kind, monkeypatch):
    monkeypatch.setitem(globals(), "IMAGE", np.cumsum(cells((400, 600), "u2", 9), 1, "u2"))
    data = written(sruar.folder, kind).replace(b"P5 60 40", b"P5 600 400")
    (sruar.folder / "in").write_bytes(data)
    assert sruar.stats("add", "--create", "a.sru", "in")["cells_encoded"] >= IMAGE.size
    assert sruar("extract", "a.sru", "in", "-o", "-").stdout == data


@pytest.mark.parametrize("kind", WRITTEN)
def test_meaning_survives_every_format_through_a_pipe(sruar, kind):
    meaning = {"scale_factor": 0.1, "add_offset": -3.5, "_FillValue": 7, "units": "µm <&>"}
    with h5py.File(sruar.folder / "in", "w") as file:
        file.create_dataset("v", data=IMAGE).attrs.update(meaning | {"note": "two\nlines"})
        file["v"].dims[0].label, file["v"].dims[1].label = "range", "angle"
    before = store(sruar, "in")
    (sruar.folder / "out").write_bytes(sruar("extract", "a.sru", "--format", kind, "-o-").stdout)
    after = store(sruar, "out", IMAGE)
    assert {key: after.get(key) for key in before} == before


@pytest.mark.parametrize(
    ("ending", "array"),
    [(ending, np.zeros((2, 2), "M8[s]")) for ending in ("tif", "png", "fits", "nii", "nc", "h5")]
    + [(ending, np.zeros((2, 2), bool)) for ending in ("fits", "nii", "nc")]
    + [("png", np.zeros((2, 2), "i2")), ("png", np.zeros((2, 5, 6), "u1")), ("tif", np.zeros(3))]
    + [("nii", np.zeros([1] * 8)), ("tif", np.zeros((0, 2))), ("fits", np.zeros(()))],
)
def test_format_that_cannot_hold_the_array_refuses(sruar, ending, array):
    store(sruar, sruar.save("in.npy", array))
    assert "hold" in sruar.refuses("extract", "a.sru", "-o", f"out.{ending}")


def read_independently(path, pick):
    """A file's stored cells, slowest axis first and samples last."""
    if path.suffix == ".tif":
        with tifffile.TiffFile(path) as file:
            series = file.series[0]
            return (
                np.moveaxis(series.asarray(), 0, -1) if series.axes == "SYX" else series.asarray()
            )
    if path.suffix == ".png":
        _, _, rows, info = png.Reader(bytes=path.read_bytes()).read()
        array = np.array(list(rows))
        return array.reshape(len(array), -1, info["planes"]) if info["planes"] > 1 else array
    if path.suffix == ".fits":
        return fits.getdata(path, int(pick or 0))
    if path.suffix == ".nc":
        with netCDF4.Dataset(path) as file:
            file.set_auto_maskandscale(False)
            return file[pick][:]
    if path.suffix == ".h5":
        with h5py.File(path) as file:
            return file[pick][()]
    if ".nii" in path.suffixes:
        return nibabel.load(path).dataobj.get_unscaled().T
    if path.suffix == ".npz":
        return np.load(path)["arr_0"]
    array = np.asarray(Image.open(path))
    return {".pbm": ~array, ".pgm": array.astype("u2")}.get(path.suffix, array)


def test_samples_go_in_and_out(sruar, samples):
    picks = {"66_2": "precipitation", "RAD_": "image1/image_data", "bcsd": "pr", "o4sp": "1"}
    paths = [path for path in sorted(samples.iterdir()) if path.suffix not in (".tsv", ".npy")]
    assert paths
    for path in paths:
        pick = picks.get(path.name[:4])
        expected = read_independently(path, pick)
        before = store(sruar, f"{path}:{pick}" if pick else path, expected)
        if path.suffix not in (".pbm", ".pgm", ".ppm", ".npz"):
            out = export(sruar, "out" + (".nii" if path.suffix == ".gz" else path.suffix))
            same(read_independently(out, "a" if path.suffix in (".nc", ".h5") else None), expected)
            after = store(sruar, out.name)
            kept = {key: after.get(key, after.get(key.removeprefix("global:"))) for key in before}
            moved = ("fits_", "global:fits_", "nifti_qform", "ome_xml", "global:COMMENT")
            differing = [k for k in before if kept[k] != before[k] and not k.startswith(moved)]
            assert not differing, path.name
