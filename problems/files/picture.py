"""Reading an image the way a viewer shows it."""

import io
from dataclasses import dataclass
from typing import IO

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from problems.files.child import read_in_child
from problems.files.decoders import LONGER_SIDE, Raster, apply_orientation, decode
from problems.files.errors import UnreadableFile, prefix_errors
from problems.files.formats import gunzip
from problems.imaging.images import shrunk_shape

Pixels = NDArray[np.float32]

BAND_PIXELS = 2**20
LUMA = np.array([299, 587, 114], np.float32)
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
    """Read a seekable PNG, JPEG, TIFF, WebP, HEIC, AVIF, GIF, BMP or PGM file, or an image saved as an array.

    The reading is done in a child process. Raises `UnreadableFile` with a message for the user.
    """
    return read_in_child(decode_picture, {"image": file})


def decode_picture(files: dict[str, io.BytesIO]) -> Picture:
    with prefix_errors("image"):
        raster = decode(gunzip(files.pop("image")))
        notes, original = set(raster.notes), raster.original_shape or raster.values.shape[:2]
        shape = shrunk_shape(original, LONGER_SIDE)
        planes = to_unit_range(scaled_planes(raster, shape, notes), raster.white, notes)
        planes = apply_orientation(planes, raster.orientation)
        pixels = np.ascontiguousarray(planes[..., 0])
        if not pixels.any():
            raise UnreadableFile("It is all black, so there is nothing to blur or restore. Choose another image.")
        if TRANSPARENT in notes and pixels.min() > 0.9999:
            raise UnreadableFile("It is blank when its transparent parts are laid on white. Save it with a background.")
    colour = np.ascontiguousarray(planes[..., 1:]) if planes.shape[2] > 1 else None
    original = original if pixels.shape == shape else original[::-1]
    return Picture(pixels, tuple(sorted(notes)), colour, None if original == pixels.shape else original)


def scaled_planes(raster: Raster, shape: tuple[int, int], notes: set[str]) -> Pixels:
    """The grey plane, then any red, green and blue, scaled to `shape`. Going by bands avoids a full-size copy."""
    height, width = raster.extent or raster.values.shape[:2]
    resized_bands, channel_gap, peak = [], 0.0, 0.0
    step = max(1, BAND_PIXELS // raster.values.shape[1])
    for top in range(0, len(raster.values), step):
        band = raster.values[top : top + step].astype(np.float32)
        if not np.isfinite(band).all():
            raise UnreadableFile("It holds NaN or infinity. Put numbers in their place.")
        if band.shape[2] % 2 == 0:
            band, opacity = band[..., :-1], (band[..., -1:] / (raster.white or 1)).clip(0, 1)
            band = band * (1 if raster.is_premultiplied else opacity) + (raster.white or 1) * (1 - opacity)
            band = band.round() if raster.white else band
            notes |= {TRANSPARENT} if opacity.min() < 1 else set()
        planes = [*np.moveaxis(band, 2, 0)]
        if len(planes) == 3:
            channel_gap = max(channel_gap, *(np.abs(plane - planes[1]).max() for plane in planes[::2]))
            peak = max(peak, band.max())
            planes.insert(0, band @ LUMA / 1000)
        resized_bands.append([resize(plane, (len(band), shape[1]), (width, len(band))) for plane in planes])
    # Lossy formats leave the channels of a grey image a level or two apart.
    has_colour = channel_gap > (3 if raster.white == 255 else 3 / 255 * peak)
    strips = list(zip(*resized_bands, strict=True))[: 4 if has_colour else 1]
    return np.dstack([resize(np.vstack(strip), shape, (shape[1], height)) for strip in strips])


def resize(plane: Pixels, shape: tuple[int, int], extent: tuple[float, float]) -> Pixels:
    return np.asarray(Image.fromarray(plane).resize(shape[::-1], Image.Resampling.HAMMING, (0, 0, *extent)))


def to_unit_range(planes: Pixels, white: float | None, notes: set[str]) -> Pixels:
    low, high = (0.0, white) if white else (min(0.0, float(planes.min())), max(1.0, float(planes.max())))
    if not white and (low, high) != (0, 1):
        high = max(0.0, float(planes.max()))
        notes.add(f"Values from {low:.5g} to {high:.5g} were scaled to run from black to white.")
    return ((planes.astype(float) - low) / (high - low)).clip(0, 1).astype(np.float32)
