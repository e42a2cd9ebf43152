"""What is installed works outside the checkout, and the manual tells the truth."""

import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
import tifffile
from cells import noise, patches

ROOT = Path(__file__).resolve().parents[2]


def run(*words, **options):
    done = subprocess.run(words, capture_output=True, text=True, errors="replace", **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def installed(tool_path, tmp_path_factory):
    """The prefix of an installation of the build that the tool came from."""
    folder, build = tmp_path_factory.mktemp("installed"), tool_path.parents[1]
    # Each build folder needs the Meson that made it, which need not be the first on the path.
    meson = re.search(r"COMMAND = (\S*meson) ", (build / "build.ninja").read_text())[1]
    run(meson, "install", "-C", build, "--no-rebuild", "--destdir", folder)
    return next(folder.rglob("bin/sruar")).parents[1]


def test_the_installed_files_work(installed, sruar):
    sruar.path = installed / "bin" / "sruar"
    sruar("create", "a.sru", sruar.save("x.npy", noise((3, 4))))
    sruar.holds(noise((3, 4)), "a.sru")
    described = run("file", "-bm", installed / "share/sruar/sruar.magic", sruar.folder / "a.sru")
    assert described == "sruar archive, format version 1\n"
    for name in ["sruar.1", "sruar.5", "sruar.h", "sruar.pc", "libsruar.a", "libsruar.so.1"]:
        assert list(installed.rglob(name)), name


def test_the_man_page_has_every_command_and_option(sruar):
    page = (ROOT / "man" / "sruar.1.scd").read_text()
    listed = sruar("--help").stdout.decode().split("Commands:")[1].split("Example:")[0]
    options = set()
    for command in re.findall(r"^  (\w+)", listed, re.M):
        assert f"\n## {command} " in page
        text = sruar(command, "--help").stdout.decode().split("Options:")[1].split("Example:")[0]
        options |= set(re.findall(r"^  (?:-., |    )(--[a-z-]+)", text, re.M))
    assert options == set(re.findall(r"\*(--[a-z-]+)\*", page))


@pytest.mark.parametrize(
    ("words", "offered"),
    [("ex", "extract"), ("extract --re", "--region"), ("create --level b", "best"), ("list a", "")],
)
def test_completion(installed, words, offered):
    script = (
        'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _sruar; echo "${COMPREPLY[@]}"'
    )
    completion = installed / "share/bash-completion/completions/sruar"
    output = run("bash", "-c", script, completion, installed / "bin/sruar", *words.split())
    assert output.strip() == offered


def run_examples(sruar, page):
    environment = os.environ | {"PATH": f"{sruar.path.parent}:{os.environ['PATH']}"}
    for example in re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S):
        run("bash", "-eo", "pipefail", "-c", example, cwd=sruar.folder, env=environment)


def test_the_examples_of_everyday_use(sruar, tmp_path):
    frames = patches((5, 765, 700))
    (tmp_path / "day1").mkdir()
    for name, frame in zip(["day1/0550", "day1/0555", "day1/0600", "0605"], frames, strict=False):
        sruar.save(f"{name}.npy", frame)
    frames[4].tofile(tmp_path / "0610.raw")
    run_examples(sruar, "usage.md")
    assert np.array_equal(np.load(tmp_path / "storm.npy"), frames[-3:, 300:400, 300:400])
    sruar.holds(frames[:3], "nightly.sru")


def test_the_examples_on_files(sruar, tmp_path):
    (tmp_path / "notes").mkdir()
    for name in "notes/day1.txt", "notes/draft.tmp", "calibration.csv", "old.txt":
        (tmp_path / name).write_text(name)
    run("tar", "-czf", "old.tar.gz", "old.txt", cwd=tmp_path)
    run_examples(sruar, "files.md")
    restored = {path.read_text() for path in (tmp_path / "restored").rglob("*.*")}
    assert restored == {"notes/day1.txt", "calibration.csv", "old.txt"}


def test_the_examples_on_formats(sruar, tmp_path, samples):
    for name in "srtm.tif", "bcsd_obs_1999.nc":
        (tmp_path / name).symlink_to(samples / name)
    run_examples(sruar, "formats.md")
    whole = tifffile.imread(samples / "srtm.tif")
    assert np.array_equal(tifffile.imread(tmp_path / "corner.tif"), whole[100:200, 50:150])
