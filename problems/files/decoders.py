"""Decoding an image file to its samples: by Pillow, tifffile or imagecodecs, or from a saved array."""

import io
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from PIL import ExifTags, Image, UnidentifiedImageError

from problems.files.checks import as_dense
from problems.files.errors import COMPLEX, MAX_ENTRIES, TooLarge, UnreadableFile, check_count, quote_all
from problems.files.formats import FITS, FITS_SIGNATURE, IMAGE_SIGNATURE, binary_variables, starts_with, text_variables
from problems.files.names import best_name, flatten_structs, names_for, shape_of
from problems.imaging.images import shrunk_shape

LONGER_SIDE = 1024
"""The longer side to which a larger image is scaled down."""
MAX_IMAGE_SIDE = 2**16
MAX_MEGAPIXELS = {"JPEG": 210, "progressive JPEG": 120, "PNG": 120, "TIFF": 80, "WEBP": 55}
"""The limit for each format, set by the memory that its decoder needs for a pixel. Other formats have the lowest."""
FORMATS = ["PNG", "JPEG", "TIFF", "WEBP", "GIF", "BMP", "PPM", "AVIF"]
ORIENTATIONS = {2: (0, True), 3: (2, False), 4: (2, True), 5: (3, True), 6: (3, False), 7: (1, True), 8: (1, False)}
"""For each EXIF orientation: quarter turns anticlockwise, and whether to mirror afterwards."""
PNG_16_BIT = rb"\x89PNG.{20}\x10"
FIRST_FRAME_NOTE = ("Only the file's first image was read.",)
UNKNOWN = "It is not a PNG, JPEG, TIFF, WebP, HEIC, AVIF, GIF, BMP or PGM image, nor an array. Save it as one of those."


@dataclass(frozen=True)
class Raster:
    """An image's samples, before they are scaled.

    Attributes:
        values: Rows, columns and channels: grey or RGB, and then perhaps opacity.
        white: The value of white. None for floats and for signed or wide integers, which have no agreed one.
        original_shape, extent: The size in the file and within `values`, as a JPEG may be decoded at a fraction of it.
    """

    values: Any
    white: float | None
    notes: tuple[str, ...] = ()
    orientation: int = 1
    original_shape: Any = None
    extent: Any = None
    is_premultiplied: bool = False


def apply_orientation(pixels: Any, orientation: Any) -> Any:
    turns, mirror = ORIENTATIONS.get(orientation, (0, False))
    return np.fliplr(np.rot90(pixels, turns)) if mirror else np.rot90(pixels, turns)


def check_pixels(name: str, height: int, width: int) -> None:
    limit = MAX_MEGAPIXELS.get(name, min(MAX_MEGAPIXELS.values()))
    if width * height > limit * 10**6 or max(width, height) > MAX_IMAGE_SIDE:
        raise TooLarge(
            f"It has {width} × {height} pixels, and the limit for {name} is {limit} megapixels "
            f"and {MAX_IMAGE_SIDE:,} on a side. Scale it down: no more than {LONGER_SIDE} on a side are used."
        )


def decode(file: io.BytesIO) -> Raster:
    if not starts_with(file, IMAGE_SIGNATURE):
        return decode_array(file)
    if starts_with(file, b"II|MM") and (raster := decode_tiff(file)):
        return raster
    if is_heif := starts_with(file, rb"....ftyp(?!avi[fs])"):
        from pillow_heif import register_heif_opener

        register_heif_opener()
    Image.MAX_IMAGE_PIXELS = None  # Pillow's own limit is below a large phone photo
    try:
        image: Image.Image = Image.open(file, formats=FORMATS + ["HEIF"] * is_heif)
    except UnidentifiedImageError:
        raise UnreadableFile("It is cut off, damaged, or of a kind that cannot be read. Save it as a PNG.") from None
    name = str(image.format).replace("MPO", "JPEG")  # a phone's JPEG, with a preview or a depth map after it
    shape = image.size[::-1]
    notes = FIRST_FRAME_NOTE if name != "JPEG" and getattr(image, "is_animated", False) else ()
    check_pixels("progressive JPEG" if image.info.get("progressive") else name, *shape)
    rows, columns = shrunk_shape(shape, LONGER_SIDE)
    reduced = image.draft(None, (2 * columns, 2 * rows))  # a JPEG can be decoded at a fraction of its size
    width, height = reduced[1][2:] if reduced else image.size
    image.load()
    orientation = 1
    with suppress(Exception):  # like a viewer, show the picture as stored if its EXIF data is absent or damaged
        orientation = int(image.getexif()[ExifTags.Base.Orientation])
    white = None if image.mode == "F" else 2**16 - 1 if image.mode.startswith("I") else 255
    mode = "RGBA" if image.has_transparency_data else "L" if image.mode in ("1", "L") else "RGB"
    if starts_with(file, PNG_16_BIT):  # Pillow keeps only 8 bits of colour
        from imagecodecs import png_decode

        return Raster(np.atleast_3d(png_decode(file.getvalue())), 2**16 - 1, notes, orientation)
    if white == 255 and image.mode != mode:  # a conversion would clip a deeper grey
        image = image.convert(mode)
    return Raster(np.atleast_3d(np.asarray(image)), white, notes, orientation, shape, (height, width))


def decode_tiff(file: io.BytesIO) -> Raster | None:
    """A TIFF's first page, or None where Pillow does better."""
    import tifffile

    pages = tifffile.TiffFile(file).pages
    raster = decode_tiff_page(pages.first)
    return replace(raster, notes=FIRST_FRAME_NOTE) if raster and pages.is_multipage else raster


def decode_tiff_stack(file: io.BytesIO) -> list[Raster]:
    """The pages of a TIFF that are as large as its first, as in a stack through focus. Any other file has none."""
    import tifffile

    if not starts_with(file, b"II|MM"):
        return []
    all_pages = tifffile.TiffFile(file).pages
    pages = [page.aspage() for page in all_pages if page.shape == all_pages.first.shape]
    check_count(sum(page.size for page in pages), MAX_ENTRIES, "samples in all its pages")
    return [raster for page in pages if (raster := decode_tiff_page(page))]


def decode_tiff_page(page: Any) -> Raster | None:
    """One page of a TIFF, or None where Pillow does better: faxes, old JPEG, 8-bit RGBA or palettes, CMYK, etc."""
    import tifffile

    kinds = tifffile.PHOTOMETRIC
    check_pixels("TIFF", page.imagelength, page.imagewidth)
    bits, is_unsigned = int(np.max(page.bitspersample)), page.sampleformat == 1
    is_plain = page.photometric in (kinds.MINISBLACK, kinds.MINISWHITE, kinds.RGB)
    is_rgba = (bits, page.samplesperpixel, page.planarconfig) == (8, 4, 1)
    suits_pillow = bits in (1, 2, 4) or is_rgba or page.compression == tifffile.COMPRESSION.OJPEG
    is_wide_palette = page.photometric == kinds.PALETTE and bits > 8
    if suits_pillow or not (is_plain or is_wide_palette):
        return None
    if page.sampleformat > 3:
        raise UnreadableFile(COMPLEX)
    values = np.moveaxis(page.asarray(squeeze=False, maxworkers=1)[:, 0], 0, 3)
    values = values.reshape(*values.shape[:2], -1)
    white = 2**bits - 1 if is_unsigned and bits <= 16 else None
    colours = 3 if page.photometric == kinds.RGB else 1
    if is_wide_palette:
        values, white, colours = np.array(page.colormap).T[values[..., 0]], 2**16 - 1, 3
    if page.photometric == kinds.MINISWHITE:
        values = values if white else values.astype(np.float32)
        values[..., 0] = (white or max(1, values.max())) - values[..., 0]
    opacity = page.extrasamples[0] if page.extrasamples and white else 0
    values = apply_orientation(values[..., : colours + bool(opacity)], page.tags.valueof("Orientation"))
    return Raster(values, white, is_premultiplied=opacity == 1)


def decode_array(file: io.BytesIO) -> Raster:
    read_variables = text_variables if starts_with(file, b"# Created by Octave") else binary_variables
    found = read_variables(file, "image")
    if found is None:
        raise UnreadableFile(FITS if starts_with(file, FITS_SIGNATURE) else UNKNOWN)
    variables = flatten_structs(found)
    shapes = {name: shape_of(variables, name) for name in variables}
    in_colour = [name for name, shape in shapes.items() if len(shape) == 3 and {shape[0], shape[2]} & {3, 4}]
    names = [name for name, shape in shapes.items() if len(shape) == 2 or name in in_colour]
    if not names:
        raise UnreadableFile("It holds no array of real numbers with two dimensions, or with three for colour.")
    if len(names) > 1 and not set(names) & set(names_for(variables, "image")):
        raise UnreadableFile(f"{quote_all(names)} could each be the image. Name one of them image, or save it alone.")
    name = names[0] if len(names) == 1 else best_name([n for n in names_for(variables, "image") if n in names], "image")
    values = variables[name]()
    values = values[0].values if isinstance(values, list) else values
    values = np.atleast_3d(as_dense(values).real.squeeze())
    values = values if values.shape[2] <= 4 else np.moveaxis(values, 0, 2)
    white = 255 if values.dtype == np.uint8 and values.max() > 1 else None
    return Raster(values, white, (f"Took {quote_all([name])} as the image.",) if len(names) > 1 else ())
