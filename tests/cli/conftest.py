"""Fixtures for the command-line tests: the tool, a folder to work in, and real data."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"


class Tool:
    """Runs sruar in one folder. Arguments may be paths or numbers; output is bytes."""

    def __init__(self, path, folder):
        self.path = path
        self.folder = folder

    def __call__(self, *arguments, status=0, **options):
        """Runs to the end and demands exactly `status`, or any at all where it is None."""
        options = {"cwd": self.folder, "timeout": 600, "stdout": subprocess.PIPE, **options}
        if "input" not in options:
            options.setdefault("stdin", subprocess.DEVNULL)
        done = subprocess.run(self.words(arguments), stderr=subprocess.PIPE, check=False, **options)
        assert status in (None, done.returncode), (done.returncode, done.stderr)
        return done

    def words(self, arguments):
        return [self.path, *(a if isinstance(a, bytes) else str(a) for a in arguments)]

    def start(self, *arguments, **options):
        """Starts the tool without waiting for it."""
        return subprocess.Popen(self.words(arguments), cwd=self.folder, **options)

    def refuses(self, *arguments, status=3, **options):
        """Demands `status`, one line of error and an untouched folder; returns the line."""
        before = self.contents()
        lines = self(*arguments, status=status, **options).stderr.decode().splitlines()
        assert len(lines) == 1 and lines[0].startswith("sruar: "), lines
        assert self.contents() == before
        return lines[0]

    def contents(self):
        """Every file in the folder and its bytes, but for sidecars, which are caches."""
        files = (p for p in self.folder.rglob("*") if p.is_file() and p.suffix != ".idx")
        return {path: path.read_bytes() for path in files}

    def json(self, *arguments, **options):
        return json.loads(self(*arguments, "--json", **options).stdout)

    def stats(self, *arguments, **options):
        return json.loads(self(*arguments, "--stats", **options).stderr.splitlines()[-1])

    def save(self, name, array):
        """Writes an array as the .npy file `name`, and returns the name."""
        with open(self.folder / name, "wb") as file:
            np.save(file, array)
        return name

    def read(self, archive, *arguments):
        """The array that `extract` gives."""
        path = self.folder / "extracted.npy"
        self("extract", archive, *arguments, "-o", path, "--force")
        array = np.load(path)
        path.unlink()
        return array

    def holds(self, expected, archive, *arguments):
        """Demands that `extract` gives the shape, type and bits of `expected`."""
        expected = np.asarray(expected)
        expected = expected.astype(expected.dtype.newbyteorder("<"))
        actual = self.read(archive, *arguments)
        assert (actual.shape, actual.dtype) == (expected.shape, expected.dtype)
        same_bits = actual.tobytes() == expected.tobytes()
        assert same_bits, f"cells differ in {archive} {arguments}"


@pytest.fixture(scope="session")
def tool_path():
    path = Path(os.environ.get("SRUAR", ROOT / "build" / "tools" / "sruar")).resolve()
    assert path.is_file(), f"{path} is not built; run ./dev test, or set SRUAR"
    return path


@pytest.fixture(scope="session")
def sanitized(tool_path):
    """Whether the tool has ASan, under which memory can be neither measured nor capped."""
    return b"__asan_init" in tool_path.read_bytes()


@pytest.fixture
def sruar(tool_path, tmp_path):
    """The tool, working in the test's `tmp_path`."""
    return Tool(tool_path, tmp_path)


@pytest.fixture(scope="session")
def shared():
    """The folder of real data beside the checkout; skips the test where there is none."""
    if not SHARED.is_dir():
        pytest.skip("no folder of real data at ../shared")
    return SHARED


@pytest.fixture(scope="session")
def samples(shared):
    return shared / "samples"


@pytest.fixture(scope="session")
def corpus(shared, tmp_path_factory):
    """A function from a corpus array's name to its unpacked .npy file."""
    folder = tmp_path_factory.mktemp("corpus")

    def unpacked(name):
        path = folder / f"{name}.npy"
        if not path.exists():
            packed = shared / "corpus" / f"{name}.npy.zst"
            subprocess.run(["zstd", "-qd", packed, "-o", path], check=True)
        return path

    return unpacked
