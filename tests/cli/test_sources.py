"""An export carries the metadata of the input that its cells came from."""

import nibabel
import numpy as np
import pandas as pd
import pytest
import tifffile
import xarray as xr
from astropy.io import fits
from outside import cells, export, gdalinfo, same


def days(start, steps, freq="D"):
    return xr.Dataset(
        {"heat": (("time", "y", "x"), cells((steps, 3, 4), "f4", seed=steps), {"units": "K"})},
        {"time": pd.date_range(start, periods=steps, freq=freq), "x": np.arange(4.0)},
    )


def join(sruar, names, *options):
    """Two inputs in the first commit, and the rest one a commit."""
    sruar("create", "a.sru", "--name", "heat", *names[:2], *options)
    for name in names[2:]:
        sruar("append", "a.sru", name, *options)


@pytest.mark.parametrize("encoding", [{}, {"units": "hours since 2000-01-01", "dtype": "f8"}])
def test_times_run_through_all_inputs(sruar, tmp_path, encoding):
    parts = [days("2020-02-27", 2), days("2020-02-29", 2), days("2020-03-02 06:30", 3, "6h")]
    for number, part in enumerate(parts):
        part.to_netcdf(tmp_path / f"{number}.nc", encoding={"time": encoding})
    join(sruar, ["0.nc", "1.nc", "2.nc"])
    whole = xr.concat(parts, "time")
    for text in ":", ":1", "1:5", "3", "4:", "5:2:-1", "::3":
        found = xr.load_dataset(export(sruar, "out.nc", text))
        found = found.set_coords("time")
        xr.testing.assert_identical(found, whole.isel(time=eval(f"np.s_[{text}]")))
    assert b"_SOURCE_BOX" not in sruar("list", "a.sru", "--log").stdout


def test_times_that_an_input_lacks_are_left_out(sruar, tmp_path):
    first = days("2020-01-01", 2)
    first.to_netcdf(tmp_path / "0.nc")
    days("2020-01-03", 2).drop_vars("time").assign_attrs(run=2).to_netcdf(tmp_path / "1.nc")
    join(sruar, ["0.nc", sruar.save("1.npy", first.heat.values), "1.nc"])
    for region in ":", "2:4", "4:":
        done = sruar("extract", "a.sru", "--region", region, "-fo", "out.nc")
        assert b"along time are left out" in done.stderr
        assert "time" not in xr.load_dataset(tmp_path / "out.nc").variables
    xr.testing.assert_identical(xr.load_dataset(export(sruar, "out.nc", ":2")), first)


def test_a_grown_file_brings_its_coordinates(sruar, tmp_path):
    whole = days("2020-01-01", 5)
    whole.isel(time=slice(2), x=slice(3)).to_netcdf(tmp_path / "0.nc")
    whole.to_netcdf(tmp_path / "1.nc")
    sruar("create", "a.sru", "0.nc:heat")
    sruar("append", "a.sru", "--grow", "1.nc")
    xr.testing.assert_identical(xr.load_dataset(export(sruar, "out.nc")), whole)


def test_each_frame_keeps_its_cards(sruar, tmp_path):
    frames = cells((3, 5, 6), "i2")
    for number, frame in enumerate(frames):
        cards = {"DATE-OBS": f"2020-01-0{number + 1}", "CRPIX1": 10.0 * number}
        fits.writeto(tmp_path / f"{number}.fits", frame, fits.Header(cards))
    join(sruar, ["0.fits", "1.fits", "2.fits"], "--stack")
    for number, frame in enumerate(frames):
        found, header = fits.getdata(export(sruar, "out.fits", f"{number},:,2:"), header=True)
        same(found, frame[:, 2:])
        assert header["DATE-OBS"] == f"2020-01-0{number + 1}"
        assert header["CRPIX1"] == 10 * number - 2


def test_each_volume_keeps_its_affine(sruar, tmp_path):
    affines = [np.diag([number, 2.0, 3, 1]) for number in (1, 2, 3)]
    for number, affine in enumerate(affines):
        nibabel.Nifti1Image(cells((4, 5, 6), "i2"), affine).to_filename(tmp_path / f"{number}.nii")
    join(sruar, ["0.nii", "1.nii", "2.nii"], "--stack")
    for number, affine in enumerate(affines):
        same(nibabel.load(export(sruar, "out.nii", str(number))).affine, affine)


def save_strips(folder):
    for number in range(3):
        tags = [(33550, "d", 3, (2, 2, 0)), (33922, "d", 6, (0, 0, 0, 100, 900 - 10 * number, 0))]
        tifffile.imwrite(folder / f"{number}.tif", cells((5, 6), "u2"), extratags=tags)
    return ["0.tif", "1.tif", "2.tif"]


def test_strips_of_a_map_lie_in_their_places(sruar, tmp_path):
    join(sruar, save_strips(tmp_path))
    for row in 0, 4, 5, 8, 12:
        place = gdalinfo(export(sruar, "out.tif", f"{row}:,1:"))["geoTransform"]
        assert place == [102, 2, 0, 900 - 2 * row, 0, -2]


def test_frames_along_the_last_axis_lie_in_their_places(sruar, tmp_path):
    join(sruar, save_strips(tmp_path), "--stack", "--axis", -1)
    assert gdalinfo(export(sruar, "out.tif", "1:,3:,2"))["geoTransform"] == [106, 2, 0, 878, 0, -2]
    assert "geoTransform" not in gdalinfo(export(sruar, "out.tif"))
