"""The installed library: its symbols are pinned, and the documented examples work."""

import os
import re
import subprocess

import pytest
from cells import patches
from test_manual import ROOT, installed, run  # noqa: F401

PINNED = (ROOT / "tests" / "core" / "symbols.txt").read_text().split()


@pytest.fixture
def libraries(installed, sanitized):  # noqa: F811
    if sanitized:
        pytest.skip("this library needs the sanitizers' runtime")
    return next(installed.rglob("libsruar.a")).parent


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.S)


@pytest.mark.parametrize(("name", "option"), [("libsruar.so.1", "-D"), ("libsruar.a", "-g")])
def test_exactly_the_pinned_symbols_are_exported(libraries, name, option):
    listed = run("nm", option, "--defined-only", libraries / name)
    assert sorted(re.findall(r"^\w+ \w (\S+)$", listed, re.M)) == PINNED


def test_the_soname(libraries):
    assert "[libsruar.so.1]" in run("readelf", "-d", libraries / "libsruar.so")


def test_the_c_example_builds_through_pkg_config(installed, libraries, tmp_path):  # noqa: F811
    # The installation was moved from its prefix, and its dependencies were not.
    description = (libraries / "pkgconfig" / "sruar.pc").read_text()
    (tmp_path / "sruar.pc").write_text(
        re.sub(r"(?m)^prefix=.*", f"prefix={installed}", description)
    )
    (tmp_path / "example.c").write_text(blocks("docs/library.md", "c")[0])
    environment = os.environ | {"PKG_CONFIG_PATH": str(tmp_path), "LD_LIBRARY_PATH": str(libraries)}
    command = blocks("docs/library.md", "sh")[0]
    assert run("bash", "-ec", command, cwd=tmp_path, env=environment) == "9 12\n"

    flags = run("pkg-config", "--static", "--cflags", "--libs", "sruar", env=environment)
    flags = flags.replace("-lsruar", "-l:libsruar.a").split()
    run("cc", "example.c", *flags, "-o", "static", cwd=tmp_path)
    again = subprocess.run(["./static"], cwd=tmp_path, capture_output=True, text=True)
    assert (again.returncode, again.stderr) == (1, "rain.sru: the file exists already\n")


def test_the_readme_example(sruar, tmp_path):
    frames = patches((4, 500, 500))
    (tmp_path / "day1").mkdir()
    (tmp_path / "notes").mkdir()
    (tmp_path / "notes" / "log.txt").write_text("calibrated\n")
    for name, frame in zip(["day1/0550", "day1/0555", "day1/0600", "0605"], frames, strict=True):
        sruar.save(f"{name}.npy", frame)
    environment = os.environ | {"PATH": f"{sruar.path.parent}:{os.environ['PATH']}"}
    run("bash", "-ec", blocks("README.md", "sh")[0], cwd=tmp_path, env=environment)
    sruar.holds(frames, "radar.sru", "rain")
    assert sruar("extract", "radar.sru", "notes/log.txt", "-o", "-").stdout == b"calibrated\n"


def test_links_between_pages_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("spec/*.md")]:
        text = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.S)
        for target in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", text):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"


def test_the_examples_of_the_paper(sruar, tmp_path):
    mask = patches((1, 90, 90))[0]
    sruar.save("small.npy", mask[:40, :40])
    sruar.save("large.npy", mask)
    environment = os.environ | {"PATH": f"{sruar.path.parent}:{os.environ['PATH']}"}
    run("bash", "-ec", blocks("docs/paper.md", "sh")[0], cwd=tmp_path, env=environment)
    sruar.holds(mask, "mask.sru")
    assert (tmp_path / "triples.txt").read_text().startswith("0,0 1 0 0 1\n")
