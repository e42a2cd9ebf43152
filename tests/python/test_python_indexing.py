"""Indexing agrees with NumPy, decodes only what it needs, and raises where it cannot."""

import numpy as np
import pytest
import sruar
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as npst

seeded = settings(max_examples=100, derandomize=True, deadline=None, database=None)

LAYOUTS = {
    "scalar": ((), ()),
    "line": ((23,), (4,)),
    "empty": ((4, 0), (2, 2)),
    "plane": ((13, 17), (4, 5)),
    "series": ((7, 9, 11), (2, 4, 3)),
    "four": ((3, 4, 5, 3), (2, 2, 2, 3)),
}


def numbered(shape):
    return np.arange(np.prod(shape, dtype=int), dtype="int32").reshape(shape)


@pytest.fixture(scope="module", params=[0, 1 << 20], ids=["uncached", "cached"])
def archive(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("indexing") / "data.sru"
    with sruar.open(path, "x") as writer, writer.transaction():
        for name, (shape, tile) in LAYOUTS.items():
            writer.create_array(name, numbered(shape), tile=tile)
    with sruar.open(path, cache_bytes=request.param) as reader:
        yield reader


def assert_same(actual, expected):
    assert type(actual) is type(expected)
    np.testing.assert_array_equal(actual, expected, strict=True)


@pytest.mark.parametrize("name", LAYOUTS)
@seeded
@given(data=st.data())
def test_basic_indices(archive, name, data):
    expected = numbered(LAYOUTS[name][0])
    key = data.draw(npst.basic_indices(expected.shape, allow_newaxis=True))
    assert_same(archive[name][key], expected[key])


bounds = st.none() | st.integers(-30, 30) | st.sampled_from([2**70, -(2**70)])
wild = (
    st.builds(slice, bounds, bounds, bounds) | st.integers(-12, 12) | st.sampled_from([..., None])
)


@seeded
@given(key=st.lists(wild, max_size=5).map(tuple))
def test_any_mix_gives_the_same_cells_or_raises(archive, key):
    try:
        expected = numbered(LAYOUTS["series"][0])[key]
    except (IndexError, ValueError):
        with pytest.raises((IndexError, ValueError)):
            archive["series"][key]
    else:
        assert_same(archive["series"][key], expected)


@seeded
@given(data=st.data())
def test_outer_indices(archive, data):
    expected = numbered(LAYOUTS["series"][0])
    key = [
        data.draw(st.lists(st.integers(-n, n - 1)) | npst.arrays(bool, n) | st.slices(n))
        for n in expected.shape
    ]
    places = [np.arange(n)[item] for n, item in zip(expected.shape, key, strict=True)]
    assert_same(archive["series"].oindex[tuple(key)], expected[np.ix_(*places)])


@pytest.mark.parametrize(
    "key", [[1, 2], np.array([1]), True, np.True_, 1.0, "a", np.ones(23, bool), slice(1.5), 23, -24]
)
def test_unsupported_indices_raise(archive, key):
    with pytest.raises((IndexError, TypeError)):
        archive["line"][key]


@pytest.mark.parametrize("key", [[23], [-24], [[1]], [0.5], [True, False], True])
def test_bad_outer_indices_raise(archive, key):
    with pytest.raises(IndexError):
        archive["line"].oindex[key]


def test_cells_cannot_be_assigned(archive):
    with pytest.raises(TypeError, match="append"):
        archive["line"][0] = 1


def test_iteration_and_conversion(archive):
    expected = numbered(LAYOUTS["series"][0])
    assert_same(np.stack(list(archive["series"])), expected)
    assert_same(np.asarray(archive["series"], "float64"), expected.astype("float64"))
    assert list(archive["line"]) == list(range(23))
    with pytest.raises(TypeError):
        len(archive["scalar"])


def test_long_steps_skip_tiles(path):
    expected = numbered((100, 8, 8))
    with sruar.open(path, "x", cache_bytes=0) as archive:
        array = archive.create_array("a", expected, tile=(2, 8, 8))
        assert_same(array[::-40], expected[::-40])
        assert_same(array.oindex[[99, 0]], expected[[99, 0]])
        assert archive.stats["cells_decoded"] == 5 * 2 * 8 * 8


def test_strides_over_more_than_fits_one_box(path):
    expected = np.add.outer(np.arange(3000), np.arange(2000) * 5000)
    with sruar.open(path, "x") as archive:
        array = archive.create_array("a", expected, level="fast")
        assert_same(array[1::7, ::-3], expected[1::7, ::-3])


@pytest.mark.parametrize(("cache_bytes", "decodings"), [(1 << 20, 1), (0, 4)])
def test_a_loop_over_frames_decodes_each_tile_once(path, cells, cache_bytes, decodings):
    with sruar.open(path, "x", cache_bytes=cache_bytes) as archive:
        array = archive.create_array("a", cells[:8], tile=(4, 16, 16))
        for number in range(8):
            assert_same(array[number], cells[number])
        assert archive.stats["cells_decoded"] == decodings * cells[:8].size
