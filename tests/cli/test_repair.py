"""What parity mends, what verify says of it, and what repair saves where parity is not enough."""

import hashlib
import random
import shutil

import numpy as np
import pytest
from cells import noise
from conftest import Tool

SECTOR = 4096


def overwrite(path, offset, length, fill=None):
    with open(path, "r+b") as file:
        length = min(length, path.stat().st_size - offset)
        file.seek(offset)
        file.write(random.Random(offset).randbytes(length) if fill is None else fill * length)


def digest(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


@pytest.fixture(scope="module", params=["at once", "in many appends"])
def protected(request, tool_path, tmp_path_factory):
    """An archive of a little over 8 MB after `protect`."""
    sruar = Tool(tool_path, tmp_path_factory.mktemp("protected"))
    cells = noise((50, 400, 400), "uint8")
    step = 50 if request.param == "at once" else 1
    for first in range(0, 50, step):
        frames = sruar.save("frames.npy", cells[first : first + step])
        sruar("append", "a.sru", frames, "--create", "--name", "a", "--level", "fast")
    sruar("protect", "a.sru")
    sruar.holds(cells, "a.sru")
    assert sruar.json("verify", "a.sru")["unprotected_bytes"] == 0
    return sruar.folder / "a.sru"


def scattered(size, seed, alignment):
    places = random.Random(seed).sample(range(0, size, alignment), 20)
    return [(place, SECTOR) for place in places]


DAMAGE = {
    "first sector": lambda size: [(0, SECTOR)],
    "last sector": lambda size: [(size - SECTOR, SECTOR)],
    "both ends": lambda size: [(0, SECTOR), (size - SECTOR, SECTOR)],
    "burst at the start": lambda size: [(0, size // 100)],
    "burst in the middle": lambda size: [(size // 2, size // 100)],
    "burst over the commit": lambda size: [(size * 965 // 1000, size // 100)],
    "burst at the end": lambda size: [(size - size // 100, size // 100)],
    "header and both copies": lambda size: [
        (0, 9),
        (size * 965 // 1000, size // 100),
        (size - 9, 9),
    ],
    "scattered": lambda size: scattered(size, 1, SECTOR),
    "scattered, unaligned": lambda size: scattered(size, 2, 1),
    "evenly spaced": lambda size: [(i * 96 * SECTOR, SECTOR) for i in range(20)],
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_repair_gives_the_original_bytes(sruar, tmp_path, protected, kind):
    damaged = tmp_path / "a.sru"
    shutil.copy(protected, damaged)
    for offset, length in DAMAGE[kind](damaged.stat().st_size):
        overwrite(damaged, offset, length, fill=b"\0" if len(kind) % 2 else None)
    before = digest(damaged)
    assert sruar.json("verify", "a.sru", status=1)["mendable"] == "all"
    sruar("repair", "a.sru", "-o", "new.sru")
    assert digest(tmp_path / "new.sru") == digest(protected)
    assert digest(damaged) == before
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.sru", "new.sru"]


def test_a_cut_off_last_sector_is_written_again(sruar, tmp_path, protected):
    (tmp_path / "a.sru").write_bytes(protected.read_bytes()[:-SECTOR])
    sruar("repair", "a.sru", "-o", "new.sru")
    assert digest(tmp_path / "new.sru") == digest(protected)


def test_protect_does_nothing_twice_and_refuses_damage(sruar, tmp_path, protected):
    archive = tmp_path / "a.sru"
    shutil.copy(protected, archive)
    assert b"nothing to do" in sruar("protect", "a.sru").stderr
    assert digest(archive) == digest(protected)
    sruar("protect", "a.sru", "--parity", 10)
    assert 1.09 < archive.stat().st_size / protected.stat().st_size < 1.12
    overwrite(archive, 5000, 10)
    assert "damaged" in sruar.refuses("protect", "a.sru", "--parity", 20, status=1)
    sruar.refuses("protect", "a.sru", "--parity", 0, status=2)


def test_parity_waits_for_a_mebibyte(sruar, tmp_path):
    archive = tmp_path / "a.sru"
    frame = sruar.save("frame.npy", noise((1, 600, 500), "uint8"))
    sizes, unprotected = [0], []
    for step in range(5):
        sruar.save(frame, noise((1, 600, 500), "uint8", step))
        sruar("append", "a.sru", frame, "--create")
        sizes.append(archive.stat().st_size)
        unprotected.append(sruar.json("verify", "a.sru", "--quick")["unprotected_bytes"])
    assert unprotected[:4] == [*sizes[1:4], 0]
    assert 300_000 < unprotected[4] < 302_000
    assert 0.025 < (sizes[4] - sizes[3] - 300_000) / sizes[4] < 0.04
    original = digest(archive)
    overwrite(archive, 700_001, SECTOR)
    sruar("repair", "a.sru", "-o", "new.sru")
    assert digest(tmp_path / "new.sru") == original


def test_repair_keeps_all_that_survives_and_no_lost_cell(sruar, tmp_path):
    cells, other = noise((8, 128, 128), "uint8"), noise((30,), "uint8", 1)
    (tmp_path / "notes").mkdir()
    (tmp_path / "notes" / "good.txt").write_text("still here")
    sruar("create", "a.sru", sruar.save("x.npy", cells), "--tile", "2,64,64", "--attr", "units=mm")
    sruar("append", "a.sru", sruar.save("y.npy", other), "--create", "--name", "y")
    sruar("add", "a.sru", "notes")
    (tmp_path / "notes" / "bad.bin").write_bytes(noise(20_000, "uint8", 2).tobytes())
    sruar("add", "a.sru", "notes")
    overwrite(tmp_path / "a.sru", 50_000, 10)
    overwrite(tmp_path / "a.sru", (tmp_path / "a.sru").stat().st_size - 10_000, 10)

    report = sruar.json("verify", "a.sru", status=1)
    assert report["mendable"] == "not all"
    region, file = (fault for fault in report["faults"] if fault["kind"] == "member")
    assert (region["member"], region["count"], file["member"]) == (
        "x",
        [2, 64, 64],
        "notes/bad.bin",
    )
    assert region in sruar.json("verify", "a.sru", "--quick", status=1)["faults"]
    sruar.refuses("extract", "a.sru", "x", "-o", "out.npy", status=1)

    told = sruar("repair", "a.sru", "-o", "new.sru", status=1).stderr.decode()
    assert region["message"] in told and "notes/bad.bin" in told
    sruar("verify", "new.sru")
    sruar.holds(other, "new.sru", "y")
    assert sruar("extract", "new.sru", "notes/good.txt", "-o", "-").stdout == b"still here"
    members = {member["name"]: member for member in sruar.json("list", "new.sru")["members"]}
    assert "x" not in members and "notes/bad.bin" not in members
    kept = np.zeros(cells.shape, int)
    kept[tuple(slice(a, a + n) for a, n in zip(region["start"], region["count"], strict=True))] = 1
    for name in (name for name in members if name.startswith("x@")):
        corner = map(int, name[2:].split(","))
        box = tuple(slice(a, a + n) for a, n in zip(corner, members[name]["shape"], strict=True))
        sruar.holds(cells[box], "new.sru", name)
        assert members[name]["attributes"]["units"] == "mm"
        kept[box] += 1
    assert (kept == 1).all()


def test_repair_replaces_nothing_unasked(sruar):
    sruar("create", "a.sru", sruar.save("x.npy", noise(10, "uint8")))
    sruar.refuses("repair", "a.sru", status=2)
    assert "--force" in sruar.refuses("repair", "a.sru", "-o", "x.npy")
    assert "itself" in sruar.refuses("repair", "a.sru", "-o", "a.sru", "--force", status=None)
    sruar.refuses("repair", "x.npy", "-o", "new.sru")
    assert "nowhere/new.sru" in sruar.refuses("repair", "a.sru", "-o", "nowhere/new.sru")
    (sruar.folder / "a.sru").chmod(0o400)
    sruar("repair", "a.sru", "-o", "x.npy", "--force")
    assert (sruar.folder / "x.npy").stat().st_mode & 0o777 == 0o600
    assert digest(sruar.folder / "x.npy") == digest(sruar.folder / "a.sru")


def test_an_archive_inside_does_not_fool_the_scan(sruar, tmp_path):
    sruar("create", "inner.sru", sruar.save("inner.npy", noise((200, 200), "uint8")))
    sruar("protect", "inner.sru")
    inner = np.frombuffer((tmp_path / "inner.sru").read_bytes(), np.uint8)
    cells = np.concatenate([noise(400_000, "uint8", 1), inner])
    sruar("create", "a.sru", sruar.save("outer.npy", cells), "--level", "fast")
    sruar("protect", "a.sru")
    archive = tmp_path / "a.sru"
    assert inner[-300:].tobytes() in archive.read_bytes()
    original = digest(archive)
    overwrite(archive, 0, 500)
    overwrite(archive, archive.stat().st_size - 500, 500)
    sruar("repair", "a.sru", "-o", "new.sru")
    assert digest(tmp_path / "new.sru") == original
