"""No sidecar, however wrong, leads to wrong cells in a read or in the next append."""

import contextlib
import random
import shutil
import sqlite3

import numpy as np
import pytest
from conftest import Tool


def series(seed):
    """Frames with recurring blocks, so that there are words, and with noise of their own."""
    rng = np.random.default_rng(seed)
    cells = np.tile(rng.integers(0, 200, (16, 16), dtype=np.uint16), (4, 4, 6))
    cells[:, :, 64:] = rng.integers(0, 9, (4, 64, 32))
    return cells


def square(seed):
    return (np.random.default_rng(seed).random((60, 60)) < 0.1).astype(np.uint8)


class History:
    """Grows a bounded and an exact array by one step at a time."""

    def __init__(self, sruar, archive, seed=0):
        self.sruar, self.archive = sruar, archive
        self.series, self.square = series(seed), square(seed)

    def grow(self, step):
        frame = self.sruar.save("frame.npy", self.series[step : step + 1])
        side = 15 * (step + 1)
        cube = self.sruar.save("cube.npy", self.square[:side, :side])
        first = ["--create", "--tile", "8,64,48"] if step == 0 else []
        self.sruar("append", self.archive, frame, "--name", "series", *first)
        first = ["--create", "--profile", "exact"] if step == 0 else ["--grow"]
        self.sruar("append", self.archive, cube, "--name", "square", *first)

    def check(self, steps):
        side = 15 * steps
        self.sruar.holds(self.series[:steps], self.archive, "series")
        self.sruar.holds(self.square[:side, :side], self.archive, "square")


@pytest.fixture(scope="module")
def made(tool_path, tmp_path_factory):
    """A folder with a.sru after three steps, and other sidecars that might be taken for its own."""
    sruar = Tool(tool_path, tmp_path_factory.mktemp("sidecars"))
    folder = sruar.folder
    history, foreign = History(sruar, "a.sru"), History(sruar, "foreign.sru", 1)
    for step in range(3):
        if step == 2:
            shutil.copy(folder / "a.sru", folder / "fork.sru")
            shutil.copy(folder / "a.sru.idx", folder / "stale.sru.idx")
        history.grow(step)
        foreign.grow(step)
    fork = History(sruar, "fork.sru")
    fork.series[2, 0, 70] ^= 1
    fork.square[40, 40] ^= 1
    fork.grow(2)
    shutil.copy(folder / "a.sru", folder / "ahead.sru")
    History(sruar, "ahead.sru").grow(3)
    return folder


def survives(sruar, made, spoil):
    """Reads and appends beside a spoilt sidecar, and reads the result without any."""
    sidecar = sruar.folder / "a.sru.idx"
    shutil.copy(made / "a.sru", sruar.folder)
    shutil.copy(made / "a.sru.idx", sidecar)
    spoil(sidecar)
    history = History(sruar, "a.sru")
    history.check(3)
    history.grow(3)
    sidecar.unlink(missing_ok=True)
    history.check(4)


@pytest.mark.parametrize("other", ["stale", "foreign", "fork", "ahead"])
def test_another_sidecar(sruar, made, other):
    def spoil(sidecar):
        shutil.copy(made / f"{other}.sru.idx", sidecar)
        report = sruar.json("verify", "a.sru", status=int(other == "ahead"))
        assert report["sidecar"] == ("ahead" if other == "ahead" else "unusable")

    survives(sruar, made, spoil)


def scramble(sidecar):
    content = bytearray(sidecar.read_bytes())
    rng = random.Random(1)
    for place in rng.sample([i for i, byte in enumerate(content) if byte and i > 4096], 30):
        content[place] ^= 1 << rng.randrange(8)
    sidecar.write_bytes(content)


GARBAGE = {
    "missing": lambda sidecar: sidecar.unlink(),
    "empty": lambda sidecar: sidecar.write_bytes(b""),
    "noise": lambda sidecar: sidecar.write_bytes(random.Random(0).randbytes(9000)),
    "cut": lambda sidecar: sidecar.write_bytes(sidecar.read_bytes()[:9000]),
    "scrambled": scramble,
}


@pytest.mark.parametrize("kind", GARBAGE)
def test_garbage(sruar, made, kind):
    def spoil(sidecar):
        GARBAGE[kind](sidecar)
        assert sruar.json("verify", "a.sru")["sidecar"] != "current"

    survives(sruar, made, spoil)


def nudge(value):
    """Another value of the same type and length."""
    if isinstance(value, bytes) and value:
        middle = len(value) // 2
        return value[:middle] + bytes([value[middle] ^ 1]) + value[middle + 1 :]
    if isinstance(value, str):
        return value.translate(str.maketrans("0123", "1032"))
    return value ^ 1 if isinstance(value, int) else value


def run_sql(sql, fork):
    def spoil(sidecar):
        with contextlib.closing(sqlite3.connect(sidecar)) as database:
            database.create_function("nudge", 1, nudge)
            database.execute("ATTACH ? AS fork", [str(fork)])
            database.executescript(sql)

    return spoil


def test_changes_through_sql(sruar, made):
    with contextlib.closing(sqlite3.connect(made / "a.sru.idx")) as database:
        columns = database.execute(
            "SELECT t.name, c.name FROM sqlite_schema t, pragma_table_info(t.name) c "
            "WHERE t.type = 'table'"
        ).fetchall()
    tables = sorted({table for table, _ in columns})
    changes = [f'UPDATE OR REPLACE main.{t} SET "{c}" = nudge("{c}")' for t, c in columns]
    changes += [f"DELETE FROM main.{t}" for t in tables]
    # Rows that are well formed, and true of another history.
    changes += [
        f"DELETE FROM main.{t}; INSERT INTO main.{t} SELECT * FROM fork.{t}" for t in tables
    ]
    changes += [
        "DROP TABLE main.pieces",
        "DROP TABLE main.open_tiles; CREATE VIEW main.open_tiles AS WITH RECURSIVE forever(n) AS "
        "(SELECT 1 UNION ALL SELECT n + 1 FROM forever) SELECT n, n, n, n, n FROM forever",
    ]
    assert {"open_tiles", "snapshots", "pieces"} <= set(tables)
    for sql in changes:
        print(sql)
        survives(sruar, made, run_sql(sql, made / "fork.sru.idx"))
