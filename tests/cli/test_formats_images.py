"""PNG, PNM, MRC and .npz, against pypng, Pillow, mrcfile and NumPy."""

import mrcfile
import numpy as np
import png
import pytest
from outside import cells, export, flipped, refuses_bytes, same, store
from PIL import Image, PngImagePlugin


def read_png(path):
    _, _, rows, info = png.Reader(bytes=path.read_bytes()).read()
    return np.array([list(row) for row in rows]), info


@pytest.mark.parametrize(
    ("samples", "bits", "indexed"),
    [(1, bits, True) for bits in (1, 2, 4, 8)]
    + [(1, bits, False) for bits in (1, 2, 4, 8, 16)]
    + [(2, 8, False), (3, 8, False), (3, 16, False), (4, 16, False)],
)
def test_png_of_every_kind_goes_in_interlaced_and_out(sruar, samples, bits, indexed):
    rows = cells((11, 13 * samples), "u2" if bits == 16 else "u1", 1 << bits)
    palette = [(i, 255 - i, 7, i) for i in range(1 << bits)] if indexed else None
    colors = {"greyscale": samples < 3 and not indexed, "alpha": samples % 2 == 0}
    writer = png.Writer(13, 11, bitdepth=bits, palette=palette, interlace=True, gamma=0.5, **colors)
    with open(sruar.folder / "in", "wb") as file:
        writer.write(file, rows.tolist())
    array = rows.reshape(11, 13, samples) if samples > 1 else rows
    store(sruar, "in", array.astype(bool) if bits == 1 else array)
    out, info = read_png(export(sruar, "out.png"))
    assert np.array_equal(out, rows)
    assert (info["bitdepth"], info.get("palette"), info["gamma"]) == (bits, palette, 0.5)


def test_png_text_and_resolution(sruar):
    notes = PngImagePlugin.PngInfo()
    notes.add_text("Author", "Zoë")
    Image.fromarray(cells((5, 6), "u1")).save(
        sruar.folder / "in.png", pnginfo=notes, dpi=(254, 127)
    )
    assert store(sruar, "in.png")["Author"] == "Zoë"
    with Image.open(export(sruar, "out.png")) as image:
        assert image.info["Author"] == "Zoë" and image.info["dpi"] == pytest.approx((254, 127))


def test_png_with_any_damage_or_more_frames_is_refused(sruar):
    frames = [Image.fromarray(cells((9, 9), "u1", seed=seed)) for seed in range(2)]
    frames[0].save(sruar.folder / "in.png")
    data = (sruar.folder / "in.png").read_bytes()
    for offset in range(8, len(data), 13):
        refuses_bytes(sruar, flipped(data, offset))
    frames[0].save(sruar.folder / "in.png", save_all=True, append_images=frames[1:])
    assert "animated" in sruar.refuses("create", "a.sru", "in.png")


def test_min_is_white_keeps_its_cells_and_its_look_in_png(sruar):
    (sruar.folder / "in").write_bytes(b"P1 3 1 1 0 0\n")
    store(sruar, "in", [[True, False, False]])
    with Image.open(export(sruar, "out.png")) as image:
        assert np.asarray(image).tolist() == [[1, 0, 0]]
        assert np.asarray(image.convert("L")).tolist() == [[0, 255, 255]]


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"P1\n#c\n3 2\n101\n0 1 0", np.array([[1, 0, 1], [0, 1, 0]], bool)),
        (b"P2 2 1 1000\n999 #c\n 7\n", np.array([[999, 7]], "u2")),
        (b"P3 1 1 255 1 2 255", np.array([[[1, 2, 255]]], "u1")),
        (b"P4 9 1\n\x81\x80", np.array([[1, 0, 0, 0, 0, 0, 0, 1, 1]], bool)),
        (b"P5 2 1 65535\n\n\x02\x03\x04", np.array([[0xA02, 0x304]], "u2")),
        (b"P6\r\n1 1\r\n255\n #\n", np.array([[[32, 35, 10]]], "u1")),
        (b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 2\nMAXVAL 9\nENDHDR\n\x01\x09", np.array([[[1, 9]]], "u1")),
    ],
)
def test_pnm(sruar, data, expected):
    (sruar.folder / "in").write_bytes(data)
    store(sruar, "in", expected)


@pytest.mark.parametrize(
    "data",
    [b"P5 1 1 9\n\x0a", b"P2 2 1 255 1 x", b"P2 1 1 255 12", b"P5 0 1 9\n", b"P5 1 1 9\n\1" * 2],
)
def test_bad_pnm_is_refused(sruar, data):
    refuses_bytes(sruar, data)


@pytest.mark.parametrize(
    ("shape", "dtype"),
    [
        ((5, 6), "i1"),
        ((3, 5, 6), ">i2"),
        ((2, 3, 5, 6), "u2"),
        ((1, 5, 6), "f2"),
        ((2, 5, 6), "c8"),
    ],
)
def test_mrc(sruar, shape, dtype):
    with mrcfile.new(sruar.folder / "in") as file:
        file.set_data(cells(shape, dtype, 50))
        file.voxel_size = 1.5
        file.set_extended_header(np.arange(1, 9, dtype="u1"))
    attributes = store(sruar, "in", mrcfile.read(sruar.folder / "in"))
    assert attributes["affine"][0] == 1.5 and attributes["mrc_extended_header"][-1] == 8


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_npz(sruar, save):
    image, path = np.asfortranarray(cells((7, 9), ">i4")), sruar.folder / "in.npz"
    save(path, axis=np.arange(7), image=image)
    store(sruar, path, image)
    store(sruar, f"{path}:axis", np.arange(7))
    data = path.read_bytes()
    refuses_bytes(sruar, flipped(data, data.index(b"PK\1\2") - 40))
    save(path, one=image, two=image.T)
    assert "one (7x9), two (9x7)" in sruar.refuses("create", "b.sru", path)


def test_png_region_of_one_channel(sruar):
    array = cells((6, 7, 3), "u1")
    Image.fromarray(array).save(sruar.folder / "in.png")
    store(sruar, "in.png", array)
    with Image.open(export(sruar, "out.png", "1:5,:,2")) as image:
        same(image, array[1:5, :, 2])
