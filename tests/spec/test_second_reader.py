"""spec/reader.py as a command, on archives that the current tool writes, and on spoilt ones."""

import ast
import io
import shutil
import sys

import numpy as np
import pytest
from spec_support import SPEC, bench, builder, cells, path_of, reader, run, spoilt, tool_path

READER = sys.executable, SPEC / "reader.py"
EXAMPLE = path_of("good-example")
EXAMPLE_CELLS = [[1, 2, 3], [4, 5, 600]]


def test_an_array_comes_out_as_npy_and_a_file_as_its_bytes(tmp_path):
    done = run(*READER, EXAMPLE, "a", "-o", tmp_path / "a.npy")
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
    assert np.load(tmp_path / "a.npy").tolist() == EXAMPLE_CELLS
    assert [path.name for path in tmp_path.iterdir()] == ["a.npy"]
    assert run(*READER, path_of("good-example-file"), "f", "-o", "-").stdout == builder.TEXT


@pytest.mark.parametrize(
    ("words", "status"),
    [
        ([path_of("bad-piece-hash"), "a"], 1),
        ([EXAMPLE], 2),
        ([EXAMPLE, "a", "--commit", "0"], 2),
        ([EXAMPLE, "a", "--commit", "2"], 3),
        ([EXAMPLE, "two\nlines"], 3),
        ([path_of("unsupported-model"), "a"], 3),
        ([path_of("absent"), "a"], 3),
    ],
)
def test_a_failure_is_one_line_and_leaves_the_output_alone(words, status, tmp_path):
    output = tmp_path / "output"
    output.write_bytes(b"as before")
    done = run(*READER, *words, "-o", output)
    assert done.returncode == status
    assert done.stderr.startswith(b"reader.py: ") and done.stderr.count(b"\n") == 1
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == {output: b"as before"}


def test_outputs_that_cannot_be_written(tmp_path):
    archive = shutil.copy(EXAMPLE, tmp_path / "copy.sru")
    for output in archive, tmp_path, tmp_path / "absent" / "a.npy", "/dev/full":
        assert reader.main([str(archive), "a", "-o", str(output)]) == 3
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [EXAMPLE.read_bytes()]


def test_it_imports_nothing_of_the_library():
    imported = set()
    for path in [SPEC / "reader.py", *SPEC.glob("reading/**/*.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                imported.add(node.module.partition(".")[0])
    assert imported - sys.stdlib_module_names == {"reading", "numpy", "xxhash", "zstandard"}
    assert not imported & {"sqlite3", "ctypes", "subprocess"}


def random_cells(random):
    shapes = [
        (40, 50),
        (4, 34, 36),
        (4, 2, 16, 17),
        (3, 5, 12, 14),
        (150, 9),
        (2, 900),
        (30, 30, 3),
    ]
    shape = shapes[random.integers(len(shapes))]
    dtype = random.choice(["u1", "i2", "u4", "i8", "f2", "f4", "f8", "c8"])
    field = cells.waves(random, shape, 100, random.choice([0.3, 3]))
    labels = cells.regions(random, shape, cells.noise(random, (random.choice([2, 6, 50]),), dtype))
    blocks = cells.mosaic(random, shape, cells.noise(random, (2, 16, 16), dtype))
    choices = [field.astype(dtype), cells.with_holes(random, field.astype(dtype), 255), labels]
    return [*choices, np.where(field > 90, blocks, labels)][random.integers(4)]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "option", ["--level=fast", "--level=default", "--level=best", "--profile=exact"]
)
def test_fresh_archives(option, seed, tmp_path):
    """An array that grows on each axis in turn, read at its first commit and its last."""
    writer = bench.Bench(tool_path(), tmp_path, seed=[seed, *option.encode()])
    whole = random_cells(writer.random)
    sides = [side // 2 for side in whole.shape]
    writer.append("a", whole[tuple(map(slice, sides))], option)
    writer.remember("a")
    for axis in writer.random.permutation(whole.ndim):
        sides[axis] = whole.shape[axis]
        writer.grow("a", whole[tuple(map(slice, sides))])
    for read in writer.vector().reads:
        words = [tmp_path / bench.ARCHIVE, "a", "-o", tmp_path / "read.npy"]
        assert reader.main([*map(str, words), f"--commit={read.commit or writer.commits}"]) == 0
        result = np.load(tmp_path / "read.npy")
        assert (result.shape, result.dtype) == (read.result.shape, read.result.dtype)
        assert result.tobytes() == read.result.tobytes()


def content(path):
    data = path.read_bytes()
    return np.load(io.BytesIO(data)).tobytes() if data.startswith(b"\x93NUMPY") else data


@pytest.mark.parametrize(
    ("vector", "member"),
    [
        ("good-example", "a"),
        ("good-example-word", "a"),
        ("good-example-recipe", "f"),
        ("good-shapes-exact", "line"),
    ],
)
def test_a_changed_byte_under_right_checksums_gives_no_wrong_cells(vector, member, tmp_path):
    sound = path_of(vector).read_bytes()
    archive, output = tmp_path / "spoilt.sru", tmp_path / "output"
    assert reader.main([str(path_of(vector)), member, "-o", str(output)]) == 0
    expected = content(output)
    random = np.random.default_rng(0)
    records = list(spoilt.records(sound))
    for _ in range(150):
        offset, kind, body = records[random.integers(len(records))]
        changed = bytearray(body)
        changed[random.integers(len(body))] ^= 1 << int(random.integers(8))
        record = builder.framed(sound[12:20], offset, kind, bytes(changed))
        archive.write_bytes(sound[:offset] + record + sound[offset + len(record) :])
        status = reader.main([str(archive), member, "-o", str(output)])
        assert status in (1, 3) or content(output) == expected
