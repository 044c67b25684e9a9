import struct
import zlib
from contextlib import suppress
from io import BytesIO

import imagecodecs
import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from PIL import ExifTags, Image, ImageOps

from problems.files import TooLarge, UnreadableFile, read_image
from problems.imaging.images import shrink
from tests.files import writing
from tests.files.writing import DATA, mat, mat73, npy, npz

GREY = (np.add.outer(4 * np.arange(24), 3 * np.arange(40)) + 10).astype(np.uint8)
FORMATS = ["PNG", "JPEG", "TIFF", "WEBP"]


def saved(image, file_format="PNG", **options):
    file = BytesIO()
    image = Image.fromarray(image) if isinstance(image, np.ndarray) else image
    image.save(file, file_format, **{"PNG": {}, "TIFF": {}}.get(file_format, {"quality": 100}), **options)
    return file.getvalue()


def read(data):
    return read_image(BytesIO(data))


@pytest.mark.parametrize(
    ("file_format", "mode"),
    [
        *((file_format, mode) for file_format in FORMATS for mode in ("L", "RGB")),
        *(("PNG", mode) for mode in ("P", "LA", "RGBA")),
        ("JPEG", "CMYK"),
        ("TIFF", "CMYK"),
        ("TIFF", "P"),
    ],
)
def test_grey_comes_back_from_every_mode(file_format, mode):
    picture = read(saved(Image.fromarray(GREY).convert(mode), file_format))
    assert picture.pixels.dtype == np.float32
    np.testing.assert_allclose(picture.pixels, GREY / 255, atol=0.01)
    assert (picture.notes, picture.colour) == ((), None)


@pytest.mark.parametrize(
    ("values", "file_format", "expected"),
    [
        (GREY.astype("<u2") * 256 + 1, "PNG", (GREY * 256.0 + 1) / 65535),
        ((GREY.astype("<u2") * 257).astype(">u2"), "TIFF", GREY / 255),
        (GREY.astype(np.float32) / 255, "TIFF", GREY / 255),
        (GREY > 100, "PNG", GREY > 100),
        (GREY > 100, "TIFF", GREY > 100),
    ],
)
def test_other_depths(values, file_format, expected):
    np.testing.assert_allclose(read(saved(values, file_format)).pixels, expected, atol=1e-6)


def test_floats_outside_the_unit_range_are_scaled_with_a_note():
    picture = read(saved(np.array([[-100, 0, 300]], np.float32), "TIFF"))
    assert picture.pixels.tolist() == [[0, 0.25, 1]]
    assert "-100 to 300" in picture.notes[0]


def test_colour_is_kept_beside_the_grey():
    picture = read(saved(255 * np.eye(3, dtype=np.uint8)[None]))
    np.testing.assert_allclose(picture.pixels, [[0.299, 0.587, 0.114]], atol=1e-3)
    assert np.array_equal(picture.colour, np.eye(3)[None])
    assert (picture.notes, picture.original_shape) == ((), None)


def test_transparency_is_laid_on_white():
    rgba = np.array([[[0, 0, 0, 255], [0, 0, 0, 102], [255, 0, 0, 0]]], np.uint8)
    np.testing.assert_allclose(read(saved(rgba)).pixels, [[0, 0.6, 1]], atol=1e-6)
    palette = Image.fromarray(np.array([[0, 51, 102]], np.uint8)).convert("P")
    deep = np.array([[0, 51, 102 * 257]], np.uint16)
    for image in palette, deep:
        picture = read(saved(image, transparency=51))
        np.testing.assert_allclose(picture.pixels, [[0, 1, 0.4]], atol=1e-6)
        assert picture.notes == ("Transparent parts were laid on white.",)


@pytest.mark.parametrize("file_format", FORMATS)
@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_orientation_is_applied_once(file_format, orientation):
    image = Image.fromarray(GREY)
    image.getexif()[ExifTags.Base.Orientation] = orientation
    expected = np.asarray(ImageOps.exif_transpose(image)) / 255
    np.testing.assert_allclose(read(saved(image, file_format, exif=image.getexif())).pixels, expected, atol=0.01)


@pytest.mark.parametrize("file_format", ["JPEG", "TIFF"])
def test_a_large_image_is_scaled_down_and_keeps_its_shape(file_format):
    large = np.asarray(Image.fromarray(GREY).resize((4101, 603), Image.Resampling.BILINEAR))
    pixels = read(saved(large, file_format)).pixels
    assert pixels.shape == (151, 1024)
    np.testing.assert_allclose(pixels, shrink(large / 255, 1024), atol=0.01)


def claiming_png(width, height):
    data = saved(GREY)
    header = b"IHDR" + struct.pack(">2I", width, height) + data[24:29]
    return data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:]


@pytest.mark.parametrize("size", [(20_000, 20_000), (1, 10**7)])
def test_too_many_pixels_are_refused_from_the_header(size):
    with pytest.raises(TooLarge, match="120 megapixels"):
        read(claiming_png(*size))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (saved(0 * GREY), "all black"),
        (saved(Image.new("RGBA", (4, 4))), "blank"),
        (saved(np.array([[1, np.nan]], np.float32), "TIFF"), "NaN"),
        (saved(GREY, "PCX"), "not a PNG, JPEG, TIFF"),
        (b"", "not a PNG"),
        *((data[: len(data) * 2 // 3], "cut off") for data in (saved(GREY, name) for name in FORMATS)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_fault_has_its_message(data, cause):
    with pytest.raises(UnreadableFile, match=f"^image: .*{cause}"):
        read(data)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("file_format", [*FORMATS, "GIF", "BMP", "PPM", "AVIF"])
@given(place=st.integers(0, 200), byte=st.integers(0, 255))
def test_damage_raises_nothing_but_a_refusal(file_format, place, byte):
    data = bytearray(saved(GREY, file_format))
    data[place % len(data)] = byte
    with suppress(UnreadableFile):
        pixels = read(data).pixels
        assert 0 <= pixels.min() <= pixels.max() <= 1


@pytest.mark.parametrize("file_format", ["GIF", "BMP", "PPM", "AVIF"])
@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_further_formats(file_format, mode):
    picture = read(saved(Image.fromarray(GREY).convert(mode), file_format))
    np.testing.assert_allclose(picture.pixels, GREY / 255, atol=0.01)


def test_heic():
    heic, png = (read((DATA / f"picture.{extension}").read_bytes()).pixels for extension in ("heic", "png"))
    np.testing.assert_allclose(heic, png, atol=0.05)


@pytest.mark.parametrize(
    "data", [b"P2\n# plain\n3 # wide\n1\n1000\n0 501 1000\n", b"P5 3 1 1000\n\0\0\x01\xf5\x03\xe8"]
)
def test_a_deep_pgm_keeps_its_depth(data):
    np.testing.assert_allclose(read(data).pixels, [[0, 0.501, 1]], atol=1e-5)


def test_a_large_photo_tells_its_size_the_way_up_that_it_is_shown():
    image = Image.new("RGB", (2050, 100), "red")
    image.getexif()[ExifTags.Base.Orientation] = 6
    picture = read(saved(image, "JPEG", exif=image.getexif()))
    assert (picture.original_shape, picture.colour.shape) == ((2050, 100), (1024, 50, 3))
    assert read(saved(image.resize((1024, 1024)))).original_shape is None


COLOURS = np.random.default_rng(0).random((20, 35, 3))
COLOURS[0, 0] = 1


def test_a_colour_png_keeps_its_depth():
    values = (COLOURS * 4095).astype(np.uint16)
    np.testing.assert_allclose(read(imagecodecs.png_encode(values)).colour, values / 65535, atol=1e-7)


@pytest.mark.parametrize(
    ("options", "white"),
    [({"bigtiff": True, "byteorder": ">"}, 255), ({"compression": "png"}, 255), ({"bitspersample": 6}, 63)],
)
def test_shallow_tiffs_that_pillow_cannot_open(options, white):
    np.testing.assert_allclose(read(writing.saved(tifffile.imwrite, GREY // 4, **options)).pixels, GREY // 4 / white)


@pytest.mark.parametrize("kind", ["u1", "<u2", ">u2", "<u4", ">i2", "<f2", ">f4", "<f8"])
@pytest.mark.parametrize("layout", ["grey", "contig", "separate"])
@pytest.mark.parametrize("options", [{}, {"compression": "lzw", "predictor": True, "tile": (16, 16), "bigtiff": True}])
def test_a_tiff_keeps_its_depth(kind, layout, options):
    values = (COLOURS * (1 if "f" in kind else np.iinfo(kind).max)).astype(kind)
    stored = {"grey": values[..., 0], "contig": values, "separate": np.moveaxis(values, 2, 0)}[layout]
    planes = {} if layout == "grey" else {"photometric": "rgb", "planarconfig": layout}
    picture = read(writing.saved(tifffile.imwrite, stored, **planes, **options))
    found, expected = (picture.pixels, stored) if layout == "grey" else (picture.colour, values)
    np.testing.assert_allclose(found, expected.astype(float) / values.max(), atol=1e-6)


@pytest.mark.parametrize(
    ("values", "options", "expected"),
    [
        ([[0, 1365, 4095]], {"photometric": "miniswhite"}, [[1, 1 - 1365 / 65535, 1 - 4095 / 65535]]),
        ([[[0, 65535], [0, 0]]], {"photometric": "minisblack", "extrasamples": ["unassalpha"]}, [[0, 1]]),
        ([[[0, 0, 0, 65535], [0, 0, 0, 13107]]], {"photometric": "rgb", "extrasamples": ["unassalpha"]}, [[0, 0.8]]),
        ([[[0, 0, 0, 65535], [13107] * 4]], {"photometric": "rgb", "extrasamples": ["assocalpha"]}, [[0, 1]]),
        ([[[0, 65535]], [[65535, 0]]], {"photometric": "minisblack"}, [[0, 1]]),
        ([[0, 65535]], {"extratags": [(274, "H", 1, 8)]}, [[1], [0]]),
    ],
    ids=["negative", "grey with opacity", "opacity", "premultiplied", "pages", "turned"],
)
def test_deep_tiffs_are_shown_as_a_viewer_would(values, options, expected):
    picture = read(writing.saved(tifffile.imwrite, np.array(values, np.uint16), **options))
    np.testing.assert_allclose(picture.pixels, expected, atol=1e-6)


@pytest.mark.parametrize(
    "data",
    [
        npy(GREY),
        npy(GREY / 255),
        npy(np.dstack([GREY] * 3)),
        npy(np.stack([GREY] * 3)),
        npz(anything=GREY, sigma=2),
        mat(x_true=GREY / 255, PSF=np.ones((3, 3)), name="text"),
        mat(data={"photo": GREY}),
        mat73(I=np.dstack([GREY] * 3), grid=np.arange(9.0)),
    ],
    ids=lambda data: "",
)
def test_an_image_saved_as_an_array(data):
    np.testing.assert_allclose(read(data).pixels, GREY / 255, atol=1e-6)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (mat(P=GREY, Q=GREY), "“P”, “Q” could each be"),
        (npy(GREY[0]), "no array"),
        (npy(np.ones((5, 5, 5))), "no array"),
    ],
    ids=["two", "vector", "volume"],
)
def test_an_array_that_is_not_one_image(data, cause):
    with pytest.raises(UnreadableFile, match=cause):
        read(data)
