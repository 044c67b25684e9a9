"""Reading an image as grey values, the way a viewer shows it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, JpegImagePlugin, PngImagePlugin, TiffImagePlugin, WebPImagePlugin

from problems.files.errors import TooLarge, UnreadableFile, blaming
from problems.files.limits import MAX_IMAGE_SIDE, MAX_MEGAPIXELS, check_bytes
from problems.imaging.images import shrunk_shape

Pixels = NDArray[np.float32]
Tag = ExifTags.Base

LONGER_SIDE = 1024
BAND_PIXELS = 2**20
# `Image.open` would apply Pillow's own limit on pixels, which is global and below a large phone photo.
FORMATS: dict[str, tuple[bytes, Callable[[IO[bytes]], Image.Image]]] = {
    "PNG": (rb"\x89PNG", PngImagePlugin.PngImageFile),
    "JPEG": (rb"\xff\xd8\xff", JpegImagePlugin.JpegImageFile),
    "TIFF": (rb"II[*+]\0|MM\0[*+]", TiffImagePlugin.TiffImageFile),
    "WebP": (rb"RIFF....WEBP", WebPImagePlugin.WebPImageFile),
}
ORIENTATIONS = {2: (0, True), 3: (2, False), 4: (2, True), 5: (3, True), 6: (3, False), 7: (1, True), 8: (1, False)}
"""For each EXIF orientation: quarter turns anticlockwise, and whether to mirror afterwards."""

COLOUR = "The colour image was turned to grey."
TRANSPARENT = "Transparent parts were laid on white."


@dataclass(frozen=True)
class Picture:
    """An image as read from a file.

    Attributes:
        pixels: Rows of grey values, from 0 for black to 1 for white. The longer side is at most 1024.
        notes: What the user should know about how the file was read.
    """

    pixels: Pixels
    notes: tuple[str, ...] = ()


def read_image(file: IO[bytes]) -> Picture:
    """Read a seekable PNG, JPEG, TIFF or WebP file. Raises `UnreadableFile` with a message for the user."""
    with blaming("image"):
        check_bytes([file])
        image = open_image(file)
        notes = {"Only the file's first image was read."} if getattr(image, "is_animated", False) else set()
        shape = shrunk_shape((image.height, image.width), LONGER_SIDE)
        whole = image.draft(None, (2 * shape[1], 2 * shape[0]))  # a JPEG can be decoded at a fraction of its size
        image.load()
        pixels = to_unit_range(
            grey_pixels(image, whole[1] if whole else (0, 0, *image.size), shape, notes), image, notes
        )
        if not pixels.any():
            raise UnreadableFile("It is all black, so there is nothing to blur or restore. Choose another image.")
        if TRANSPARENT in notes and pixels.min() > 0.9999:
            raise UnreadableFile("It is blank when its transparent parts are laid on white. Save it with a background.")
        return Picture(np.ascontiguousarray(upright(pixels, image)), tuple(sorted(notes)))


def open_image(file: IO[bytes]) -> Image.Image:
    """Read the header, and check the size that it declares."""
    file.seek(0)
    head = file.read(16)
    file.seek(0)
    name = next((name for name, (signature, _) in FORMATS.items() if re.match(signature, head, re.DOTALL)), None)
    if name is None:
        raise UnreadableFile("It is not a PNG, JPEG, TIFF or WebP image. Save or export it as one of those.")
    try:
        image = FORMATS[name][1](file)
    except SyntaxError as error:
        raise UnreadableFile(
            f"It is cut off, damaged, or a kind of {name} that cannot be read. Save it again as an 8- or 16-bit PNG."
        ) from error
    if image.info.get("progressive"):
        name = "progressive JPEG"
    tags = getattr(image, "tag_v2", {})
    for width, height in image.size, (tags.get(Tag.TileWidth, 0), tags.get(Tag.TileLength, 0)):
        if width * height > MAX_MEGAPIXELS[name] * 10**6 or max(width, height) > MAX_IMAGE_SIDE:
            raise TooLarge(
                f"It has {width} × {height} pixels, and the limit for {name} is {MAX_MEGAPIXELS[name]} megapixels "
                f"and {MAX_IMAGE_SIDE:,} on a side. Scale it down: no more than {LONGER_SIDE} on a side are used."
            )
    return image


def grey_pixels(image: Image.Image, box: tuple[float, ...], shape: tuple[int, int], notes: set[str]) -> Pixels:
    """Turn the image grey and scale the box to the shape. Going band by band avoids a second copy at full size."""
    narrow = Image.new("F", (shape[1], image.height))
    step = max(1, BAND_PIXELS // image.width)
    for top in range(0, image.height, step):
        band = grey(image.crop((0, top, image.width, min(top + step, image.height))), notes)
        size = shape[1], band.height
        narrow.paste(band.resize(size, Image.Resampling.HAMMING, (0, 0, box[2], band.height)), (0, top))
    return np.asarray(narrow.resize(shape[::-1], Image.Resampling.HAMMING, (0, 0, shape[1], box[3])))


def is_deep(image: Image.Image) -> bool:
    """Whether it is grey with more than 8 bits, which Pillow's conversions would clip."""
    return image.mode.startswith(("I", "F"))


def grey(band: Image.Image, notes: set[str]) -> Image.Image:
    if is_deep(band):
        values = np.array(band, dtype=np.float32)
        if not np.isfinite(values).all():
            raise UnreadableFile("It holds NaN or infinity. Put numbers in their place.")
        if (clear := values == band.info.get("transparency", np.nan)).any():
            values[clear] = 2**16 - 1
            notes.add(TRANSPARENT)
        return Image.fromarray(values)
    if band.has_transparency_data:
        band = band.convert("RGBA")
        if np.asarray(band.getchannel("A")).min() < 255:
            band = Image.alpha_composite(Image.new("RGBA", band.size, "white"), band)
            notes.add(TRANSPARENT)
    if band.mode not in ("1", "L"):
        band = band.convert("RGB")
        if COLOUR not in notes and has_colour(band):
            notes.add(COLOUR)
    return band.convert("F")


def has_colour(band: Image.Image) -> bool:
    """Lossy formats leave the channels of a grey image a level or two apart."""
    red, green, blue = (np.asarray(channel, dtype=np.int16) for channel in band.split())
    return bool(max(np.abs(red - green).max(), np.abs(blue - green).max()) > 3)


def to_unit_range(pixels: Pixels, image: Image.Image, notes: set[str]) -> Pixels:
    tags: Any = getattr(image, "tag_v2", {})
    low, high = 0.0, 255.0
    if image.mode.startswith("I;16"):
        high = 2 ** tags.get(Tag.BitsPerSample, [16])[0] - 1
    elif is_deep(image):  # floats and signed or 32-bit integers have no agreed white
        low, high = min(0.0, float(pixels.min())), max(1.0, float(pixels.max()))
        if (low, high) != (0, 1):
            high = max(0.0, float(pixels.max()))
            notes.add(f"Values from {low:.4g} to {high:.4g} were scaled to run from black to white.")
    scaled = ((pixels.astype(float) - low) / (high - low)).clip(0, 1)
    white_is_zero = is_deep(image) and tags.get(Tag.PhotometricInterpretation) == 0
    return (1 - scaled if white_is_zero else scaled).astype(np.float32)


def upright(pixels: Pixels, image: Image.Image) -> Pixels:
    try:
        turns, mirror = ORIENTATIONS[image.getexif()[Tag.Orientation]]
    except Exception:  # like a viewer, show the picture as stored if its EXIF data is absent or damaged
        return pixels
    turned = np.rot90(pixels, turns)
    return np.fliplr(turned) if mirror else turned
