"""Reading through file objects, and over HTTP from a server on this machine."""

import io
import pickle
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import fsspec
import numpy as np
import pytest
import sruar
from numpy.testing import assert_array_equal


@pytest.fixture
def server(path):
    """Serves ranges of `path` at `server.url`, and lists the bytes of each reply in `sent`."""

    class Handler(BaseHTTPRequestHandler):
        def do_HEAD(self):
            self.send_response(200)
            self.send_header("Content-Length", path.stat().st_size)
            self.send_header("Accept-Ranges", "bytes")
            self.end_headers()

        def do_GET(self):
            size = path.stat().st_size
            asked = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
            first, last = map(int, asked.groups()) if asked else (0, size - 1)
            with open(path, "rb") as file:
                file.seek(first)
                data = file.read(last - first + 1)
            served.sent.append(len(data))
            self.send_response(206 if asked else 200)
            self.send_header("Content-Length", len(data))
            self.send_header("Content-Range", f"bytes {first}-{first + len(data) - 1}/{size}")
            self.end_headers()
            self.wfile.write(data)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as served:
        served.sent, served.url = [], f"http://127.0.0.1:{served.server_port}/data.sru"
        threading.Thread(target=served.serve_forever, args=(0.02,)).start()
        yield served
        served.shutdown()


def test_a_small_region_fetches_under_five_percent(path, server, record_property):
    noise = np.random.default_rng(6).integers(0, 256, (96, 1024, 1024), "uint8")
    with sruar.open(path, "x") as archive:
        archive.create_array("a", noise, level="fast")
    size = path.stat().st_size
    assert size > 100e6
    with fsspec.open(server.url, "rb") as file:
        for source in file, server.url:
            server.sent.clear()
            region = np.s_[40:44, 300:364, 520:584]
            assert_array_equal(sruar.open(source)["a"][region], noise[region])
            record_property("fetched", (sum(server.sent) / size, len(server.sent)))
            assert sum(server.sent) < 0.05 * size


def test_opening_follows_summaries_instead_of_scanning(path, server):
    with sruar.open(path, "x") as archive:
        array = archive.create_array("a", shape=(0, 4096), dtype="uint8")
        for row in np.random.default_rng(7).integers(0, 256, (300, 4096), "uint8"):
            array.append(row)
    assert sruar.open(server.url)["a"].shape == (300, 4096)
    assert len(server.sent) < 50
    assert sum(server.sent) < 0.2 * path.stat().st_size


def test_a_url_is_refreshed_and_pickled(path, server, cells):
    with sruar.open(path, "x") as archive:
        archive["a"] = cells[:4]
        remote = sruar.open(server.url)
        pickled = pickle.dumps(remote["a"])
        archive["a"].append(cells[4:])
    remote.refresh()
    assert_array_equal(remote["a"], cells)
    assert_array_equal(pickle.loads(pickled), cells[:4])


class Trickle(io.BytesIO):
    """Gives at most 1000 bytes a read, and raises `failure` once that is set."""

    failure = None

    def read(self, count):
        if self.failure:
            raise self.failure
        return super().read(min(count, 1000))


@pytest.mark.parametrize("failure", [ConnectionError("gone"), KeyboardInterrupt()])
def test_a_file_objects_exception_reaches_the_caller(path, cells, failure):
    with sruar.open(path, "x") as archive:
        archive.create_array("a", cells, tile=(4, 16, 16))
    file = Trickle(path.read_bytes())
    archive = sruar.open(file)
    array = archive["a"]
    file.failure = failure
    with pytest.raises(type(failure)):
        array[...]
    file.failure = None
    assert_array_equal(array, cells)
    assert archive.verify()


def test_file_objects_must_be_binary_and_are_only_read(path):
    path.write_bytes(b"")
    with open(path) as text, pytest.raises(sruar.UsageError, match="binary"):
        sruar.open(text)
    with pytest.raises(sruar.UsageError, match="mode 'r'"):
        sruar.open(io.BytesIO(), "a")
