"""Datasets come back identical, and appends that would change their meaning are refused."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
import sruar
import xarray as xr
from xarray.testing import assert_identical

PACKED = {"dtype": "int16", "scale_factor": 0.5, "add_offset": 10.0, "_FillValue": -1}


def weather(start="2020-01-01", steps=3, freq="D", **encoding):
    values = np.arange(steps * 8.0).reshape(steps, 2, 4) + 20
    values[:, 0, 0] = np.nan
    dataset = xr.Dataset(
        {"heat": (("time", "y", "x"), values, {"units": "K"})},
        {"time": pd.date_range(start, periods=steps, freq=freq), "x": np.arange(4.0)},
        {"title": "weather"},
    )
    dataset.heat.encoding = encoding
    return dataset


def assert_refused(path, dataset, words):
    before = path.read_bytes()
    with pytest.raises(sruar.MismatchError, match=words):
        sruar.to_sruar(dataset, path, append_dim="time")
    assert path.read_bytes() == before


@pytest.mark.filterwarnings("ignore:Variable.s. referenced in bounds")
@pytest.mark.parametrize("options", [{}, {"decode_cf": False}, {"decode_coords": "all"}], ids=str)
def test_netcdf_samples_come_back_identical(samples, tmp_path, options):
    sources = sorted(samples.glob("*.nc"))
    assert sources
    for source in sources:
        dataset, path = xr.load_dataset(source, **options), tmp_path / f"{source.stem}.sru"
        sruar.to_sruar(dataset, path)
        assert_identical(xr.open_dataset(path, **options), dataset)
        assert xr.open_dataset(path).equals(xr.load_dataset(source))


@pytest.mark.parametrize("step", [lambda n: [n], lambda n: n], ids=["slice", "scalar"])
def test_a_netcdf_sample_appended_step_by_step(samples, path, step):
    dataset = xr.load_dataset(samples / "bcsd_obs_1999.nc")
    sruar.to_sruar(dataset.isel(time=[0]), path, append_dim="time")
    for number in range(1, dataset.sizes["time"]):
        sruar.to_sruar(dataset.isel(time=step(number)), path, append_dim="time")
    assert sruar.open(path).commit == dataset.sizes["time"]
    assert_identical(xr.open_dataset(path), dataset)


def test_radar_frames_stack_along_a_new_dimension(samples, path):
    frame = xr.load_dataset(samples / "66_20201031_235000.prcp-c10.nc").set_coords("valid_time")
    later = [frame.valid_time + np.timedelta64(10 * n, "m") for n in range(3)]
    frames = [frame.assign_coords(valid_time=time) for time in later]
    for each in frames:
        sruar.to_sruar(each, path, append_dim="valid_time")
    assert_identical(xr.open_dataset(path), xr.concat(frames, "valid_time", data_vars="all"))


def test_every_kind_of_variable(path):
    dataset = weather(**PACKED).assign(
        wet=("time", [True, False, True]),
        wait=("time", np.array([1, "NaT", 3], "m8[ms]")),
        seen=("time", np.array(["2020-01-01T00:00:00.000000001", "NaT", "1700"], "M8[ns]")),
        name=("time", np.array(["größer", "", "b"], object)),
        letter=("x2", np.array([b"a", b"b"])),
        wave=("time", [1j, 2, 3]),
        crs=((), 7, {"names": ["a", "b"], "range": np.array([1.5, 2])}),
    )
    dataset = dataset.assign_coords(height=("y", [5, 6]), lonely=("z", [1.0]))
    for part in slice(0, 1), slice(1, None):
        sruar.to_sruar(dataset.isel(time=part), path, append_dim="time")
    assert_identical(xr.open_dataset(path), dataset)
    assert sruar.open(path)["heat"].dtype == "int16"
    assert_refused(path, dataset.assign(name=("time", ["much longer", "", ""])), "'name'.*U6")


@pytest.mark.parametrize("calendar", ["360_day", "noleap"])
def test_other_calendars(path, calendar):
    times = xr.date_range("2000-02-28", periods=3, freq="25h", calendar=calendar, use_cftime=True)
    dataset = weather().assign_coords(time=times)
    for number in range(3):
        sruar.to_sruar(dataset.isel(time=[number]), path, append_dim="time")
    assert_identical(xr.open_dataset(path), dataset)
    other = xr.date_range("2001", periods=3, calendar="all_leap", use_cftime=True)
    assert_refused(path, dataset.assign_coords(time=other), "'time'.*calendar")


def test_times_take_the_stored_units_or_are_refused(path):
    first, second = weather(), weather("2020-02-01")
    first.time.encoding = {"units": "days since 2000-01-01", "dtype": "int32"}
    second.time.encoding = {"units": "hours since 2020-02-01", "dtype": "float64"}
    for part in first, second:
        sruar.to_sruar(part, path, append_dim="time")
    assert sruar.open(path)["time"][...].tolist() == [7305, 7306, 7307, 7336, 7337, 7338]
    assert_identical(xr.open_dataset(path), xr.concat([first, second], "time"))
    assert_refused(path, weather("2020-03-01", freq="h"), "'time'.*units days since 2000-01-01")


def test_times_that_floats_would_round_are_refused(path):
    encoding = {"time": {"units": "seconds since 2020-01-01", "dtype": "float32"}}
    sruar.to_sruar(weather(), path, append_dim="time", encoding=encoding)
    assert_refused(path, weather("2030-01-01 00:00:01"), "'time'.*float32")


def test_times_without_units_take_any_later_step(path):
    parts = weather(steps=1), weather("2020-01-02 00:05:07", freq="s")
    for part in parts:
        sruar.to_sruar(part, path, append_dim="time")
    assert_identical(xr.open_dataset(path), xr.concat(parts, "time"))


@pytest.mark.parametrize("units", [{}, {"units": "hours since 2000-01-01"}])
def test_time_bounds(path, units):
    dataset = weather()
    dataset["edges"] = ("time", "side"), np.stack([dataset.time, dataset.time], 1)
    dataset.time.attrs["bounds"] = "edges"
    dataset.time.encoding = units
    for number in range(3):
        sruar.to_sruar(dataset.isel(time=[number]), path, append_dim="time")
    assert_identical(xr.open_dataset(path), dataset)


@pytest.mark.parametrize(
    ("key", "value"),
    [("dtype", "int32"), ("scale_factor", 0.25), ("add_offset", None), ("_FillValue", -2)],
)
def test_another_encoding_is_refused_by_name(path, key, value):
    sruar.to_sruar(weather(**PACKED), path)
    assert_refused(path, weather(**PACKED | {key: value}), f"'heat'.*{key.lstrip('d')}")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda d: d.assign(heat=d.heat.assign_attrs(units="degC")), "'heat'.*units K.*degC"),
        (lambda d: d.assign(heat=d.heat.astype("float32")), "'heat'.*type float64.*float32"),
        (lambda d: d.assign_coords(x=d.x + 1), "'x' differs"),
        (lambda d: d.isel(y=[0]), "'heat'.*shape"),
        (lambda d: d.rename(y="row"), "'heat'.*dimensions"),
        (lambda d: d.drop_vars("heat"), "'heat'"),
        (lambda d: d.assign(cold=d.heat), "'cold'"),
    ],
)
def test_another_dataset_is_refused_by_name(path, change, words):
    sruar.to_sruar(weather(), path)
    assert_refused(path, change(weather()), words)


@pytest.mark.parametrize("lazy", [False, True])
def test_packing_never_changes_values_unasked(path, lazy):
    def heated(by, **encoding):
        dataset = weather(**encoding)
        dataset.heat.data += by
        return dataset.chunk(time=1) if lazy else dataset

    sruar.to_sruar(heated(0, **PACKED), path)
    sruar.to_sruar(heated(0.5).transpose(), path, append_dim="time")
    sruar.to_sruar(heated(0.9, **PACKED), path, append_dim="time")
    assert xr.open_dataset(path).heat[::3, 0, 1].values.tolist() == [21, 21.5, 22]
    assert_refused(path, heated(0.1), "'heat'.*scale_factor 0.5")
    assert_refused(path, heated(1e6, **PACKED), "'heat'.*int16")
    assert_refused(path, heated(-11.5, **PACKED), "'heat'.*_FillValue -1")


def test_opening_is_lazy_and_chunks_follow_tiles(path, cells):
    class Counting(io.FileIO):
        count = 0

        def read(self, size):
            self.count += size
            return super().read(size)

    big = np.tile(cells, (4, 4, 4)) + np.random.default_rng(8).integers(0, 99, (40, 160, 200))
    dataset = xr.Dataset({"a": (("t", "y", "x"), big)})
    sruar.to_sruar(dataset, path, encoding={"a": {"tile": (8, 32, 64)}})
    with Counting(path) as file:
        picked = xr.open_dataset(file).isel(t=[39, 0], y=3, x=slice(9, 2, -2))
        assert_identical(picked.copy(deep=True), dataset.isel(t=[39, 0], y=3, x=slice(9, 2, -2)))
        assert file.count < path.stat().st_size / 4
    with xr.open_dataset(path, chunks={}) as chunked:
        assert chunked.a.data.chunksize == (8, 32, 64)
    assert_identical(pickle.loads(pickle.dumps(chunked)).compute(), dataset)
    assert_identical(chunked.compute(), dataset)


def test_a_dataset_stays_at_its_commit(path):
    sruar.to_sruar(weather(), path)
    opened = xr.open_dataset(path, chunks={})
    sruar.to_sruar(opened, path, append_dim="time")
    assert_identical(opened.compute(), weather())
    assert_identical(xr.open_dataset(path, commit=1), weather())
    assert_identical(xr.open_dataset(path), xr.concat([weather()] * 2, "time"))


def test_arrays_without_axis_names_open(tmp_path, cells):
    with sruar.open(tmp_path / "unnamed", "x") as archive:
        archive["a"] = cells
        archive.create_array("b", [1, 2], dims=["x"])
    dataset = xr.open_dataset(tmp_path / "unnamed")
    assert (dataset.a.dims, dataset.b.dims) == (("a_dim_0", "a_dim_1", "a_dim_2"), ("x",))


def test_appending_to_what_the_command_took_from_netcdf(samples, path, command):
    source = samples / "bcsd_obs_1999.nc"
    command("create", path, f"{source}:pr", "--name", "pr")
    dataset = xr.load_dataset(source)[["pr"]].drop_vars("time")
    sruar.to_sruar(dataset, path, append_dim="time")
    assert xr.open_dataset(path).pr.equals(xr.concat([dataset.pr] * 2, "time"))


def test_what_the_command_took_from_netcdf_has_its_coordinates(path, tmp_path, command):
    dataset = weather().assign(cold=lambda d: -d.heat).assign_coords(height=2.0)
    dataset.to_netcdf(tmp_path / "in.nc")
    command("create", path, "in.nc:heat", "in.nc:cold")
    assert_identical(xr.open_dataset(path), dataset)
    for name in "heat", "cold":
        command("append", path, f"in.nc:{name}", "--name", name)
    assert_identical(xr.open_dataset(path).x, dataset.x)
    assert "time" not in xr.open_dataset(path).variables


def test_axes_of_one_name_that_differ_are_kept_apart(path, tmp_path, command):
    first, later = weather(), weather("2021-05-05").isel(x=slice(3))
    first.to_netcdf(tmp_path / "a.nc")
    later.to_netcdf(tmp_path / "b.nc")
    command("create", path, "a.nc", "b.nc")
    found = xr.open_dataset(path)
    assert found.a.equals(first.heat)
    assert found.b.equals(later.heat.rename(time="b_time", x="b_x"))


def test_the_command_exports_a_variable_with_its_coordinates(path, tmp_path, command):
    sruar.to_sruar(weather(), path)
    command("extract", path, "heat", "--region=1:,:,::2", "-o", "out.nc")
    expected = weather().isel(time=slice(1, None), x=slice(None, None, 2))
    assert_identical(xr.load_dataset(tmp_path / "out.nc"), expected)


def test_a_data_array_brings_its_axes_and_cannot_be_appended_transposed(path):
    square = weather().heat.isel(x=slice(2))
    with sruar.open(path, "x") as archive:
        heat = archive.create_array("heat", square)
        assert heat.dims == ("time", "y", "x")
        for data in square.transpose("time", "x", "y"), square[0].T:
            with pytest.raises(sruar.MismatchError, match="transpose"):
                heat.append(data)
        heat.append(square[0])
        np.testing.assert_array_equal(heat, square[[0, 1, 2, 0]])


def test_the_first_frames_time_is_not_the_stacks(path, tmp_path, command):
    for step in range(2):
        weather().isel(time=step).to_netcdf(tmp_path / f"{step}.nc")
    command("create", path, "--name", "heat", "--stack", "0.nc", "1.nc")
    assert set(xr.open_dataset(path).variables) == {"heat", "x"}
