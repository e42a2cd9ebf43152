"""TIFF in and out, against tifffile, Pillow and GDAL."""

import subprocess

import numpy as np
import pytest
import tifffile
from outside import INTEGERS, cells, export, flipped, gdalinfo, refuses_bytes, same, store
from PIL import Image

RGB = {"photometric": "rgb"}
GREY = {"photometric": "minisblack"}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "in.tif"


@pytest.mark.parametrize("dtype", [*INTEGERS, "?", "f2", "f4", "f8", "c8", "c16"])
def test_every_type_goes_in_big_endian_and_out(sruar, path, dtype):
    array = cells((2, 21, 35), dtype)
    tifffile.imwrite(path, array, byteorder=">", rowsperstrip=4, **GREY)
    store(sruar, path, array)
    same(tifffile.imread(export(sruar, "out.tif")), array)


@pytest.mark.parametrize(
    "options",
    [
        {"tile": (16, 32), "bigtiff": True},
        {"compression": "lzw", "predictor": True, "rowsperstrip": 5},
        {"compression": "zlib", "tile": (16, 16), "byteorder": ">"},
        {"compression": "zstd"},
        {"compression": "lzma"},
        {"compression": "packbits"},
        {"compression": "jpeg", "tile": (32, 32)},
        {"compression": "webp"},
    ],
    ids=str,
)
def test_layouts_and_compressions(sruar, path, options):
    tifffile.imwrite(path, cells((2, 37, 51, 3), "u1"), **RGB, **options)
    store(sruar, path, tifffile.imread(path))


@pytest.mark.parametrize("options", [{"tile": (16, 16)}, {"rowsperstrip": 7}], ids=str)
def test_planar_samples_come_last(sruar, path, options):
    array = cells((2, 5, 20, 33), "f4")
    tifffile.imwrite(path, array, planarconfig="separate", **GREY, **options)
    store(sruar, path, np.moveaxis(array, 1, -1))


@pytest.mark.parametrize("bits", [2, 4, 7, 12, 14])
def test_odd_depths(sruar, path, bits):
    array = cells((9, 13), "u1" if bits < 8 else "u2", 1 << bits)
    tifffile.imwrite(path, array, bitspersample=bits)
    assert store(sruar, path, array)["sample_max"] == (1 << bits) - 1
    same(tifffile.imread(export(sruar, "out.tif")), array)
    assert store(sruar, "out.tif", array)["sample_max"] == (1 << bits) - 1


@pytest.mark.parametrize("compression", ["group3", "group4", "tiff_ccitt"])
def test_fax(sruar, path, compression):
    Image.fromarray(cells((40, 61), "?")).save(path, compression=compression)
    store(sruar, path, cells((40, 61), "?"))


@pytest.mark.parametrize(
    ("kind", "axes"), [("imagej", "TZCYX"), ("ome", "CTZYX"), ("ome", "ZTYXS"), ("shaped", "ZCYX")]
)
def test_named_axes_go_in_and_out(sruar, path, kind, axes):
    sides = {"T": 2, "Z": 4, "C": 5, "Y": 6, "X": 7, "S": 3}
    names = {"T": "time", "C": "channel", "S": "sample"}
    array = cells([sides[letter] for letter in axes], "u2")
    tifffile.imwrite(path, array, metadata={"axes": axes}, **{kind: True})
    attributes = store(sruar, path, array)
    assert attributes["_ARRAY_DIMENSIONS"] == [names.get(a, a.lower()) for a in axes]
    with tifffile.TiffFile(export(sruar, "out.tif")) as file:
        assert (file.series[0].kind, file.series[0].axes) == (kind, axes)
        same(file.asarray(), array)


@pytest.mark.parametrize("kind", ["imagej", "shaped"])
def test_stack_with_one_directory(sruar, path, kind):
    array = cells((6, 10, 12), "u2")
    tifffile.imwrite(path, array, truncate=True, byteorder=">", **{kind: True})
    store(sruar, path, array)
    assert "cut off" in refuses_bytes(sruar, path.read_bytes()[:-300])


@pytest.mark.parametrize("ome", [False, True])
def test_several_series_are_listed(sruar, path, ome):
    first, second = cells((2, 8, 9), "u1"), cells((5, 6), "i2")
    with tifffile.TiffWriter(path, ome=ome) as file:
        file.write(first, **GREY)
        file.write(second)
    assert "0 (2x8x9), 1 (5x6)" in sruar.refuses("create", "a.sru", path)
    store(sruar, f"{path}:1", second)


def test_palette_and_tags_go_in_and_out(sruar, path):
    array, palette = cells((8, 9), "u1"), cells((3, 256), "u2")
    tags = {"description": "a <note>", "software": "rig", "resolution": (300, 150)}
    tifffile.imwrite(path, array, colormap=palette, metadata=None, **tags)
    assert store(sruar, path, array)["palette"] == palette.T.ravel().tolist()
    with tifffile.TiffFile(export(sruar, "out.tif")) as file:
        page = file.pages[0]
        same(page.colormap, palette)
        assert {key: getattr(page, key) for key in tags} == tags


def test_min_is_white_is_not_joined_to_min_is_black(sruar, path):
    tifffile.imwrite(path, cells((8, 9), "u1"), photometric="miniswhite")
    tifffile.imwrite(sruar.folder / "black.tif", cells((8, 9), "u1"))
    sruar("create", "a.sru", "--stack", path)
    assert "photometric" in sruar.refuses("append", "a.sru", "black.tif")


def translate(sruar, array, *options):
    tifffile.imwrite(sruar.folder / "plain.tif", array, metadata=None)
    place = ["-a_srs", "EPSG:32612", "-a_ullr", "300000", "4100000", "306000", "4096000"]
    words = ["gdal_translate", "-q", *place, *options, "plain.tif", "geo.tif"]
    subprocess.run(words, cwd=sruar.folder, check=True)
    return sruar.folder / "geo.tif"


@pytest.mark.parametrize("raster", ["Area", "Point"])
def test_geotiff_region_lies_in_the_right_place(sruar, raster):
    array = cells((40, 60), "i2")
    options = ["-a_nodata", "-9", "-a_scale", "0.5", "-a_offset", "3", "-mo", 'who=a&"b"']
    source = translate(sruar, array, *options, "-mo", f"AREA_OR_POINT={raster}")
    attributes = store(sruar, source, array)
    assert [attributes[k] for k in ("_FillValue", "scale_factor", "add_offset")] == [-9, 0.5, 3]
    before, after = gdalinfo(source), gdalinfo(export(sruar, "out.tif", "10:30,5:25"))
    assert after["geoTransform"] == [300500, 100, 0, 4099000, 0, -100]
    assert after["coordinateSystem"] == before["coordinateSystem"]
    assert after["metadata"][""]["who"] == 'a&"b"'
    assert [after["bands"][0][k] for k in ("noDataValue", "scale", "offset")] == [-9, 0.5, 3]
    stepped = gdalinfo(export(sruar, "out.tif", "::-1,4::3"))
    assert stepped["geoTransform"] == [300300, 300, 0, 4096000, 0, 100]
    assert gdalinfo(export(sruar, "out.nc", "10:30,5:25"))["geoTransform"] == after["geoTransform"]


def test_overviews_masks_and_sparse_tiles(sruar):
    array = cells((600, 700), "u1")
    array[:256] = 7
    options = ["-of", "COG", "-co", "BLOCKSIZE=128", "-co", "SPARSE_OK=YES", "-a_nodata", "7"]
    source = translate(sruar, array, *options, "-mask", "1")
    with tifffile.TiffFile(source) as file:
        assert len(file.pages) > 2 and 0 in file.pages[0].databytecounts
    store(sruar, source, array)


def test_damage_in_deflated_cells_is_refused(sruar, path):
    tifffile.imwrite(path, cells((64, 64), "u1", 4), compression="zlib")
    with tifffile.TiffFile(path) as file:
        start, size = file.pages[0].dataoffsets[0], file.pages[0].databytecounts[0]
    for offset in range(start + 40, start + size, size // 12):
        assert "corrupt" in refuses_bytes(sruar, flipped(path.read_bytes(), offset))


def test_many_pages(sruar, path):
    array = cells((3000, 2, 5), "u1")
    tifffile.imwrite(path, array, metadata=None)
    store(sruar, path, array)


@pytest.mark.parametrize("tile", [None, (16, 16, 16)])
def test_a_volume_in_one_page_is_not_taken_for_its_first_plane(sruar, tmp_path, tile):
    volume = cells((20, 32, 32), "u2")
    tifffile.imwrite(tmp_path / "v.tif", volume, volumetric=True, tile=tile, **GREY)
    assert "ImageDepth" in sruar.refuses("create", "a.sru", "v.tif")


@pytest.mark.parametrize(("axes", "names"), [("YXC", "y x channel"), ("XYZ", "x y z")])
def test_the_pages_own_axes_may_have_other_names(sruar, tmp_path, axes, names):
    array = cells((8, 9, 5), "u2")
    tifffile.imwrite(tmp_path / "t.tif", array, metadata={"axes": axes}, **GREY)
    assert store(sruar, "t.tif", array)["_ARRAY_DIMENSIONS"] == names.split()
    assert store(sruar, export(sruar, "o.tif"), array)["_ARRAY_DIMENSIONS"] == names.split()


def test_each_band_keeps_its_name_scale_and_unit(sruar, tmp_path):
    bands = [("red", 2.0, "K"), ("green", 3.0, "mm"), ("blue", 4.0, "Pa")]
    roles = ("DESCRIPTION", "SCALE", "UNITTYPE")
    items = "".join(
        f'<Item name="{role}" sample="{number}" role="{role.lower()}">{value}</Item>'
        for number, band in enumerate(bands)
        for role, value in zip(roles, band, strict=True)
    )
    tags = [(42112, "s", 0, f"<GDALMetadata>{items}</GDALMetadata>")]
    tifffile.imwrite(tmp_path / "t.tif", cells((6, 7, 3), "u2"), extratags=tags, **RGB)
    assert "units" not in store(sruar, "t.tif")
    for region, numbers in {":": [0, 1, 2], "2": [2], "::-1": [2, 1, 0], "::2": [0, 2]}.items():
        found = gdalinfo(export(sruar, "o.tif", f"...,{region}"))["bands"]
        assert [(b["description"], b["scale"], b["unit"]) for b in found] == [
            bands[number] for number in numbers
        ]
    attributes = store(sruar, export(sruar, "o.nc", "...,1"))
    assert (attributes["scale_factor"], attributes["units"]) == (3, "mm")
