"""Reading and writing with Dask, locally and on a cluster of processes on this machine."""

import os
import signal

import dask
import dask.array as da
import numpy as np
import pytest
import sruar
import xarray as xr
from distributed import Client, KilledWorker, LocalCluster
from numpy.testing import assert_array_equal

MEMORY_LIMIT = 400_000_000


def forbid_coding_here(monkeypatch):
    """Fails the test if raw cells are given to the writer."""
    monkeypatch.setattr(sruar._native.library, "sruar_write", lambda *_: pytest.fail("raw cells"))


@pytest.mark.parametrize("scheduler", ["sync", "threads", "processes"])
def test_local_schedulers(path, cells, scheduler, monkeypatch):
    forbid_coding_here(monkeypatch)
    with dask.config.set(scheduler=scheduler, num_workers=2):
        with sruar.open(path, "x") as archive:
            array = archive.create_array("a", da.from_array(cells[:3], 7), tile=(4, 16, 16))
            array.append(da.from_array(cells[3:8].astype(">u2"), (1, 40, 50)))
            array.append(da.from_array(cells[8], 9))
            monkeypatch.undo()
            array.append(cells[9])
            lazy = array.to_dask()
            assert archive.verify().commits == 4
        assert lazy.chunks == ((4, 4, 2), (16, 16, 8), (16, 16, 16, 2))
        assert_array_equal(lazy.compute(), cells, strict=True)


def test_workers_code_against_the_dictionary(tmp_path):
    rng = np.random.default_rng(9)
    glyphs = rng.integers(0, 256, (6, 64, 64), "uint8")
    pages = glyphs[rng.integers(0, 6, (24, 8, 8))].transpose(0, 1, 3, 2, 4).reshape(24, 512, 512)
    added = []
    for name, wrap in ("here", np.asarray), ("workers", da.from_array):
        with sruar.open(tmp_path / name, "x") as archive:
            array = archive.create_array("a", pages[:16], tile=(1, 128, 128))
            before = array.stored_bytes
        with sruar.open(tmp_path / name, "a") as archive:
            archive["a"].append(wrap(pages[16:]))
            added.append(archive["a"].stored_bytes - before)
            assert_array_equal(archive["a"], pages)
            assert archive.verify()
    assert added[1] < 1.2 * added[0] < 0.1 * pages[16:].nbytes


@pytest.mark.parametrize("shape", [(), (0, 4), (5,)])
@pytest.mark.parametrize("profile", ["bounded", "exact"])
def test_odd_shapes_and_the_exact_profile(path, shape, profile):
    with sruar.open(path, "x") as archive:
        array = archive.create_array("a", da.ones(shape, chunks=2), profile=profile)
        assert_array_equal(array.to_dask().compute(), np.ones(shape), strict=True)


@pytest.mark.parametrize(
    ("change", "error"),
    [
        (lambda block: 1 // 0, ZeroDivisionError),
        (lambda block: block[:, 1:], sruar.MismatchError),
        (lambda block: block + 0.5, sruar.MismatchError),
    ],
)
def test_a_failed_or_false_chunk_commits_nothing(path, cells, change, error):
    with sruar.open(path, "x") as archive:
        archive["a"] = cells
        before = path.read_bytes()
        with pytest.raises(error):
            archive["a"].append(da.from_array(cells).map_blocks(change, meta=cells[:0, :0, :0]))
        assert path.read_bytes() == before


@pytest.fixture(scope="module")
def cluster_client(tmp_path_factory):
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={
            "allowed_failures": 1,
            "dashboard": False,
            "dashboard_address": "127.0.0.1:0",
        },
        memory_limit=MEMORY_LIMIT,
        local_directory=tmp_path_factory.mktemp("dask"),
    )
    with cluster, Client(cluster) as connected:
        yield connected


@pytest.fixture
def client(cluster_client):
    cluster_client.wait_for_workers(2)
    return cluster_client


def ramps(frames):
    """Frames of 1024x1024 in which cell (t, y, x) holds t * 2**20 + y * 2**10 + x."""
    t = da.arange(frames, chunks=16)[:, None, None]
    y, x = da.arange(1024, chunks=256)[:, None], da.arange(1024, chunks=256)
    return (t << 20) + (y << 10) + x


def test_an_array_larger_than_the_workers_memory(path, client, monkeypatch):
    forbid_coding_here(monkeypatch)
    data = ramps(288)
    assert data.nbytes > 3 * 2 * MEMORY_LIMIT
    workers = client.run(os.getpid)
    with sruar.open(path, "x") as archive:
        array = archive.create_array("a", data, level="fast")
        assert_array_equal(array[-1, -1, -3:], np.arange(data.size - 3, data.size))
        assert array.to_dask().sum().compute() == data.size * (data.size - 1) // 2
    dataset = xr.open_dataset(path, chunks={})
    assert_array_equal(dataset.a.min(["a_dim_1", "a_dim_2"]), np.arange(288) << 20)
    assert client.run(os.getpid) == workers


def test_a_dataset_is_appended_from_the_cluster(path, client, cells):
    dataset = xr.Dataset({"a": (("time", "y", "x"), cells)}, {"time": np.arange(10)})
    dataset["b"] = dataset.a.mean("x")
    for part in slice(0, 3), slice(3, None):
        sruar.to_sruar(dataset.isel(time=part).chunk(time=2), path, append_dim="time")
    xr.testing.assert_identical(xr.open_dataset(path, chunks={}).compute(), dataset)
    assert sruar.open(path).commit == 2


def kill_half_way(data, marker):
    """The worker that reaches the middle chunk is killed; only the first, given a `marker` file."""

    def step(block, block_id=None):
        if block_id == (2, 0, 0) and not (marker and marker.exists()):
            if marker:
                marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return block

    return data.map_blocks(step, meta=np.empty((0, 0, 0), data.dtype))


def test_a_killed_worker_leaves_a_correct_archive(path, client, tmp_path):
    data, marker = ramps(64)[:, :512], tmp_path / "killed"
    with sruar.open(path, "x") as archive:
        array = archive.create_array("a", kill_half_way(data, marker), level="fast")
        assert marker.exists()
        assert (array.to_dask() == data).all().compute()
        assert archive.verify()


def test_a_chunk_that_kills_every_worker_leaves_the_previous_commit(path, client):
    data = ramps(64)[:, :256]
    with sruar.open(path, "x") as archive:
        array = archive.create_array("a", data[:1], level="fast")
        before = path.read_bytes()
        with pytest.raises(KilledWorker):
            array.append(kill_half_way(data, None))
        assert path.read_bytes() == before
