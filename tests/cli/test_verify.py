"""What verify says of tails, cut copies and noted heads."""

import os

import numpy as np
import pytest

FRAMES = np.arange(3 * 20 * 30, dtype=np.uint16).reshape(3, 20, 30) ** 2


@pytest.fixture
def ends(sruar, tmp_path):
    """Makes a.sru with a frame in each of three commits, and gives its length after each."""
    lengths = []
    for frame in FRAMES:
        sruar("append", "a.sru", sruar.save("x.npy", frame[None]), "--create")
        lengths.append((tmp_path / "a.sru").stat().st_size)
    return lengths


def kinds(report):
    return [fault["kind"] for fault in report["faults"]]


def test_a_sound_archive_is_left_as_it_is(sruar, tmp_path, ends):
    before = {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in tmp_path.iterdir()}
    report = sruar.json("verify", "a.sru")
    assert report["head"] == sruar.json("list", "a.sru", "--log")["commits"][-1]["sha256"]
    assert (report["ok"], report["commits"], report["sidecar"]) == (True, 3, "current")
    assert report["bytes"] == report["unprotected_bytes"] == ends[-1]
    assert sruar.stats("verify", "a.sru")["cells_decoded"] == FRAMES.size
    assert sruar.stats("verify", "a.sru", "--quick")["cells_decoded"] == 0
    assert sruar("verify", "a.sru", "--quiet").stdout == b""
    assert {p: (p.read_bytes(), p.stat().st_mtime_ns) for p in tmp_path.iterdir()} == before


def test_a_tail_is_reported_and_then_moved_aside(sruar, tmp_path, ends):
    archive = tmp_path / "a.sru"
    tail = archive.read_bytes()[ends[1] : ends[1] + 40]
    with open(archive, "ab") as file:
        file.write(tail)
    report = sruar.json("verify", "a.sru", status=1)
    assert (kinds(report), report["mendable"]) == (["tail"], "needless")
    assert b"40 bytes" in sruar("list", "a.sru").stderr
    assert b"40 bytes" in sruar("repair", "a.sru", "-o", "new.sru").stderr
    assert (tmp_path / "new.sru").stat().st_size == ends[2]
    told = sruar("append", "a.sru", "x.npy").stderr.decode()
    (side,) = tmp_path.glob("a.sru.tail*")
    assert side.read_bytes() == tail and side.name in told
    sruar("verify", "a.sru")


def test_a_tail_with_no_sidecar_may_be_a_loss(sruar, tmp_path, ends):
    os.truncate(tmp_path / "a.sru", ends[1] + 40)
    (tmp_path / "a.sru.idx").unlink()
    sruar("repair", "a.sru", "-o", "new.sru", status=1)
    sruar("verify", "new.sru")
    sruar.holds(FRAMES[:2], "new.sru")


def test_a_changed_last_commit_is_no_interrupted_append(sruar, tmp_path, ends):
    archive = tmp_path / "a.sru"
    original = archive.read_bytes()
    archive.write_bytes(original[:-9] + bytes([original[-9] ^ 1]) + original[-8:])
    report = sruar.json("verify", "a.sru", status=1)
    assert (kinds(report), report["commits"], report["mendable"]) == (["commit"], 3, "all")
    sruar.holds(FRAMES, "a.sru")
    sruar("repair", "a.sru", "-o", "new.sru")
    assert (tmp_path / "new.sru").read_bytes() == original


def test_only_the_sidecar_or_a_head_shows_a_cut_at_a_commit(sruar, tmp_path, ends):
    heads = [commit["sha256"] for commit in sruar.json("list", "a.sru", "--log")["commits"]]
    os.truncate(tmp_path / "a.sru", ends[1])
    assert b"truncated" in sruar("verify", "a.sru", status=1).stderr
    sruar("repair", "a.sru", "-o", "new.sru", status=1)
    (tmp_path / "a.sru.idx").unlink()
    sruar("verify", "a.sru")
    assert sruar.json("verify", "a.sru", "--head", heads[0].upper())["head_commit"] == 1
    assert kinds(sruar.json("verify", "a.sru", "--head", heads[2], status=1)) == ["head"]
    sruar.refuses("verify", "a.sru", "--head", heads[0][:-1], status=2)


def test_what_is_no_archive_is_not_called_damaged(sruar, tmp_path, ends):
    (tmp_path / "empty").touch()
    for name in ["x.npy", "a.sru.idx", "empty", "missing", "."]:
        sruar.refuses("verify", name)


def test_reading_needs_no_right_to_write(sruar, tmp_path, ends):
    (tmp_path / "a.sru.idx").unlink()
    (tmp_path / "a.sru").chmod(0o444)
    tmp_path.chmod(0o555)
    try:
        for words in ["verify", "list --log --stages", "inspect x", "extract x -o -"]:
            command, *rest = words.split()
            assert sruar(command, "a.sru", *rest).stderr == b""
        assert sorted(path.name for path in tmp_path.iterdir()) == ["a.sru", "x.npy"]
    finally:
        tmp_path.chmod(0o755)
