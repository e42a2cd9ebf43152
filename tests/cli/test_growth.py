"""What appends and reads cost, in bytes and in memory, as an archive grows."""

import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pytest
from cells import noise, npy_bytes, ramp


@pytest.mark.parametrize("axis", [0, 1, 2])
def test_an_append_leaves_old_bytes_alone(sruar, tmp_path, axis):
    array = noise((40, 300, 310)) % 64
    path = tmp_path / "a.sru"
    sruar("create", path, sruar.save("x.npy", array), "--parity", 0)
    for seed, sidecar in enumerate([True, True, False, True]):
        before = path.read_bytes()
        if not sidecar:
            (tmp_path / "a.sru.idx").unlink()
        new = noise(np.take(array, [0], axis).shape, seed=seed + 1) % 64
        stats = sruar.stats("append", path, sruar.save("new.npy", new), "--axis", axis)
        array = np.concatenate([array, new], axis)
        assert path.read_bytes().startswith(before)
        assert stats["cells_encoded"] == new.size
        assert not sidecar or (stats["cells_decoded"] == 0 and stats["bytes_read"] <= 64 << 10)
    sruar.holds(array, path)


def test_index_restores_cheap_appends_and_the_tables(sruar, tmp_path):
    sruar("create", "a.sru", sruar.save("x.npy", noise((5, 200, 200)) % 2))
    (tmp_path / "a.sru.idx").unlink()
    before = sruar.contents()
    sruar("index", "a.sru")
    assert sruar.contents() == before
    stages = sruar.json("list", "a.sru")["members"][0]["stages"]
    with closing(sqlite3.connect(tmp_path / "a.sru.idx")) as sidecar:
        assert sidecar.execute("SELECT count(*) FROM stages WHERE member = 'x'").fetchone() == (
            len(stages),
        )
        assert sidecar.execute("SELECT max(commit_number) FROM checkpoints").fetchone() == (1,)
    assert sruar.stats("append", "a.sru", "x.npy")["cells_decoded"] == 0


def test_grow_codes_only_the_new_cells(sruar):
    array = noise((50, 60, 70)) % 8
    sruar("create", "a.sru", sruar.save("x.npy", array[:30, :45, :33]), "--tile", "16,16,16")
    stats = sruar.stats("append", "a.sru", "--grow", sruar.save("x.npy", array))
    assert (stats["cells_encoded"], stats["cells_decoded"]) == (array.size - 30 * 45 * 33, 0)
    sruar.holds(array, "a.sru")


def test_a_long_history_is_listed_in_few_reads(sruar, tmp_path):
    sruar("create", "a.sru", sruar.save("row.npy", noise((1, 8))), "--parity", 0)
    for _ in range(300):
        sruar("append", "a.sru", "row.npy", "--threads", 1)
    (tmp_path / "a.sru.idx").unlink()
    assert sruar.stats("list", "a.sru")["reads"] <= 100
    sruar.holds(noise((1, 8)).repeat(301, 0), "a.sru")


def test_writers_that_race_to_create_all_get_in(sruar):
    def append(number):
        frame = sruar.save(f"{number}.npy", np.full((3,), number))
        sruar("append", "a.sru", "--create", "--name", "x", "--stack", frame)

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(append, range(16)))
    assert sorted(sruar.read("a.sru")[:, 0]) == list(range(16))


def test_a_window_or_an_early_stage_reads_little(sruar, tmp_path):
    array = noise((8192, 8192), "uint8") % 4
    sruar("create", "a.sru", "-", "--parity=0", input=npy_bytes(array))
    stage = sruar.json("list", "a.sru")["members"][0]["stages"][0]
    corner = array[tuple(map(slice, stage["extent"]))]
    window = array[5000:5064, 3100:3164]
    for option, expected in [
        ("--region=5000:5064,3100:3164", window),
        (f"--stage={stage['k']}", corner),
    ]:
        stats = sruar.stats("extract", "a.sru", option, "-o", "/dev/null")
        assert stats["bytes_read"] <= 0.05 * (tmp_path / "a.sru").stat().st_size
        sruar.holds(expected, "a.sru", option)


def peak_bytes(sruar, *words, feed=None):
    """The most memory that a command held, by GNU time: a child of this process would start with
    this process's peak."""
    command = ["/usr/bin/time", "-f", "%M", *sruar.words([*words, "--threads=2"])]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=sruar.folder, **pipes) as process:
        for data in feed or []:
            process.stdin.write(data)
        messages = process.communicate()[1]
    assert process.returncode == 0, messages
    return int(messages) << 10


@pytest.mark.parametrize("shape", [(765, 700), (2048, 2048)])
@pytest.mark.parametrize("megabytes", [120, 1200])
def test_memory_does_not_grow_with_the_frames(sruar, sanitized, shape, megabytes):
    if sanitized:
        pytest.skip("ASan's own memory hides the tool's")
    frame = ramp(shape) // 4096
    count = megabytes * 10**6 // frame.nbytes
    raw = ["--shape", f"{count},{shape[0]},{shape[1]}", "--dtype=uint16", "--level=fast"]
    stack = ["--name=x", "--stack", "--level=fast", *[sruar.save("x.npy", frame)] * count]
    assert peak_bytes(sruar, "create", "a.sru", "-", *raw, feed=[frame.data] * count) <= 256 << 20
    assert peak_bytes(sruar, "create", "b.sru", *stack) <= 256 << 20
    assert peak_bytes(sruar, "extract", "a.sru", "-o", "-") <= 256 << 20
    sruar.holds(frame, "a.sru", "--region=-1")
