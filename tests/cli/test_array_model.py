"""Random types, shapes, tiles, append orders and regions, against NumPy in memory."""

import io
import random

import numpy as np
import pytest
from cells import TYPES, noise, npy_bytes, patches, ramp


def random_index(rng, shape):
    """A NumPy index that lies within `shape`, and its spelling."""
    items = []
    for side in shape[: rng.randint(1, len(shape))]:
        if side and rng.random() < 0.25:
            items.append(rng.randrange(-side, side))
        else:
            ends = [
                rng.randrange(-side, side) if side and rng.random() < 0.6 else None for _ in "ab"
            ]
            items.append(slice(*ends, rng.choice([None, None, 2, 5, -1, -3])))
    fields = ([i.start, i.stop, i.step] if isinstance(i, slice) else [i] for i in items)
    text = ",".join(":".join("" if f is None else str(f) for f in item) for item in fields)
    return tuple(items), text


def give(sruar, rng, array):
    """An array as a file in either order."""
    return sruar.save(f"{rng.random()}.npy", np.array(array, order=rng.choice("CF")))


def append_at_random(sruar, rng, final, shape):
    """Grows the array towards `final`, and returns its new shape."""
    grown = [rng.randint(side, most) for side, most in zip(shape, final.shape, strict=True)]
    if rng.random() < 0.3:
        sruar("append", "a.sru", "--grow", give(sruar, rng, final[tuple(map(slice, grown))]))
        return grown
    axis = rng.randrange(len(shape))
    box = list(map(slice, shape))
    box[axis] = slice(shape[axis], grown[axis])
    new = final[tuple(box)]
    parts = np.array_split(new, rng.randint(1, 3), axis)
    parts = [p.squeeze(axis) if p.shape[axis] == 1 else p for p in parts]
    sruar("append", "a.sru", "--axis", axis, *(give(sruar, rng, part) for part in parts))
    return [*shape[:axis], grown[axis], *shape[axis + 1 :]]


@pytest.mark.parametrize("seed", range(60))
def test_random_histories(sruar, tmp_path, seed):
    rng = random.Random(seed)
    rank = rng.randint(1, 4)
    sides = [rng.randint(1, [0, 300, 70, 24, 9][rank]) for _ in range(rank)]
    final = rng.choice([noise, patches, patches])(sides, rng.choice(TYPES), seed)
    shapes = [[rng.randint(0, side) for side in sides]]
    tile = ",".join(str(rng.randint(side // 5 + 1, side + 3)) for side in sides)
    options = ["--level", rng.choice(["fast", "default", "best"]), "--name", "x"]
    options += rng.choice([[], ["--tile", tile], ["--tile", tile], ["--profile", "exact"]])
    sruar("create", "a.sru", give(sruar, rng, final[tuple(map(slice, shapes[0]))]), *options)
    for _ in range(4):
        before = (tmp_path / "a.sru").read_bytes()
        if rng.random() < 0.25:
            (tmp_path / "a.sru.idx").unlink()
        shapes.append(append_at_random(sruar, rng, final, shapes[-1]))
        assert (tmp_path / "a.sru").read_bytes().startswith(before)
    for number, shape in enumerate(shapes, 1):
        expected = final[tuple(map(slice, shape))]
        index, text = random_index(rng, shape)
        sruar.holds(expected[(*index, ...)], "a.sru", "--commit", number, "--region", text)
    sruar.holds(expected, "a.sru")
    sruar("verify", "a.sru")


@pytest.mark.parametrize(
    "text",
    ["...", "...,2", "1,...,::-1", "[ 1 : 3 , -1 ]", "(2,)", "()", "2:2", "4:", "3:1", "+1,"],
)
def test_spellings_of_regions(sruar, text):
    array = noise((4, 5, 6))
    sruar("create", "a.sru", sruar.save("x.npy", array))
    sruar.holds(eval(f"array[{text.strip('[]')}]"), "a.sru", "--region", text)


def test_a_slice_past_the_edge_is_cut_with_a_note(sruar):
    array = noise((4, 5))
    sruar("create", "a.sru", sruar.save("x.npy", array))
    done = sruar("extract", "a.sru", "--region=-12:,3:99", "-o", "-")
    assert done.stdout == npy_bytes(array[-12:, 3:99]) and b"(4, 5)" in done.stderr


def test_steps_pass_over_tiles(sruar):
    sruar("create", "a.sru", sruar.save("x.npy", noise((64, 64))), "--tile", "8,8")
    stats = sruar.stats("extract", "a.sru", "--region", "::32,::-32", "-o", "out.npy")
    assert stats["cells_decoded"] <= 4 * 8 * 8


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("order", "CF")
def test_a_layer_of_tiles_that_is_larger_than_a_box(sruar, order, threads):
    array = np.array(ramp((26, 1100, 1000)), order=order)
    options = ["--tile=32,256,1024", "--level=fast", "--threads", threads]
    sruar("create", "file.sru", sruar.save("x.npy", array), *options)
    sruar("create", "pipe.sru", "-", *options, input=npy_bytes(array))
    sruar.holds(array, "pipe.sru", "--threads", threads)
    for text, expected in [("...", array), ("::-1,5:,::-3", array[::-1, 5:, ::-3])]:
        piped = sruar("extract", "file.sru", "--region", text, "-o", "-", "--threads", threads)
        assert np.array_equal(np.load(io.BytesIO(piped.stdout)), expected)
    grown = npy_bytes(np.array(ramp((26, 1100, 1001)), order=order))
    stats = sruar.stats("append", "file.sru", "--grow", "-", "--threads", threads, input=grown)
    assert stats["cells_encoded"] == 26 * 1100


@pytest.mark.parametrize("axis", [0, 1])
def test_more_frames_than_one_box_holds(sruar, axis):
    frames = ramp((60, 700, 700))
    files = [sruar.save(f"{i}.npy", frame) for i, frame in enumerate(frames)]
    sruar("create", "a.sru", "--name=x", "--stack", "--level=fast", "--axis", axis, *files)
    sruar.holds(np.stack(frames, axis), "a.sru")
