"""Both readers against every test vector, and the vectors against the format."""

import hashlib
import shutil
import sys

import pytest
from spec_support import (
    GOOD,
    NAMES,
    ROWS,
    SPEC,
    VECTORS,
    found,
    make_vectors,
    notes,
    path_of,
    reader,
    records,
    request,
    run,
    spoilt,
    table,
    tool_path,
)

JOINS = ["fresh", "planes", "rows", "columns"]
NUMBERS = ["unsigned", "signed", "float"]
TYPES = "b1 i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8 c8 c16 M8[D] m8[25ms] m8 S3 U2"


def each(pattern, *choices):
    """The pattern with every combination of the choices filled in."""
    if not choices:
        return {pattern}
    firsts = (pattern.replace("{}", str(choice), 1) for choice in choices[0])
    return {note for first in firsts for note in each(first, *choices[1:])}


# What the second reader must have met in good vectors that it read correctly.
WHOLE_FORMAT = set().union(
    each("record {}", ["commit", "piece", "table", "words", "stages", "manifest", "content"]),
    each("type {}", TYPES.split()),
    each("rank {}", [0, 1, 2, 3, 4, 16]),
    each("level {}", range(3)),
    each("table form {}", range(2)),
    each("packing method {}", range(2)),
    {"profile 0 alone", "profile 1 alone", "profile 1 with a fixed k"},
    {"skipped entry", "growth on several axes at once"},
    # Pieces and words
    each("plane map join {}", JOINS),
    each("label of a {}", ["value", "word"]),
    each("parent of {} k", ["the same", "a smaller"]),
    {"shell map", "batches in an earlier stages record"},
    # Literals
    each("model {} with covered blocks", range(5)),
    each("model {} join {}", range(1, 5), JOINS),
    each("model {} for {}", [0, 2, 3, 4], NUMBERS),
    each("model {} for opaque", [0, 1, 3]),
    each("model {} for label", [0, 3, 4]),
    each("filter {}", range(9)),
    {"change of model"},
    # The categorical models
    each("{} template {}", ["hops", "mixed"], range(5)),
    each("{} {}", ["hops", "mixed"], ["toggle", "valued", "many values"]),
    each("{} with {}", ["hops", "mixed"], ["a carried plane", "edge rows", "edge columns"]),
    {"hops to a value by its rank", "recent values full"},
    # The numeric model
    each("numeric method {} join {}", range(2), JOINS),
    each("numeric method {} {} holes", range(2), ["with", "without"]),
    each("numeric form {} for {}", range(2), NUMBERS),
    each("numeric form {} for float", [2, 3]),
    each("numeric known cell in form {} for float", [0, 2, 3]),
    each("numeric known cell in form 0 for {}", ["unsigned", "signed"]),
    {"numeric known cell in form 1 for unsigned"},
    each("numeric {}", ["zeros", "step", "dropped", "steps", "patch", "escape"]),
    each("numeric palette {}", ["replaced", "extended", "forgotten"]),
    each("numeric predictor of {}", ["one class", "several classes"]),
    each("numeric slot {}", range(8)),
    each("numeric period {}", [1, 2, 3, 4, "above 4"]),
    each("numeric kept {}", JOINS[1:]),
    each("numeric folding of {}", ["narrow planes", "long rows", "low planes"]),
    each("numeric {}", ["chunk later", "fewer learners"]),
    each("numeric {}", ["band in a used slot", "biases crowded out"]),
    # Files
    each("manifest type {}", [1, 2, 3]),
    each("place {}", range(3)),
    each("part kind {}", range(4)),
    each("version: {}", ["regular file", "hard link", "symbolic link", "folder", "removal"]),
    each("version: {}", ["FIFO", "character device", "block device"]),
    {"several runs of files"},
)
RECOVERIES = {"header lost", "digests lost"} | each(
    "second copy of {}", ["commit", "words", "stages", "manifest"]
)
MESSAGES = {"no content": ("no member", "no content")}


def test_the_second_reader_runs_all_vectors_and_meets_the_whole_format(tmp_path, capsys):
    """One test, since the vectors prove their coverage only together, and are slow to read."""
    output = tmp_path / "output"
    met = {"good": set(), "bad": set(), "unsupported": set()}
    wrong = []
    for row in ROWS:
        if row.member == table.NONE:
            continue
        notes.met.clear()
        status = reader.main(request(row, output))
        error = capsys.readouterr().err.replace(str(path_of(row.vector)), "")
        explained = any(words in error for words in MESSAGES.get(row.outcome, [row.outcome]))
        if found(row, status, output) != row or (status and not explained):
            wrong.append((row, status, error))
        assert error.count("\n") <= 1
        met[row.vector.partition("-")[0]] |= notes.met
    assert wrong == []
    assert WHOLE_FORMAT - met["good"] == set()
    assert RECOVERIES - met["bad"] == set()


@pytest.mark.parametrize("vector", NAMES)
def test_the_tool_runs(vector, tmp_path):
    output = tmp_path / "output"
    for row in ROWS:
        if row.vector == vector and row.member == table.NONE:
            done = run(tool_path(), "verify", path_of(vector))
            assert str(done.returncode) == row.status, done.stderr
        elif row.vector == vector:
            done = run(tool_path(), "extract", *request(row, output))
            assert found(row, done.returncode, output) == row, done.stderr


def test_good_vectors_hold_every_kind_of_record():
    archives = (path_of(name).read_bytes() for name in GOOD)
    kinds = {kind for archive in archives for _, kind, _ in spoilt.records(archive)}
    assert kinds == {*records.Kind, 0xF0}


def test_the_folder_the_table_and_the_script_agree():
    listed = {row.vector: row.sha256 for row in ROWS if row.member == table.NONE}
    present = {p.stem: hashlib.sha256(p.read_bytes()).hexdigest() for p in VECTORS.glob("*.sru")}
    assert present == listed
    assert make_vectors.NAMES == NAMES
    assert sum(path.stat().st_size for path in VECTORS.iterdir()) < 1_500_000


def test_a_name_says_how_the_whole_vector_fares():
    outcomes = {
        "good": {"done"},
        "bad": {"damaged", "over a limit", "not an archive"},
        "unsupported": {"unsupported"},
    }
    for row in ROWS:
        assert row.member != table.NONE or row.outcome in outcomes[row.vector.partition("-")[0]]


def test_the_script_makes_only_what_is_missing(tmp_path):
    folder = shutil.copytree(VECTORS, tmp_path / "vectors")
    missing = ["bad-byte-in-piece", "good-example", "good-history"]
    for name in missing:
        (folder / f"{name}.sru").unlink()
    done = run(sys.executable, SPEC / "make_vectors.py", "--tool", tool_path(), "--folder", folder)
    assert done.returncode == 0, done.stderr
    # The tool draws an id for each archive; what is built field by field comes out the same.
    changed = [n for n in NAMES if (folder / f"{n}.sru").read_bytes() != path_of(n).read_bytes()]
    assert changed == ["bad-byte-in-piece", "good-history"]
    rows = table.load(folder / "expected.tsv")
    assert [row[:7] for row in rows if row.member != table.NONE] == [
        row[:7] for row in ROWS if row.member != table.NONE
    ]
    assert {row.vector for row in set(rows) - set(ROWS)} == set(changed)
