"""Fixtures for the tests of the installed Python package."""

import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pytest

SAMPLES = Path(__file__).resolve().parents[3] / "shared" / "samples"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.sru"


@pytest.fixture
def cells():
    """A small series that spans several tiles of shape (4, 16, 16) and ends inside one."""
    return np.random.default_rng(1).integers(0, 900, (10, 40, 50)).astype("uint16")


@pytest.fixture
def samples():
    if not SAMPLES.is_dir():
        pytest.skip("no folder of real data at ../shared")
    return SAMPLES


@pytest.fixture
def command(tmp_path):
    """Runs the `sruar` command that came with the package, and returns what it prints."""
    tool = Path(sysconfig.get_path("scripts")) / "sruar"

    def run(*arguments):
        words = [tool, *map(str, arguments)]
        return subprocess.run(words, cwd=tmp_path, check=True, stdout=subprocess.PIPE).stdout

    return run
