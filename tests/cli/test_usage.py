"""The manners of the command line: options, help, messages, signals and terminals."""

import bz2
import hashlib
import json
import os
import pty
import re
import signal
import subprocess
import time

import numpy as np
import pytest
from cells import noise, npy_bytes

COMMANDS = "create append add list extract verify repair protect index inspect".split()  # noqa: SIM905


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(sruar, command):
    assert f"\n  {command} " in sruar("--help").stdout.decode()
    text = sruar(command, "--help").stdout.decode()
    assert f"sruar {command} " in text.split("Example:")[1]
    assert max(map(len, text.splitlines())) <= 100
    assert sruar("help", command).stdout.decode() == text
    sruar.refuses(command, status=2)
    assert "--nonsense" in sruar.refuses(command, "a.sru", "--nonsense", status=2)


def test_version_and_no_command(sruar):
    assert re.fullmatch(rb"sruar \d+\.\d+\.\d+\n", sruar("--version").stdout)
    assert b"Usage" in sruar(status=2).stderr
    assert "frobnicate" in sruar.refuses("frobnicate", status=2)


@pytest.mark.parametrize(
    "words",
    [
        *("--level quick", "--level", "--level fast --level best", "--stack=yes", "--threads x"),
        *("--phi 1", "--phi 0", "--phi 0.5x", "--phi 0.12345678901", "--block 2", "--parity 101"),
        *("--profile exact --block 0", "--tile 0,4", "--tile 4", "--tile 4,,4", "--axis x"),
        *("--shape 3,4", "--shape 3,4 --dtype V2", "--shape -1,-1 --dtype u1", "--memory-limit 1X"),
        *("--attr novalue", "--attr =1", "--attr a:uint8=256", "--attr a:int8=1.5", "--name="),
        *("--attr a:float32=1e99", "--stack x.npy", "- -"),
    ],
)
def test_wrong_usage_of_create(sruar, words):
    sruar.refuses("create", "a.sru", sruar.save("x.npy", noise((3, 4))), *words.split(), status=2)


@pytest.mark.parametrize(
    "words",
    [
        *("append x.npy", "append --name x x.npy --tile 2,2", "append --name x --grow x.npy y.npy"),
        *("extract x", "extract -o o.npy", "extract x y -o o.npy", "extract x -o o.npy -C d"),
        *("extract x -o o.unknown", "extract x -o o --format unknown", "extract -C d --region 1"),
        *("extract x -o o.npy --commit 0", "index extra"),
    ],
)
def test_wrong_usage_of_an_archive(sruar, words):
    sruar("create", "a.sru", *(sruar.save(name, noise((3, 4))) for name in ["x.npy", "y.npy"]))
    command, *rest = words.split()
    sruar.refuses(command, "a.sru", *rest, status=2)


def test_options_come_anywhere(sruar, tmp_path):
    array = noise((5, 4))
    sruar.save("-x.npy", array)
    sruar("--threads", 1, "create", "-mfirst", "a.sru", "--name=x", "--", "-x.npy")
    sruar("extract", "--region", "-2:", "-oout.npy", "a.sru", "x")
    assert np.array_equal(np.load(tmp_path / "out.npy"), array[-2:])
    assert sruar.json("list", "--log", "a.sru")["commits"][0]["message"] == "first"


def test_stats_end_standard_error_even_after_a_failure(sruar, tmp_path):
    stats = sruar.stats("create", "a.sru", sruar.save("x.npy", noise((5, 4))))
    assert (stats["cells_encoded"], stats["cells_decoded"]) == (20, 0)
    assert stats["bytes_written"] == (tmp_path / "a.sru").stat().st_size
    assert sruar.stats("extract", "a.sru", "-o", "out.npy")["cells_decoded"] == 20
    assert sruar.stats("extract", "a.sru", "-o", "out.npy", status=3)["bytes_written"] == 0


def test_names_cannot_forge_lines(sruar):
    sruar.save("x.npy", noise((2,)))
    sruar("create", "a.sru", "x.npy", "--name", "é\n\x1b[2J\\", "-m", b"two\nlines\xff")
    text = sruar("list", "a.sru", "--log").stdout.decode()
    assert "é\\n\\x1b[2J\\\\ " in text and "two\\nlines\\xff" in text and "\x1b" not in text
    listing = sruar.json("list", "a.sru", "--log")
    assert listing["members"][0]["name"] == "é\n\x1b[2J\\"
    assert listing["commits"][0]["message"] == "two\nlines\\xff"
    assert "no\\nfile" in sruar.refuses("append", "a.sru", "no\nfile")


def test_messages_never_land_in_the_archive(sruar):
    sruar("create", "a.sru", sruar.save("x.npy", noise((2, 3))))
    sruar.save("bad.npy", noise((5,)))
    before = sruar.contents()
    sruar("append", "a.sru", "x.npy", "bad.npy", status=3, preexec_fn=lambda: os.closerange(0, 3))
    assert sruar.contents() == before


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_rolls_back_while_a_pipe_stalls(sruar, tmp_path, number, threads):
    array = noise((4000, 30, 20))
    sruar("create", "a.sru", sruar.save("x.npy", array[:2]), "--tile=8,16,16", "--level=fast")
    before, deadline = sruar.contents(), time.monotonic() + 120
    with sruar.start(
        *("append", "a.sru", "-", "--threads", threads),
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as process:
        process.stdin.write(npy_bytes(array)[:-100])
        process.stdin.flush()
        while (tmp_path / "a.sru").stat().st_size == len(before[tmp_path / "a.sru"]):
            assert time.monotonic() < deadline
            time.sleep(0.01)
        process.send_signal(number)
        assert process.wait(120) == -number
        assert process.stderr.read() == b"sruar: interrupted; nothing was committed\n"
    assert sruar.contents() == before


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("number", [signal.SIGPIPE, signal.SIGTERM])
def test_extract_ends_when_its_reader_leaves_or_stalls(sruar, number, threads):
    sruar.save("x.npy", noise((4000, 30, 20)))
    sruar("create", "a.sru", "x.npy", "--tile=8,16,16", "--level=fast")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with sruar.start("extract", "a.sru", "-o", "-", "--threads", threads, **pipes) as process:
        process.stdout.read(1000)
        if number == signal.SIGPIPE:
            process.stdout.close()
        else:
            process.send_signal(number)
        assert process.wait(120) == -number
        assert bool(process.stderr.read()) == (number != signal.SIGPIPE)


@pytest.mark.parametrize(("terminal", "quiet"), [(True, False), (True, True), (False, False)])
def test_progress_is_for_terminals(sruar, terminal, quiet):
    data = npy_bytes(noise((6000, 30, 20)))
    ours, theirs = pty.openpty() if terminal else os.pipe()
    words = ["create", "a.sru", "-", "--tile=8,16,16", "--level=fast", "--threads=1", "--stats"]
    with sruar.start(*words, *["-q"] * quiet, stdin=subprocess.PIPE, stderr=theirs) as process:
        process.stdin.write(data[:5_000_000])
        time.sleep(0.6)
        process.stdin.write(data[5_000_000:])
    assert process.returncode == 0
    shown = b""
    while not shown.endswith(b"\n"):
        shown += os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    assert (b"storing" in shown) == (terminal and not quiet)
    assert json.loads(shown.split(b"\x1b[K")[-1])["cells_encoded"] == 6000 * 600


def test_every_source_has_a_hash_unless_the_commit_gives_its_bytes(sruar):
    def hashes(archive):
        commits = json.loads(sruar("list", archive, "--log", "--json").stdout)["commits"]
        return [source["sha256"] for commit in commits for source in commit["sources"]]

    def digest(name):
        return hashlib.sha256((sruar.folder / name).read_bytes()).hexdigest()

    cells = np.arange(1100 * 1000, dtype="<u2").reshape(1100, 1000)
    others = {"big.npy": cells.astype(">u2"), "f.npy": cells.T, "small.npy": cells[:1000]}
    for name, array in (others | {"plain.npy": cells}).items():
        sruar.save(name, array)
    sruar("create", "a.sru", "plain.npy", *others)
    sruar("append", "a.sru", "--name", "plain", "plain.npy")
    assert sorted(hashes("a.sru")[:4], key=str) == sorted([None, *map(digest, others)], key=str)
    assert hashes("a.sru")[4] == digest("plain.npy")
    sruar("extract", "a.sru", "plain", "--commit", 1, "-o", "back.npy")
    assert digest("back.npy") == digest("plain.npy")
    for options in ["--stack"], ["plain.npy"]:
        sruar("create", "b.sru", "--force", "--name", "x", "plain.npy", *options)
        assert set(hashes("b.sru")) == {digest("plain.npy")}


def test_letters_join_and_a_forgotten_value_takes_no_option(sruar, tmp_path):
    array = noise((5, 4))
    sruar("create", "a.sru", sruar.save("x.npy", array), "-qfm", "first", "-qq")
    assert sruar.json("list", "--log", "a.sru")["commits"][0]["message"] == "first"
    for words in ["-fo", "out.npy"], ["-fo=out.npy"], ["-qfoout.npy"]:
        sruar("extract", "a.sru", *words)
        assert np.array_equal(np.load(tmp_path / "out.npy"), array)
        (tmp_path / "out.npy").write_bytes(b"")
    for words in ["-o", "--force"], ["-fo"], ["-o", ""], ["-o", "new/"], ["-C", ""], ["-fz"]:
        sruar.refuses("extract", "a.sru", *words, status=2)


@pytest.mark.parametrize("force", [[], ["--force"]])
def test_a_forgotten_archive_costs_no_input(sruar, tmp_path, force):
    (tmp_path / "x.raw").write_bytes(bytes(12))
    sruar.save("y.npy", noise((3, 4)))
    for first in "x.raw", sruar.save("x.npy", noise((3, 4))):
        for rest in [], ["y.npy"]:
            line = sruar.refuses("create", first, *rest, *force)
            assert "comes first" in line and "--force" not in line
    sruar("create", "unusual.name", "x.npy")
    sruar("create", "unusual.name", "y.npy", "--force")


@pytest.mark.parametrize(
    ("words", "status", "advice"),
    [
        ("append x.npy a.sru", 3, "the archive comes first"),
        ("append a.sru rain x.npy", 3, "--name rain"),
        ("append a.sru --stack x.npy", 3, "leave out --stack"),
        ("append a.sru x.npy.bz2", 3, "bzcat"),
        ("add b.sru --from x.tar", 3, "--create"),
        ("extract a.sru -o all.tar.gz", 2, "--format tar"),
        ("inspect a.sru snow", 3, "only x"),
    ],
)
def test_first_mistakes_get_advice(sruar, tmp_path, words, status, advice):
    sruar("create", "a.sru", sruar.save("x.npy", noise((3, 4))))
    (tmp_path / "x.npy.bz2").write_bytes(bz2.compress(npy_bytes(noise((3, 4)))))
    assert advice in sruar.refuses(*words.split(), status=status)
