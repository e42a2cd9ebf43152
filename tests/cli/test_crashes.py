"""Real kills, a full disk, and writers and readers at the same time."""

import random
import resource
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

from cells import noise

KILLS = 200


def frame(number, side=64):
    """Noise that names itself in its first cell."""
    cells = noise((1, side, side), "uint32", number)
    cells[0, 0, 0] = number
    return cells


def numbers_in(sruar, side=64):
    """The frames' numbers, after demanding that each frame is whole."""
    cells = sruar.read("a.sru")
    numbers = cells[:, 0, 0].tolist()
    assert all((cells[i] == frame(number, side)).all() for i, number in enumerate(numbers))
    return numbers


def kill_append(sruar, archive, name, rng):
    """Kills an append before it writes, or just after the archive's length has changed."""
    length = archive.stat().st_size
    process = sruar.start("append", "a.sru", name, stderr=subprocess.DEVNULL)
    if rng.random() < 0.2:
        time.sleep(rng.random() * 0.01)
    else:
        for _ in range(rng.choice([1, 1, 2, 3])):
            while archive.stat().st_size == length and process.poll() is None:
                time.sleep(1e-5)
            length = archive.stat().st_size
    process.kill()
    return process.wait()


def test_kills_leave_the_old_commit_or_the_new(sruar, tmp_path):
    rng = random.Random(1)
    sruar("create", "a.sru", sruar.save("x.npy", frame(0)), "--level", "fast")
    held, kills, number = [0], 0, 0
    while kills < KILLS:
        number += 1
        assert number < 20 * KILLS, "the appends outrun the kills"
        status = kill_append(sruar, tmp_path / "a.sru", sruar.save("x.npy", frame(number)), rng)
        assert status in (0, -signal.SIGKILL)
        kills += status != 0
        (member,) = sruar.json("list", "a.sru")["members"]
        assert member["shape"][0] in (len(held) + (status == 0), len(held) + 1)
        held += [number] * (member["shape"][0] - len(held))
    assert numbers_in(sruar) == held
    sruar("append", "a.sru", sruar.save("x.npy", frame(0)))
    sruar("verify", "a.sru")
    assert numbers_in(sruar) == [*held, 0]


def test_a_full_disk_leaves_the_archive_as_it_was(sruar, tmp_path):
    sruar("create", "a.sru", sruar.save("x.npy", frame(0, 400)), "--level", "fast")
    before = (tmp_path / "a.sru").read_bytes()
    sruar("append", "a.sru", sruar.save("x.npy", frame(1, 400)))
    length = (tmp_path / "a.sru").stat().st_size
    (tmp_path / "a.sru").write_bytes(before)
    (tmp_path / "a.sru.idx").unlink()
    sruar("index", "a.sru")
    # In the data, in the parity, and in the commit's second copy.
    for limit in [len(before) + 1, len(before) + 300_000, length - 20_000, length - 30]:

        def fill_disk(limit=limit):
            resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))

        sruar.refuses("append", "a.sru", "x.npy", preexec_fn=fill_disk)
    sruar("append", "a.sru", "x.npy")
    assert numbers_in(sruar, 400) == [0, 1]


def test_each_of_eight_writers_lands_once_while_readers_look_on(sruar):
    writers, appends = 8, 6

    def write(writer):
        for number in range(writer * appends, (writer + 1) * appends):
            name = sruar.save(f"{writer}.npy", frame(number))
            assert sruar("append", "a.sru", name, "--create", "--name", "a").stderr == b""

    with ThreadPoolExecutor(writers) as pool:
        work = [pool.submit(write, writer) for writer in range(writers)]
        while not all(job.done() for job in work):
            if (sruar.folder / "a.sru").exists():
                assert sruar("verify", "a.sru").stderr == b""
                assert sruar("list", "a.sru").stderr == b""
                numbers_in(sruar)
            time.sleep(0.001)
        for job in work:
            job.result()
    assert sorted(numbers_in(sruar)) == list(range(writers * appends))
    assert sruar.json("verify", "a.sru")["sidecar"] == "current"


def test_a_live_writers_bytes_are_no_tail_until_it_dies(sruar, tmp_path):
    archive = tmp_path / "a.sru"
    sruar("create", "a.sru", sruar.save("x.npy", frame(0, 512)), "--tile", "1,512,512")
    length = archive.stat().st_size
    words = ["-", "--dtype", "uint32", "--shape", "1000,512,512", "--level", "fast", "--threads", 1]
    with sruar.start("append", "a.sru", *words, stdin=subprocess.PIPE, bufsize=0) as writer:
        try:
            while archive.stat().st_size == length:
                writer.stdin.write(frame(1, 512).tobytes())
            assert sruar("verify", "a.sru").stderr == b""
            assert sruar("list", "a.sru").stderr == b""
            assert numbers_in(sruar, 512) == [0]
        finally:
            writer.kill()
    assert b"interrupted" in sruar("verify", "a.sru", status=1).stderr
    assert b"moved" in sruar("append", "a.sru", "x.npy").stderr
    assert numbers_in(sruar, 512) == [0, 0]
