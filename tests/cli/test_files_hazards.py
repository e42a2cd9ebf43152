"""Bad bundles are refused, extraction stays in its folder, and damage to files stays local."""

import gzip
import io
import os
import random
import tarfile
import zipfile

import numpy as np
import pytest

TEXT = random.Random(1).randbytes(3000).hex().encode()


def member(name, kind=tarfile.REGTYPE, link=""):
    info = tarfile.TarInfo(name)
    info.type, info.linkname = kind, link
    info.size = len(TEXT) if kind == tarfile.REGTYPE else 0
    return info


def tar_of(*members):
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w", format=tarfile.GNU_FORMAT) as tar:
        for info in members:
            tar.addfile(info, io.BytesIO(TEXT))
    return out.getvalue()


def zip_of(method):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as bundle:
        bundle.writestr("a", TEXT)
        bundle.writestr("b", TEXT)
    return out.getvalue()


def flipped(data, offset):
    changed = bytearray(data)
    changed[offset] ^= 0x10
    return bytes(changed)


TWO = tar_of(member("a"), member("b"))
SECOND_HEADER = 512 + 6144
BAD = {
    "empty": b"",
    "text": TEXT,
    "list of paths": b"#mtree\nkept type=file\n",
    "tar cut in a member": TWO[:2000],
    "tar cut between members": TWO[:SECOND_HEADER],
    "tar cut in a header": TWO[: SECOND_HEADER + 100],
    "tar with a bad header": flipped(TWO, SECOND_HEADER + 3),
    "second tar cut": TWO + TWO[:SECOND_HEADER],
    "gzip with a bad CRC": flipped(gzip.compress(TWO), -6),
    "gzip with a changed byte": flipped(gzip.compress(TWO, 0), 1500),
    "gzip without its end": gzip.compress(TWO)[:-4],
    "gzip within gzip with a bad CRC": gzip.compress(flipped(gzip.compress(TWO), -6)),
    "zip with a changed byte": flipped(zip_of(zipfile.ZIP_STORED), 500),
    "zip with a changed code": flipped(zip_of(zipfile.ZIP_DEFLATED), 500),
    "zip without its end": zip_of(zipfile.ZIP_DEFLATED)[:-30],
    "a way up": tar_of(member("a/../../b")),
    "a file below a link": tar_of(member("l", tarfile.SYMTYPE, ".."), member("l/b")),
    "a link above a file": tar_of(member("l/b"), member("l", tarfile.SYMTYPE, "..")),
    "a hard link to the outside": tar_of(member("h", tarfile.LNKTYPE, "../kept")),
}


@pytest.fixture
def archive(sruar, tmp_path):
    (tmp_path / "kept").write_bytes(b"kept")
    sruar("add", "--create", "a.sru", "kept")
    return "a.sru"


@pytest.mark.parametrize("case", BAD)
def test_bad_bundles_commit_nothing(sruar, archive, tmp_path, case):
    (tmp_path / "in").write_bytes(BAD[case])
    sruar.refuses("add", archive, "--from", "in")
    sruar.refuses("add", "--create", "new.sru", "--from", "-", input=BAD[case])


def test_a_missing_path_commits_nothing(sruar, archive):
    assert "gone" in sruar.refuses("add", archive, "kept", "gone")
    sruar.refuses("add", archive, status=2)


@pytest.mark.parametrize("wrap", [bytes, gzip.compress])
def test_joined_tars_give_all_members(sruar, wrap):
    sruar("add", "--create", "a.sru", "--from", "-", input=wrap(TWO) + wrap(tar_of(member("c"))))
    assert [m["name"] for m in sruar.json("list", "a.sru")["members"]] == ["a", "b", "c"]


def test_names_stay_inside_the_folder(sruar, tmp_path):
    sruar("create", "a.sru", "--name", "../up", sruar.save("x.npy", np.zeros(3)))
    sruar("add", "a.sru", "--from", "-", input=tar_of(member(f"{tmp_path}/absolute")))
    before = set(sruar.contents())
    sruar("extract", "a.sru", "-C", "out")
    out = tmp_path / "out"
    assert set(sruar.contents()) - before == {out / "up.npy", out / f".{tmp_path}/absolute"}


@pytest.mark.parametrize("force", [[], ["--force"]])
@pytest.mark.parametrize("with_folder", [False, True])
def test_links_on_disk_are_not_followed(sruar, tmp_path, force, with_folder):
    members = [member("d", tarfile.DIRTYPE)] * with_folder + [member("d/victim")]
    sruar("add", "--create", "a.sru", "--from", "-", input=tar_of(*members))
    for folder in "outside", "out":
        (tmp_path / folder).mkdir()
    (tmp_path / "out/d").symlink_to("../outside")
    before = (tmp_path / "outside").stat()
    sruar("extract", "a.sru", "-C", "out", *force, status=0 if force and with_folder else 3)
    assert (tmp_path / "outside").stat() == before
    assert not os.listdir(tmp_path / "outside")


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_force_replaces_a_link_and_spares_its_target(sruar, archive, tmp_path, link):
    (tmp_path / "out").mkdir()
    (tmp_path / "victim").write_bytes(b"victim")
    link(tmp_path / "victim", tmp_path / "out/kept")
    assert "--force" in sruar.refuses("extract", archive, "-C", "out")
    sruar("extract", archive, "-C", "out", "--force")
    assert (tmp_path / "victim").read_bytes() == b"victim"
    assert (tmp_path / "out/kept").read_bytes() == b"kept"


def test_nothing_is_written_if_anything_is_in_the_way(sruar):
    sruar("add", "--create", "a.sru", "--from", "-", input=tar_of(member("a"), member("a.sru")))
    assert "archive" in sruar.refuses("extract", "a.sru", "-C", ".", "--force")


def test_salvage_gives_what_survives(sruar, tmp_path):
    large = random.Random(2).randbytes(9 << 20)
    (tmp_path / "large").write_bytes(large)
    (tmp_path / "small").write_bytes(TEXT)
    sruar("add", "--create", "--parity", 0, "a.sru", "large", "small")
    archive = tmp_path / "a.sru"
    archive.write_bytes(flipped(archive.read_bytes(), 5 << 20))

    for output in ["-C", "out"], ["large", "-o", "out"], ["--format", "tar", "-o", "out"]:
        assert "large" in sruar.refuses("extract", "a.sru", *output, status=1)
    assert b"large" in sruar("verify", "a.sru", status=1).stderr
    sruar("extract", "a.sru", "-C", "out", "--salvage", status=1)
    assert sorted(os.listdir(tmp_path / "out")) == ["large.damaged", "small"]
    assert (tmp_path / "out/small").read_bytes() == TEXT
    same = (tmp_path / "out/large.damaged").read_bytes() == (
        large[: 4 << 20] + bytes(4 << 20) + large[8 << 20 :]
    )
    assert same

    sruar("add", "a.sru", "large")
    same = sruar("extract", "a.sru", "large", "-o", "-").stdout == large
    assert same, "adding a file again must not rely on its damaged copy"


def test_zip_names_that_compose_alike_lose_no_file(sruar, tmp_path):
    with zipfile.ZipFile(tmp_path / "x.zip", "w") as bundle:
        bundle.writestr("caf\u00e9", "one")
        bundle.writestr("cafe\u0301", "two")
    assert "both named" in sruar.refuses("add", "--create", "a.sru", "--from", "x.zip")
    assert not (tmp_path / "a.sru").exists()
