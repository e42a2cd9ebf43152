"""Threads, signals, forks and pickles."""

import multiprocessing
import pickle
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import sruar
from numpy.testing import assert_array_equal


@pytest.fixture
def archive(path, cells):
    with sruar.open(path, "x") as opened:
        opened.create_array("a", cells, tile=(4, 16, 16))
        yield opened


def test_threads_share_an_array(archive, cells):
    array = archive["a"]

    def work(number):
        if number % 10:
            assert_array_equal(array[:10, number % 40], cells[:, number % 40])
        else:
            array.append(np.full((40, 50), number, "uint16"))

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(work, range(200)))
    assert sorted(array[10:, 0, 0]) == list(range(0, 200, 10))


def test_other_threads_see_the_last_commit_during_a_transaction(archive, cells):
    with archive.transaction(), ThreadPoolExecutor(1) as pool:
        archive["a"].append(cells)
        assert_array_equal(pool.submit(np.asarray, archive["a"]).result(60), cells)


def test_the_gil_is_released_during_coding(archive):
    noise = np.random.default_rng(5).integers(0, 900, (8, 512, 512), "uint16")
    array, go, ran = archive.create_array("noise", noise), threading.Event(), []
    other = threading.Thread(target=lambda: go.wait() and ran.append(True))
    other.start()
    interval = sys.getswitchinterval()
    # Now the other thread runs only if this one lets go.
    sys.setswitchinterval(1000)
    try:
        go.set()
        array[...]
        assert ran
    finally:
        sys.setswitchinterval(interval)
        other.join()


@pytest.fixture
def interrupt():
    """Raises KeyboardInterrupt from a signal handler, as Ctrl-C does, after some seconds."""
    handler = signal.signal(signal.SIGALRM, signal.default_int_handler)
    yield lambda seconds: signal.setitimer(signal.ITIMER_REAL, seconds)
    signal.setitimer(signal.ITIMER_REAL, 0)
    signal.signal(signal.SIGALRM, handler)


def test_ctrl_c_stops_coding_and_loses_nothing(archive, path, cells, interrupt):
    long = np.tile(cells, (3000, 1, 1))
    before = path.read_bytes()
    with pytest.raises(KeyboardInterrupt):
        interrupt(0.05)
        archive["a"].append(long)
    assert archive.stats["cells_encoded"] < long.size
    assert path.read_bytes() == before
    archive["a"].append(cells)
    assert archive.verify().commits == 2


def test_waiting_for_another_writer(archive, path, interrupt):
    with archive.transaction():
        with pytest.raises(sruar.LockedError):
            sruar.open(path, "a", wait=False)["b"] = [1]
        with pytest.raises(KeyboardInterrupt):
            interrupt(0.1)
            sruar.open(path, "a")["b"] = [1]
    assert list(sruar.open(path)) == ["a"]


def test_an_array_pickles_as_its_path_and_commit(archive, path, cells, monkeypatch):
    monkeypatch.chdir(path.parent)
    pickled = pickle.dumps(sruar.open(path.name)["a"])
    monkeypatch.chdir("/")
    archive["a"].append(cells)
    assert len(pickled) < 1000
    assert_array_equal(pickle.loads(pickled), cells)
    with pytest.raises(sruar.UsageError, match="read-only"):
        pickle.loads(pickle.dumps(archive["a"])).append(cells)


def test_a_pickle_notices_a_replaced_archive(archive, path, cells):
    pickled = pickle.dumps(archive["a"])
    path.unlink()
    with sruar.open(path, "x") as other:
        other["a"] = cells + 1
    with pytest.raises(sruar.MismatchError, match="another archive"):
        pickle.loads(pickled)[0]


def in_fork(function):
    child = multiprocessing.get_context("fork").Process(target=function)
    child.start()
    child.join(120)
    child.kill()
    assert child.exitcode == 0


def test_a_forked_child_leaves_its_parents_transaction_alone(archive, cells):
    def child():
        assert_array_equal(archive["a"], cells)
        archive.close()

    with archive.transaction():
        archive["a"].append(cells)
        in_fork(child)
    assert_array_equal(archive["a"][10:], cells)
    assert archive.verify()


def test_a_forked_child_can_write(archive, cells):
    in_fork(lambda: archive["a"].append(cells + 1))
    archive["a"].append(cells + 2)
    assert_array_equal(archive["a"], np.concatenate([cells, cells + 1, cells + 2]))
