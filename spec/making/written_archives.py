"""Good vectors that the tool writes, for types, profiles, histories, parity and files."""

import io
import tarfile
from collections.abc import Callable

import numpy as np

from .bench import Bench, tar_member
from .cells import Array, mosaic, noise, waves

NUMBERS = ["i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f2", "f4", "f8", "c8", "c16"]
OTHERS = {"bool": "?", "date": "M8[D]", "span": "m8[25ms]", "count": "m8", "S": "S3", "U": "U2"}


def of_every_type(bench: Bench, shape: tuple[int, ...]) -> dict[str, Array]:
    """Three values of any bits for each type, in blocks that recur."""
    arrays = {}
    for name, dtype in ({name: name for name in NUMBERS} | OTHERS).items():
        values = np.array(["", "é", "日本"]) if name == "U" else noise(bench.random, (3,), dtype)
        arrays[name] = values[mosaic(bench.random, shape, bench.random.integers(3, size=(2, 2, 2)))]
    return arrays


def types(bench: Bench) -> None:
    bench.create(of_every_type(bench, (6, 7)))


def types_exact(bench: Bench) -> None:
    bench.create(of_every_type(bench, (9, 9)), "--profile=exact")


def types_numeric(bench: Bench) -> None:
    def field() -> Array:
        return waves(bench.random, (2, 16, 16), 60, 0.5).round()

    arrays = {name: field().astype(name) for name in NUMBERS}
    arrays |= {name: (field() + 1j * field()).astype(name) for name in ("c8", "c16")}
    bench.create(arrays | {"date": field().astype("i8").astype("M8[s]")})


def shaped(bench: Bench) -> dict[str, Array]:
    shapes = {
        "scalar": (),
        "line": (40,),
        "empty": (3, 0, 2),
        "pixels": (17, 18, 3),
        "rank-16": (2, 1, 1, 2) * 4,
    }
    arrays = {name: noise(bench.random, shape, "u1") for name, shape in shapes.items()}
    return arrays | {"complex-line": noise(bench.random, (5,), "c8")}


def shapes(bench: Bench) -> None:
    bench.create(shaped(bench))


def shapes_exact(bench: Bench) -> None:
    bench.create(shaped(bench), "--profile=exact")


def many_tiles(bench: Bench) -> None:
    bench.create({"a": noise(bench.random, (49, 47), "u1")}, "--tile=2,2")


def words(bench: Bench) -> None:
    """A dictionary that grows in several commits, of cells, complex elements and strings."""
    blocks = waves(bench.random, (6, 16, 16), 40, 3).astype("u1")
    for first in 0, 2, 4:
        bench.append("a", mosaic(bench.random, (2, 50, 70), blocks[: first + 2]))
    cells = mosaic(bench.random, (64, 64), blocks[:2])
    bench.append("complex", (cells * (1 + 2j)).astype("c8"))
    bench.append("strings", cells.astype("S3"))


def exact(bench: Bench) -> None:
    random = bench.random
    arrays = {
        "line": random.random(700) < 0.2,
        "square": random.random((61, 61)) < 0.04,
        "cube": random.random((15, 17, 19)) < 0.01,
    }
    bench.create(arrays, "--profile=exact")


def exact_grown(bench: Bench) -> None:
    whole = (bench.random.random((70, 64)) < 0.03).astype("u2")
    bench.append("a", whole[:9, :9], "--profile=exact", "--phi=0.3", "--tile=32,32")
    for height, width in (20, 20), (21, 33), (40, 40), (55, 50):
        bench.grow("a", whole[:height, :width])
    bench.remember("a")
    bench.append("a", whole[55:, :50])
    bench.append("a", whole[:, 50:], axis=1)


def algorithm_2(bench: Bench) -> None:
    cells = mosaic(bench.random, (32, 35), noise(bench.random, (5, 3, 3), "u1"))
    bench.append_in_parts("fixed", cells, 2, "--profile=exact", "--block=3")
    bench.append("auto", bench.random.random((40, 40)) < 0.1, "--profile=exact", "--block=auto")


def history(bench: Bench) -> None:
    whole = waves(bench.random, (7, 30, 34), 90, 0.4).astype("u1")
    bench.append("a", whole[:2, :12, :12], "--tile=4,16,16", "--attr=units=mm", "-m", "first")
    bench.remember("a", "b")
    bench.append("a", whole[2:3, :12, :12], "--attr=bands=[1, 2.5]", '--attr=names=["r", "g"]')
    bench.append("b", np.arange(5))
    bench.append("a", whole[:3, 12:20, :12], axis=1)
    bench.append("a", whole[:3, :20, 12:15], "--level=best", axis=2)
    bench.remember("a", "b")
    bench.grow("a", whole[:6], "--level=fast")
    bench.remember("a")
    bench.append("a", whole[6:], "--level=default")


def summaries(bench: Bench) -> None:
    """Enough commits for a summary of level 2."""
    bench.add([tar_member("early", b"listed by the first commit alone\n")])
    for commit in range(2, 259):
        bench.append("a" if commit % 50 else "b", np.array([commit], "u2"), "--tile=64")
        if commit in (16, 17, 40, 256, 257):
            bench.remember("a", "early")


def parity(bench: Bench) -> None:
    bench.append("a", noise(bench.random, (50, 60), "u2"))
    bench.commit("protect", "--parity=30")
    bench.append("a", noise(bench.random, (2, 60), "u2"))


def parity_groups(bench: Bench) -> None:
    """A span with more shards than one group has room for."""
    bench.append("a", noise(bench.random, (108_000,), "u1"))
    bench.commit("protect", "--parity=25")


def files(bench: Bench) -> None:
    text = b"".join(b"line %d\n" % i for i in range(200))
    bench.add(
        [
            tar_member("d/empty"),
            tar_member("d/text", text, uid=1000, gid=100, uname="user", gname="group"),
            tar_member("d/hard", type=tarfile.LNKTYPE, linkname="d/text"),
            tar_member("d/soft", type=tarfile.SYMTYPE, linkname="text"),
            tar_member("d/same", text, mtime=-1.25),
            tar_member("d.noise", bench.random.bytes(300), mode=0o755),
            tar_member("größe 日本", b"x"),
            tar_member("folder", type=tarfile.DIRTYPE),
            tar_member("fifo", type=tarfile.FIFOTYPE),
            tar_member("null", type=tarfile.CHRTYPE, devmajor=1, devminor=3),
            tar_member("disk", type=tarfile.BLKTYPE, devmajor=8),
        ]
    )


def files_history(bench: Bench) -> None:
    bench.add([tar_member("d/a", b"below a folder"), tar_member("log", b"0")])
    bench.remember("d/a", "log")
    bench.append("array", np.arange(6))
    for version in range(1, 6):
        bench.add([tar_member("log", b"%d" % version), tar_member(f"new-{version}", b"new")])
        bench.remember("log")
    bench.add([tar_member("d", b"a file in the folder's place")])
    bench.members["d/a"] = "no content"


def files_index(bench: Bench) -> None:
    names = [f"n/{i:04}" for i in range(1100)]
    bench.add(tar_member(name, name.encode() * (i % 100 == 23)) for i, name in enumerate(names))
    bench.members = {names[i]: bench.members[names[i]] for i in (0, 23, 1023, 1024, 1099)}


def files_large(bench: Bench) -> None:
    block = bench.random.bytes(64) * 2**16
    bench.add([tar_member("large", block + bytes(2**22) + b"end")])
    bench.remember("large")
    bench.add([tar_member("large", block + bytes(2**22) + b"a longer end")])


def files_with_cells(bench: Bench) -> None:
    field = waves(bench.random, (64, 80), 900, 3).round()
    blocks = noise(bench.random, (12, 16, 16), "u1")
    arrays = {
        "little.npy": field.astype("<u2"),
        "big.npy": field.astype(">i2"),
        "big-complex.npy": (field[:32] + 1j * field[32:]).astype(">c8"),
        "mosaic.npy": mosaic(bench.random, (160, 160), blocks),
    }
    members = []
    for name, cells in arrays.items():
        npy = io.BytesIO()
        np.save(npy, cells)
        members.append(tar_member(name, npy.getvalue()))
    bench.append("array", np.arange(6))
    bench.add(members)


RECIPES: dict[str, Callable[[Bench], None]] = {
    f"good-{recipe.__name__.replace('_', '-')}": recipe
    for recipe in (
        types,
        types_exact,
        types_numeric,
        shapes,
        shapes_exact,
        many_tiles,
        words,
        exact,
        exact_grown,
        algorithm_2,
        history,
        summaries,
        parity,
        parity_groups,
        files,
        files_history,
        files_index,
        files_large,
        files_with_cells,
    )
}
