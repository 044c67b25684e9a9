"""Reading an image the way a viewer shows it."""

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

TRANSPARENT = "Transparent parts were laid on white."


@dataclass(frozen=True)
class Picture:
    """An image as read from a file.

    Attributes:
        pixels: Rows of grey values, from 0 for black to 1 for white. The longer side is at most 1024.
        notes: What the user should know about how the file was read.
        colour: Red, green and blue from 0 to 1, of shape (rows, columns, 3). None for a grey image.
        original_shape: The rows and columns that it had in the file, if it was scaled down. Otherwise None.
    """

    pixels: Pixels
    notes: tuple[str, ...] = ()
    colour: Pixels | None = None
    original_shape: tuple[int, int] | None = None


def read_image(file: IO[bytes]) -> Picture:
    """Read a seekable PNG, JPEG, TIFF or WebP file. Raises `UnreadableFile` with a message for the user."""
    with blaming("image"):
        check_bytes([file])
        image = open_image(file)
        notes = {"Only the file's first image was read."} if getattr(image, "is_animated", False) else set()
        original = image.height, image.width
        shape = shrunk_shape(original, LONGER_SIDE)
        whole = image.draft(None, (2 * shape[1], 2 * shape[0]))  # a JPEG can be decoded at a fraction of its size
        image.load()
        planes = scaled_planes(image, whole[1] if whole else (0, 0, *image.size), shape, notes)
        planes = upright(to_unit_range(planes, image, notes), image)
        pixels = np.ascontiguousarray(planes[..., 0])
        if not pixels.any():
            raise UnreadableFile("It is all black, so there is nothing to blur or restore. Choose another image.")
        if TRANSPARENT in notes and pixels.min() > 0.9999:
            raise UnreadableFile("It is blank when its transparent parts are laid on white. Save it with a background.")
        colour = np.ascontiguousarray(planes[..., 1:]) if planes.shape[2] > 1 else None
        turned = original if pixels.shape == shape else original[::-1]
        return Picture(pixels, tuple(sorted(notes)), colour, None if original == shape else turned)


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


def scaled_planes(image: Image.Image, box: tuple[float, ...], shape: tuple[int, int], notes: set[str]) -> Pixels:
    """Grey, then any red, green and blue, with the box scaled to the shape. Bands avoid a second copy at full size."""
    narrow, is_colour = [], False
    step = max(1, BAND_PIXELS // image.width)
    for top in range(0, image.height, step):
        band = opaque(image.crop((0, top, image.width, min(top + step, image.height))), notes)
        is_colour = is_colour or (band.mode == "RGB" and has_colour(band))
        planes = [band, *band.split()] if band.mode == "RGB" else [band]
        narrow.append([resized(plane, (band.height, shape[1]), (box[2], band.height)) for plane in planes])
    strips = list(zip(*narrow, strict=True))[: 4 if is_colour else 1]
    return np.dstack([resized(Image.fromarray(np.vstack(strip)), shape, (shape[1], box[3])) for strip in strips])


def resized(plane: Image.Image, shape: tuple[int, int], corner: tuple[float, float]) -> Pixels:
    return np.asarray(plane.convert("F").resize(shape[::-1], Image.Resampling.HAMMING, (0, 0, *corner)))


def is_deep(image: Image.Image) -> bool:
    """Whether it is grey with more than 8 bits, which Pillow's conversions would clip."""
    return image.mode.startswith(("I", "F"))


def opaque(band: Image.Image, notes: set[str]) -> Image.Image:
    """The band as grey or RGB, with no transparency."""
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
    return band if band.mode in ("1", "L") else band.convert("RGB")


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
